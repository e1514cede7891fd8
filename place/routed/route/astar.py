"""The cheapest route for one wire: A* over streets and turns, at the plots' current prices."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.board import (
    EDGE,
    SORTS,
    YARD_PRICE,
    Board,
    Floats,
    Ints,
    board,
    index_of,
)
from lifesynth.place.routed.fabric.grid import YARD, Site
from lifesynth.place.routed.kernel import inner, kernel

MOST_TURNS = 48
_CLOSED = 1e4  # the price of a plot outside the board
_NEAR = 24  # within so many streets, `Ideal` is exact
_HASTE = 1.25  # overestimating the way that is left trades a little length for much speed

# [sort of source, di + _NEAR, dj + _NEAR, axis of sink]: a wire's cost on an empty board
Ideal = NDArray[np.float32]


class Maze(NamedTuple):
    """Scratch space for searches. An entry is valid only if its `stamp` is the current search's."""

    stamp: Ints
    cost: Floats
    previous: Ints
    turn: NDArray[np.int8]  # the last turn taken on the way here, or -1
    since: NDArray[np.int8]  # the straight plots since then, up to 100
    keys: Floats  # a binary heap of
    states: Ints  # the states to visit
    searches: NDArray[np.int64]  # one number: how many have been made


def maze(plots: int) -> Maze:
    return Maze(
        np.zeros(plots, np.int32),
        np.zeros(plots, np.float32),
        np.zeros(plots, np.int32),
        np.zeros(plots, np.int8),
        np.zeros(plots, np.int8),
        np.zeros(2 * plots, np.float32),
        np.zeros(2 * plots, np.int32),
        np.zeros(1, np.int64),
    )


def base_prices(on: Board) -> Floats:
    prices = np.ones(len(on.outside), dtype=np.float32)
    prices[YARD::4] = YARD_PRICE
    prices[on.outside] = _CLOSED
    return prices


@cache
def ideal_costs() -> Ideal:
    empty = board(2 * _NEAR + 24, 0)
    width, prices, scratch = empty.width, base_prices(empty), maze(len(empty.outside))
    ideal = np.zeros((len(SORTS), 2 * _NEAR + 1, 2 * _NEAR + 1, 2), dtype=np.float32)
    found = np.zeros_like(ideal)
    route = np.zeros((MOST_TURNS, 2), dtype=np.int32)
    for sort, site in enumerate(SORTS):
        i, j = width // 2 + site.i, width // 2 + site.j
        source = index_of(Site(i, j, site.plot), width)
        # No wire ends in a yard, so this search visits the whole board.
        search(empty, ideal, scratch, prices, source, source + YARD - site.plot, _CLOSED, route)
        near = np.s_[i - _NEAR : i + _NEAR + 1, j - _NEAR : j + _NEAR + 1, :2]
        found[sort] = scratch.cost.reshape(width, width, 4)[near]
    return found


@inner
def _within_reach(offset: int) -> int:
    """The nearest offset in the table that has the same parity."""
    if offset > _NEAR:
        return _NEAR - (offset - _NEAR) % 2
    return -_NEAR + (offset + _NEAR) % 2 if offset < -_NEAR else offset


@inner
def _estimate(ideal: Ideal, sort: int, di: int, dj: int, axis: int) -> float:
    i, j = _within_reach(di), _within_reach(dj)
    return float(ideal[sort, i + _NEAR, j + _NEAR, axis] + abs(di - i) + abs(dj - j))


@inner
def ideal_cost(ideal: Ideal, width: int, source: int, sink: int) -> float:
    i, j = divmod(source >> 2, width)
    to_i, to_j = divmod(sink >> 2, width)
    sort = 4 * (source & 1) + 2 * (i & 1) + (j & 1)
    return _estimate(ideal, sort, to_i - i, to_j - j, sink & 1)


@inner
def _push(keys: Floats, states: Ints, size: int, key: float, state: int) -> None:
    while size and keys[(size - 1) >> 1] > key:
        keys[size], states[size] = keys[(size - 1) >> 1], states[(size - 1) >> 1]
        size = (size - 1) >> 1
    keys[size], states[size] = key, state


@inner
def _pop(keys: Floats, states: Ints, last: int) -> int:
    top, hole = states[0], 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += child + 1 < last and keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[hole], states[hole], hole = keys[child], states[child], child
    keys[hole], states[hole] = keys[last], states[last]
    return int(top)


@kernel
def search(
    on: Board,
    ideal: Ideal,
    scratch: Maze,
    prices: Floats,
    source: int,
    sink: int,
    bound: float,
    route: Ints,
) -> float:
    """The cost of a route, or `bound` if none is cheaper.

    The route's turns go into the rows of `route` as (anchor, row of `on.turns`), then (sink, -1).
    """
    stamp, cost, previous, turn, since, keys, states, searches = scratch
    starts, plots, ports, turn_prices = on.turns
    width, sorts, steps, gaps = on.width, on.sort, on.step, on.gaps
    searches[0] += 1
    seen, done = 2 * searches[0], 2 * searches[0] + 1
    stamp[source], cost[source], previous[source], turn[source] = seen, 0, -1, -1
    since[source], keys[0], states[0], size = 0, 0, source, 1
    while size:
        size -= 1
        state = _pop(keys, states, size)
        if stamp[state] == done or sorts[state] == EDGE:
            continue
        if state == sink:
            return float(cost[sink]) if _trace(on, scratch, sink, route) else bound
        stamp[state] = done
        sort, last = sorts[state], turn[state]
        for move in range(-1, len(gaps)):
            row = 8 * move + sort
            if move >= 0 and last >= 0 and since[state] < gaps[last, move]:
                continue
            after = state + (steps[sort] if move < 0 else ports[row, 0])
            total = cost[state] + (prices[state] if move < 0 else turn_prices[row])
            if stamp[after] == done or (stamp[after] == seen and cost[after] <= total):
                continue
            left = ideal_cost(ideal, width, after, sink)
            if total + left >= bound:
                continue
            if move >= 0:
                total = cost[state]
                for k in range(starts[row], starts[row + 1]):
                    total += prices[state + plots[k]]
                if total + left >= bound or (stamp[after] == seen and cost[after] <= total):
                    continue
            if size < len(keys):
                stamp[after], cost[after], previous[after] = seen, total, state
                turn[after] = last if move < 0 else move
                since[after] = min(since[state] + 1, 100) if move < 0 else 0
                _push(keys, states, size, total + _HASTE * left, after)
                size += 1
    return bound


@inner
def _trace(on: Board, scratch: Maze, sink: int, route: Ints) -> bool:
    """Write the route that reached `sink`, unless it has too many turns."""
    route[0, 0], route[0, 1] = sink, -1
    count, state = 1, sink
    while scratch.previous[state] >= 0:
        before = scratch.previous[state]
        if scratch.since[state] == 0:
            if count == len(route):
                return False
            route[count, 0], route[count, 1] = before, 8 * scratch.turn[state] + on.sort[before]
            count += 1
        state = before
    for n in range(count // 2):
        for k in range(2):
            route[n, k], route[count - 1 - n, k] = route[count - 1 - n, k], route[n, k]
    return True
