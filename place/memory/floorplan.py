"""The floorplan of a layout with memories: a core of logic, with loops along one wall or two.

Slices and delay lines stand side by side on the east wall, and perhaps on the west, and run
outwards. The pattern's box is as wide as the core and the deepest of each wall. So the core is made
about as high as their row, and a few loops beside a large core get more lines, each shorter.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, product
from math import log, sqrt
from typing import NamedTuple

from lifesynth.place.memory.lines import PITCH, SLOT_LENGTH
from lifesynth.place.memory.slices import slice_for

_LINE_SLOTS = 48, 64, 96, 128, 192, 256, 384, 512, 1024, 2048, 4096, 8192  # to aim for
_WIRE_SLOTS = 22  # of a loop, on the way to and from each of its lines
_ROUTED_SLOTS = 128  # in the shortest loop that the router is likely to close, for each pulse
_HEAD_AREA, _END_AREA = 40_000, 12_000  # in the core: for a head, and for a line's two wires
_PITCHES = 2 * PITCH, 3 * PITCH  # the least cells of wall for a loop. A head is three lines wide
_QUEUE_AREA = 12e6  # over that: what a head's wires take, as heads must stand behind one another
_ASPECTS = 0.25, 0.35, 0.5, 0.7, 1.0  # the core's height over its width, if the loops need less
_STRETCH = 0.05  # the area that a core's longer wires add, for the squared log of its aspect
_WIRED_AREA = 60e6  # a larger core stays square, or its wires would not pass its narrow middle
_SHORT_ROW = 0.75  # of that core's side: a longer row of loops slows its pulse,
_ROW_SHARE = 0.5  # by this share of the tick for each further side
_WIDE_AREA = 20e6  # a larger core keeps each memory to one wall, or its pulse would have to cross
_LEEWAY = 0.7  # a core outgrows its row of loops only if the estimate was under this share of it
_NARROWEST = 500  # cells; a core that is any narrower wastes its room

EAST, WEST = 0, 1
SLICED = 0  # in place of a number of lines


class Demand(NamedTuple):
    """The loops of one memory."""

    loops: int
    pulses: int  # each needs a line in each loop
    words: int  # in a loop
    may_be_sliced: bool  # it has one pulse, which reads and writes
    is_shown: bool = False

    def taps(self, lines: int) -> int:
        """The lines that delay a loop's copy by up to a turn, on its way to a screen."""
        return (max(lines, self.pulses) + 1) // 2 * self.is_shown

    def lines(self, slots: int) -> int:
        """How many a loop needs, if each is to hold about so many slots."""
        return max(self.pulses, round(self.words / (slots + _WIRE_SLOTS)))

    def span(self, lines: int, pitch: int) -> int:
        """The cells of wall that a loop takes."""
        if lines == SLICED:
            return slice_for(self.words).pitch
        return max(pitch, PITCH * (lines + self.taps(lines)))

    def depth(self, lines: int) -> float:
        """How far a loop reaches from its wall, in cells."""
        if lines == SLICED:
            return slice_for(self.words).depth(self.words)
        slots = max(self.words, _ROUTED_SLOTS * self.pulses)
        return (slots / (self.taps(lines) or lines) - _WIRE_SLOTS) * SLOT_LENGTH

    def core_area(self, lines: int, pitch: int) -> float:
        """What a loop takes within the walls."""
        queue = _QUEUE_AREA / min(self.span(lines, pitch), _PITCHES[-1])
        return 0 if lines == SLICED else _HEAD_AREA + queue + _END_AREA * lines


class Floorplan(NamedTuple):
    lines: tuple[int, ...]  # in a loop of each memory, or SLICED
    pitch: int  # the least cells of wall for a loop
    eastern: int  # how many loops, from the first, are on the east wall
    aspect: float  # the least height of the core, over its width


class Core(NamedTuple):
    """What the router is told of the rectangle within the walls."""

    aspect: float  # its least height, over its width
    area: float  # as expected
    overhang: float  # the cells by which the loops widen the pattern


SQUARE = Core(1.0, 0, 0)


class Berth(NamedTuple):
    wall: int
    along: float  # cells from the wall's middle


def floorplan(demands: Sequence[Demand], logic: float, may_use_west: bool) -> Floorplan:
    """The plan that costs least, given the area of the logic."""
    ends = [*accumulate(demand.loops for demand in demands)]
    half = [(ends[-1] + 1) // 2] if logic < _WIDE_AREA else []
    splits = sorted({*ends, *half}, reverse=True) if may_use_west else ends[-1:]
    counts = dict.fromkeys(
        tuple(SLICED if is_sliced and each.may_be_sliced else each.lines(slots) for each in demands)
        for is_sliced, slots in product((True, False), _LINE_SLOTS)
    )
    aspects = [aspect for aspect in _ASPECTS if logic * aspect > _NARROWEST**2] or [1.0]
    aspects = [1.0] if logic > _WIRED_AREA else aspects
    plans = (Floorplan(*each) for each in product(counts, _PITCHES, splits, aspects))
    return min(plans, key=lambda plan: _cost(plan, demands, logic))


def _cost(plan: Floorplan, demands: Sequence[Demand], logic: float) -> float:
    """The box's area. Beside a large core, a long row of loops costs more, as it slows the tick."""
    area = _box_area(*_sides(plan, demands, logic))
    if logic <= _WIRED_AREA:
        return area
    row = max(x.loops * x.span(n, plan.pitch) for x, n in zip(demands, plan.lines, strict=True))
    return area * (1 + _ROW_SHARE * max(row / sqrt(logic) - _SHORT_ROW, 0))


def core_of(plan: Floorplan, demands: Sequence[Demand], logic: float) -> Core:
    width, height, overhang = _sides(plan, demands, logic)
    return Core(max(plan.aspect, _LEEWAY * min(height / width, 1)), logic, overhang)


def berths(plan: Floorplan, demands: Sequence[Demand]) -> Iterator[Berth]:
    """The berth of each line or slice, loop after loop. A loop keeps to one wall."""
    pairs = zip(demands, plan.lines, strict=True)
    loops = [
        (x.span(n, plan.pitch), max(n, 1) + x.taps(n)) for x, n in pairs for _ in range(x.loops)
    ]
    for wall, own in (EAST, loops[: plan.eastern]), (WEST, loops[plan.eastern :]):
        start = -sum(span for span, _ in own) / 2
        for span, lines in own:
            first, start = start + (span - PITCH * (lines - 1)) / 2, start + span
            yield from (Berth(wall, first + PITCH * n) for n in range(lines))


def _box_area(width: float, height: float, overhang: float) -> float:
    """The pattern's area, with a surcharge for a core that is narrow or far from square."""
    stretched = width * (1 + _STRETCH * log(height / width) ** 2)
    return height * (max(stretched, min(_NARROWEST, sqrt(width * height))) + overhang)


def _sides(plan: Floorplan, demands: Sequence[Demand], core: float) -> tuple[float, float, float]:
    """The core's width and height, and the overhang of the loops."""
    lengths, depths, left = [0, 0], [0.0, 0.0], plan.eastern
    for demand, lines in zip(demands, plan.lines, strict=True):
        eastern = min(left, demand.loops)
        left -= eastern
        core += demand.loops * demand.core_area(lines, plan.pitch)
        for wall, loops in (EAST, eastern), (WEST, demand.loops - eastern):
            lengths[wall] += loops * demand.span(lines, plan.pitch)
            depths[wall] = max(depths[wall], demand.depth(lines) * bool(loops))
    height = max(*lengths, sqrt(core * plan.aspect))
    return core / height, height, sum(depths)
