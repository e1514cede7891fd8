"""Completes a layout with memories: brings each pulse and its word together, and draws the lines.

A helper's event is the lag, at its outlet, of the slot that stands for address 0 in tick 0. Where
such streams meet, those slots must coincide, and steady signals must last for the whole burst.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import lcm
from typing import NamedTuple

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


class _Timed(NamedTuple):
    plan: Schedule
    longer: dict[str, int]  # by line: its slots beyond those of the shortest


def assemble_with_memories(
    netlist: Netlist, storage: Expanded, parts: Sequence[Placed], stages: int
) -> Layout | None:
    """As `assemble_clocked`. The loops are empty until `with_contents` draws them.

    Each line is the shortest, and its last reflector has its name.
    """
    timer = _Timer(storage, trace(parts, SLOT), netlist.has_lamps)
    if not (timed := timer.plan([name for name, _ in netlist.registers], stages)):
        return None
    draft, plan = timer.draft, timed.plan
    lines = {name: _as_placed(line(timed.longer[name]), last) for name, last in timer.lines.items()}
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
    """An idle eater. Pins count from the pattern's corner, which no contents may then move."""
    boxes = {kind: _corners(PARTS[kind].envelope) for kind in {placed.kind for placed in parts}}
    cells = [cell for kind, transform, _ in parts for cell in transform.cells(boxes[kind])]
    left, top = map(min, zip(*cells, strict=True))
    return Placed("eater", Transform(dx=left - _MARGIN, dy=top - _MARGIN))


def _corners(cells: Iterable[Cell]) -> tuple[Cell, Cell]:
    xs, ys = zip(*cells, strict=True)
    return (min(xs), min(ys)), (max(xs), max(ys))


def _as_placed(reflectors: Sequence[Placed], last: Placed) -> list[Placed]:
    """Moved as the shortest line was, of which this is the last reflector."""
    move = line()[-1].transform.inverse().then(last.transform)
    return [placed.moved(move) for placed in reflectors]


class _Timer:
    def __init__(self, storage: Expanded, streams: Sequence[Stream], has_lamps: bool) -> None:
        self.storage = storage
        launches: dict[Stream, Spreads] = {}
        self.lines: dict[str, Placed] = {}
        self.starts: dict[str, int] = {}  # the generation in which each line's slot 0 leaves it
        self._checked: dict[str, Stream] = {}  # where the streams of a line or tally have all met
        for stream in streams:
            name = stream.source.port or ""
            if helper := storage.helpers.get(name):
                last = SLOT * (helper.words - 1) * (helper.role is Role.READ_LATCH)
                launches[stream] = {name: Spread(0, last)}
                if helper.role in _LINES:
                    assert stream.parent
                    self.lines[name], self._checked[name] = stream.source, stream.parent
                    stream.parent, self.starts[name] = None, stream.start.time
        self.draft = BlankLayout(streams, launches, has_lamps=has_lamps)
        for name in storage.with_role(Role.READ_LATCH):
            self._checked[name] = self.draft.feeds[self.draft.registers[name]]

    def plan(self, registers: Sequence[str], stages: int) -> _Timed | None:
        """With the shortest loops that will do, then the shortest tick, then the evenest lines."""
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
        """Generations by which a line's event is counted short: after the last, a word is new."""
        role, words, *_ = self.storage.helpers[name]
        return SLOT * max(words, length) * (role is Role.LAST_LINE)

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
        """The clocks of the waves. None of these registers keeps its name."""
        changes: Substitutes = {}
        for name in self.storage.with_role(Role.OPENING, Role.CLOSING, Role.WAVE, Role.READ_LATCH):
            role, words, bit, _ = self.storage.helpers[name]
            register, event = self.draft.registers[name], plan.times[name]
            half = SLOT << bit if role is Role.WAVE else plan.tick // 2
            if role is Role.OPENING:
                changes |= clocked(self.draft, register, False, event, half, stages)
            elif role is not Role.READ_LATCH:
                falls = event + (SLOT * words - half) * (role is Role.CLOSING)
                halves = (falls - self.draft.answer(register)) // half
                first = falls - half * halves
                own = min(stages, self.storage.most_stages(name))
                changes |= clocked(self.draft, register, halves % 2 == 0, first, half, own)
            changes[register] = [changes.get(register, [register])[0]._replace(port=None)]
        return changes


def _evened(rules: list[Precedence], plan: Schedule, turns: Mapping[str, int]) -> _Timed:
    """The longest line decides the pattern's width."""
    least, most = 0, max(_longer(plan, turns).values())
    while most - least > most // 32:
        limit = (least + most) // 2
        bounds = [Precedence(name, _inlet(name), turns[name] - SLOT * limit) for name in turns]
        if better := schedule([*rules, *bounds], plan.tick):
            plan, most = better, limit
        else:
            least = limit + 1
    return _Timed(plan, _longer(plan, turns))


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
