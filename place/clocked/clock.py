"""A register's own clock: a p60 gun, a zigzag of dividers, and room for a fuse.

The snark and its dividing cousins make the very same turn. So a clock is placed and routed with
snarks, and gets its tick and its skew afterwards, when the delays are known.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, combinations_with_replacement, cycle, islice
from math import prod

from lifesynth.core.geometry import Glider, Transform, carrying
from lifesynth.core.layout import Placed
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import firing, inlet, outlets

SLOT = PARTS["gun60"].period
_DIVIDERS = {2: "semi", 3: "tremi", 4: "quadri"}

STAGES = range(2, 10)  # a clock's possible numbers of stages; its longest tick is 60 * 4 ** stages

# Stations from the clock's outlet back to the last turn, from turn to turn, and on to the gun. They
# are the least at which any stage can be any divider, and make the lane wind from side to side.
_TAIL, _ZIGZAG, _LEAD = 39, (43, 42), 30


def stage_kinds() -> list[str]:
    """Every kind of part that may stand at a turn of a clock."""
    return ["snark", *(f"{name}{n}" for states, name in _DIVIDERS.items() for n in range(states))]


def blank_clock(outlet: Glider, stages: int) -> list[Placed]:
    """A clock that does not divide yet: its snarks from last to first, and then its gun."""
    parts, glider = [], outlet
    for gap in islice(chain([_TAIL], cycle(_ZIGZAG)), stages):
        parts.append(Placed("snark", carrying(_turn("snark"), glider.ahead(-gap))))
        glider = inlet(parts[-1]).at(glider.lane)
    return [*parts, firing("gun60", glider.ahead(-_LEAD))]


def in_place_of(snark: Placed, kind: str) -> Placed:
    return Placed(kind, carrying(_turn(kind), snark.transform.glider(_turn("snark"))))


def fuse_after(snark: Placed) -> Placed:
    """The fuse that stands just before the outlet of the clock whose last stage this is."""
    return firing("fuse", snark.transform.glider(_turn("snark")).ahead(_TAIL))


@cache
def _turn(kind: str) -> Glider:
    """The glider that leaves, taken back to where the two lanes cross."""
    part = Placed(kind, Transform())
    return outlets(part)[0].at(inlet(part).lane)


@cache
def divisors(stages: int) -> dict[int, tuple[int, ...]]:
    """Each tick that so many stages can give, the shortest first, and what each divides by."""
    choices = combinations_with_replacement((1, *_DIVIDERS), stages)
    return dict(sorted({SLOT * prod(each): each for each in choices}.items()))


def stages_for(tick: float) -> int:
    """The fewest stages that reach this tick, or else the most that there are."""
    return next((n for n in STAGES if max(divisors(n)) >= tick), STAGES[-1])


def counting(factors: Sequence[int], skipped: int) -> Iterator[str]:
    """The kinds of the stages, from the gun on, that absorb so many gliders before one passes."""
    for factor in factors:
        skipped, digit = divmod(skipped, factor)
        yield f"{_DIVIDERS[factor]}{factor - 1 - digit}" if factor > 1 else "snark"
