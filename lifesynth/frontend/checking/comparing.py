"""Compares a tick's final circuit with the source's machine, and that with a simulator.

The machine is run twice: as a tick means it, and as a simulator does. The two runs differ only in
the ways that `events` lists. Everywhere else the circuit is thus compared with the simulator.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from lifesynth.core.circuit import transposed
from lifesynth.core.provenance import Coverage
from lifesynth.frontend.checking.events import (
    DesignUnderTest,
    EventRun,
    Signal,
    TickOutcome,
    TickStep,
    WordChange,
    WordPlace,
    note_writes,
    numbers,
    overwritten,
    with_words_read,
)
from lifesynth.frontend.checking.goals import next_name
from lifesynth.frontend.checking.steps import StepMaker
from lifesynth.frontend.clocking.ticks import Ticked

_DUMPED_WORDS = 2**17  # the most words in all dumps of whole memories together


class Mismatch(NamedTuple):
    signal: str
    ours: str  # 0, 1 or x
    theirs: str
    step: TickStep | None  # None before the first tick
    is_stored: bool = False  # the values are those after the step


class Observed(NamedTuple):
    """What a simulator showed: a column, or the bits of a word."""

    value: int
    known: int  # where it is neither `x` nor `z`


class Script(NamedTuple):
    """The steps for a simulator to run. Before each, it sets the step's words and start."""

    steps: Sequence[TickStep]
    shown: Sequence[Sequence[WordPlace]]  # for each step, the words to show after it


class Transcript(NamedTuple):
    initial: Sequence[Observed]  # each stored bit, before anything is set
    contents: Mapping[WordPlace, Observed]  # each word of each memory, at that time
    outputs: Sequence[Observed]
    state: Sequence[Observed]  # after each step
    old_words: Sequence[Sequence[Observed]]  # each step's words, just before they are set
    new_words: Sequence[Sequence[Observed]]  # the words that were to be shown after each step


class Simulator(Protocol):
    name: str

    def run(self, dut: DesignUnderTest, script: Script) -> Transcript | None:
        """What the simulator shows, or None if it cannot run the design or reports an error."""


class Agreement(NamedTuple):
    coverage: Coverage
    steps: Sequence[TickStep]  # those that the simulator ran
    definite: Mapping[str, int]  # for each output and next value, the steps that compared it
    is_whole: bool  # whether the simulator gave 0 or 1 wherever an output is no don't-care
    stores_values: bool  # whether it stored 0 or 1 somewhere that the reading has `x`


def lowering_mismatch(dut: DesignUnderTest, steps: Sequence[TickStep]) -> Mismatch | None:
    """The first difference between the final circuit and the machine that it was made from."""
    wanted = EventRun(dut, steps).tick()
    found = (*_at_the_start(dut, steps, wanted), *_in_ticks(dut, steps, wanted))
    return found[0] if found else _uneven_clocking(dut.ticked, wanted)


def _uneven_clocking(ticked: Ticked, wanted: TickOutcome) -> Mismatch | None:
    """A register that is not clocked once a tick with the others, if ticks are whole cycles."""
    moments: set[tuple[int, bool]] = set()
    for name, _ in ticked.circuit.registers if ticked.plan.port and not ticked.plan.halves else ():
        moments |= wanted.clockings.get(ticked.literals.get(name, 0), set())
        if len(moments) > 1 or not all(always for _, always in moments):
            return Mismatch(name, "clocked once a tick", "by a clock of its own", None)
    return None


def _at_the_start(
    dut: DesignUnderTest, steps: Sequence[TickStep], wanted: TickOutcome
) -> Iterator[Mismatch]:
    ticked, resets = dut.ticked, [row for row, step in enumerate(steps) if step.is_reset]
    if ticked.resets and not resets:
        return
    first = [TickStep(StepMaker(dut).initial(), 0, {})]
    nodes, row = (wanted.after, resets[-1]) if resets else (EventRun(dut, first).tick().before, 0)
    for name, initial in ticked.circuit.registers:
        if (x := ticked.literals.get(name)) and nodes[x >> 1] >> row & 1 ^ x & 1 != initial:
            yield Mismatch(name, f"{initial:d}", f"{not initial:d}", None)
    sources = {each.memory.name: each.memory for each in dut.machine.memories}
    for memory in ticked.circuit.memories:
        words = [*sources[memory.name].initial]
        for (name, address), (mask, word) in (x for n in resets for x in wanted.changes[n].items()):
            if name == memory.name:
                words[address] = words[address] & ~mask | word.value
        for address, (ours, theirs) in enumerate(zip(memory.initial, words, strict=True)):
            if ours != theirs:
                yield Mismatch(f"{memory.name}[{address}]", f"{ours:#x}", f"{theirs:#x}", None)


def _in_ticks(
    dut: DesignUnderTest, steps: Sequence[TickStep], wanted: TickOutcome
) -> Iterator[Mismatch]:
    circuit, machine, count = dut.ticked.circuit, dut.machine, len(steps)
    ones, memories = (1 << count) - 1, circuit.memory_cells
    asked = wanted.valid & transposed([not step.is_reset for step in steps], 1)[0]

    def value(nodes: Sequence[int], literal: int) -> int:
        return nodes[literal >> 1] ^ ones * (literal & 1)

    inputs = transposed([step.inputs for step in steps], len(machine.ports))
    given = dict(zip(machine.ports, inputs, strict=True))
    literals = {r: x for r in circuit.registers if (x := dut.ticked.literals.get(r.name))}
    given |= {register.now: value(wanted.before, x) for register, x in literals.items()}
    reads = [(each.memory.name, port) for each in memories for port in each.reads]
    nodes = with_words_read(circuit, reads, [0, *(given.get(x, 0) for x in circuit.inputs)], steps)
    stored = {bit.now: state for bit, state in zip(machine.storage, wanted.state, strict=True)}
    readings = dict(zip(machine.logic.output_names, wanted.outputs, strict=True))
    registers = {register.next: register.name for register in literals}
    for register, x in literals.items():
        readings[register.next] = stored.get(x) or Signal(value(wanted.after, x))
    for name, literal, dont_care in (o for o in circuit.outputs if o.name in readings):
        ours, theirs = Signal(value(nodes, literal), value(nodes, dont_care)), readings[name]
        if wrong := asked & ~theirs.is_x & (ours.is_x | ours.value ^ theirs.value):
            shown = registers.get(name, name)
            yield _mismatch(shown, ours, theirs.value, wrong, steps, name in registers)
    changes: list[dict[WordPlace, WordChange]] = [{} for _ in steps]
    for each in memories:
        for port, free in zip(each.writes, each.dont_cares, strict=True):
            address, data, enable, is_x = (numbers(nodes, pins, count) for pins in (*port, free))
            note_writes(changes, each.memory.name, address, enable, map(Signal, data, is_x))
    names, unchanged = {memory.name for memory in circuit.memories}, WordChange(0, Signal(0))
    for row in (row for row in range(count) if asked >> row & 1):
        for place in (x for x in {**changes[row], **wanted.changes[row]} if x[0] in names):
            mask, ours = changes[row].get(place, unchanged)
            other, theirs = wanted.changes[row].get(place, unchanged)
            if mask != other or ~theirs.is_x & (ours.is_x | ours.value ^ theirs.value):
                own = f"{ours.value:#x} in the bits {mask:#x}"
                right = f"{theirs.value:#x} in the bits {other:#x}"
                yield Mismatch(f"{place[0]}[{place[1]}]", own, right, steps[row], True)


def _mismatch(
    name: str, ours: Signal, theirs: int, wrong: int, steps: Sequence[TickStep], is_stored: bool
) -> Mismatch:
    """The mismatch in the first step that is `wrong`."""
    row = (wrong & -wrong).bit_length() - 1
    own = "x" if ours.is_x >> row & 1 else str(ours.value >> row & 1)
    return Mismatch(name, own, str(theirs >> row & 1), steps[row], is_stored)


def simulate(
    simulator: Simulator, dut: DesignUnderTest, steps: Sequence[TickStep]
) -> Agreement | Mismatch | None:
    """Compare the machine with the simulator. None if the simulator could run no step."""
    valid = (wanted := EventRun(dut, steps, as_simulator=True).tick()).valid
    if valid.bit_count() < len(steps):
        steps = [step for row, step in enumerate(steps) if valid >> row & 1]
        wanted = EventRun(dut, steps, as_simulator=True).tick()
    starts = transposed(wanted.before[1 : dut.machine.logic.first_gate], len(steps))
    memories = _MemoryCheck(dut, steps, wanted)
    script = Script(memories.trimmed(starts), memories.shown)
    if not steps or (seen := simulator.run(dut, script)) is None:
        return None
    storage, outputs, found = dut.machine.storage, dut.machine.logic.output_names, []
    for bit, (value, known) in zip(storage, seen.initial, strict=True):
        # A latch that is open in the first step may have been so from the very start.
        is_open = not bit.writes and (wanted.before[bit.active >> 1] ^ bit.active) & 1
        if known and value != bit.initial and not is_open:
            found.append(Mismatch(bit.name, f"{bit.initial:d}", str(value), None))
    found += memories.mismatches(script, seen)
    definite, is_whole, stores_values = {}, True, memories.stores_values
    stored = {next_name(bit): bit.name for bit in storage}
    names = [*outputs, *map(next_name, storage)]
    given = dict(enumerate(seen.outputs))  # a simulator may leave out the shown inner signals
    read = [given.get(column, Observed(0, 0)) for column in dut.logic.columns]
    pairs = zip([*wanted.outputs, *wanted.state], [*read, *seen.state], strict=True)
    for place, (name, (ours, theirs)) in enumerate(zip(names, pairs, strict=True)):
        definite[name] = sure = theirs.known & ~ours.is_masked
        if place < len(outputs):
            is_whole &= (sure | ours.is_x).bit_count() == len(steps)
            wrong = sure & (ours.is_x | ours.value ^ theirs.value)
        else:
            stores_values |= bool(sure & ours.is_x)
            wrong = sure & (ours.value ^ theirs.value)
        if wrong:
            shown = stored.get(name, name)
            found.append(_mismatch(shown, ours, theirs.value, wrong, steps, name in stored))
    if found:
        rows = {id(step): row for row, step in enumerate(steps)}
        return min(found, key=lambda each: rows.get(id(each.step), -1))
    counts = [column.bit_count() for column in definite.values()]
    bits = sum(counts[: len(outputs)]), sum(counts[len(outputs) :]) + memories.compared
    coverage = Coverage(len(wanted.branches), sum(map(bool, wanted.branches)), *bits)
    return Agreement(coverage, steps, definite, is_whole, stores_values)


class _MemoryCheck:
    """Keeps the contents that the simulator's memories should have, step by step.

    Each step's own writes are shown after it. Stray ones are found by showing all words, as often
    as that is cheap.
    """

    def __init__(self, dut: DesignUnderTest, steps: Sequence[TickStep], run: TickOutcome) -> None:
        self._steps, self._changes = steps, run.changes
        memories = [each.memory for each in dut.machine.memories]
        self._words = {place: Signal(word) for place, word in dut.initial_words().items()}
        written = [(m.name, at) for m in memories if m.writes for at in range(m.depth)]
        period = 1 + len(written) * len(steps) // _DUMPED_WORDS
        self.shown: list[Sequence[WordPlace]] = [
            [*changes] if (len(steps) - 1 - row) % period else written
            for row, changes in enumerate(run.changes)
        ]
        self.compared, self.stores_values = 0, False

    def trimmed(self, starts: Sequence[int]) -> list[TickStep]:
        """The steps with these starts, and only the words that exist and are not yet as wanted."""
        words, steps = dict(self._words), []
        for row, (step, start) in enumerate(zip(self._steps, starts, strict=True)):
            new = {at: x for at, x in step.words.items() if words.get(at, Signal(x)) != Signal(x)}
            steps.append(step._replace(start=start, words=new))
            self._advance(words, steps[row], row)
        return steps

    def _advance(self, words: dict[WordPlace, Signal], step: TickStep, row: int) -> None:
        """Update `words` with those that the step sets, and then with its writes."""
        words |= {place: Signal(word) for place, word in step.words.items()}
        words |= {at: overwritten(words[at], *change) for at, change in self._changes[row].items()}

    def mismatches(self, script: Script, seen: Transcript) -> Iterator[Mismatch]:
        yield from self._compared(seen.contents.items(), None)
        for row, (step, shown) in enumerate(zip(*script, strict=True)):
            before = self._steps[row - 1] if row else None
            yield from self._compared(zip(step.words, seen.old_words[row], strict=True), before)
            self._advance(self._words, step, row)
            after = zip(shown, seen.new_words[row], strict=True)
            yield from self._compared(after, self._steps[row])

    def _compared(
        self, words: Iterable[tuple[WordPlace, Observed]], step: TickStep | None
    ) -> Iterator[Mismatch]:
        for (name, address), (value, known) in words:
            ours = self._words[name, address]
            sure = known & ~ours.is_masked
            self.compared += sure.bit_count()
            self.stores_values |= bool(sure & ours.is_x)
            if sure & (ours.value ^ value):
                yield Mismatch(f"{name}[{address}]", f"{ours.value:#x}", f"{value:#x}", step, True)
