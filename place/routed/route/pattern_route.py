"""Quick routes of at most three turns, for trying many placements. `maze` finds all others."""

import numpy as np

from lifesynth.place.routed.fabric.board import Board, Floats, Ints, Shapes
from lifesynth.place.routed.kernel import inner
from lifesynth.place.routed.place.moves import below
from lifesynth.place.routed.route.astar import Ideal, ideal_cost

_OVERSHOOT = 12  # how far past the sink a wire may run before it turns back
_SAMPLES = 10  # first turns tried for a route of two


@inner
def shape_price(shapes: Shapes, prices: Floats, row: int, anchor: int) -> float:
    total = np.float32(0)
    plots = shapes.plots
    for k in range(np.uint32(shapes.starts[row]), np.uint32(shapes.starts[row + 1])):
        total += prices[np.uint32(anchor + plots[k])]
    return float(total)


@inner
def _run_price(prices: Floats, plot: int, step: int, count: int) -> float:
    total = np.float32(0)
    for n in range(count):
        total += prices[np.uint32(plot + n * step)]
    return float(total)


@inner
def _offset(on: Board, source: int, sink: int) -> tuple[int, int]:
    """How many streets the sink is ahead of the source, and how many aside."""
    i, j = divmod(source >> 2, on.width)
    to_i, to_j = divmod(sink >> 2, on.width)
    ahead, aside = (to_j - j, to_i - i) if source & 1 else (to_i - i, to_j - j)
    return (ahead if on.step[on.sort[source]] > 0 else -ahead), aside


@inner
def _finish(
    on: Board, prices: Floats, source: int, sink: int, last: int, bound: float
) -> tuple[float, int, int]:
    """The cheapest route with no turn or one right angle: its cost, the turn's anchor and row."""
    ahead, aside = _offset(on, source, sink)
    step, best = on.step[on.sort[source]], (bound, sink, -1)
    if (source ^ sink) & 1 == 0:
        if aside == 0 and 0 <= ahead < bound:
            return min(_run_price(prices, source, step, ahead), bound), sink, -1
        return best
    onward = on.step[on.sort[sink]]
    for turn in range(len(on.gaps)):
        before = ahead - on.advance[turn]
        if before < (0 if last < 0 else on.gaps[last, turn]):
            continue
        anchor = source + before * step
        row = 8 * turn + on.sort[anchor]
        corner = anchor + on.turns.ports[row, 0]
        after = (sink - corner) // onward
        if (corner ^ sink) & 1 == 0 and 0 <= after < best[0] - before - on.turns.prices[row]:
            cost = _run_price(prices, source, step, before) + _run_price(
                prices, corner, onward, after
            )
            if cost + on.turns.prices[row] < best[0]:
                cost += shape_price(on.turns, prices, row, anchor)
                if cost < best[0]:
                    best = cost, anchor, row
    return best


@inner
def sketch(
    on: Board, ideal: Ideal, prices: Floats, source: int, sink: int, bound: float, route: Ints
) -> float:
    """Like `maze.search`, but it tries only a random sample of simple routes."""
    best, anchor, row = _finish(on, prices, source, sink, -1, bound)
    if best < bound:
        route[0, 0], route[0, 1], route[1, 0], route[1, 1] = anchor, row, sink, -1
    least = ideal_cost(ideal, on.width, source, sink)
    if best < least + on.turns.prices[0]:
        return best
    for _ in range(_SAMPLES):
        # A random turn, and another if a right angle cannot finish from there.
        plot, cost, last, turns = source, 0.0, -1, 0
        first_anchor = first_row = 0
        while turns < 2:
            turn, step = below(len(on.gaps)), on.step[on.sort[plot]]
            before = below(max(_offset(on, plot, sink)[0], 0) + _OVERSHOOT)
            anchor = plot + before * step
            if not 0 <= anchor < len(prices) or on.outside[anchor]:
                break
            row = 8 * turn + on.sort[anchor]
            corner = anchor + on.turns.ports[row, 0]
            left = ideal_cost(ideal, on.width, corner, sink)
            if cost + before + on.turns.prices[row] + left >= best:
                break
            if last >= 0 and before < on.gaps[last, turn]:
                break
            cost += _run_price(prices, plot, step, before) + shape_price(
                on.turns, prices, row, anchor
            )
            if cost + left >= best:
                break
            rest, end_anchor, end_row = _finish(on, prices, corner, sink, turn, best - cost)
            if rest < best - cost:
                best = cost + rest
                route[0, 0], route[0, 1] = first_anchor, first_row
                route[turns, 0], route[turns, 1] = anchor, row
                route[turns + 1, 0], route[turns + 1, 1] = end_anchor, end_row
                route[turns + 2, 0], route[turns + 2, 1] = sink, -1
                break
            plot, last, turns, first_anchor, first_row = corner, turn, turns + 1, anchor, row
    return best


@inner
def mend(
    on: Board,
    ideal: Ideal,
    prices: Floats,
    source: int,
    sink: int,
    bound: float,
    old: Ints,
    route: Ints,
) -> bool:
    """Sketch afresh only the last few turns at the end of `old` that has moved, and keep the rest.

    If the sink is the old one, the source is taken to have moved.
    """
    turns = count_turns(old)
    kept = turns - 1 - below(2)
    if kept <= 0 or turns + 5 > len(route):
        return sketch(on, ideal, prices, source, sink, bound, route) < bound
    if old[turns, 0] == sink:
        joint = old[turns - kept, 0]
        bound -= ideal_cost(ideal, on.width, joint, sink)
        if sketch(on, ideal, prices, source, joint, bound, route) >= bound:
            return False
        copy_route(old[turns - kept :], route[count_turns(route) :])
        return True
    joint = old[kept - 1, 0] + on.turns.ports[old[kept - 1, 1], 0]
    bound -= ideal_cost(ideal, on.width, source, joint)
    copy_route(old, route)
    return sketch(on, ideal, prices, joint, sink, bound, route[kept:]) < bound


@inner
def count_turns(route: Ints) -> int:
    turns = 0
    while route[turns, 1] >= 0:
        turns += 1
    return turns


@inner
def copy_route(route: Ints, to: Ints) -> None:
    for n in range(count_turns(route) + 1):
        to[n, 0], to[n, 1] = route[n, 0], route[n, 1]
