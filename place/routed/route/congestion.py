"""Who takes each plot, and what it would cost one more."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.board import Board, Floats, Ints, Shapes
from lifesynth.place.routed.kernel import inner
from lifesynth.place.routed.route.astar import MOST_TURNS, base_prices


class Market(NamedTuple):
    users: NDArray[np.int16]
    base: Floats  # the price of an empty plot
    fines: Floats  # added to the price for each user
    prices: Floats


def market(on: Board, rent: Floats, fine: float) -> Market:
    """An empty board. The outside has one user, so whatever strays there is in a contest."""
    base = (base_prices(on) * (1 + rent / 2)).astype(np.float32)
    return Market(on.outside.astype(np.int16), base, np.full_like(base, fine), base.copy())


@inner
def _use(market: Market, plot: int, change: int) -> float:
    """Take (1) or give up (-1) a plot, and return its price. With 0, count its other users."""
    at = np.uint32(plot)
    if change == 0:
        return float(market.users[at] - 1)
    before = market.prices[at]
    market.users[at] += change
    market.prices[at] = market.base[at] + market.fines[at] * market.users[at]
    return float(min(before, market.prices[at]))


@inner
def use_shape(market: Market, shapes: Shapes, row: int, anchor: int, change: int) -> float:
    total = 0.0
    for k in range(shapes.starts[row], shapes.starts[row + 1]):
        total += _use(market, anchor + shapes.plots[k], change)
    return total


@inner
def use_route(market: Market, on: Board, source: int, route: Ints, change: int) -> float:
    plot, total = source, 0.0
    for n in range(MOST_TURNS):
        anchor, row = route[n, 0], route[n, 1]
        step = on.step[on.sort[plot]]
        while plot != anchor:
            total += _use(market, plot, change)
            plot += step
        if row < 0:
            break
        total += use_shape(market, on.turns, row, anchor, change)
        plot = anchor + on.turns.ports[row, 0]
    return total
