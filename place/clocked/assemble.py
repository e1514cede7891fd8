"""Completes a clocked layout: times it, sets every clock, and writes the pins.

A *lag* names a slot of a stream, by how many generations it follows the first. A register's event
is the lag at which its outlet would take its value for tick 0, had there been a tick before.
"""

from collections.abc import Hashable, Iterator, Sequence

from lifesynth.core.geometry import Cell
from lifesynth.core.layout import Lane, Layout, Placed, Step
from lifesynth.core.netlist import Netlist
from lifesynth.core.pattern import Clocking, Pins, RegisterProbe
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet, outlets
from lifesynth.place.assemble import entries, finished, probes, results, trimmed
from lifesynth.place.clocked import clock, inputs
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.clocked.delays import Spread, Spreads, spreads
from lifesynth.place.clocked.skew import ORIGIN, Precedence, Schedule, shortest
from lifesynth.place.streams import Stream, trace
from lifesynth.place.timing import Timing

_START, _READ = "tick 0 begins", "tick 0 is read"  # both at multiples of a slot
_SHORTEST_TICK = 2 * SLOT


def assemble_clocked(netlist: Netlist, parts: Sequence[Placed], stages: int) -> Layout | None:
    """As `assemble`, or None if clocks of so many stages are too quick for these paths.

    Each register is a "register0" with its name. A blank clock feeds it, past its hold stream.
    Each stopper has its room to slide in, and each detector a free run.
    """
    draft = _Draft(trace(parts, SLOT))
    ticks = [tick for tick in clock.divisors(stages) if tick >= _SHORTEST_TICK]
    if not (plan := shortest([*draft.rules()], ticks)):
        return None
    initial = dict(netlist.registers)
    changed = dict(draft.slid)
    fuses: list[Placed] = []
    for register, feed in draft.feeds.items():
        changed[register] = register._replace(kind=f"register{initial[register.port or '']:d}")
        snarks = _lineage(feed)[:stages]
        late, skipped = divmod(plan.times[register] + plan.tick - draft.answer(register), plan.tick)
        kinds = clock.counting(clock.divisors(stages)[plan.tick], skipped // SLOT)
        changed |= {s: clock.in_place_of(s, kind) for s, kind in zip(snarks, kinds, strict=True)}
        fuses += [clock.fuse_after(snarks[-1])] * late
    parts = [*(changed.get(placed, placed) for placed in parts), *fuses]
    pins = _pins(netlist, parts, draft, plan)
    parts, streams = trimmed(parts, trace(parts, SLOT), SLOT, clocked=True)
    return finished(netlist.name, parts, streams, pins, draft.longest_path())


class _Draft:
    """The streams of a layout whose clocks are still blank."""

    def __init__(self, streams: Sequence[Stream]) -> None:
        self.streams = streams
        self.feeds = {s.sink: s for s in streams if PARTS[s.sink.kind].is_register}
        self.values = {s.source: s for s in streams if s.source in self.feeds}
        self.results = results(streams, SLOT)
        self.slid: dict[Placed, Placed] = {}
        self._first_new: dict[Stream, int] = {}  # the lag, if tick 0 began in generation 0
        for stream in streams:
            if stopper := stream.stopper:
                arrival = stream.start.at(inlet(stopper).station).time
                self.slid[stopper], self._first_new[stream] = inputs.in_step(stopper, arrival)

    def answer(self, register: Placed) -> int:
        """The lag at which the value flips, if a clock glider comes in the feed's first slot."""
        transit = outlets(register)[0].time - inlet(register).time
        return self.feeds[register].end.time + transit - self.values[register].start.time

    def rules(self) -> Iterator[Precedence]:
        ends = spreads(self.streams, {s: self._launch(s) for s in self.streams if not s.parent})
        yield Precedence(ORIGIN, _START, SLOT - min(self._first_new.values(), default=SLOT))
        yield from _between(_START, _READ, SLOT)
        for stream in self.results.values():
            run = _last_run(stream)
            yield from _sampling(ends[stream], _READ, -run.start.time // SLOT * SLOT, ticks=0)
        for register, feed in self.feeds.items():
            yield from _sampling(ends[feed], register, -self.answer(register), ticks=1)
            # A fuse holds a clock back by one tick, and no more.
            yield Precedence(register, ORIGIN, SLOT - self.answer(register), -1)
            # Its value can be seen at some time within the tick.
            yield Precedence(register, _START, SLOT, -1)
            yield Precedence(_START, register, SLOT, -1)

    def _launch(self, stream: Stream) -> Spreads:
        """No stream has a value before its first slot."""
        launch: dict[Hashable, Spread] = {ORIGIN: Spread(0, 0)}
        if stream.stopper:
            launch[_START] = Spread(self._first_new[stream], self._first_new[stream])
        elif stream.source in self.feeds:
            launch[stream.source] = Spread(0, 0)
        return launch

    def longest_path(self) -> tuple[Step, ...]:
        """To a register or an output, as if all changed at once."""
        timing, ends = Timing(self.streams), [*self.results.values(), *self.feeds.values()]
        slowest = max(ends, key=lambda s: timing.settled(s).time + 2 * s.length, default=None)
        return timing.path(slowest) if slowest else ()


def _between(earlier: Hashable, later: Hashable, least: int) -> Iterator[Precedence]:
    """And at most a tick."""
    yield Precedence(earlier, later, least)
    yield Precedence(later, earlier, 0, -1)


def _sampling(ends: Spreads, event: Hashable, lag: int, ticks: int) -> Iterator[Precedence]:
    """The slot that is so much later than the event must carry the values of tick 0."""
    for launch, (least, most) in ends.items():
        yield Precedence(launch, event, most - lag, -ticks)  # set-up
        if launch != ORIGIN:
            yield Precedence(event, launch, lag + SLOT - least, ticks - 1)  # hold


def _last_run(stream: Stream) -> Lane:
    """One slot's length before the detector, which no lane crosses and no stopper slides into."""
    return Lane(stream.end.ahead(-SLOT // 2), SLOT // 2)


def _lineage(stream: Stream) -> list[Placed]:
    """The parts that the stream has passed, from its gun on."""
    parts = []
    while stream.parent:
        parts.append(stream.source)
        stream = stream.parent
    return parts[::-1]


def _pins(netlist: Netlist, parts: Sequence[Placed], draft: _Draft, plan: Schedule) -> Pins:
    start, read = plan.times[_START], plan.times[_READ]
    runs = {name: _last_run(stream) for name, stream in draft.results.items()}
    lowers: dict[str, list[Cell]] = {name: [] for name in netlist.input_ports}
    for kind, transform, port in draft.slid.values():
        lowers[port or ""] += transform.cells(PARTS[kind].cells)
    shown = {
        register.port: _register_probe(stream, plan.times[register], plan)
        for register, stream in draft.values.items()
    }
    clocking = Clocking(
        start,
        plan.tick,
        {name: tuple(sorted(cells)) for name, cells in lowers.items()},
        {name: shown[name] for name, _ in netlist.registers},
    )
    outputs = probes(netlist.output_ports, parts, runs, read, SLOT)
    return Pins(SLOT, read - start, entries(netlist.input_ports, parts), outputs, clock=clocking)


def _register_probe(stream: Stream, launch: int, plan: Schedule) -> RegisterProbe:
    """At the outlet, as near to the reading of the outputs as the register's own tick allows."""
    lag = min(max(plan.times[_READ] - SLOT, launch, 0), launch + plan.tick - SLOT)
    glider = stream.start.delayed(lag)
    return RegisterProbe(*min(glider.cells(glider.time)), glider.time - plan.times[_START])
