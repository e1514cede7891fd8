"""Completes a layout with memories: brings each pulse and its word together, and draws the lines.

Each helper of `storage` has a timing event: the lag, at its outlet, of the slot for address 0 in
tick 0. Where such streams meet those slots must coincide, and steady signals must last the burst.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import lcm

from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.core.pattern import MemoryPins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import outlets
from lifesynth.place.assemble import finished
from lifesynth.place.clocked.assemble import Substitutes, changed, clocked, pins_of, scheduled
from lifesynth.place.clocked.clock import SLOT, divisors
from lifesynth.place.clocked.delays import Spread, Spreads
from lifesynth.place.clocked.draft import BlankLayout, sampling
from lifesynth.place.clocked.skew import ORIGIN, Precedence, Schedule, schedule, shortest
from lifesynth.place.memory.lines import line
from lifesynth.place.memory.storage import Expanded, Role
from lifesynth.place.streams import Stream, trace

_LINES = Role.LINE, Role.LAST_LINE
_MARGIN = 8  # cells from the cornerstone to all that can ever be alive

_Timed = tuple[Schedule, dict[str, int]]  # with each line's slots beyond those of the shortest


def assemble_with_memories(
    netlist: Netlist, storage: Expanded, parts: Sequence[Placed], stages: int
) -> Layout | None:
    """Like `assemble_clocked`. The loops are empty until `with_contents` fills them.

    In `parts`, each line is still the shortest there is, and its last reflector has its name.
    """
    timer = _Timer(storage, trace(parts, SLOT), netlist.has_lamps)
    if not (timed := timer.plan([name for name, _ in netlist.registers], stages)):
        return None
    draft, (plan, longer) = timer.draft, timed
    lines = {name: _as_placed(line(longer[name]), last) for name, last in timer.lines.items()}
    changes = scheduled(draft, netlist.registers, plan, stages) | timer.helpers(plan, stages)
    for name, last in timer.lines.items():
        changes |= {placed: [] for placed in _as_placed(line(), last)} | {last: lines[name]}
    parts = changed(parts, changes)
    pins = pins_of(netlist, parts, draft, plan)
    assert pins.clock
    memories, first_words = {}, {}
    for memory in netlist.memories:
        cuts = (outlets(lines[name][0])[0] for name in storage.loops[memory.name])
        loops = tuple(min(cut.cells(cut.time)) for cut in cuts)
        memories[memory.name] = MemoryPins(len(memory.initial), loops)
        first_words[memory.name] = tuple(
            timer.starts[name] + plan.times[name] - _transit(lines[name])
            for name in storage.loops[memory.name]
        )
    pins = replace(pins, clock=replace(pins.clock, memories=memories))
    parts.append(_cornerstone(parts))
    layout = finished(netlist.name, parts, trace(parts, SLOT), pins, draft.longest_path())
    return replace(layout, first_words=first_words)


def _transit(reflectors: Sequence[Placed]) -> int:
    """The generations from the outlet of a line's first reflector to that of its last."""
    return outlets(reflectors[-1])[0].time - outlets(reflectors[0])[0].time


def _cornerstone(parts: Sequence[Placed]) -> Placed:
    """An idle eater that marks the pattern's corner, so that no contents can move the pins."""
    boxes = {kind: _corners(PARTS[kind].envelope) for kind in {placed.kind for placed in parts}}
    cells = [cell for kind, transform, _ in parts for cell in transform.cells(boxes[kind])]
    left, top = map(min, zip(*cells, strict=True))
    return Placed("eater", Transform(dx=left - _MARGIN, dy=top - _MARGIN))


def _corners(cells: Iterable[Cell]) -> tuple[Cell, Cell]:
    xs, ys = zip(*cells, strict=True)
    return (min(xs), min(ys)), (max(xs), max(ys))


def _as_placed(reflectors: Sequence[Placed], last: Placed) -> list[Placed]:
    """A line's reflectors, moved to where the shortest line that ends in `last` stands."""
    move = line()[-1].transform.inverse().then(last.transform)
    return [placed.moved(move) for placed in reflectors]


class _Timer:
    """Schedules the clocks and the lengths of the delay lines together."""

    def __init__(self, storage: Expanded, streams: Sequence[Stream], has_lamps: bool) -> None:
        self.storage = storage
        launches: dict[Stream, Spreads] = {}
        self.lines: dict[str, Placed] = {}
        self.starts: dict[str, int] = {}  # the generation in which each line's slot 0 leaves it
        self._checked: dict[str, Stream] = {}  # where the streams into a line or latch have all met
        for stream in streams:
            name = stream.source.port or ""
            if helper := storage.helpers.get(name):
                last = SLOT * (helper.words - 1) if helper.role is Role.READ_LATCH else 0
                launches[stream] = {name: Spread(0, last)}
                if helper.role in _LINES:
                    assert stream.parent
                    self.lines[name], self._checked[name] = stream.source, stream.parent
                    stream.parent, self.starts[name] = None, stream.start.time
        self.draft = BlankLayout(streams, launches, has_lamps)
        for name in storage.with_role(Role.READ_LATCH):
            self._checked[name] = self.draft.feeds[self.draft.registers[name]]

    def plan(self, registers: Sequence[str], stages: int) -> _Timed | None:
        """Schedule for the shortest loops, then the shortest tick, then the evenest lines."""
        rules, periods = [*self.draft.rules(registers)], divisors(stages)
        sizes = {helper.words for helper in self.storage.helpers.values()}
        for length in _loop_lengths(min(sizes), max(periods) // SLOT):
            burst, turn = SLOT * max(sizes), SLOT * lcm(max(sizes), length)
            ticks = [t for t in periods if t % turn == 0 and t // 2 in periods and t >= 2 * burst]
            turns = {name: self._turn(name, length) for name in self.lines}
            whole = [*rules, *self._rules(turns)]
            if plan := shortest(whole, ticks):
                return _evened(whole, plan, turns)
        return None

    def _turn(self, name: str, length: int) -> int:
        """One turn of the loop, in generations, for the line that closes it; 0 for others."""
        role, words, *_ = self.storage.helpers[name]
        return SLOT * max(words, length) if role is Role.LAST_LINE else 0

    def _rules(self, turns: Mapping[str, int]) -> Iterator[Precedence]:
        for name, (role, words, *_) in self.storage.helpers.items():
            if name in self._checked:
                yield from self._meeting(self.draft.ends[self._checked[name]], _inlet(name), words)
            if role in _LINES:
                yield Precedence(_inlet(name), name, -turns[name])
                yield Precedence(ORIGIN, _inlet(name), turns[name])
                continue
            answer = self.draft.answer(self.draft.registers[name])
            yield Precedence(ORIGIN, name, answer)
            if role is Role.READ_LATCH:
                yield from _coinciding(_inlet(name), name, answer)
            elif role is Role.OPENING:  # its clock has half the tick, and one fuse
                yield Precedence(name, ORIGIN, SLOT - answer, -1)

    def _meeting(self, ends: Spreads, event: Hashable, words: int) -> Iterator[Precedence]:
        for launch, spread in ends.items():
            helper = self.storage.helpers.get(launch) if isinstance(launch, str) else None
            if helper and helper.role is not Role.READ_LATCH:
                assert spread.least == spread.most
                yield from _coinciding(launch, event, spread.most)
            else:
                yield from sampling({launch: spread}, event, 0, ticks=0, slots=words)

    def helpers(self, plan: Schedule, stages: int) -> Substitutes:
        """Set the clocks of the helper registers, and take away their names."""
        changes: Substitutes = {}
        for name in self.storage.with_role(Role.OPENING, Role.CLOSING, Role.WAVE, Role.READ_LATCH):
            role, words, bit, _ = self.storage.helpers[name]
            register, event = self.draft.registers[name], plan.times[name]
            half = SLOT << bit if role is Role.WAVE else plan.tick // 2
            if role is Role.OPENING:
                changes |= clocked(self.draft, register, False, event, half, stages)
            elif role is not Role.READ_LATCH:
                falls = event + SLOT * words - half if role is Role.CLOSING else event
                halves = (falls - self.draft.answer(register)) // half
                first = falls - half * halves
                own = min(stages, self.storage.most_stages(name))
                changes |= clocked(self.draft, register, halves % 2 == 0, first, half, own)
            changes[register] = [changes.get(register, [register])[0]._replace(port=None)]
        return changes


def _evened(rules: list[Precedence], plan: Schedule, turns: Mapping[str, int]) -> _Timed:
    """Reschedule so that the longest line, which sets the pattern's width, is about least."""
    least, most = 0, max(_longer(plan, turns).values())
    while most - least > most // 32:
        limit = (least + most) // 2
        bounds = [Precedence(name, _inlet(name), turns[name] - SLOT * limit) for name in turns]
        if better := schedule([*rules, *bounds], plan.tick):
            plan, most = better, limit
        else:
            least = limit + 1
    return plan, _longer(plan, turns)


def _longer(plan: Schedule, turns: Mapping[str, int]) -> dict[str, int]:
    times = plan.times
    return {name: (times[name] + turns[name] - times[_inlet(name)]) // SLOT for name in turns}


def _inlet(name: str) -> Hashable:
    return "inlet", name


def _coinciding(earlier: Hashable, later: Hashable, lag: int) -> Iterator[Precedence]:
    yield Precedence(earlier, later, lag)
    yield Precedence(later, earlier, -lag)


def _loop_lengths(words: int, most: int) -> Iterator[int]:
    while words <= most:
        yield from (words, words * 3 // 2)
        words *= 2
