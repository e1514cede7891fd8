"""A register's own clock: a p60 gun, a coil of dividers, and room for a fuse.

The snark and its dividing cousins make the very same turn. So a clock is placed and routed with
snarks, and gets its tick and its skew afterwards, when the delays are known.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement
from math import prod

from lifesynth.core.geometry import Glider, Transform, carrying
from lifesynth.core.layout import Placed
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import firing, inlet, outlets

SLOT = PARTS["gun60"].period
_DIVIDERS = {2: "semi", 3: "tremi", 4: "quadri"}

# By the number of stages: stations from the clock's outlet back to each turn in order, and then to
# the gun. A beam search found these, for the least area in which any stage can be any divider.
GAPS: dict[int, tuple[int, ...]] = {}


def stage_kinds() -> list[str]:
    """All that may stand at a turn of the coil."""
    return ["snark", *(f"{name}{n}" for states, name in _DIVIDERS.items() for n in range(states))]


def coil(outlet: Glider, gaps: Sequence[int]) -> list[Placed]:
    """The snarks from the last to the first, and then the gun."""
    parts, glider = [], outlet
    for gap in gaps[:-1]:
        parts.append(Placed("snark", carrying(_turn("snark"), glider.ahead(-gap))))
        glider = inlet(parts[-1]).at(glider.lane)
    return [*parts, firing("gun60", glider.ahead(-gaps[-1]))]


def in_place_of(snark: Placed, kind: str) -> Placed:
    return Placed(kind, carrying(_turn(kind), snark.transform.glider(_turn("snark"))))


def fuse_after(snark: Placed, stages: int) -> Placed:
    """Just before the outlet of the clock whose last stage this is."""
    return firing("fuse", snark.transform.glider(_turn("snark")).ahead(GAPS[stages][0]))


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
    return next((n for n in GAPS if max(divisors(n)) >= tick), max(GAPS))


def counting(factors: Sequence[int], skipped: int) -> Iterator[str]:
    """The kinds of the stages, from the gun on, that absorb so many gliders before one passes."""
    for factor in factors:
        skipped, digit = divmod(skipped, factor)
        yield f"{_DIVIDERS[factor]}{factor - 1 - digit}" if factor > 1 else "snark"
