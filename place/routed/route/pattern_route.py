"""Quick routes of at most three turns, for trying many placements. A* finds all others."""

import numpy as np

from lifesynth.place.routed.fabric.board import Board, Float32s, PoseTable, plots_of
from lifesynth.place.routed.fabric.plots import NO_POSE, axis_of, node_of, pose_of
from lifesynth.place.routed.kernel import inner
from lifesynth.place.routed.place.moves import below
from lifesynth.place.routed.route.astar import RoutingGraph, estimate
from lifesynth.place.routed.route.routes import NO_TURN, Hops, copy_route, count_turns, set_hop


@inner
def pose_cost(poses: PoseTable, costs: Float32s, pose: int, anchor: int) -> float:
    total = np.float32(0)
    for offset in plots_of(poses, pose):
        total += costs[np.uint32(anchor + offset)]
    return float(total)


@inner
def _run_cost(costs: Float32s, plot: int, step: int, count: int) -> float:
    total = np.float32(0)
    for n in range(count):
        total += costs[np.uint32(plot + n * step)]
    return float(total)


@inner
def _bearing(board: Board, source: int, sink: int) -> tuple[int, int]:
    """How many streets the sink is ahead of the source, and how many aside."""
    (i, j), (to_i, to_j) = node_of(source, board.width), node_of(sink, board.width)
    ahead, aside = (to_j - j, to_i - i) if axis_of(source) else (to_i - i, to_j - j)
    return (ahead if board.step[board.facing[source]] > 0 else -ahead), aside


@inner
def _finish(
    board: Board, costs: Float32s, source: int, sink: int, last: int, bound: float
) -> tuple[float, int, int]:
    """The cheapest route with no turn or one right angle: its cost, and its first hop."""
    (ahead, aside), turns = _bearing(board, source, sink), board.turns
    step, onward = board.step[board.facing[source]], board.step[board.facing[sink]]
    best, hop = bound, (sink, NO_POSE)
    if axis_of(source) == axis_of(sink):
        if aside == 0 and 0 <= ahead < bound:
            best = min(_run_cost(costs, source, step, ahead), bound)
        return best, sink, NO_POSE
    for turn in range(len(board.gaps)):
        before = ahead - board.advance[turn]
        if before < (0 if last == NO_TURN else board.gaps[last, turn]):
            continue
        anchor = source + before * step
        pose = pose_of(turn, board.facing[anchor])
        corner = anchor + turns.ports[pose, 0]
        after = (sink - corner) // onward
        if axis_of(corner) == axis_of(sink) and 0 <= after < best - before - turns.costs[pose]:
            cost = _run_cost(costs, source, step, before) + _run_cost(costs, corner, onward, after)
            if cost + turns.costs[pose] < best:
                cost += pose_cost(turns, costs, pose, anchor)
                if cost < best:
                    best, hop = cost, (anchor, pose)
    return best, hop[0], hop[1]


@inner
def pattern_route(graph: RoutingGraph, source: int, sink: int, bound: float, route: Hops) -> float:
    """Like `astar`, but it tries only a random sample of simple routes."""
    board, costs, turns = graph.board, graph.costs, graph.board.turns
    best, anchor, pose = _finish(board, costs, source, sink, NO_TURN, bound)
    if best < bound:
        set_hop(route, 0, anchor, pose)
        set_hop(route, 1, sink, NO_POSE)
    if best < estimate(graph, source, sink) + turns.costs[0]:
        return best
    for _ in range(graph.tuning.samples):
        plot, cost, last, first_hop = source, 0.0, NO_TURN, (0, 0)
        for n in range(2):  # a random turn, and another if a right angle cannot finish from there
            turn, step = below(len(board.gaps)), board.step[board.facing[plot]]
            before = below(max(_bearing(board, plot, sink)[0], 0) + graph.tuning.overshoot)
            anchor = plot + before * step
            if not 0 <= anchor < len(costs) or board.outside[anchor]:
                break
            pose = pose_of(turn, board.facing[anchor])
            corner = anchor + turns.ports[pose, 0]
            left = estimate(graph, corner, sink)
            too_close = last != NO_TURN and before < board.gaps[last, turn]
            if too_close or cost + before + turns.costs[pose] + left >= best:
                break
            cost += _run_cost(costs, plot, step, before) + pose_cost(turns, costs, pose, anchor)
            if cost + left >= best:
                break
            rest, end_anchor, end_pose = _finish(board, costs, corner, sink, turn, best - cost)
            if rest < best - cost:
                best = cost + rest
                set_hop(route, 0, *first_hop)
                set_hop(route, n, anchor, pose)
                set_hop(route, n + 1, end_anchor, end_pose)
                set_hop(route, n + 2, sink, NO_POSE)
                break
            plot, last, first_hop = corner, turn, (anchor, pose)
    return best


@inner
def mend(graph: RoutingGraph, source: int, sink: int, bound: float, old: Hops, route: Hops) -> bool:
    """Route afresh only the last few turns at the end of `old` that has moved, and keep the rest.

    If the sink is the old one, the source is taken to have moved.
    """
    turns = count_turns(old)
    kept = turns - 1 - below(2)
    if kept <= 0 or turns + 5 > len(route):
        return pattern_route(graph, source, sink, bound, route) < bound
    if old[turns].anchor == sink:
        joint = old[turns - kept].anchor
        bound -= estimate(graph, joint, sink)
        if pattern_route(graph, source, joint, bound, route) >= bound:
            return False
        copy_route(old[turns - kept :], route[count_turns(route) :])
        return True
    joint = old[kept - 1].anchor + graph.board.turns.ports[old[kept - 1].pose, 0]
    bound -= estimate(graph, source, joint)
    copy_route(old, route)
    return pattern_route(graph, joint, sink, bound, route[kept:]) < bound
