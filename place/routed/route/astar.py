"""The cheapest path through a wire's lattice: A*, compiled. `reference` uses networkx's."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.poses import PERIOD, POSE, Pose, pose_of, set_pose
from lifesynth.place.routed.kernel import Records, inner, layout
from lifesynth.place.routed.pack.schematic import NONE
from lifesynth.place.routed.route.job import Job
from lifesynth.place.routed.route.lattice import EDGE, FINISH, MOST_EDGES, edges_from, estimate

_VISIT = layout(**POSE, move=np.int64, cost=np.float64, parent=np.int64, done=np.bool_)
_ENTRY = layout(key=np.float64, visit=np.int64)


class Frontier(NamedTuple):
    """Scratch space for searches."""

    visits: Records  # how each node was reached
    table: NDArray[np.int32]  # open hashing of nodes, to their visits
    heap: Records
    edges: Records
    path: Records  # the edges of the result


def new_frontier(steps: int) -> Frontier:
    """For searches that give up after expanding so many nodes."""
    size = MOST_EDGES * steps + 1
    table = np.zeros(1 << (2 * size).bit_length(), np.int32)
    edges = np.zeros(MOST_EDGES, EDGE), np.zeros(steps + 1, EDGE)
    return Frontier(np.zeros(size, _VISIT), table, np.zeros(size, _ENTRY), *edges)


@inner
def _slot(frontier: Frontier, node: Pose) -> int:
    """Where the table has the node, or would have it."""
    mask = len(frontier.table) - 1
    slot = (((node.u * 7919 + node.v) * PERIOD + node.time) * 4 + node.heading) * 2654435761 >> 13
    while frontier.table[slot & mask] != NONE:
        seen = frontier.visits[frontier.table[slot & mask]]
        if (seen.heading, seen.u, seen.v, seen.time) == (node.heading, node.u, node.v, node.time):
            break
        slot += 1
    return slot & mask


@inner
def _push(heap: Records, size: int, key: float, visit: int) -> None:
    while size and heap[(size - 1) >> 1].key > key:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size].key, heap[size].visit = key, visit


@inner
def _pop(heap: Records, last: int) -> int:
    top, hole = heap[0].visit, 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += child + 1 < last and heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[last].key:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = heap[last]
    return int(top)


@inner
def _trace(frontier: Frontier, last: int) -> int:
    length, at = 0, last
    while frontier.visits[at].parent != NONE:
        length, at = length + 1, frontier.visits[at].parent
    for n in range(length - 1, -1, -1):
        visit, edge = frontier.visits[last], frontier.path[n]
        set_pose(edge, pose_of(visit))
        last = visit.parent
        edge.move, edge.cost = visit.move, visit.cost - frontier.visits[last].cost
    return length


@inner
def search(job: Job, frontier: Frontier, limit: float) -> int:
    """Write the cheapest path for the ripped-up stretch into `frontier.path`, and count its edges.

    There are none if it would cost `limit` or more, or is not found in time.
    """
    visits, table, heap, edges, path = frontier
    for slot in range(len(table)):
        table[slot] = NONE
    set_pose(visits[0], pose_of(job.draft.cuts[0].start))
    visits[0].cost, visits[0].parent, visits[0].move, visits[0].done = 0.0, NONE, NONE, False
    _push(heap, 0, 0.0, 0)
    size, used, steps = 1, 1, len(path) - 1
    while size and steps:
        size -= 1
        here = _pop(heap, size)
        if visits[here].move == FINISH:
            return _trace(frontier, here)
        if visits[here].done:
            continue
        visits[here].done, so_far, steps = True, visits[here].cost, steps - 1
        for n in range(edges_from(job, pose_of(visits[here]), limit - so_far, edges)):
            edge, cost = edges[n], so_far + edges[n].cost
            key = cost if edge.move == FINISH else cost + estimate(job, pose_of(edge))
            slot = _slot(frontier, pose_of(edge))
            if key >= limit:
                continue
            if edge.move == FINISH:
                limit = cost
            elif table[slot] == NONE or cost < visits[table[slot]].cost:
                if table[slot] != NONE:
                    visits[table[slot]].done = True
                table[slot] = used
            else:
                continue
            visit = visits[used]
            set_pose(visit, pose_of(edge))
            visit.cost, visit.parent, visit.move, visit.done = cost, here, edge.move, False
            _push(heap, size, key, used)
            size, used = size + 1, used + 1
    return 0
