"""How many things occupy each plot, and what it would cost one more."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.board import YARD_COST, Board, Float32s, PoseTable, plots_of
from lifesynth.place.routed.fabric.grid import YARD
from lifesynth.place.routed.fabric.plots import NO_POSE
from lifesynth.place.routed.kernel import inner
from lifesynth.place.routed.route.routes import Hops

CLOSED = 1e4  # the cost of a plot outside the board

# What `use_pose` and `use_route` can do. To claim plots or to rip them up returns their cost.
CLAIM, RIP, COUNT_OTHERS = 1, -1, 0


class Congestion(NamedTuple):
    occupancy: NDArray[np.int16]
    base: Float32s  # the cost of an empty plot
    penalties: Float32s  # added to it for each occupant
    costs: Float32s


def base_costs(board: Board) -> Float32s:
    costs = np.ones(len(board.outside), dtype=np.float32)
    costs[YARD::4] = YARD_COST
    costs[board.outside] = CLOSED
    return costs


def uncongested(board: Board, surcharge: Float32s, penalty: float) -> Congestion:
    """The outside has one occupant, so whatever strays there overuses it."""
    base = (base_costs(board) * (1 + surcharge)).astype(np.float32)
    return Congestion(board.outside.astype("i2"), base, np.full_like(base, penalty), base.copy())


@inner
def _use(congestion: Congestion, plot: int, action: int) -> float:
    occupancy, base, penalties, costs = congestion
    at = np.uint32(plot)  # unsigned, to spare the test for a negative index
    if action == COUNT_OTHERS:
        return float(occupancy[at] - 1)
    before = costs[at]
    occupancy[at] += action
    costs[at] = base[at] + penalties[at] * occupancy[at]
    return float(min(before, costs[at]))


@inner
def use_pose(congestion: Congestion, poses: PoseTable, pose: int, plot: int, action: int) -> float:
    total = 0.0
    for offset in plots_of(poses, pose):
        total += _use(congestion, plot + offset, action)
    return total


@inner
def use_route(congestion: Congestion, board: Board, source: int, route: Hops, action: int) -> float:
    plot, total = source, 0.0
    for hop in route:
        step = board.step[board.facing[plot]]
        while plot != hop.anchor:
            total += _use(congestion, plot, action)
            plot += step
        if hop.pose == NO_POSE:
            break
        total += use_pose(congestion, board.turns, hop.pose, plot, action)
        plot += board.turns.ports[hop.pose, 0]
    return total
