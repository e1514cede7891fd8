"""A design without its hierarchy: nets, the gates that drive them, and the stores between."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lifesynth.core.cells import Memory
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import FLOATING, Value, Word

Nets = Sequence[int]


@dataclass(frozen=True, eq=False, slots=True)
class Gate:
    """A function of some nets, whose result drives others `delay` steps later."""

    component: Component
    name: str
    inputs: Nets
    outputs: Nets
    delay: int
    compute: Callable[[Signals], Word]
    is_pin: bool = False  # it only passes a value into a subcircuit, or out of one


@dataclass(frozen=True, eq=False, slots=True)
class Store:
    """What a component remembers. Each bit of its `state` is a net, which changes at once.

    `on_edge` gives the next state, given the literal that is true if the clock has made its edge.
    `on_level` follows it, and also any change of the `levels`; it is given the state so far. Both
    may read the `data` too.
    """

    component: Component
    state: dict[int, str]  # the name of each net
    data: Nets = ()
    clock: int | None = None
    trigger: str = "rising"  # or "falling", or "both"
    on_edge: Callable[[Signals, int], Word] | None = None
    levels: Nets = ()
    on_level: Callable[[Signals, Word], Word] | None = None
    writes: Nets = ()  # nets that stand for a whole memory, and so change with every edge

    @property
    def controls(self) -> Nets:
        """The nets on which every change counts, however brief."""
        return [*self.levels] if self.clock is None else [self.clock, *self.levels]


@dataclass
class Network:
    not_whole: Collection[str] = ()  # the memories that must be flip-flops or logic
    gates: list[Gate] = field(default_factory=list)
    stores: list[Store] = field(default_factory=list)
    memories: dict[int, tuple[Memory, Component]] = field(default_factory=dict)  # by their nets
    at_first: list[Value] = field(default_factory=list)  # each net, before anything has run
    pulls: dict[int, list[Value]] = field(default_factory=dict)
    clock: int = 0  # the net that every Clock follows
    clocks: list[Component] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    memory_bits: int = 0  # of the memories that are flip-flops

    def __post_init__(self) -> None:
        (self.clock,) = self.new_nets(1)

    def new_nets(self, count: int, value: Value = FLOATING) -> Nets:
        self.at_first += [value] * count
        return range(len(self.at_first) - count, len(self.at_first))


class Schedule(NamedTuple):
    """The part of a network that some nets depend on, with what a simulator needs to know of it."""

    gates: list[Gate]  # each after those that drive its inputs, unless they are `cuts`
    stores: list[Store]
    cuts: list[Gate]  # every loop of gates has one of these
    timed: set[Gate]  # those on a loop, or on the way to one or to a store's controls
    drivers: dict[int, list[tuple[Gate, int]]]  # each with the index of its output
    readers: dict[int, list[Gate]]
    controlled: dict[int, list[Store]]


def schedule_of(network: Network, shown: Iterable[int]) -> Schedule:
    drivers: dict[int, list[tuple[Gate, int]]] = defaultdict(list)
    for gate in network.gates:
        for index, net in enumerate(gate.outputs):
            drivers[net].append((gate, index))
    owners = {net: store for store in network.stores for net in (*store.state, *store.writes)}
    live, stores = _cone(shown, drivers, owners)
    gates, cuts = _ordered([gate for gate in network.gates if gate in live], drivers)
    watched = [net for store in stores for net in store.controls]
    timed, _ = _cone([*watched, *(net for gate in cuts for net in gate.outputs)], drivers, {})
    readers, controlled = defaultdict(list), defaultdict(list)
    for gate in gates:
        for net in dict.fromkeys(gate.inputs):
            readers[net].append(gate)
    kept = [store for store in network.stores if store in stores]
    for store in kept:
        for net in dict.fromkeys(store.controls):
            controlled[net].append(store)
    driving = {net: [each for each in own if each[0] in live] for net, own in drivers.items()}
    return Schedule(gates, kept, cuts, timed, driving, dict(readers), dict(controlled))


def _cone(
    roots: Iterable[int], drivers: dict[int, list[tuple[Gate, int]]], owners: dict[int, Store]
) -> tuple[set[Gate], set[Store]]:
    gates, stores, seen, pending = set[Gate](), set[Store](), set[int](), list(roots)
    while pending:
        if (net := pending.pop()) in seen:
            continue
        seen.add(net)
        for gate, _ in drivers.get(net, ()):
            if gate not in gates:
                gates.add(gate)
                pending += gate.inputs
        if (store := owners.get(net)) and store not in stores:
            stores.add(store)
            pending += (*store.controls, *store.data)
    return gates, stores


def _ordered(
    gates: Sequence[Gate], drivers: dict[int, list[tuple[Gate, int]]]
) -> tuple[list[Gate], list[Gate]]:
    """The gates in the order that a depth-first search leaves them, and those that close loops."""

    def before(gate: Gate) -> Iterator[Gate]:
        return (driver for net in gate.inputs for driver, _ in drivers.get(net, ()))

    done, cuts, entered = dict[Gate, None](), dict[Gate, None](), set[Gate]()
    for root in gates:
        path = [] if root in entered else [(root, before(root))]
        entered.add(root)
        while path:
            if (gate := next(path[-1][1], None)) is None:
                done[path.pop()[0]] = None
            elif gate not in entered:
                entered.add(gate)
                path.append((gate, before(gate)))
            elif gate not in done:
                cuts[gate] = None
    return [*done], [*cuts]
