"""Schedules a layout with memories: the clocks, the bursts and the lines' lengths together.

Each helper of `storage` has a timing event: the lag, at its outlet, of the slot for address 0 in
tick 0. Where such streams meet those slots must coincide, and steady signals must last the burst.

A pulse may meet its loops in any *turn*, so a write can wait for the word that has been read. The
events before and after a line then differ by whole turns, as well as by the line's length.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from lifesynth.core.layout import Placed
from lifesynth.core.netlist import Netlist
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.costs import LINE_SLOT_AREA
from lifesynth.place.clocked.clock import SLOT, STAGES, divisors
from lifesynth.place.clocked.delays import Spread, Spreads
from lifesynth.place.clocked.draft import BlankLayout, sampling
from lifesynth.place.clocked.skew import ORIGIN, Precedence, Schedule, schedule, shortest
from lifesynth.place.memory.showing import ScreenTimer, Turning
from lifesynth.place.memory.storage import Expanded, Loops, Role
from lifesynth.place.streams import Stream, trace
from lifesynth.place.timing import Stretch

_IN_STEP = Role.OPENING, Role.CLOSING, Role.WAVE, Role.LINE  # whose slots must coincide
_MOST_SPARE = 1.5  # a loop may be so many times as long as it must, to suit the tick,
_SPARE_SHARE = 0.1  # or longer still, if all of them then add only this share to the core's area
_MARGINS = 0, 1, 2  # whole turns, as in `_likely_turns`
_UNEVEN = 32  # lines are evened out until the longest is within one part in so many of its least


class Strike(NamedTuple):
    """Where gliders come from that flip a register without a clock."""

    stretch: Stretch
    lag: int  # from a slot there to the slot of the register's feed that it fills


class Feed(NamedTuple):
    """All that flips a read latch or a read register."""

    answers: tuple[Strike, ...]  # one for each bank
    reset: Strike | None = None
    merging: int = 0  # the lag in the feed that meets the first glider of the merging gun

    @property
    def surplus(self) -> int:
        """How many gliders the feed has at first, before the merging gun's arrive."""
        return max(self.merging, 0) // SLOT


class Timed(NamedTuple):
    plan: Schedule
    longer: dict[str, int]  # each line's slots beyond those of the shortest


class _Turns(NamedTuple):
    """A memory's timing, as far as it has been chosen."""

    turn: int  # in generations
    numbers: tuple[int, ...]  # the turn in which each pulse meets the loops, from the first pulse


class MemoryTimer:
    def __init__(self, netlist: Netlist, storage: Expanded, parts: Sequence[Placed]) -> None:
        self.storage, streams = storage, trace(parts, SLOT)
        self.lines: dict[str, Placed] = {}  # the last reflector of each
        self.starts: dict[str, int] = {}  # the generation in which each line's slot 0 leaves it
        self._inlets: dict[str, Stream] = {}
        launches: dict[Stream, Spreads] = {}
        for stream in streams:
            helper = storage.helpers.get(name := stream.source.port or "")
            if helper and helper.role in _IN_STEP:
                launches[stream] = {name: Spread(0, 0)}
            if helper and helper.role is Role.LINE:
                assert stream.parent
                self.lines[name], self._inlets[name] = stream.source, stream.parent
                stream.parent, self.starts[name] = None, stream.start.time
        draft = self.draft = BlankLayout(streams, launches, netlist)
        self.feeds: dict[str, Feed] = {}
        for name in storage.with_role(Role.READ_LATCH, Role.READ_REGISTER):
            register = draft.registers[name]
            self.feeds[name] = _feed(draft.feeds[register])
            draft.launches[draft.values[register]] = self._launch(name)
        self.screens = ScreenTimer(draft, parts, netlist.screens)
        self.screens.add_taps(storage.taps, self._inlets, self.starts, _inlet)

    def _launch(self, name: str) -> Spreads:
        """A latch's event is its earliest flip. A read register's is its reset, a slot before."""
        feed, register = self.feeds[name], self.draft.registers[name]
        lags = [strike.lag for strike in feed.answers]
        last = max(lags) - min(lags) + SLOT * (self.storage.helpers[name].words - 1)
        if not feed.reset:
            return {name: Spread(0, last)}
        started = max(self.draft.answer(register) + SLOT * feed.surplus, 0)
        return {register: Spread(0, last + SLOT), ORIGIN: Spread(started, started)}

    def plan(self, registers: Iterable[str], stages: int) -> Timed | None:
        """Schedule for the shortest tick, then the shortest loops, then the evenest lines."""
        memories, periods = [*self.storage.loops.values()], divisors(stages)
        meetings = [*self._meetings()]
        ties = [rule for meeting in meetings for rule in self._ties(*meeting)]
        rules = [*self.draft.rules(registers), *ties, *self._latch_rules(), *self._start_up()]
        rules += (rule for meeting in meetings for rule in self._steady_rules(*meeting))
        rules += self.screens.grid_rules()
        burst = SLOT * max((loops.words for loops in memories), default=1)
        ticks = [t for t in periods if t % burst == 0 and t // 2 in periods and t >= 2 * burst]
        loose = shortest([*rules, *(x for each in memories for x in _in_order(each))], ticks)
        if not loose:
            return None
        least = [_shortest_turn(loops, ties) for loops in memories]
        count = sum(len(loops.lines) for loops in memories)
        spare = SLOT * _SPARE_SHARE * self.storage.core.area / (LINE_SLOT_AREA * max(count, 1))
        margins = _MARGINS if any(loops.pulses > 1 for loops in memories) else _MARGINS[:1]
        for tick, margin in product(ticks[ticks.index(loose.tick) :], margins):
            turns = [_turn_within(tick, each, spare) for each in least]
            if all(turns) and (timed := self._plan_turns(rules, tick, turns, margin)):
                return timed
        return None

    def _meetings(self) -> Iterator[tuple[str, Spreads]]:
        """What meets on the way to each line, and to each read latch."""
        for name, stream in self._inlets.items():
            yield name, self.draft.ends[stream]
        for name, feed in self.feeds.items():
            yield from ((name, self.draft.spreads[strike.stretch]) for strike in feed.answers)

    def _is_in_step(self, launch: Hashable) -> bool:
        helper = self.storage.helpers.get(launch) if isinstance(launch, str) else None
        return helper is not None and helper.role in _IN_STEP

    def _ties(self, name: str, spreads: Spreads) -> Iterator[Precedence]:
        """The slots for address 0 coincide where a pulse, its waves and a loop meet."""
        for launch, (least, most) in spreads.items():
            if self._is_in_step(launch):
                assert least == most
                yield from _coinciding(launch, _inlet(name), most)

    def _steady_rules(self, name: str, spreads: Spreads) -> Iterator[Precedence]:
        """Addresses, data and enables last throughout the burst."""
        steady = {x: spread for x, spread in spreads.items() if not self._is_in_step(x)}
        return sampling(steady, _inlet(name), 0, ticks=0, slots=self.storage.helpers[name].words)

    def _latch_rules(self) -> Iterator[Precedence]:
        for name, (answers, reset, merging) in self.feeds.items():
            register, first = self.draft.registers[name], min(strike.lag for strike in answers)
            flips = first + self.draft.answer(register)  # after the pulse for address 0
            yield Precedence(ORIGIN, _inlet(name), max(merging, 0) - first + SLOT * bool(reset))
            if not reset:
                yield from _coinciding(_inlet(name), name, flips)
                continue
            yield from _coinciding(_inlet(name), register, flips - SLOT, ticks=-1)
            answer = reset.lag + self.draft.answer(register)
            yield from sampling(self.draft.spreads[reset.stretch], register, -answer, ticks=1)
            yield Precedence(register, ORIGIN, SLOT - answer, -1)  # its clock has one fuse
            yield from self.draft.probing(register)

    def _start_up(self) -> Iterator[Precedence]:
        for name in self.storage.with_role(Role.OPENING, Role.CLOSING, Role.WAVE):
            answer = self.draft.answer(self.draft.registers[name])
            yield Precedence(ORIGIN, name, answer)
            if self.storage.helpers[name].role is Role.OPENING:
                yield Precedence(name, ORIGIN, SLOT - answer, -1)  # half the tick, and one fuse

    def _plan_turns(
        self, rules: list[Precedence], tick: int, turns: list[int], margin: int
    ) -> Timed | None:
        """Choose the turn of one pulse after another, near where the rest would have it."""
        memories = [*self.storage.loops.values()]
        chosen = [_Turns(turn, (0,)) for turn in turns]

        def constraints() -> list[Precedence]:
            pairs = zip(memories, chosen, strict=True)
            return [*rules, *(rule for pair in pairs for rule in self._round(*pair))]

        plan = schedule(constraints(), tick)
        for index, loops in enumerate(memories):
            while plan and len((so_far := chosen[index]).numbers) < loops.pulses:
                for number in _likely_turns(loops, so_far, plan, margin):
                    chosen[index] = so_far._replace(numbers=(*so_far.numbers, number))
                    if plan := schedule(constraints(), tick):
                        break
                else:
                    return None
        if not plan:
            return None
        turnings = {
            name: Turning(turn, numbers[-1] - numbers[min(loops.reads, loops.pulses - 1)])
            for (name, loops), (turn, numbers) in zip(
                self.storage.loops.items(), chosen, strict=True
            )
        }
        if (shown := self.screens.tap_rules(constraints(), tick, turnings)) is None:
            return None
        rules = [*rules, *shown]
        plan = schedule(constraints(), tick) if shown else plan
        assert plan
        pairs = zip(memories, chosen, strict=True)
        skipped = {name: lag for pair in pairs for name, lag in _skipped(*pair)}
        free = [x.name for loops in memories for loop in loops.lines if loop[1:] for x in loop]
        plan, longer = _evened(constraints(), plan, skipped, free)
        return Timed(plan, longer | self.screens.tap_lines(plan, turnings))

    def _round(self, loops: Loops, turns: _Turns) -> Iterator[Precedence]:
        """The constraints on the lines. Those next to a pulse that has no turn yet are looser."""
        yield from _in_order(loops)
        skipped = dict(_skipped(loops, turns))
        is_whole, first = len(turns.numbers) == loops.pulses, min(turns.numbers)
        for loop in loops.lines:
            for line in (line for line in loop if line.name in skipped):
                name, is_last = line.name, line is loop[-1]
                yield Precedence(_inlet(name), name, skipped[name])
                yield Precedence(name, _inlet(name), -skipped[name] - turns.turn)
                if is_whole:  # the guns of every head must fire from the earliest turn on
                    started = self.draft.ends[self._inlets[name]].get(ORIGIN, Spread(0, 0)).most
                    late = turns.turn * (turns.numbers[line.before] - first)
                    yield Precedence(
                        ORIGIN, _inlet(name), late + max(started, turns.turn * is_last)
                    )


def _feed(feed: Stream) -> Feed:
    """Follow a register's feed back to its pulse, or through the guns that merge several."""
    lineage = feed.lineage()
    if not PARTS[lineage[0].source.kind].is_gun:
        return Feed((Strike((feed, len(feed.collisions)), 0),))
    ((_, merged, merging),) = (impact for stream in lineage for impact in stream.collisions)
    answers, reset = [], None
    for stream in merged.lineage():
        for _, other, lag in stream.collisions:
            if other not in lineage:
                met = [impact.other for impact in other.collisions].index(stream)
                strike = Strike((other, met), lag + merging)
                if PARTS[other.lineage()[0].source.kind].is_gun:
                    reset = strike
                else:
                    answers.append(strike)
    return Feed(tuple(answers), reset, merging)


def _shortest_turn(loops: Loops, ties: Sequence[Precedence]) -> int:
    """The fewest generations round a memory's loops, given the skews of its pulses."""
    rules = [*ties]
    for loop in loops.lines:  # a turn stands in for the tick
        rules += (Precedence(_inlet(line.name), line.name, 0, -(line is loop[-1])) for line in loop)
        rules.append(Precedence(ORIGIN, loop[-1].name, 0))
    turns = range(SLOT * loops.words, max(divisors(STAGES[-1])) + 1, SLOT)
    plan = schedule(rules, turns[0]) or shortest(rules, turns)
    return plan.tick if plan else turns.stop


def _in_order(loops: Loops) -> Iterator[Precedence]:
    """What holds in any turns: the writes follow the reads, and all are within a tick."""
    for loop in loops.lines:
        for line in loop:
            may_go_back = line is loop[-1] or line.before < line.after < loops.reads
            yield Precedence(_inlet(line.name), line.name, 0, -may_go_back)


def _turn_within(tick: int, least: int, spare: float) -> int:
    """The shortest turn that divides the tick, or 0 if it would be too long."""
    turns = range(least, min(int(max(_MOST_SPARE * least, least + spare)), tick) + 1, SLOT)
    return next((turn for turn in turns if tick % turn == 0), 0)


def _likely_turns(loops: Loops, turns: _Turns, plan: Schedule, margin: int) -> list[int]:
    """The turns just before and after the time that a looser plan gives the next pulse.

    The nearer one may need so much line that none is left for later pulses. With a `margin`, only
    the turn is tried that is so many further from the pulse before.
    """
    pulse, times = len(turns.numbers), plan.times
    gap = min(
        sum(times[line.name] - times[_inlet(line.name)] for line in loop if line.after == pulse)
        for loop in loops.lines
    )
    before, latest = turns.numbers[-1] + gap // turns.turn, max(turns.numbers)
    further = before + margin if gap >= 0 else before + 1 - margin
    tried = (further,) if margin else (before, before + 1)
    near = {n if pulse < loops.reads else max(n, latest) for n in tried}
    spans = {n: max(n, latest) - min(n, *turns.numbers) for n in sorted(near)}
    return [number for number, span in spans.items() if span * turns.turn < plan.tick]


def _skipped(loops: Loops, turns: _Turns) -> Iterator[tuple[str, int]]:
    """The whole turns, in generations, between the events of each line for which they are known."""
    numbers = turns.numbers
    for loop in loops.lines:
        for line in loop:
            if max(line.before, line.after) < len(numbers):
                whole = numbers[line.after] - numbers[line.before] - (line is loop[-1])
                yield line.name, whole * turns.turn


def _evened(
    rules: list[Precedence], plan: Schedule, skipped: Mapping[str, int], free: Sequence[str]
) -> Timed:
    """Reschedule so that the longest `free` line, which sets the width, is about least."""

    def longer(plan: Schedule) -> dict[str, int]:
        times = plan.times
        return {n: (times[n] - lag - times[_inlet(n)]) // SLOT for n, lag in skipped.items()}

    least, most = 0, max(map(longer(plan).__getitem__, free), default=0)
    while most - least > most // _UNEVEN:
        limit = (least + most) // 2
        bounds = [Precedence(n, _inlet(n), -skipped[n] - SLOT * limit) for n in free]
        if better := schedule([*rules, *bounds], plan.tick):
            plan, most = better, limit
        else:
            least = limit + 1
    return Timed(plan, longer(plan))


def _inlet(name: str) -> Hashable:
    return "inlet", name


def _coinciding(
    earlier: Hashable, later: Hashable, lag: int, ticks: int = 0
) -> Iterator[Precedence]:
    yield Precedence(earlier, later, lag, ticks)
    yield Precedence(later, earlier, -lag, -ticks)
