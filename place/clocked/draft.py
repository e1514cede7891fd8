"""A clocked layout whose clocks are still blank, and the rules that their times must keep.

A *lag* names a slot of a stream, by how many generations it follows the first. A register's event
is the lag at which its outlet would take its value for tick 0, had there been a tick before.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from lifesynth.core.layout import Lane, Placed, Step
from lifesynth.core.netlist import Netlist
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet, outlets
from lifesynth.place.assemble import results
from lifesynth.place.clocked import inputs
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.clocked.delays import Spread, Spreads, spreads
from lifesynth.place.clocked.skew import ORIGIN, Precedence
from lifesynth.place.displays.digits import LONGEST_FILLING
from lifesynth.place.displays.lamps import first_launch
from lifesynth.place.streams import Stream
from lifesynth.place.timing import Stretch, Timing

START, READ = "tick 0 begins", "tick 0 is read"  # both at multiples of a slot


class BlankLayout:
    """The timing view of a layout. `launches` times the streams of memories' helpers."""

    def __init__(
        self, streams: Sequence[Stream], launches: Mapping[Stream, Spreads], netlist: Netlist
    ) -> None:
        self.streams, self._has_lamps = streams, netlist.has_lamps
        self._columns = {x.column(n) for x in netlist.screens for n in range(x.columns)}
        self.feeds = {s.sink: s for s in streams if PARTS[s.sink.kind].is_register}
        self.values = {s.source: s for s in streams if s.source in self.feeds}
        self.results = results(streams, SLOT)
        self.switches: dict[Placed, inputs.Switch] = {}  # by stopper
        self._changes: dict[Stream, Spread] = {}  # their lags, if tick 0 began in generation 0
        for stream in streams:
            if stopper := stream.stopper:
                arrival = stream.start.at(inlet(stopper).station).time
                switch = inputs.in_step(stopper, arrival, PARTS[stream.source.kind].spacing)
                self.switches[stopper], self._changes[stream] = switch, switch.lags
        self.registers = {register.port: register for register in self.feeds}
        roots = {stream: self._launch(stream) for stream in streams if not stream.parent}
        self.launches = {**roots, **launches}

    @cached_property
    def spreads(self) -> Mapping[Stretch, Spreads]:
        """Those of each stretch. From here on, `launches` may not change."""
        return spreads(self.streams, self.launches)

    @cached_property
    def ends(self) -> Mapping[Stream, Spreads]:
        return {stream: self.spreads[stream, len(stream.collisions)] for stream in self.streams}

    def answer(self, register: Placed) -> int:
        """The lag at which the value flips, if a clock glider comes in the feed's first slot."""
        transit = outlets(register)[0].time - inlet(register).time
        return self.feeds[register].end.time + transit - self.values[register].start.time

    def rules(self, registers: Iterable[str]) -> Iterator[Precedence]:
        """The timing constraints of the ports, and of these registers."""
        ends = self.ends
        soonest = min((lags.least for lags in self._changes.values()), default=SLOT)
        yield Precedence(ORIGIN, START, SLOT - soonest)
        yield Precedence(START, READ, SLOT)
        yield Precedence(READ, START, 0, -1)  # the outputs are read within the tick
        for stream in self.results.values():
            run = last_run(stream)
            yield from sampling(ends[stream], READ, -run.start.time // SLOT * SLOT, ticks=0)
        if self._has_lamps:
            yield from self._lamp_rules()
        for register in map(self.registers.__getitem__, registers):
            feed = self.feeds[register]
            yield from sampling(ends[feed], register, -self.answer(register), ticks=1)
            # A fuse holds a clock back by one tick, and no more.
            yield Precedence(register, ORIGIN, SLOT - self.answer(register), -1)
            yield from self.probing(register)

    def probing(self, register: Placed) -> Iterator[Precedence]:
        """Constraints that let a register's value be seen at some time within the tick."""
        settling = self.launches[self.values[register]][register].most
        yield Precedence(register, START, settling + SLOT, -1)
        yield Precedence(START, register, SLOT, -1)

    def _lamp_rules(self) -> Iterator[Precedence]:
        """Constraints that make all the ships in a lamp, when it is read, those of one tick."""
        yield Precedence(ORIGIN, READ, SLOT * (LONGEST_FILLING // SLOT + 1))  # one may have no feed
        feeds = (stream for stream in self.streams if stream.sink.kind == "launcher")
        for feed in (feed for feed in feeds if feed.sink.port not in self._columns):
            first, last = (-(first_launch(feed) + age) // SLOT for age in (LONGEST_FILLING, 0))
            yield from sampling(self.ends[feed], READ, SLOT * first, 0, slots=last - first + 1)

    def _launch(self, stream: Stream) -> Spreads:
        """The events that change a stream at its source. Its first slot is always one."""
        launch: dict[Hashable, Spread] = {ORIGIN: Spread(0, 0)}
        if stream.stopper:
            launch[START] = self._changes[stream]
        elif stream.source in self.feeds:
            launch[stream.source] = Spread(0, 0)
        return launch

    def longest_path(self) -> tuple[Step, ...]:
        """The slowest path to a register or an output, as if all sources changed at once."""
        timing, ends = Timing(self.streams), [*self.results.values(), *self.feeds.values()]
        slowest = max(ends, key=lambda s: timing.settled(s).time + 2 * s.length, default=None)
        return timing.path(slowest) if slowest else ()


def sampling(
    ends: Spreads, event: Hashable, lag: int, ticks: int, slots: int = 1
) -> Iterator[Precedence]:
    """Set-up and hold constraints: `slots` slots, from `lag` after the event, carry tick 0."""
    for launch, (least, most) in ends.items():
        yield Precedence(launch, event, most - lag, -ticks)  # set-up
        if launch != ORIGIN:
            yield Precedence(event, launch, lag + SLOT * slots - least, ticks - 1)  # hold


def last_run(stream: Stream) -> Lane:
    """The last slot's length before a detector, which no lane crosses and no stopper enters."""
    return Lane(stream.end.ahead(-SLOT // 2), SLOT // 2)
