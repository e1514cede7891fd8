"""Holds a tick's final circuit against the source's machine, and that against a simulator.

The machine is run twice: as a tick means it, and as a simulator does. The two runs differ only in
the ways that `events` lists. Everywhere else the circuit is thus compared with the simulator.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from lifesynth.core.circuit import transposed
from lifesynth.core.provenance import Coverage
from lifesynth.frontend.checking.events import (
    EventRun,
    Reading,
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
from lifesynth.frontend.lowering.lower import Lowered

_DUMPED_WORDS = 2**17  # in all the looks at whole memories together


class Mismatch(NamedTuple):
    signal: str
    ours: str  # 0, 1 or x
    theirs: str
    step: TickStep | None  # None before the first tick
    is_stored: bool = False  # the values are those after the step


class Seen(NamedTuple):
    """What a simulator showed: a column, or the bits of a word."""

    value: int
    known: int  # where it is neither `x` nor `z`


class Script(NamedTuple):
    """What a simulator is to do. Before each step it sets the words and the start."""

    steps: Sequence[TickStep]
    shown: Sequence[Sequence[WordPlace]]  # for each step, the words to show after it


class Transcript(NamedTuple):
    initial: Sequence[Seen]  # each stored bit, before anything is set
    contents: Mapping[WordPlace, Seen]  # likewise
    outputs: Sequence[Seen]
    state: Sequence[Seen]  # after each step
    old_words: Sequence[Sequence[Seen]]  # of each step: its words, just before they are set
    new_words: Sequence[Sequence[Seen]]  # and those that were to be shown


class Simulator(Protocol):
    name: str

    def run(self, logic: Lowered, ticked: Ticked, script: Script) -> Transcript | None:
        """None if it cannot run the design, or if it reports an error."""


class Agreement(NamedTuple):
    coverage: Coverage
    steps: Sequence[TickStep]  # that were run
    definite: Mapping[str, int]  # for each output and next value, the steps that compared it
    is_whole: bool  # whether the simulator gave 0 or 1 wherever an output is no don't-care
    stores_values: bool  # whether it stored 0 or 1 somewhere that the reading has `x`


def lowering_mismatch(logic: Lowered, ticked: Ticked, steps: Sequence[TickStep]) -> Mismatch | None:
    """Where the final circuit departs from the machine that it was made of."""
    wanted = EventRun(logic, ticked, steps).tick()
    found = (*_at_the_start(logic, ticked, steps, wanted), *_in_ticks(logic, ticked, steps, wanted))
    return found[0] if found else _uneven_clocking(ticked, wanted)


def _uneven_clocking(ticked: Ticked, wanted: TickOutcome) -> Mismatch | None:
    """A tick may be a whole cycle only if all registers are clocked together, once in each."""
    moments: set[tuple[int, bool]] = set()
    for name, _ in ticked.circuit.registers if ticked.plan.port and not ticked.plan.halves else ():
        moments |= wanted.clockings.get(ticked.literals.get(name, 0), set())
        if len(moments) > 1 or not all(always for _, always in moments):
            return Mismatch(name, "clocked once a tick", "by a clock of its own", None)
    return None


def _at_the_start(
    logic: Lowered, ticked: Ticked, steps: Sequence[TickStep], wanted: TickOutcome
) -> Iterator[Mismatch]:
    resets = [row for row, step in enumerate(steps) if step.is_reset]
    if ticked.resets and not resets:
        return
    first = [TickStep(StepMaker(logic, ticked).initial(), 0, {})]
    nodes, row = (
        (wanted.after, resets[-1]) if resets else (EventRun(logic, ticked, first).tick().before, 0)
    )
    for name, initial in ticked.circuit.registers:
        if (x := ticked.literals.get(name)) and nodes[x >> 1] >> row & 1 ^ x & 1 != initial:
            yield Mismatch(name, f"{initial:d}", f"{not initial:d}", None)
    sources = {each.memory.name: each.memory for each in logic.machine.memories}
    for memory in ticked.circuit.memories:
        words = [*sources[memory.name].initial]
        for (name, address), (mask, word) in (x for n in resets for x in wanted.changes[n].items()):
            if name == memory.name:
                words[address] = words[address] & ~mask | word.value
        for address, (ours, theirs) in enumerate(zip(memory.initial, words, strict=True)):
            if ours != theirs:
                yield Mismatch(f"{memory.name}[{address}]", f"{ours:#x}", f"{theirs:#x}", None)


def _in_ticks(
    logic: Lowered, ticked: Ticked, steps: Sequence[TickStep], wanted: TickOutcome
) -> Iterator[Mismatch]:
    circuit, machine, count = ticked.circuit, logic.machine, len(steps)
    ones, memories = (1 << count) - 1, circuit.memory_cells
    asked = wanted.valid & transposed([not step.is_reset for step in steps], 1)[0]

    def value(nodes: Sequence[int], literal: int) -> int:
        return nodes[literal >> 1] ^ ones * (literal & 1)

    inputs = transposed([step.inputs for step in steps], len(machine.ports))
    given = dict(zip(machine.ports, inputs, strict=True))
    literals = {r: x for r in circuit.registers if (x := ticked.literals.get(r.name))}
    given |= {register.now: value(wanted.before, x) for register, x in literals.items()}
    reads = [(each.memory.name, port) for each in memories for port in each.reads]
    nodes = with_words_read(circuit, reads, [0, *(given.get(x, 0) for x in circuit.inputs)], steps)
    stored = {bit.now: state for bit, state in zip(machine.storage, wanted.state, strict=True)}
    readings = dict(zip(machine.logic.output_names, wanted.outputs, strict=True))
    registers = {register.next: register.name for register in literals}
    for register, x in literals.items():
        readings[register.next] = stored.get(x) or Reading(value(wanted.after, x))
    for name, literal, dont_care in (o for o in circuit.outputs if o.name in readings):
        ours, theirs = Reading(value(nodes, literal), value(nodes, dont_care)), readings[name]
        if wrong := asked & ~theirs.is_x & (ours.is_x | ours.value ^ theirs.value):
            yield _mismatch(name, ours, theirs.value, wrong, steps, registers)
    changes: list[dict[WordPlace, WordChange]] = [{} for _ in steps]
    for each in memories:
        for port, free in zip(each.writes, each.dont_cares, strict=True):
            address, data, enable, is_x = (numbers(nodes, pins, count) for pins in (*port, free))
            note_writes(changes, each.memory.name, address, enable, map(Reading, data, is_x))
    names = {memory.name for memory in circuit.memories}
    for row in (row for row in range(count) if asked >> row & 1):
        for place in (x for x in {**changes[row], **wanted.changes[row]} if x[0] in names):
            (mask, ours), (other, theirs) = (
                each[row].get(place, WordChange(0, Reading(0)))
                for each in (changes, wanted.changes)
            )
            if mask != other or ~theirs.is_x & (ours.is_x | ours.value ^ theirs.value):
                shown = (
                    f"{x.value:#x} in the bits {m:#x}" for x, m in ((ours, mask), (theirs, other))
                )
                yield Mismatch(
                    f"{place[0]}[{place[1]}]", next(shown), next(shown), steps[row], True
                )


def _mismatch(
    name: str,
    ours: Reading,
    theirs: int,
    wrong: int,
    steps: Sequence[TickStep],
    stored: Mapping[str, str],
) -> Mismatch:
    row = (wrong & -wrong).bit_length() - 1
    own = "x" if ours.is_x >> row & 1 else str(ours.value >> row & 1)
    return Mismatch(stored.get(name, name), own, str(theirs >> row & 1), steps[row], name in stored)


def simulate(
    simulator: Simulator, logic: Lowered, ticked: Ticked, steps: Sequence[TickStep]
) -> Agreement | Mismatch | None:
    """None if the simulator has no opinion."""
    valid = (wanted := EventRun(logic, ticked, steps, as_simulator=True).tick()).valid
    if valid.bit_count() < len(steps):
        steps = [step for row, step in enumerate(steps) if valid >> row & 1]
        wanted = EventRun(logic, ticked, steps, as_simulator=True).tick()
    starts = transposed(wanted.before[1 : logic.machine.logic.first_gate], len(steps))
    memories = _MemoryCheck(logic, steps, wanted)
    script = Script(memories.trimmed(starts), memories.shown)
    if not steps or (seen := simulator.run(logic, ticked, script)) is None:
        return None
    storage, outputs = logic.machine.storage, logic.machine.logic.output_names
    found = [*_initial_mismatches(logic, wanted, seen), *memories.mismatches(script, seen)]
    definite, is_whole, stores_values = {}, True, memories.stores_values
    stored = {next_name(bit): bit.name for bit in storage}
    names = [*outputs, *map(next_name, storage)]
    signals = zip(
        names, [*wanted.outputs, *wanted.state], [*seen.outputs, *seen.state], strict=True
    )
    for place, (name, ours, theirs) in enumerate(signals):
        definite[name] = sure = theirs.known & ~ours.is_vague
        if place < len(outputs):
            is_whole &= (sure | ours.is_x).bit_count() == len(steps)
            wrong = sure & (ours.is_x | ours.value ^ theirs.value)
        else:
            stores_values |= bool(sure & ours.is_x)
            wrong = sure & (ours.value ^ theirs.value)
        found += [_mismatch(name, ours, theirs.value, wrong, steps, stored)] if wrong else []
    if found:
        rows = {id(step): row for row, step in enumerate(steps)}
        return min(found, key=lambda each: rows.get(id(each.step), -1))
    counts = [column.bit_count() for column in definite.values()]
    bits = sum(counts[: len(outputs)]), sum(counts[len(outputs) :]) + memories.compared
    coverage = Coverage(len(wanted.branches), sum(map(bool, wanted.branches)), *bits)
    return Agreement(coverage, steps, definite, is_whole, stores_values)


def _initial_mismatches(
    logic: Lowered, wanted: TickOutcome, seen: Transcript
) -> Iterator[Mismatch]:
    """A latch that is open in the first step may have been so from the very start."""
    for bit, (value, known) in zip(logic.machine.storage, seen.initial, strict=True):
        is_open = not bit.writes and (wanted.before[bit.active >> 1] ^ bit.active) & 1
        if known and value != bit.initial and not is_open:
            yield Mismatch(bit.name, f"{bit.initial:d}", str(value), None)


class _MemoryCheck:
    """Keeps the contents that the simulator's memories should have, step by step.

    Each step's own writes are shown after it. Stray ones are found by showing all words, as often
    as that is cheap.
    """

    def __init__(self, logic: Lowered, steps: Sequence[TickStep], wanted: TickOutcome) -> None:
        self._steps, self._changes = steps, wanted.changes
        memories = [each.memory for each in logic.machine.memories]
        self._words = {(m.name, at): Reading(x) for m in memories for at, x in enumerate(m.initial)}
        written = [(m.name, at) for m in memories if m.writes for at in range(m.depth)]
        period = 1 + len(written) * len(steps) // _DUMPED_WORDS
        self.shown: list[Sequence[WordPlace]] = [
            [*changes] if (len(steps) - 1 - row) % period else written
            for row, changes in enumerate(wanted.changes)
        ]
        self.compared, self.stores_values = 0, False

    def trimmed(self, starts: Sequence[int]) -> list[TickStep]:
        """The steps with these starts, and only the words that exist and are not yet as wanted."""
        words, steps = dict(self._words), []
        for step, start, changes in zip(self._steps, starts, self._changes, strict=True):
            new = {at: x for at, x in step.words.items() if words.get(at, Reading(x)) != Reading(x)}
            steps.append(step._replace(start=start, words=new))
            self._advance(words, new, changes)
        return steps

    @staticmethod
    def _advance(
        words: dict[WordPlace, Reading],
        new: Mapping[WordPlace, int],
        changes: Mapping[WordPlace, WordChange],
    ) -> None:
        words |= {place: Reading(word) for place, word in new.items()}
        words |= {place: overwritten(words[place], *change) for place, change in changes.items()}

    def mismatches(self, script: Script, seen: Transcript) -> Iterator[Mismatch]:
        yield from self._compared(seen.contents.items(), None)
        for row, (step, shown) in enumerate(zip(*script, strict=True)):
            before = self._steps[row - 1] if row else None
            yield from self._compared(zip(step.words, seen.old_words[row], strict=True), before)
            self._advance(self._words, step.words, self._changes[row])
            yield from self._compared(
                zip(shown, seen.new_words[row], strict=True), self._steps[row]
            )

    def _compared(
        self, words: Iterable[tuple[WordPlace, Seen]], step: TickStep | None
    ) -> Iterator[Mismatch]:
        for (name, address), (value, known) in words:
            ours = self._words[name, address]
            sure = known & ~ours.is_vague
            self.compared += sure.bit_count()
            self.stores_values |= bool(sure & ours.is_x)
            if sure & (ours.value ^ value):
                yield Mismatch(f"{name}[{address}]", f"{ours.value:#x}", f"{value:#x}", step, True)
