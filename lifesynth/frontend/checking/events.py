"""An event-driven simulator for one tick of a source's machine, from many states at once.

It shares no code with `clocking`, whose result it checks. Every value is a *column*: an integer
with one bit for each step.

A Verilog simulator departs from a tick in three known ways, which a run `as_simulator` follows. It
looks at an asynchronous set, reset or load only on an edge. Its test bench changes the inputs that
make edges one after another, so that none races. And it has no 0 or 1 for a bus that floats.
`SimulatorRules` says where the simulator of another language differs.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from lifesynth.core.cells import PinSignals, ReadPort, WritePort
from lifesynth.core.circuit import Circuit, run_gates, transposed
from lifesynth.core.memories import read_order
from lifesynth.formal.ternary import run_unknowns
from lifesynth.frontend.checking.bounds import Bounds
from lifesynth.frontend.clocking.machine import SourceLogic
from lifesynth.frontend.clocking.ticks import Ticked
from lifesynth.frontend.lowering.lower import Lowered

_MOST_ROUNDS = 200

WordPlace = tuple[str, int]  # a memory's name, and an address


class SimulatorRules(NamedTuple):
    """The ways in which a language's simulator is unlike Verilog's."""

    resets_by_level: bool = False  # an asynchronous set, reset or load acts as it does in a tick
    has_fixed_tables: bool = False  # its bench cannot set a memory that nothing writes
    bounds: Sequence[Bounds] = ()  # it cannot hold a port or a register that is outside these


@dataclass(frozen=True, eq=False)
class DesignUnderTest:
    """A design as it was lowered, and the circuit of one tick that was made from that."""

    logic: Lowered
    ticked: Ticked
    rules: SimulatorRules = field(default=SimulatorRules(), kw_only=True)

    @property
    def machine(self) -> SourceLogic:
        return self.logic.machine

    @property
    def has_state(self) -> bool:
        return self.machine.has_state or bool(self.ticked.plan.port)

    def initial_words(self) -> dict[WordPlace, int]:
        memories = (each.memory for each in self.machine.memories)
        return {(m.name, address): word for m in memories for address, word in enumerate(m.initial)}

    @cached_property
    def fixed_words(self) -> dict[WordPlace, int]:
        """The words that no step may set."""
        tables = {x.memory.name for x in self.machine.memories if not x.writes}
        words = self.initial_words() if self.rules.has_fixed_tables else {}
        return {place: word for place, word in words.items() if place[0] in tables}

    def within_bounds(self, vector: int) -> int:
        """A vector of the machine's inputs, with each number that is out of range moved into it."""
        return reduce(lambda moved, bounds: bounds.folded(moved), self.rules.bounds, vector)

    def fixed_inputs(self) -> dict[int, bool]:
        """The ports that have the same value as every tick begins, by their places."""
        _, plan, ties, resets, _ = self.ticked
        fixed = {**ties, **{name: not bit for name, bit in resets.items()}}
        if plan.port and not plan.halves:
            fixed[plan.port] = False
        return {self.machine.ports.index(name): bit for name, bit in fixed.items()}

    def port_groups(self) -> list[list[int]]:
        """The places of the inputs that make no edge, and then those of each port that can."""
        machine, clock = self.machine, self.ticked.plan.port
        edges = {*machine.ports_in([*machine.clocks(), *(bit.active for bit in machine.storage)])}
        places = {name: place for place, name in enumerate(machine.ports) if name != clock}
        groups = [[place for name, place in places.items() if name not in edges]]
        for port in (port for port in self.logic.ports if port.direction == "input"):
            names = map(port.bit_name, range(len(port.bits)))
            groups.append([places[name] for name in names if name in edges and name in places])
        return [groups[0], *filter(None, groups[1:])]


class TickStep(NamedTuple):
    """One tick from a given state. Bit i of a number stands for input i of the machine's logic."""

    start: int  # between two ticks: the ports, the stored bits, and what memories should give
    inputs: int  # the ports in this tick
    words: dict[WordPlace, int]  # the contents of memories; a run adds those that it reads
    history: Sequence[Mapping[str, bool]] = ()  # the inputs of a run from the initial state,
    tick: int | None = None  # and which tick of it this is
    is_reset: bool = False  # it belongs to the cycle of `--reset`


class Signal(NamedTuple):
    """A signal's value in each step, as columns; or the bits of one word, as numbers."""

    value: int
    is_x: int = 0  # where the source itself gives `x`, which is a don't-care
    is_masked: int = 0  # not to be compared: it depends on a value that a simulator lacks


class WordChange(NamedTuple):
    mask: int
    word: Signal


class TickOutcome(NamedTuple):
    before: list[int]  # every node as the tick begins
    outputs: list[Signal]
    state: list[Signal]  # the stored bits as the tick ends
    after: list[int]  # every node then
    changes: list[dict[WordPlace, WordChange]]  # the writes to memories in each step
    valid: int  # the steps that settle, with no race and no latch that is wrongly holding
    branches: list[int]  # the steps in which each is taken
    # For each stored bit that is clocked, by its literal: the rounds in which that happens, each
    # with whether it does so in every step.
    clockings: dict[int, set[tuple[int, bool]]]


def value_in(start: int, literal: int) -> bool:
    """The value of an input's literal in a `TickStep.start`."""
    return bool((start >> literal // 2 - 1 ^ literal) & 1)


def with_words_read(
    logic: Circuit,
    reads: Sequence[tuple[str, ReadPort]],
    leaves: list[int],
    steps: Sequence[TickStep],
    fixed: Mapping[WordPlace, int],
) -> list[int]:
    """The column of every node, once the words that the ports read are put among the `leaves`.

    A word that a step does not have yet is taken to be what the leaves say, unless it is `fixed`.
    """
    ones = (1 << len(steps)) - 1
    nodes = run_gates(logic.gates, [*leaves], ones)
    for group in read_order(logic, [port for _, port in reads]) if reads else ():
        for name, (address, data) in (reads[place] for place in group):
            addresses, found = (numbers(nodes, pins, len(steps)) for pins in (address, data))
            found = [fixed.get((name, at), word) for at, word in zip(addresses, found, strict=True)]
            given = zip(steps, addresses, found, strict=True)
            words = [step.words.setdefault((name, at), word) for step, at, word in given]
            for literal, column in zip(data, transposed(words, len(data)), strict=True):
                leaves[literal >> 1] = column if literal else 0
        nodes = run_gates(logic.gates, [*leaves], ones)
    return nodes


def numbers(nodes: Sequence[int], literals: PinSignals, count: int) -> list[int]:
    """The number that the literals spell in each of `count` steps."""
    ones = (1 << count) - 1
    return transposed([nodes[x >> 1] ^ ones * (x & 1) for x in literals], count)


def note_writes(
    changes: Sequence[dict[WordPlace, WordChange]],
    name: str,
    addresses: Iterable[int],
    masks: Iterable[int],
    words: Iterable[Signal],
) -> None:
    """Add one port's write in each step to those before it."""
    for own, address, mask, word in zip(changes, addresses, masks, words, strict=True):
        if mask:
            old = own.get((name, address), WordChange(0, Signal(0)))
            own[name, address] = WordChange(old.mask | mask, overwritten(old.word, mask, word))


def overwritten(old: Signal, mask: int, new: Signal) -> Signal:
    return Signal(*(a & ~mask | b & mask for a, b in zip(old, new, strict=True)))


class EventRun:
    def __init__(
        self, dut: DesignUnderTest, steps: Sequence[TickStep], as_simulator: bool = False
    ) -> None:
        self._dut, self._steps, self._as_simulator = dut, steps, as_simulator
        self._machine, self._watched, self._plan = dut.machine, dut.logic.watched, dut.ticked.plan
        self._ones = self._valid = (1 << len(steps)) - 1
        circuit = self._watched.logic
        self._leaves = [0, *transposed([step.start for step in steps], len(circuit.inputs))]
        self._state = [Signal(self._leaves[bit.now >> 1]) for bit in self._machine.storage]
        self._changes: list[dict[WordPlace, WordChange]] = [{} for _ in steps]
        self._masked_reads: dict[int, int] = {}  # by node
        self._clockings: dict[int, set[tuple[int, bool]]] = defaultdict(set)
        self._rounds = 0
        self._evaluate()

    def at_rest(self) -> tuple[list[int], int]:
        """Each step's start after its resets and open latches have acted, and which settle."""
        self._settle(has_edges=False)
        return transposed(self._leaves[1:], len(self._steps)), self._valid

    def tick(self) -> TickOutcome:
        plan, machine = self._plan, self._machine
        if self._as_simulator:
            self._settle(has_edges=False)
            self._state = [Signal(bit.value) for bit in self._state]  # as the bench sets them
            self._evaluate()
        before = self._nodes
        inputs = transposed([step.inputs for step in self._steps], len(machine.ports))
        groups = self._dut.port_groups()
        for group in groups if self._as_simulator else [[x for each in groups for x in each]]:
            self._drive({place: inputs[place] for place in group})
        self._read_memories()
        outputs = [self._signal(x, free) for _, x, free in self._watched.logic.outputs]
        branches = [*map(self._value, self._watched.branches)]
        self._check_assumptions()
        for _ in range(0 if plan.port is None else 1 if plan.halves else 2):
            place = machine.ports.index(str(plan.port))
            self._drive({place: self._leaves[place + 1] ^ self._ones})
            self._check_assumptions()
        # A wire is no state, and may follow a word that only the next tick reads.
        pairs, wires = zip(machine.storage, self._state, strict=True), plan.wires
        state = [Signal(0, 0, self._ones) if bit.now in wires else x for bit, x in pairs]
        observed = self._changes, self._valid, branches, self._clockings
        return TickOutcome(before, outputs, state, self._nodes, *observed)

    def _value(self, literal: int, nodes: Sequence[int] = ()) -> int:
        return (nodes or self._nodes)[literal >> 1] ^ self._ones * (literal & 1)

    def _signal(self, literal: int, unknown: int) -> Signal:
        masked = self._unknowns[literal >> 1] | self._unknowns[unknown >> 1]
        return Signal(self._value(literal), self._value(unknown), masked)

    def _evaluate(self) -> None:
        gates, unknown_leaves = self._watched.logic.gates, [0] * len(self._leaves)
        for bit, (value, is_x, is_masked) in zip(self._machine.storage, self._state, strict=True):
            self._leaves[bit.now >> 1], unknown_leaves[bit.now >> 1] = value, is_x | is_masked
        self._nodes = run_gates(gates, [*self._leaves], self._ones)
        forced = dict(self._masked_reads)
        for when, bus in self._watched.bus_faults:
            forced[bus >> 1] = forced.get(bus >> 1, 0) | self._value(when)
        self._unknowns = [0] * len(self._nodes)
        if self._as_simulator and (any(unknown_leaves) or any(forced.values())):
            leaves = [x | forced.get(node, 0) * bool(node) for node, x in enumerate(unknown_leaves)]
            self._unknowns = run_unknowns(gates, self._nodes, leaves, self._ones, forced)

    def _read_memories(self) -> None:
        reads = [(each.memory.name, port) for each in self._machine.memories for port in each.reads]
        is_indirect = self._watched.bus_faults or self._plan.unclocked
        for _ in reads if is_indirect else reads[:1]:  # one word may lead to another's address
            fixed = self._dut.fixed_words
            with_words_read(self._watched.logic, reads, self._leaves, self._steps, fixed)
            for _, (address, data) in reads:
                masked = self._any_unknown(address)
                self._masked_reads |= dict.fromkeys((x >> 1 for x in data), masked)
            self._settle(has_edges=True)

    def _any_unknown(self, literals: Iterable[int]) -> int:
        return reduce(or_, (self._unknowns[literal >> 1] for literal in literals), 0)

    def _check_assumptions(self) -> None:
        wires = self._plan.wires
        self._valid &= ~self._value(self._watched.collision)
        for bit in self._machine.storage:
            self._valid &= self._value(bit.active) if bit.now in wires else self._ones

    def _drive(self, ports: Mapping[int, int]) -> None:
        for place, column in ports.items():
            self._leaves[place + 1] = column
        self._settle(has_edges=True)

    def _settle(self, has_edges: bool) -> None:
        for _ in range(_MOST_ROUNDS):
            before, unknown_before = self._nodes, self._unknowns
            self._evaluate()
            if not has_edges:
                before, unknown_before = self._nodes, self._unknowns
            old, self._state = self._state, self._round(before, unknown_before)
            if old == self._state:
                return
        for was, now in zip(old, self._state, strict=True):
            self._valid &= ~(was.value ^ now.value)
        self._state = old

    def _round(self, before: Sequence[int], unknown_before: Sequence[int]) -> list[Signal]:
        machine, value, state = self._machine, self._value, []
        needs_an_edge = self._as_simulator and not self._dut.rules.resets_by_level
        self._rounds += 1

        def rises(literal: int) -> int:
            return value(literal) & ~value(literal, before) & self._valid

        def may_rise(literal: int) -> int:
            return self._unknowns[literal >> 1] | unknown_before[literal >> 1]

        for bit, new in zip(machine.storage, self._state, strict=True):
            looks = 0 if bit.writes and needs_an_edge else self._valid
            masked = self._unknowns[bit.active >> 1]
            for clock, data, enable, unknown in bit.writes:
                masked |= may_rise(clock)
                if edge := rises(clock):
                    if clock not in bit.resets:
                        self._clockings[bit.now].add((self._rounds, edge == self._valid))
                    looks, taken = looks | edge, edge & value(enable)
                    for reset in machine.delayed_resets(bit, clock) if bit.resets else ():
                        taken &= ~value(reset, before)
                    new = overwritten(new, taken, self._signal(data, unknown))
                    masked |= edge & self._unknowns[enable >> 1]
            for reset in bit.resets:
                looks, masked = looks | rises(reset), masked | may_rise(reset)
            if acts := looks & value(bit.active):
                new = overwritten(new, acts, self._signal(bit.value, bit.value_unknown))
            state.append(new._replace(is_masked=new.is_masked | masked) if masked else new)
        for each in machine.memories:
            for clock, port, unknowns in zip(each.clocks, each.writes, each.unknowns, strict=True):
                if edge := rises(clock):
                    self._write(each.memory.name, edge, port, unknowns)
        return state

    def _write(self, name: str, edge: int, port: WritePort, unknowns: PinSignals) -> None:
        count = len(self._steps)
        enables = [edge & self._value(x) for x in port.enable]
        unsure = self._any_unknown(port.enable)
        for column in enables:
            unsure |= column & self._any_unknown(port.address)
        self._valid &= ~(edge & unsure)  # a simulator may change any word
        bits = [self._signal(*pair) for pair in zip(port.data, unknowns, strict=True)]
        words = map(Signal, *(transposed(rail, count) for rail in zip(*bits, strict=True)))
        addresses = numbers(self._nodes, port.address, count)
        note_writes(self._changes, name, addresses, transposed(enables, count), words)
