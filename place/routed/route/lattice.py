"""The routing fabric of one wire, as a graph that both path searches walk.

A node is a glider on a square lattice through the wire's start: a place, a heading and a phase.
From it, a glider may fly on to the next node, take one of the reflectors, or *finish*: reach the
wire's end, which is off the lattice, by the fewest turns. Edges cost what the board asks for them.
"""

import numpy as np

from lifesynth.place.routed.fabric.poses import (
    PERIOD,
    POSE,
    Pose,
    ahead,
    apart,
    lane,
    pose_of,
    set_pose,
)
from lifesynth.place.routed.kernel import Record, Records, inner, layout
from lifesynth.place.routed.route.draft import NO_WAY, fewest_turns, lay, reflectors_for
from lifesynth.place.routed.route.job import Job, owner_of_wire
from lifesynth.place.routed.route.pattern_route import (
    FAILED,
    close,
    run_in,
    run_out,
    set_turn,
    turned,
)

# It shares no factor with the period, so that turning back changes the phase by a useful amount.
PITCH = 11
_BEND = 2 * PITCH  # from a node to a corner, and on to the next node: room for any reflector
_FINISHING = 200  # stations from the end within which a finish is looked for

FLY, FINISH = -1, -2  # in place of a reflector
EDGE = layout(**POSE, move=np.int64, cost=np.float64)  # the pose is where it leads
MOST_EDGES = 6


@inner
def estimate(job: Job, node: Pose) -> float:
    """Never more than the cost from here to the end. A reflector can cut its corner a little."""
    cut = job.draft.cuts[0]
    weight, end = job.board.owners[owner_of_wire(job, cut.wire)].weight, pose_of(cut.end)
    turn = max(job.tuning.reflector_price - 3 * weight, 0.0)
    return float(weight * apart(node, end) + turn * fewest_turns(node, end))


@inner
def finish(job: Job, node: Pose, after: int) -> int:
    """Write the turns from here to the end into the draft, `after` others, and count them."""
    cut = job.draft.cuts[0]
    reflectors = reflectors_for(job.wires[cut.wire])
    return close(job.ports, job.draft, after, node, pose_of(cut.end), cut.end.leeway, reflectors, 0)


@inner
def _offer(
    job: Job, edge: Record, move: int, node: Pose, to: Pose, turns: int, limit: float
) -> int:
    job.draft.count = 0
    edge.move = move
    edge.cost = NO_WAY if turns == FAILED else lay(job, job.draft.cuts[0], node, to, turns, limit)
    set_pose(edge, Pose(to.heading, to.u, to.v, to.time % PERIOD))
    return int(edge.cost < limit)


@inner
def edges_from(job: Job, node: Pose, limit: float, edges: Records) -> int:
    """Write the node's edges that cost less than `limit`, and count them."""
    cut, count = job.draft.cuts[0], 0
    for move in range(FINISH, reflectors_for(job.wires[cut.wire])):
        if move == FINISH:
            to = pose_of(cut.end)
            turns = finish(job, node, 0) if apart(node, to) < _FINISHING else FAILED
        elif move == FLY:
            to, turns = ahead(node, PITCH), 0
        else:
            beyond = turned(job.ports, node, move, _BEND - run_in(job.ports, move))
            to, turns = ahead(beyond, _BEND - run_out(job.ports, move)), 1
            set_turn(job.draft.turns[0], move, lane(to))
        count += _offer(job, edges[count], move, node, to, turns, limit)
    return count
