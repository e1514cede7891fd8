"""Delay lines: a lane that zigzags out along a narrow band, and back again just below itself.

A line takes any whole number of slots more than the shortest. So the
router places the shortest at the edge of the layout, and it is drawn out once its delay is known.
Here the band runs east, from `INLET` and `OUTLET` at its western end.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

from lifesynth.core.geometry import Glider, Heading, meeting
from lifesynth.core.layout import Placed
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import outlets, taking
from lifesynth.place.clocked.clock import SLOT

_APART = 27  # cells from the way out down to the way back, which keeps each clear of the other
_DEPTH = 30  # rows below the inlet's, on which the way out may turn
_BODY = 17  # cells that a reflector's room reaches from its corner
_LEG = 40  # the fewest stations from turn to turn; any nearer, and the two ways would touch
_LAST = 30  # and from the last turn to the U-turn
_MOST_WIDE = 16  # pairs of longer legs; together they make up for a whole turn
_U_TURNS = (("bumper", "bumper"), ("bumper", "buckaroo"), ("buckaroo", "buckaroo"))

TOP, BOTTOM = -_BODY, _DEPTH + _APART + _BODY  # the rows of the band
INLET = Glider(Heading.SE, 0, 0, 0)
OUTLET = Glider(Heading.NW, _APART, -_APART, 614)  # of the shortest line; below it there are gaps


class _Corner(NamedTuple):
    u: int
    v: int
    kind: str = "bumper"


class _Zigzag(NamedTuple):
    """The way out, in stations."""

    first: int  # to the first turn
    legs: tuple[int, ...]  # from turn to turn
    last: int  # on to the U-turn
    u_turn: tuple[str, str]

    @property
    def delay(self) -> int:
        """From `INLET` to `OUTLET`'s place, in generations."""
        stations = 2 * (self.first + sum(self.legs) + self.last + _APART)
        turns = 2 * (len(self.legs) + 1) * _turn_delay("bumper")
        return 2 * stations + turns + sum(map(_turn_delay, self.u_turn))

    def corners(self) -> list[_Corner]:
        u, v = self.first, 0
        out = [_Corner(u, v)]
        for n, leg in enumerate(self.legs):
            u, v = (u + leg, v) if n % 2 else (u, v + leg)
            out.append(_Corner(u, v))
        if len(out) % 2:
            ends = (u, v + self.last), (u + _APART, v + self.last)
        else:
            ends = (u + self.last + _APART, v), (u + self.last + _APART, v - _APART)
        back = (_Corner(u + _APART, v - _APART) for u, v, _ in reversed(out))
        return [*out, *(_Corner(*end, k) for end, k in zip(ends, self.u_turn, strict=True)), *back]


@cache
def _turn_delay(kind: str) -> int:
    part = PARTS[kind]
    assert part.inlet
    return meeting(part.inlet, part.outlets[0]).delay


def _zigzags(delay: int) -> Iterator[_Zigzag]:
    """Those that have this delay and keep within the band. Some first legs may be a little long."""
    lowest = 2 * _DEPTH - 1
    for leg, wide in product(range(lowest - 1, _LEG - 1, -2), range(_MOST_WIDE)):
        most = delay // (4 * leg + 2 * _turn_delay("bumper"))
        for count in range(max(most - 4, 2 * wide), most):
            legs = (leg + 2,) * 2 * wide + (leg,) * (count - 2 * wide)
            for first, u_turn in product(range(lowest, leg + 2 * bool(wide), -2), _U_TURNS):
                last, rest = divmod(delay - _Zigzag(first, legs, 0, u_turn).delay, 4)
                room = lowest - first + leg if count % 2 else first
                if _LAST <= last <= room and not rest and last % 2 == 0:
                    yield _Zigzag(first, legs, last, u_turn)


def line(longer: int = 0) -> list[Placed]:
    """The reflectors in order, for a line that is so many slots longer than the shortest."""
    zigzag = next(_zigzags(OUTLET.time + SLOT * longer))
    parts, glider = [], INLET
    for u, v, kind in zigzag.corners():
        own = PARTS[kind].inlet
        assert own
        corner = glider.at(u if glider.heading.along_u else v)
        parts.append(taking(kind, corner.ahead(-own.distance_to(PARTS[kind].outlets[0].lane))))
        (glider,) = outlets(parts[-1])
    return parts
