"""Guns, collisions and duplicators, without coordinates.

A node stands for a stream of gliders. A collision consumes its streams, so **a node is built anew
at each use**: the graph is only a compact way to write a forest, which may be astronomically
larger. The exception is a SHARE node, whose operand is built once and duplicated for each use.

A register is a toggle. In a clocked netlist the last inputs are the registers' values, each built
once. The last outputs are their *hold* streams: a register flips at the end of a tick unless its
hold stream is true.

A memory's pins stand between the ports and the registers. Each bit that is read is an input, built
once: its `Memory.tally`. The outputs are the addresses, and each written bit's `keep` and `unset`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, assert_never

from lifesynth.core.circuit import (
    FALSE,
    TRUE,
    Circuit,
    CircuitBuilder,
    Output,
    Register,
    before_pins,
    check_ports,
    from_toggles,
)
from lifesynth.core.memories import Memory, memory_inputs, memory_outputs
from lifesynth.core.memories.tallies import untallied
from lifesynth.core.pattern import PanelPort

DUPLICATOR_GUNS = 2
REGISTER_GUNS = 8  # with its own clock
CLOCKED_INPUT_GUNS = 2  # only a p60 stream can be stopped again
LANE = "lane"  # the role of the stream that carries on; the others only destroy its gliders
HOLD = "hold"  # the role of the stream that keeps a register from flipping
OUTPUT, REGISTER, MEMORY = "output", "register", "memory"  # vertices that are no node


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
    """Nodes come after their operands. `outputs` pairs each output's name with its node."""

    name: str
    inputs: tuple[str, ...]
    nodes: tuple[Node, ...]
    outputs: tuple[tuple[str, int], ...]
    registers: tuple[Register, ...] = ()
    memories: tuple[Memory, ...] = ()
    digits: int = 0  # each takes seven of the last output ports, true where a segment is dark
    panel: tuple[PanelPort, ...] = ()  # the ports that stand at the edge, from the top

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
        check_ports(self.inputs, names, self.registers, self.memories, in_netlist=True)

    @property
    def is_clocked(self) -> bool:
        return bool(self.registers or self.memories)

    @property
    def has_lamps(self) -> bool:
        return bool(self.digits or self.panel)

    @cached_property
    def input_ports(self) -> tuple[str, ...]:
        """The inputs that come from no register or memory."""
        return before_pins(self.inputs, memory_inputs(self.memories), len(self.registers))

    @cached_property
    def output_ports(self) -> tuple[str, ...]:
        names = [name for name, _ in self.outputs]
        return before_pins(names, memory_outputs(self.memories), len(self.registers))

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
        """Sources, duplicators and registers. Exact for a forest; routing and loops add some."""
        ports = len(self.input_ports)
        guns = REGISTER_GUNS * (len(self.inputs) - ports)
        holds = self.outputs[len(self.outputs) - len(self.registers) :]
        guns -= 2 * sum(self.flip_lane(hold) is not None for _, hold in holds)
        input_guns = CLOCKED_INPUT_GUNS if self.is_clocked else 1
        for node, uses in self._uses():
            match node.kind:
                case Kind.GUN:
                    guns += uses
                case Kind.INPUT:
                    guns += input_guns * uses * (node.port < ports)
                case Kind.SHARE:
                    guns += DUPLICATOR_GUNS * max(0, uses - 1)
                case Kind.ZERO | Kind.INHIBIT | Kind.MASK:
                    pass
                case _:
                    assert_never(node.kind)
        return guns

    @cached_property
    def depth(self) -> int:
        """The most lanes that a signal passes along, from a gun to an output."""
        depths: list[int] = []
        for kind, operands, _ in self.nodes:
            own = depths[operands[0]] if operands else int(kind is not Kind.ZERO)
            depths.append(max([own, *(depths[other] + 1 for other in operands[1:])]))
        return max((depths[node] for _, node in self.outputs), default=0)

    def to_circuit(self) -> Circuit:
        """The logic that this netlist computes, with the registers' next values."""
        builder = CircuitBuilder(self.inputs)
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
        logic = builder.build(self.name, (Output(n, literals[node]) for n, node in self.outputs))
        return untallied(from_toggles(logic, self.registers), self.memories)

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
    registers = [f"r{index}" for index in range(len(netlist.registers))]
    memories = {f"m{index}": memory for index, memory in enumerate(netlist.memories)}
    read = (vertex for vertex, memory in memories.items() for _ in memory.inputs())
    inputs = [*(f"i{port}" for port in range(len(netlist.input_ports))), *read, *registers]
    ids = [
        inputs[node.port] if node.kind is Kind.INPUT else f"n{index}"
        for index, node in enumerate(netlist.nodes)
    ]
    for index, (kind, operands, _) in enumerate(netlist.nodes):
        for position, operand in enumerate(operands):
            yield Edge(ids[operand], ids[index], operand_roles(kind)[position], position)
    ends = [(f"o{port}", LANE) for port in range(len(netlist.output_ports))]
    for vertex, memory in memories.items():
        pins = memory.outputs(in_netlist=True)
        ends += ((vertex, pin.removeprefix(memory.name).strip(" ()")) for pin in pins)
    ends += ((register, HOLD) for register in registers)
    for (target, role), (_, node) in zip(ends, netlist.outputs, strict=True):
        yield Edge(ids[node], target, role, 0)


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
