"""The packer's inner loop: two subtrees slide along their lanes up to a joint.

An octagon that moves with a run has the reaches `octagon + run * slope`. Two octagons overlap when,
in every direction, the reach of one and the opposite reach of the other sum to 0 or more.
"""

import numpy as np
from numpy.typing import NDArray

from lifesynth.jit import cached
from lifesynth.place.trees.octagons import FAR, Ints, Octagons

Floats = NDArray[np.float64]

# The columns of a row that `slide` returns. The hull takes the last eight.
COST, MAIN_RUN, SIDE_RUN, HULL = range(4)

# The entries of `prices`; see `docking.ShapePrices`.
CORNER, USEFUL_CORNER, RUN, GENERATION, BREADTH = range(5)

_MOST_ROWS = 8
_NARROW = 90  # cells; a narrower strip has no room for guns on both sides of a lane


@cached()
def side_limits(main: Octagons, reserved: Octagons, lanes: Octagons, slopes: Octagons) -> Ints:
    """For each run of the main subtree, the longest run of the side's lanes that misses it.

    It is -1 where `main` fouls the joint. The last entry holds for all longer runs too.
    """
    corridors = np.empty((len(lanes), 8), np.int64)
    for j in range(len(lanes)):
        for k in range(8):
            corridors[j, k] = FAR if slopes[1, k] > 0 else lanes[j, 1, k]
    behind = 0
    for i in range(len(main)):
        for j in range(len(reserved)):
            behind = max(behind, _behind(main[i], reserved[j], slopes[0]))
    limits = np.empty(behind + 1, np.int64)
    for run in range(len(limits)):
        limits[run] = FAR if len(lanes) > 1 else 0
    for i in range(len(main)):
        for j in range(len(reserved)):
            first, last = _passage(reserved, j, main, i, slopes[0])
            for run in range(max(first, 0), last + 1):
                limits[run] = -1
        for j in range(1, len(lanes)):
            first, last = _passage(corridors, j, main, i, slopes[0])
            for run in range(max(first, 0), min(last + 1, len(limits))):
                clear = -1
                for k in range(8):
                    reach = main[i, k ^ 4] + run * slopes[0, k ^ 4]
                    if slopes[1, k] > 0 and reach + lanes[j, 1, k] < 0:
                        clear = max(clear, (-1 - reach - lanes[j, 0, k]) // slopes[1, k])
                limits[run] = min(limits[run], clear)
    return limits


@cached()
def slide(
    main: Octagons,
    main_hull: Octagons,
    limits: Ints,
    side: Octagons,
    side_hull: Octagons,
    reserved: Octagons,
    outline: Octagons,
    lanes: Octagons,
    slopes: Octagons,
    settled: tuple[int, int],
    prices: Floats,
    bound: float,
) -> Floats:
    """The runs at which two subtrees fit a joint, at a cost under `bound` and locally least.

    `main` and `side` are their rooms at a run of 0; `side` is empty if the joint has one dock.
    `outline` is the hull of the joint's room; `lanes` and `slopes` are its docks'.
    Far enough back everything fits, so there is always a result if `bound` is infinite.
    """
    main_slope, slope = slopes[0], slopes[1]
    fixed = np.empty((1 + len(reserved), 8), np.int64)  # the main lane, then the joint
    for i in range(len(reserved)):
        for k in range(8):
            fixed[1 + i, k] = reserved[i, k]
    base, hull = np.empty(8, np.int64), np.empty(8, np.int64)
    found = np.empty((_MOST_ROWS, HULL + 8), np.float64)
    last = max(len(limits), _behind(main_hull, side_hull, main_slope))
    least, free = -1, 0
    while free > least:
        least, free = free, _escape(reserved, main_slope, 0, side, side_hull, slope, free, 0)[0]
    rows = witness = run = 0
    previous = recorded = np.inf
    while run < FAR:
        for k in range(8):
            base[k] = max(outline[k], main_hull[k] + run * main_slope[k])
            fixed[0, k] = max(lanes[0, 0, k] + run * main_slope[k], lanes[0, 1, k])
        most = limits[min(run, len(limits) - 1)]
        cost, chosen, other = bound, -1, least
        while other <= most:
            now = _cost(base, side_hull, slope, run, other, settled, prices, hull)
            if now >= cost:
                if not _sticks_out(base, side_hull, slope, other):
                    break
                other += 1 + other // 16
                continue
            free, witness = _escape(main, main_slope, run, side, side_hull, slope, other, witness)
            if free == other:
                free = _escape(fixed, main_slope, 0, side, side_hull, slope, other, 0)[0]
            if free == other:
                cost, chosen = now, other
            other = free
        if chosen >= 0 and cost < previous:
            if rows == _MOST_ROWS or (rows and previous == recorded):
                rows -= 1
            recorded = _cost(base, side_hull, slope, run, chosen, settled, prices, hull)
            found[rows, COST], found[rows, MAIN_RUN], found[rows, SIDE_RUN] = cost, run, chosen
            for k in range(8):
                found[rows, HULL + k] = hull[k]
            rows += 1
        previous = cost
        run = FAR if run >= last else min(last, run + 1 + run // 32)
    return found[:rows]


@cached(forceinline=True)
def _cost(
    base: Octagons,
    side: Octagons,
    slope: Octagons,
    main_run: int,
    side_run: int,
    settled: tuple[int, int],
    prices: Floats,
    hull: Octagons,
) -> float:
    """The cost of the joined shape, whose hull is written to `hull`."""
    for k in range(8):
        hull[k] = max(base[k], side[k] + side_run * slope[k])
    width, height = hull[0] + hull[4], hull[2] + hull[6]
    corners = 0.0
    for k in range(0, 8, 2):
        corners += min(hull[k] + hull[(k + 2) & 7] - hull[k + 1], prices[USEFUL_CORNER]) ** 2 / 2
    cost: float = (
        width * height
        + prices[BREADTH] * max(0, min(width, height) - _NARROW)
        + prices[CORNER] * corners
        + prices[RUN] * (main_run + side_run)
        + prices[GENERATION] * max(settled[0] + 4 * main_run, settled[1] + 4 * side_run)
    )
    return cost


@cached(forceinline=True)
def _sticks_out(base: Octagons, side: Octagons, slope: Octagons, run: int) -> bool:
    """Whether drawing the side further back would take it into the box of the rest."""
    for k in range(0, 8, 2):
        ahead = side[k] + run * slope[k] > base[k]
        if slope[k] < 0 and ahead and side[k ^ 4] + run * slope[k ^ 4] < base[k ^ 4]:
            return True
    return False


@cached(forceinline=True)
def _escape(
    still: Octagons,
    still_slope: Octagons,
    still_run: int,
    moving: Octagons,
    hull: Octagons,
    slope: Octagons,
    run: int,
    start: int,
) -> tuple[int, int]:
    """Give `run` if `moving` is clear of `still` there, or else the run that ends one overlap.

    Also gives the octagon of `still` that was in the way, at which the next scan should `start`.
    """
    for n in range(start, start + len(still)):
        i = n if n < len(still) else n - len(still)
        signs = 0
        for k in range(8):
            signs |= still[i, k ^ 4] - still_run * still_slope[k] + run * slope[k] + hull[k]
        for j in range(len(moving) if signs >= 0 else 0):
            signs = 0
            for k in range(8):
                reach = still[i, k ^ 4] - still_run * still_slope[k]
                signs |= reach + run * slope[k] + moving[j, k]
            if signs >= 0:
                last = FAR
                for k in range(8):
                    if slope[k] < 0:
                        depth = still[i, k ^ 4] - still_run * still_slope[k] + moving[j, k]
                        last = min(last, depth // -slope[k])
                return last + 1, i
    return run, start


@cached(forceinline=True)
def _passage(still: Octagons, i: int, moving: Octagons, j: int, slope: Octagons) -> tuple[int, int]:
    """The first and last run at which `moving[j]` overlaps `still[i]`."""
    first, last = -FAR, FAR
    for k in range(8):
        depth = still[i, k ^ 4] + moving[j, k]
        if slope[k] > 0:
            first = max(first, -(depth // slope[k]))
        elif slope[k] < 0:
            last = min(last, depth // -slope[k])
        elif depth < 0:
            return 0, -1
    return first, last


@cached(forceinline=True)
def _behind(moving: Octagons, still: Octagons, slope: Octagons) -> int:
    """The run from which on `moving` is wholly behind `still`, measured along its lane."""
    run = 0
    for k in range(8):
        if slope[k] == 2:
            run = (moving[k ^ 4] + still[k]) // 2 + 1
    return run
