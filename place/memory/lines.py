"""Delay lines: a lane that zigzags out along a narrow band, and back again just below itself.

A line takes any whole number of slots more than the shortest. So the
router places the shortest at the edge of the layout, and it is drawn out once its delay is known.
Here the band runs east, from `INLET` and `OUTLET` at its western end.
"""

from collections.abc import Iterator, Sequence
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
_LEG = 44  # the fewest stations from turn to turn; nearer, the two ways would touch
_LAST = 30  # and from the last turn to the U-turn
_U_TURNS = (("bumper", "bumper"), ("bumper", "buckaroo"), ("buckaroo", "buckaroo"))

TOP, BOTTOM = -_BODY, _DEPTH + _APART + _BODY  # the rows of the band
INLET = Glider(Heading.SE, 0, 0, 0)
OUTLET = Glider(Heading.NW, _APART, -_APART, 614)  # of the shortest line; below it there are gaps


class _Corner(NamedTuple):
    u: int
    v: int
    kind: str = "bumper"


def _corners(first: int, leg: int, turns: int, last: int, kinds: Sequence[str]) -> list[_Corner]:
    """The way out has so many turns, and then runs on for `last` stations to the U-turn."""
    out = [_Corner(first + leg * (n // 2), leg * ((n + 1) // 2)) for n in range(turns)]
    back = [_Corner(u + _APART, v - _APART) for u, v, _ in reversed(out)]
    u, v, _ = out[-1]
    if turns % 2:
        ends = (u, v + last), (u + _APART, v + last)
    else:
        ends = (u + last + _APART, v), (u + last + _APART, v - _APART)
    return [*out, *(_Corner(*end, kind) for end, kind in zip(ends, kinds, strict=True)), *back]


def _delay(first: int, leg: int, turns: int, last: int, kinds: Sequence[str]) -> int:
    """From `INLET` to `OUTLET`'s place, in generations."""
    out = first + leg * (turns - 1) + last + _APART
    return 4 * out + 2 * turns * _turn_delay("bumper") + sum(map(_turn_delay, kinds))


@cache
def _turn_delay(kind: str) -> int:
    part = PARTS[kind]
    assert part.inlet
    return meeting(part.inlet, part.outlets[0]).delay


def _shapes(delay: int) -> Iterator[tuple[int, int, int, int, Sequence[str]]]:
    """Those that have this delay and keep within the band, the shortest first."""
    lowest = 2 * _DEPTH - 1
    for leg in range(lowest - 1, _LEG - 1, -2):
        most = delay // (4 * leg + 2 * _turn_delay("bumper"))
        choices = range(max(most - 4, 1), most + 1), range(lowest, leg, -2), _U_TURNS
        for turns, first, kinds in product(*choices):
            last, rest = divmod(delay - _delay(first, leg, turns, 0, kinds), 4)
            fits = _LAST <= last <= (first if turns % 2 else lowest - first + leg)
            if fits and not rest and last % 2 == 0:
                yield first, leg, turns, last, kinds


def line(longer: int = 0) -> list[Placed]:
    """The reflectors in order, for a line that is so many slots longer than the shortest."""
    shape = next(_shapes(OUTLET.time + SLOT * longer))
    parts, glider = [], INLET
    for u, v, kind in _corners(*shape):
        own = PARTS[kind].inlet
        assert own
        corner = glider.at(u if glider.heading.along_u else v)
        parts.append(taking(kind, corner.ahead(-own.distance_to(PARTS[kind].outlets[0].lane))))
        (glider,) = outlets(parts[-1])
    return parts
