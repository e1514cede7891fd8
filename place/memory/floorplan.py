"""The floorplan of a layout with memories: a core of logic, with delay lines along one wall or two.

The lines stand side by side on the east wall, and perhaps on the west, and run outwards. The
pattern's box is as wide as the core and the longest line of each wall. So a loop may get more
lines, each shorter, and the core may be made as high as the row of lines, so that none of the box
stays empty.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, product
from math import log, sqrt
from typing import NamedTuple

from lifesynth.parts.costs import LINE_SLOT_AREA
from lifesynth.place.memory.lines import PITCH

_LINE_SLOTS = 48, 64, 96, 128, 192, 256, 384, 512, 1024, 2048, 4096, 8192  # to aim for
_WIRE_SLOTS = 22  # of a loop, on the way to and from each of its lines
_SKEW_SLOTS = 80  # that a line between two ports needs, to make up for the skew of their pulses
_END_AREA = 12_000  # that a line's two wires take in the core
_ASPECTS = 0.25, 0.35, 0.5, 0.7, 1.0  # the core's height over its width, if the lines need less
_STRETCH = 0.05  # the area that a core's longer wires add, for the squared log of its aspect
_NARROWEST = 600  # cells; a core that is any narrower wastes its room

EAST, WEST = 0, 1


class Demand(NamedTuple):
    """The loops of one memory."""

    loops: int
    ports: int  # each needs a line in each loop
    words: int  # in a loop

    def lines(self, slots: int) -> int:
        """How many a loop needs, if each is to hold about so many slots."""
        return max(self.ports, round(self.words / (slots + _WIRE_SLOTS)))

    def depth(self, lines: int) -> float:
        """How far so many lines of one loop reach from their wall, in cells."""
        least = _LINE_SLOTS[0] + _SKEW_SLOTS * (self.ports > 1)
        return max(self.words / lines - _WIRE_SLOTS, least) * LINE_SLOT_AREA / PITCH


class Floorplan(NamedTuple):
    lines: tuple[int, ...]  # in a loop of each memory
    eastern: int  # how many loops, from the first, are on the east wall
    aspect: float  # the least height of the core, over its width


class Berth(NamedTuple):
    wall: int
    along: float  # cells from the wall's middle


def floorplan(demands: Sequence[Demand], core: float, may_use_west: bool) -> Floorplan:
    """The plan with the smallest box, given the area of the core."""
    ends = [*accumulate(demand.loops for demand in demands)]
    splits = sorted({*ends, (ends[-1] + 1) // 2}, reverse=True) if may_use_west else ends[-1:]
    counts = dict.fromkeys(tuple(d.lines(slots) for d in demands) for slots in _LINE_SLOTS)
    aspects = [aspect for aspect in _ASPECTS if core * aspect > _NARROWEST**2] or [1.0]
    plans = (Floorplan(*each) for each in product(counts, splits, aspects))
    return min(plans, key=lambda plan: _box(plan, demands, core))


def berths(loops: Sequence[Sequence[str]], plan: Floorplan) -> Iterator[tuple[str, Berth]]:
    """The berth of each line, given the lines' names by loop. A loop keeps to one wall."""
    for wall, own in (EAST, loops[: plan.eastern]), (WEST, loops[plan.eastern :]):
        names = [name for loop in own for name in loop]
        for place, name in enumerate(names):
            yield name, Berth(wall, PITCH * (place - (len(names) - 1) / 2))


def _box(plan: Floorplan, demands: Sequence[Demand], core: float) -> float:
    counts, depths, left = [0, 0], [0.0, 0.0], plan.eastern
    for demand, lines in zip(demands, plan.lines, strict=True):
        eastern = min(left, demand.loops)
        left -= eastern
        for wall, loops in (EAST, eastern), (WEST, demand.loops - eastern):
            counts[wall] += loops * lines
            depths[wall] = max(depths[wall], demand.depth(lines) * bool(loops))
    core += _END_AREA * sum(counts)
    height = max(PITCH * max(counts), sqrt(core * plan.aspect))
    width = core / height * (1 + _STRETCH * log(height * height / core) ** 2)
    return height * (max(width, min(_NARROWEST, sqrt(core))) + sum(depths))
