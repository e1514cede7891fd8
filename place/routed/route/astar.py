"""The cheapest route for one wire: A* over streets and turns, at the plots' current costs."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric import plots
from lifesynth.place.routed.fabric.board import EDGE, Board, Float32s, Int32s, plots_of, square
from lifesynth.place.routed.fabric.grid import YARD, GridSite
from lifesynth.place.routed.fabric.plots import FACINGS, NO_POSE, axis_of, node_of, pose_of
from lifesynth.place.routed.kernel import inline, inner, kernel
from lifesynth.place.routed.route.congestion import CLOSED, base_costs
from lifesynth.place.routed.route.routes import NO_TURN, Hops, copy_route, new_routes, set_hop
from lifesynth.place.routed.tuning import PATHS, PathTuning

_NEAR = 24  # streets: the reach of the lookahead table
_LONG_RUN = 100  # straight plots: more than any two turns need between them

# A visit to the plot that a wire is about to enter counts only if its `stamp` is this search's.
# `turn` is the last taken on the way there, and `run` the straight plots since.
_VISIT = np.dtype(
    [("stamp", "i4"), ("cost", "f4"), ("previous", "i4"), ("turn", "i1"), ("run", "i1")], align=True
)


class RoutingGraph(NamedTuple):
    board: Board
    lookahead: Float32s
    costs: Float32s  # by plot; none is below its base cost
    tuning: PathTuning = PATHS


class AStarScratch(NamedTuple):
    visits: NDArray[np.void]  # by plot
    keys: Float32s  # a binary heap of
    queue: Int32s  # the plots to visit
    searches: NDArray[np.int64]  # one number: how many have been made


def new_scratch(board: Board) -> AStarScratch:
    size = len(board.outside)
    keys, queue = np.zeros(2 * size, np.float32), np.zeros(2 * size, np.int32)
    return AStarScratch(np.zeros(size, _VISIT), keys, queue, np.zeros(1, np.int64))


@cache
def lookahead_table() -> Float32s:
    """[facing of source, di + _NEAR, dj + _NEAR, axis of sink]: the cost on an empty board."""
    board = square(2 * _NEAR + 24, 0)
    table = np.zeros((len(FACINGS), 2 * _NEAR + 1, 2 * _NEAR + 1, 2), dtype=np.float32)
    graph, scratch = RoutingGraph(board, table.copy(), base_costs(board)), new_scratch(board)
    for facing, site in enumerate(FACINGS):
        i, j = board.width // 2 + site.i, board.width // 2 + site.j
        source, yard = (plots.index_of(GridSite(i, j, p), board.width) for p in (site.plot, YARD))
        astar(graph, scratch, source, yard, CLOSED, new_routes(1)[0])  # fails, having tried all
        near = np.s_[i - _NEAR : i + _NEAR + 1, j - _NEAR : j + _NEAR + 1, :2]
        table[facing] = scratch.visits["cost"].reshape(board.width, board.width, 4)[near]
    return table


@inner
def _within_reach(offset: int) -> int:
    """The nearest offset in the table that has the same parity."""
    if offset > _NEAR:
        return _NEAR - (offset - _NEAR) % 2
    return -_NEAR + (offset + _NEAR) % 2 if offset < -_NEAR else offset


@inner
def least_cost(lookahead: Float32s, width: int, source: int, sink: int) -> float:
    """What a wire costs on an empty board."""
    (i, j), (to_i, to_j) = node_of(source, width), node_of(sink, width)
    di, dj = _within_reach(to_i - i), _within_reach(to_j - j)
    near = lookahead[plots.facing_at(i, j, axis_of(source)), di + _NEAR, dj + _NEAR, axis_of(sink)]
    return float(near + abs(to_i - i - di) + abs(to_j - j - dj))


@inline
def estimate(graph: RoutingGraph, source: int, sink: int) -> float:
    return least_cost(graph.lookahead, graph.board.width, source, sink)


@inner
def _push(keys: Float32s, queue: Int32s, hole: int, key: float, plot: int) -> None:
    while hole and keys[(hole - 1) // 2] > key:
        parent = (hole - 1) // 2
        keys[hole], queue[hole], hole = keys[parent], queue[parent], parent
    keys[hole], queue[hole] = key, plot


@inner
def _pop(keys: Float32s, queue: Int32s, last: int) -> int:
    top, hole = queue[0], 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += child + 1 < last and keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[hole], queue[hole], hole = keys[child], queue[child], child
    keys[hole], queue[hole] = keys[last], queue[last]
    return int(top)


@kernel
def astar(
    graph: RoutingGraph, scratch: AStarScratch, source: int, sink: int, bound: float, route: Hops
) -> float:
    """Write a route and return its cost, or return `bound` if none is cheaper."""
    board, costs, turns = graph.board, graph.costs, graph.board.turns
    visits, keys, queue, searches = scratch
    searches[0] += 1
    seen, done = 2 * searches[0], 2 * searches[0] + 1
    here = visits[source]
    here.stamp, here.cost, here.turn, here.run = seen, 0, NO_TURN, 0
    keys[0], queue[0], size = 0, source, 1
    while size:
        size -= 1
        plot = _pop(keys, queue, size)
        here, facing = visits[plot], board.facing[plot]
        if here.stamp == done or facing == EDGE:
            continue
        if plot == sink:
            return float(here.cost) if _trace(board, visits, source, sink, route) else bound
        here.stamp = done
        for turn in range(NO_TURN, len(board.gaps)):
            pose, straight = pose_of(turn, facing), turn == NO_TURN
            if not straight and here.turn != NO_TURN and here.run < board.gaps[here.turn, turn]:
                continue
            after = plot + (board.step[facing] if straight else turns.ports[pose, 0])
            there = visits[after]
            total = here.cost + (costs[plot] if straight else turns.costs[pose])
            if there.stamp == done or (there.stamp == seen and there.cost <= total):
                continue
            left = estimate(graph, after, sink)
            if total + left >= bound:
                continue
            if not straight:  # only now is it worth adding up the turn's real cost
                total = here.cost
                for offset in plots_of(turns, pose):
                    total += costs[plot + offset]
                if total + left >= bound or (there.stamp == seen and there.cost <= total):
                    continue
            if size < len(keys):
                there.stamp, there.cost, there.previous = seen, total, plot
                there.turn = here.turn if straight else turn
                there.run = min(here.run + 1, _LONG_RUN) if straight else 0
                _push(keys, queue, size, total + graph.tuning.haste * left, after)
                size += 1
    return bound


@inner
def _trace(board: Board, visits: NDArray[np.void], source: int, sink: int, route: Hops) -> bool:
    """Write the route that reached `sink`, unless it has too many turns."""
    first, plot = len(route) - 1, sink
    set_hop(route, first, sink, NO_POSE)
    while plot != source:
        visit, plot = visits[plot], visits[plot].previous
        if visit.run == 0:
            if first == 0:
                return False
            first -= 1
            set_hop(route, first, plot, pose_of(visit.turn, board.facing[plot]))
    copy_route(route[first:], route)
    return True
