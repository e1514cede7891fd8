"""Times the screens, so that each slot is in its pixel when the outputs are read.

A grid's pixel has a clock of its own, which is set for that. A memory's column is a copy of a loop,
which shows the same words in every turn from one tick's writes to the next. Lines delay the copy of
one of those turns.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from lifesynth.core.cells import Screen
from lifesynth.core.geometry import Transform
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import ScreenPins
from lifesynth.place.clocked.assemble import Substitutes, set_clock
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.clocked.draft import READ, BlankLayout, sampling
from lifesynth.place.clocked.skew import ORIGIN, Precedence, Schedule, schedule
from lifesynth.place.displays.screens import ACROSS, DOWN, corners, flight
from lifesynth.place.memory.storage import Tap
from lifesynth.place.streams import Stream
from lifesynth.place.timing import Stretch

_STARTING = 10 * SLOT  # generations within which the guns of a loop have all reached it
_SHARES = 4, 2  # a tap's lines are first tried within one such part of a turn,
_MOST_TURNS = 8  # for each of so many turns that could be shown,
_MOST_DELAYS = 1, 2, 4, 8, 16, 64, 4096  # and then within so many turns


class Turning(NamedTuple):
    """How a memory's loops are timed."""

    turn: int  # in generations
    writing: int  # the turns from its first write to its last


class _Pixel(NamedTuple):
    clock: Stretch  # up to where it meets its column
    lag: int  # from READ to the clock's glider


class _Column(NamedTuple):
    tap: Tap
    event: Hashable  # word 0 reaches the tap's first line, in the turn of the first write
    flight: int  # from then until the top word is in its row, through the shortest lines
    age: int  # from when that turn passes the tap until then, less the generation of its lag 0


class ScreenTimer:
    def __init__(
        self, draft: BlankLayout, parts: Sequence[Placed], screens: Sequence[Screen]
    ) -> None:
        self._draft, self._screens = draft, screens
        self._corners = dict(zip(screens, corners(parts, screens), strict=True))
        self._feeds = {s.sink.port: s for s in draft.streams if s.sink.kind == "launcher"}
        self._columns: dict[Screen, list[_Column]] = {}
        self._lags = dict.fromkeys(screens, 0)

    def _flight(self, screen: Screen, column: int) -> int:
        return flight(self._feeds[screen.column(column)], self._corners[screen][1])

    def _pixels(self) -> Iterator[_Pixel]:
        for grid in (screen for screen in self._screens if screen.ports):
            for column in range(grid.columns):
                rows = {grid.pixel(column, row): row for row in range(grid.rows)}
                for stream in self._feeds[grid.column(column)].lineage():
                    for _, other, lag in stream.collisions:
                        row = rows[other.lineage()[0].source.port or ""]
                        met = [impact.other for impact in other.collisions].index(stream)
                        yield _Pixel((other, met), SLOT * row - self._flight(grid, column) - lag)

    def grid_rules(self) -> Iterator[Precedence]:
        for grid in (screen for screen in self._screens if screen.ports):
            yield from (
                Precedence(ORIGIN, READ, self._flight(grid, n)) for n in range(grid.columns)
            )
        for clock, lag in self._pixels():
            yield from sampling(self._draft.spreads[clock], READ, lag, ticks=0)
            yield Precedence(READ, ORIGIN, SLOT + lag, -2)  # a clock has one fuse

    def grid_clocks(self, plan: Schedule, stages: int) -> Substitutes:
        changes = Substitutes()
        for (stream, _), lag in self._pixels():
            changes |= set_clock(stream, plan.times[READ] + lag, plan.tick, stages)
        return changes

    def add_taps(
        self,
        taps: Mapping[str, Tap],
        inlets: Mapping[str, Stream],
        starts: Mapping[str, int],
        event: Callable[[str], Hashable],
    ) -> None:
        """By line: the stream into it, the generation of its first slot, and its inlet's event."""
        ends = self._draft.ends
        for screen in (screen for screen in self._screens if not screen.ports):
            self._columns[screen] = []
            for column in range(screen.columns):
                tap = taps[screen.column(column)]
                pairs = zip((tap.source, *tap.lines), tap.lines, strict=False)
                first, *between = (ends[inlets[later]][earlier].most for earlier, later in pairs)
                way = sum(between) + self._flight(screen, column) + SLOT * screen.first
                age = way + first - starts[tap.source]
                self._columns[screen].append(_Column(tap, event(tap.lines[0]), way, age))

    def tap_rules(
        self, rules: Sequence[Precedence], tick: int, turnings: Mapping[str, Turning]
    ) -> list[Precedence] | None:
        """Those that keep the lines shortest, with each screen's lag; None if no lag will do."""
        added: list[Precedence] = []
        for screen in self._columns:
            turning = turnings[screen.name]
            for (least, most), lag in product(self._delays(screen, tick, turning), (0, 1)):
                own = [*self._tap_rules(screen, turning.turn, least, most, lag)]
                if schedule([*rules, *added, *own], tick):
                    added, self._lags[screen] = added + own, lag
                    break
            else:
                return None
        return added

    def _delays(self, screen: Screen, tick: int, turning: Turning) -> Iterator[tuple[int, int]]:
        """Ranges for the columns' delays, the best first. Below 0, an earlier turn is shown."""
        turn, writing = turning
        earliest = turn * (writing + 1) - tick  # the turn after the last write of the tick before
        ways = [column.flight for column in self._columns[screen]]
        for most in (turn // share // SLOT * SLOT for share in _SHARES):
            if max(ways) - min(ways) <= most:
                yield from ((at, at + most) for at in range(0, earliest - 1, -turn)[:_MOST_TURNS])
        yield from ((earliest, turns * turn) for turns in _MOST_DELAYS)

    def _tap_rules(
        self, screen: Screen, turn: int, least: int, most: int, lag: int
    ) -> Iterator[Precedence]:
        for _, event, way, age in self._columns[screen]:
            yield Precedence(READ, event, -way - most, lag)
            yield Precedence(event, READ, way + least, -lag)
            yield Precedence(ORIGIN, READ, SLOT * -(-(age + 2 * turn + _STARTING) // SLOT), -lag)

    def tap_lines(self, plan: Schedule, turnings: Mapping[str, Turning]) -> dict[str, int]:
        """Each line's slots beyond those of the shortest."""
        longer: dict[str, int] = {}
        for screen, columns in self._columns.items():
            for tap, event, way, _ in columns:
                delay = plan.times[READ] + self._lags[screen] * plan.tick - way - plan.times[event]
                slots = (delay if delay >= 0 else delay % turnings[screen.name].turn) // SLOT
                longer |= {name: (slots + n) // len(tap.lines) for n, name in enumerate(tap.lines)}
        return longer

    def pins(self) -> tuple[ScreenPins, ...]:
        return tuple(
            ScreenPins(screen, Transform(dx=x, dy=y), (ACROSS, DOWN), self._lags[screen])
            for screen, (x, y) in self._corners.items()
        )
