"""Guns, collisions and duplicators, without coordinates.

A node stands for a stream of gliders. A collision consumes its streams, so **a node is built anew
at each use**: the graph is only a compact way to write a forest, which may be astronomically
larger. The exception is a SHARE node, whose operand is built once and duplicated for each use.

A register is a toggle: it flips at the end of a tick unless its *hold* stream is true. Its value
is an input, built once, and so is each bit that a memory reads. `core.cells` has the cells of both.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, assert_never

from lifesynth.core.cells import (
    DisplayCell,
    Memory,
    MemoryCell,
    PortView,
    Register,
    Screen,
    ToggleCell,
    memory_cell,
)
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output, with_toggles
from lifesynth.core.memories import from_read_latches
from lifesynth.core.pattern import PanelPort

DUPLICATOR_GUNS = 2
REGISTER_GUNS = 8  # with its own clock
LANE = "lane"  # the role of the stream that carries on; the others only destroy its gliders


class Kind(StrEnum):
    ZERO = "zero"  # no stream; only ever an output
    GUN = "gun"  # a free-running gun, the constant 1
    INPUT = "input"  # a gun, a stopper and an entry cell
    INHIBIT = "inhibit"  # (p, q): p & ~q, on p's lane
    MASK = "mask"  # (t, p, q): t & ~(p ^ q), on t's lane
    SHARE = "share"  # (x,): x, built once for all uses


def operand_roles(kind: Kind) -> tuple[str, ...]:
    match kind:
        case Kind.ZERO | Kind.GUN | Kind.INPUT:
            return ()
        case Kind.INHIBIT:
            return LANE, "inhibit"
        case Kind.MASK:
            return LANE, "mask", "mask"
        case Kind.SHARE:
            return (LANE,)
    assert_never(kind)


ARITY = {kind: len(operand_roles(kind)) for kind in Kind}


class Node(NamedTuple):
    kind: Kind
    operands: tuple[int, ...] = ()
    port: int = -1  # for an INPUT, its index in `Netlist.inputs`


@dataclass(frozen=True)
class Netlist:
    """A mapped design. Nodes follow their operands; `outputs` pairs names with nodes."""

    name: str
    inputs: tuple[str, ...]
    nodes: tuple[Node, ...]
    outputs: tuple[tuple[str, int], ...]
    registers: tuple[Register, ...] = ()
    memories: tuple[Memory, ...] = ()
    displays: tuple[DisplayCell, ...] = ()  # their lamps' outputs are true where they are dark
    panel: tuple[PanelPort, ...] = ()  # the ports that stand at the edge, from the top
    screens: tuple[Screen, ...] = ()  # likewise, a grid's pixels are true where they are dark

    def __post_init__(self) -> None:
        for index, (kind, operands, port) in enumerate(self.nodes):
            if len(operands) != ARITY[kind]:
                raise ValueError(f"node {index}: {kind} takes {ARITY[kind]} operands")
            if not all(0 <= operand < index for operand in operands):
                raise ValueError(f"node {index} comes before its operands")
            if any(self.nodes[operand].kind is Kind.ZERO for operand in operands):
                raise ValueError(f"node {index} has the constant 0 as an operand")
            if kind is Kind.INPUT and not 0 <= port < len(self.inputs):
                raise ValueError(f"node {index} names no input")
        if not all(0 <= node < len(self.nodes) for _, node in self.outputs):
            raise ValueError("an output names no node")
        names = [name for name, _ in self.outputs]
        self._view.check(self.inputs, names)

    @cached_property
    def _view(self) -> PortView:
        return PortView(self.registers, self.memories, in_netlist=True)

    @property
    def is_clocked(self) -> bool:
        return bool(self.registers or self.memories)

    @property
    def has_lamps(self) -> bool:
        return bool(self.displays or self.panel)

    @cached_property
    def input_ports(self) -> tuple[str, ...]:
        """The inputs that come from no register or memory."""
        return self._view.own_inputs(self.inputs)

    @cached_property
    def ports(self) -> tuple[tuple[str, int], ...]:
        """The outputs that go to no register or memory."""
        return self._view.own_outputs(self.outputs)

    @cached_property
    def output_ports(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.ports)

    @cached_property
    def lamps(self) -> frozenset[str]:
        """The output ports that only light the lamps of a display."""
        segments = (lamp for display in self.displays for lamp in display.lamps)
        return frozenset((*segments, *(pixel for each in self.screens for pixel in each.pixels)))

    @cached_property
    def _pins(self) -> Mapping[str, int]:
        return {name: port for port, name in enumerate(self.inputs)} | dict(self.outputs)

    @cached_property
    def register_cells(self) -> tuple[ToggleCell, ...]:
        return tuple(ToggleCell(r, self._pins[r.now], self._pins[r.next]) for r in self.registers)

    @cached_property
    def memory_cells(self) -> tuple[MemoryCell, ...]:
        return tuple(memory_cell(memory, self._pins, in_netlist=True) for memory in self.memories)

    @cached_property
    def stored(self) -> frozenset[int]:
        """The indices of the inputs that a register or a memory drives."""
        read = (bit for cell in self.memory_cells for port in cell.reads for bit in port.data)
        return frozenset((*read, *(cell.port for cell in self.register_cells)))

    def _uses(self) -> Iterator[tuple[Node, int]]:
        """Each node, last first, with how many of its streams are consumed.

        A count can have as many bits as the graph is deep, so none is kept longer than needed.
        """
        pending = Counter(node for _, node in self.outputs)
        for index in reversed(range(len(self.nodes))):
            node, uses = self.nodes[index], pending.pop(index, 0)
            for operand in node.operands:
                pending[operand] += min(uses, 1) if node.kind is Kind.SHARE else uses
            yield node, uses

    @cached_property
    def uses(self) -> tuple[int, ...]:
        """How many streams of each node are consumed."""
        return tuple(uses for _, uses in self._uses())[::-1]

    def flip_lane(self, hold: int) -> int | None:
        """If this hold stream is the NOT of a gun's lane after some collisions, that lane's end.

        The register's clock then takes the place of that gun, and the NOT is not built either.
        """
        kind, operands, _ = self.nodes[hold]
        if kind is not Kind.INHIBIT or self.nodes[operands[0]].kind is not Kind.GUN:
            return None
        start = end = operands[1]
        while self.nodes[start].kind in (Kind.INHIBIT, Kind.MASK):
            start = self.nodes[start].operands[0]
        return end if start != end and self.nodes[start].kind is Kind.GUN else None

    @cached_property
    def guns(self) -> int:
        """The guns of sources, duplicators and registers. Routing and loops add some more."""
        latches = len(self.stored) - len(self.registers)
        stored = REGISTER_GUNS * latches + sum(map(self.register_guns, self.register_cells))
        return stored + sum(self._own_guns(node, uses) for node, uses in self._uses())

    def register_guns(self, cell: ToggleCell) -> int:
        return REGISTER_GUNS - 2 * (self.flip_lane(cell.hold) is not None)

    def _own_guns(self, node: Node, uses: int) -> int:
        match node.kind:
            case Kind.GUN:
                return uses
            case Kind.INPUT:
                return uses * (node.port not in self.stored)
            case Kind.SHARE:
                return DUPLICATOR_GUNS * max(0, uses - 1)
            case Kind.ZERO | Kind.INHIBIT | Kind.MASK:
                return 0
        assert_never(node.kind)

    def node_guns(self) -> Iterator[int]:
        """The guns of each node, but for the registers'. A free gun counts for its collision."""
        for node, uses in zip(self.nodes, self.uses, strict=True):
            built = min(uses, 1) if node.kind is Kind.SHARE else uses
            free = sum(self.nodes[operand].kind is Kind.GUN for operand in node.operands)
            yield 0 if node.kind is Kind.GUN else self._own_guns(node, uses) + built * free

    @cached_property
    def depth(self) -> int:
        """The most lanes that a signal passes along, from a gun to an output."""
        depths: list[int] = []
        for kind, operands, _ in self.nodes:
            own = depths[operands[0]] if operands else int(kind is not Kind.ZERO)
            depths.append(max([own, *(depths[other] + 1 for other in operands[1:])]))
        return max((depths[node] for _, node in self.outputs), default=0)

    def node_literals(self, builder: CircuitBuilder) -> list[int]:
        """Build each node's logic in a builder that has this netlist's inputs."""
        literals: list[int] = []
        for kind, operands, port in self.nodes:
            x = [literals[operand] for operand in operands]
            match kind:
                case Kind.INHIBIT:
                    literals.append(builder.and_(x[0], x[1] ^ 1))
                case Kind.MASK:
                    literals.append(builder.and_(x[0], builder.xor(x[1], x[2]) ^ 1))
                case Kind.SHARE:
                    literals.append(x[0])
                case Kind.INPUT:
                    literals.append(builder.inputs[self.inputs[port]])
                case Kind.GUN | Kind.ZERO:
                    literals.append(TRUE if kind is Kind.GUN else FALSE)
                case _:
                    assert_never(kind)
        return literals

    def to_circuit(self) -> Circuit:
        """The logic that this netlist computes, with the registers' next values."""
        builder = CircuitBuilder(self.inputs)
        literals = self.node_literals(builder)
        holds = builder.build(self.name, (Output(n, literals[node]) for n, node in self.outputs))
        logic = with_toggles(replace(holds, registers=self.registers))
        return from_read_latches(logic, self.memories)

    def to_networkx(self) -> Any:
        """A `networkx.MultiDiGraph` of the streams, as in a GraphML export.

        Vertices have a `kind` and a `label`, and edges a `role` and an `operand` number.
        A register also has its `initial` value.
        """
        import networkx  # slow to load

        graph = networkx.MultiDiGraph(name=self.name)
        graph.add_nodes_from((vertex.id, vertex.attributes()) for vertex in vertices(self))
        for source, target, role, operand in edges(self):
            graph.add_edge(source, target, role=role, operand=operand)
        return graph


class NetlistBuilder:
    """Builds a Netlist, merging equal nodes. It simplifies nothing, so no gun goes uncounted."""

    def __init__(self, inputs: Iterable[str]) -> None:
        self.inputs = tuple(inputs)
        self.nodes: list[Node] = []
        self._known: dict[Node, int] = {}

    def add(self, node: Node) -> int:
        index = self._known.setdefault(node, len(self.nodes))
        if index == len(self.nodes):
            self.nodes.append(node)
        return index

    def zero(self) -> int:
        return self.add(Node(Kind.ZERO))

    def gun(self) -> int:
        return self.add(Node(Kind.GUN))

    def input(self, port: int) -> int:
        return self.add(Node(Kind.INPUT, port=port))

    def inhibit(self, p: int, q: int) -> int:
        return self.add(Node(Kind.INHIBIT, (p, q)))

    def mask(self, t: int, p: int, q: int) -> int:
        return self.add(Node(Kind.MASK, (t, p, q)))

    def share(self, x: int) -> int:
        return self.add(Node(Kind.SHARE, (x,)))

    def build(self, name: str, outputs: Iterable[tuple[str, int]]) -> Netlist:
        """The Netlist, without the nodes that no output needs."""
        outputs = tuple(outputs)
        needed = {node for _, node in outputs}
        for index in reversed(range(len(self.nodes))):
            if index in needed:
                needed.update(self.nodes[index].operands)
        new = {old: index for index, old in enumerate(sorted(needed))}
        kept = (self.nodes[old] for old in new)
        nodes = tuple(n._replace(operands=tuple(new[o] for o in n.operands)) for n in kept)
        return Netlist(name, self.inputs, nodes, tuple((n, new[node]) for n, node in outputs))


OUTPUT, REGISTER, MEMORY = "output", "register", "memory"  # the kinds of vertex that are no node
HOLD = "hold"  # the role of the stream that keeps a register from flipping


class Vertex(NamedTuple):
    id: str
    kind: str
    label: str
    initial: bool | None = None  # of a register

    def attributes(self) -> dict[str, str | bool]:
        return {key: x for key, x in self._asdict().items() if key != "id" and x is not None}


class Edge(NamedTuple):
    source: str
    target: str
    role: str
    operand: int


def vertices(netlist: Netlist) -> Iterator[Vertex]:
    """The inputs, used or not, then the registers, memories, other nodes and the outputs."""
    for port, name in enumerate(netlist.input_ports):
        yield Vertex(f"i{port}", Kind.INPUT.value, name)
    for index, register in enumerate(netlist.registers):
        yield Vertex(f"r{index}", REGISTER, register.name, register.initial)
    for index, memory in enumerate(netlist.memories):
        yield Vertex(f"m{index}", MEMORY, memory.name)
    for index, node in enumerate(netlist.nodes):
        if node.kind is not Kind.INPUT:
            yield Vertex(f"n{index}", node.kind.value, node.kind.value)
    for port, name in enumerate(netlist.output_ports):
        yield Vertex(f"o{port}", OUTPUT, name)


def edges(netlist: Netlist) -> Iterator[Edge]:
    sources = {cell.port: f"r{index}" for index, cell in enumerate(netlist.register_cells)}
    for index, memory in enumerate(netlist.memory_cells):
        sources |= {bit: f"m{index}" for port in memory.reads for bit in port.data}
    ids = [
        sources.get(node.port, f"i{node.port}") if node.kind is Kind.INPUT else f"n{index}"
        for index, node in enumerate(netlist.nodes)
    ]
    for index, (kind, operands, _) in enumerate(netlist.nodes):
        for position, operand in enumerate(operands):
            yield Edge(ids[operand], ids[index], operand_roles(kind)[position], position)
    for port, (_, node) in enumerate(netlist.ports):
        yield Edge(ids[node], f"o{port}", LANE, 0)
    for index, (_, reads, writes, _) in enumerate(netlist.memory_cells):
        buses = {f"read {n} address": port.address for n, port in enumerate(reads)}
        for n, (address, unset, keep) in enumerate(writes):
            buses |= {f"write {n} address": address, f"write {n} keep": keep}
            buses[f"write {n} unset"] = unset
        for role, nodes in buses.items():
            yield from (Edge(ids[x], f"m{index}", f"{role} {k}", 0) for k, x in enumerate(nodes))
    for index, cell in enumerate(netlist.register_cells):
        yield Edge(ids[cell.hold], f"r{index}", HOLD, 0)
