"""A Netlist as assignments to named nets, for the exporters that write logic.

Each node is assigned once however often it is used, so a file grows with the graph and not with the
forest that the graph stands for.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import ClassVar, NamedTuple, Protocol, assert_never, runtime_checkable

from lifesynth.core.cells import Memory
from lifesynth.core.netlist import Kind, Netlist, Node
from lifesynth.core.numbers import Bus
from lifesynth.core.provenance import Interface


class Operation(Enum):
    ZERO = auto()
    ONE = auto()
    COPY = auto()  # (x,)
    NOT = auto()  # (q,): a gun, inhibited
    INHIBIT = auto()  # (p, q): p & ~q
    XNOR = auto()  # (p, q): a gun, masked
    MASK = auto()  # (t, p, q): t & ~(p ^ q)


# Each operation with the operators of C, for `str.format` with its operands.
INFIX = {
    Operation.ZERO: "0",
    Operation.ONE: "1",
    Operation.COPY: "{0}",
    Operation.NOT: "~{0}",
    Operation.INHIBIT: "{0} & ~{1}",
    Operation.XNOR: "~({0} ^ {1})",
    Operation.MASK: "{0} & ~({1} ^ {2})",
}


class Assignment(NamedTuple):
    name: str
    operation: Operation
    operands: tuple[str, ...] = ()


class Latch(NamedTuple):
    name: str  # the net that has the register's value
    next: str  # the net whose value it takes at the end of a tick
    initial: bool


class Assignments(NamedTuple):
    inputs: list[str]
    outputs: list[str]
    steps: list[Assignment]  # each after its operands
    notes: list[str]  # for comments: which ports had to be renamed. One line of ASCII each
    latches: list[Latch]
    clock: str  # a name that no net has


class Declarations(NamedTuple):
    """What a module declares that its netlist does not hold."""

    interface: Interface = Interface()
    buses: Mapping[str, Bus] = {}
    arrays: Sequence[Memory] = ()  # whose pins are ports of the netlist


@runtime_checkable
class ModuleExporter(Protocol):
    """An exporter whose format can name a clock, and perhaps hold memories as arrays."""

    has_arrays: ClassVar[bool]

    def export_module(self, netlist: Netlist, declared: Declarations) -> bytes: ...


class Namespace:
    """Hands out names that differ from each other and from the reserved ones."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = set(reserved)
        self._copies: dict[str, int] = {}

    def fresh(self, wish: str) -> str:
        name = wish
        while name in self._taken:
            self._copies[wish] = self._copies.get(wish, 1) + 1
            name = f"{wish}_{self._copies[wish]}"
        self._taken.add(name)
        return name


def assignments(
    netlist: Netlist,
    legal: Callable[[str], str],
    *,
    feed_through: bool = True,
    reserved: Iterable[str] = (),
) -> Assignments:
    """Name every net. `legal` gives the nearest name that the format can hold.

    `feed_through` says whether an output may have the name of the input or register that it shows.
    No inner net gets one of the `reserved` names.
    """
    ports = [*netlist.input_ports, *netlist.output_ports]
    shown = dict(netlist.ports)
    # A port `n1[0]` reserves `n1` too, which may become the name of a vector.
    space = Namespace([*ports, *(port.partition("[")[0] for port in ports), *reserved])
    notes: list[str] = []

    def port_name(role: str, name: str, clashes: bool = False) -> str:
        if legal(name) == name and not clashes:
            return name
        new = space.fresh(legal(f"{name}_out" if clashes else name))
        notes.append(f"The {role} {json.dumps(name)} is named {json.dumps(new)} here.")
        return new

    inputs = {name: port_name("input", name) for name in netlist.input_ports}
    source, clock = _sources(netlist), space.fresh("clk") if netlist.registers else ""
    held: dict[str, str] = {}
    for register, port, _ in netlist.register_cells:
        name = register.name
        driver = netlist.nodes[source[shown[name]]] if name in shown else None
        is_shown = driver == Node(Kind.INPUT, (), port)
        is_output = feed_through and is_shown and name not in inputs and legal(name) == name
        wish = legal(f"{name}_reg" if name in shown else name)
        held[register.now] = name if is_output else space.fresh(wish)
    read = inputs | held
    nets = {
        index: read[netlist.inputs[node.port]]
        for index, node in enumerate(netlist.nodes)
        if node.kind is Kind.INPUT
    }
    outputs: list[str] = []
    copies: list[Assignment] = []
    for name, node in shown.items():
        repeats = feed_through and name in inputs and nets.get(source[node]) == inputs[name]
        net = inputs[name] if repeats else port_name("output", name, clashes=name in inputs)
        outputs.append(net)
        if nets.setdefault(source[node], net) != net:
            copies.append(Assignment(net, Operation.COPY, (nets[source[node]],)))
    latches = []
    for register, _, node in netlist.register_cells:
        now, hold = held[register.now], source[node]
        if hold not in nets:
            nets[hold] = space.fresh(f"{now}_hold")
        latches.append(Latch(now, space.fresh(f"{now}_next"), register.initial))
        copies.append(Assignment(latches[-1].next, Operation.XNOR, (nets[hold], now)))
    steps = _steps(netlist, source, nets, space)
    return Assignments(list(inputs.values()), outputs, steps + copies, notes, latches, clock)


def _sources(netlist: Netlist) -> list[int]:
    """For each node, the node that computes its value: a SHARE node only repeats its operand."""
    source: list[int] = []
    for index, (kind, operands, _) in enumerate(netlist.nodes):
        source.append(source[operands[0]] if kind is Kind.SHARE else index)
    return source


def _steps(
    netlist: Netlist, source: list[int], nets: dict[int, str], space: Namespace
) -> list[Assignment]:
    """The assignments that drive `nets`, in order. Nodes that they need are added to `nets`."""
    steps: list[Assignment] = []
    for index in reversed(range(len(netlist.nodes))):
        kind, operands, _ = netlist.nodes[index]
        if index not in nets or kind is Kind.INPUT:
            continue
        fanins = [source[operand] for operand in operands]
        on_gun = bool(fanins) and netlist.nodes[fanins[0]].kind is Kind.GUN
        operation, fanins = _operation(kind, on_gun), fanins[1:] if on_gun else fanins
        for fanin in fanins:
            if fanin not in nets:
                nets[fanin] = space.fresh(f"n{fanin}")
        steps.append(Assignment(nets[index], operation, tuple(nets[fanin] for fanin in fanins)))
    return steps[::-1]


def _operation(kind: Kind, on_gun: bool) -> Operation:
    """A node's operation. With `on_gun`, its first operand is the constant 1 and is left out."""
    match kind:
        case Kind.ZERO:
            return Operation.ZERO
        case Kind.GUN:
            return Operation.ONE
        case Kind.INHIBIT:
            return Operation.NOT if on_gun else Operation.INHIBIT
        case Kind.MASK:
            return Operation.XNOR if on_gun else Operation.MASK
        case Kind.INPUT | Kind.SHARE:
            raise ValueError(f"a node of kind {kind} is named, never assigned")
    assert_never(kind)


def numbered(prefix: str, count: int) -> list[str]:
    """Names for ports that have none, padded as ABC pads them so that its `cec` pairs them up."""
    digits = len(str(max(count - 1, 0)))
    return [f"{prefix}{index:0{digits}}" for index in range(count)]
