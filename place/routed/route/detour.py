"""Rips up a stretch of wire that stays in conflict, and routes it again by a path search."""

import numpy as np

from lifesynth.place.routed.fabric.poses import apart, lane, pose_of
from lifesynth.place.routed.kernel import Records, below, inner, kernel
from lifesynth.place.routed.pack.schematic import MOST_TURNS, NONE
from lifesynth.place.routed.route.astar import Frontier, search
from lifesynth.place.routed.route.draft import commit, keep, lay
from lifesynth.place.routed.route.job import Job, end_of
from lifesynth.place.routed.route.lattice import FLY, finish
from lifesynth.place.routed.route.pattern_route import set_turn
from lifesynth.place.routed.route.ripup import begin, conflict_along, cut_wire, lift, present_cost

# What `detour` is asked to do. One kernel does all three, since each kernel is compiled apart.
RIP_UP, SEARCH, SETTLE = range(3)


@inner
def _rip_up(job: Job, number: int) -> float:
    """Take a conflict and the lanes round it off the board, and give their cost."""
    wire, items = job.wires[number], job.board.items
    at = conflict_along(job, number)
    first, last = at & ~1, at + 1 & ~1
    for n in range(2 + below(wire.items)):
        lower, upper = max(first - 2 * (n & 1), 0), min(last + 2 * (~n & 1), wire.items - 1)
        span = apart(pose_of(items[wire.route[lower]]), end_of(items[wire.route[upper]]))
        if n < 2 or span < job.tuning.detour_span:
            first, last = lower, upper
    begin(job.draft, NONE)
    cut_wire(job, number, first, last)
    lift(job, True)
    return present_cost(job)


@inner
def _settle(job: Job, path: Records, edges: int, limit: float) -> None:
    """The search prices edges one by one, so only here is a path seen to cross itself."""
    draft, cut = job.draft, job.draft.cuts[0]
    node, turns = pose_of(cut.start), 0
    for n in range(edges - 1):
        node = pose_of(path[n])
        if path[n].move != FLY:
            set_turn(draft.turns[min(turns, MOST_TURNS - 1)], path[n].move, lane(node))
            turns += 1
    is_better = False
    if edges and turns + 2 <= MOST_TURNS:
        turns, draft.count = turns + finish(job, node, turns), 0
        is_better = lay(job, cut, pose_of(cut.start), pose_of(cut.end), turns, limit) < limit
    lift(job, False)
    if is_better:
        keep(draft)
        commit(job)


@kernel
def detour(job: Job, frontier: Frontier, step: int, number: int, limit: float) -> float:
    """`number` is the wire to rip up, or the count of edges in `frontier.path` to settle on."""
    if step == RIP_UP:
        return _rip_up(job, number)
    if step == SEARCH:
        return float(search(job, frontier, limit))
    _settle(job, frontier.path, number, limit)
    return 0.0


def reroute(job: Job, frontier: Frontier, wire: int, router: str) -> None:
    limit = detour(job, frontier, RIP_UP, wire, np.inf)
    if router == "networkx":
        from lifesynth.place.routed.route.reference import networkx_search

        path = networkx_search(job, limit, len(frontier.path) - 1)[: len(frontier.path)]
        frontier.path[: len(path)], edges = path, len(path)
    else:
        edges = int(detour(job, frontier, SEARCH, 0, limit))
    detour(job, frontier, SETTLE, edges, limit)
