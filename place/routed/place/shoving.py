"""Moves whole regions at once: of all ways to shove modules one step, a minimum cut finds the best.

Annealing moves a few units at a time, so it cannot open a tight clump, or draw a layout into the
gaps that it has. A *shove* moves any set of modules by one step along one axis, and the lanes along
that axis stretch or shrink to suit. Each term of its cost depends on whether one module moves and
another stays, so the cheapest set is one side of a minimum cut.

A glider takes one period to fly `GAP` stations, so a step of that size keeps every phase. With any
other step, only the loose p30 lanes may change their length.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from lifesynth.place.routed.fabric.poses import PERIOD
from lifesynth.place.routed.kernel import Records, kernel, layout
from lifesynth.place.routed.pack.schematic import NONE
from lifesynth.place.routed.route.board import (
    ITEM,
    LANE,
    Board,
    beyond_wall,
    bin_of,
    boxes_meet,
    conflict,
)
from lifesynth.place.routed.route.job import Job
from lifesynth.place.routed.timing import Reals

GAP = PERIOD // 2

Indices = NDArray[np.int64]

# The fines that are added if one item moves and another stays. NONE is the wall.
_BUMP = layout(mover=np.int64, stayer=np.int64, fines=np.float64)
_BUMPS_AN_ITEM = 12  # any more go unseen, until the next survey
_MOST_GAIN = 1e8  # of all terms together; a cut's capacities must fit 32 bits


class LaneTable(NamedTuple):
    """Every lane's item and wire, and the items of the modules at its ends."""

    items: Indices
    wires: Indices
    tails: Indices
    heads: Indices


def lanes_of(job: Job) -> LaneTable:
    counts, routes = job.wires["items"], job.wires["route"]
    each = (counts + 1) // 2
    wires = np.repeat(np.arange(len(counts)), each)
    at = 2 * (np.arange(len(wires)) - (each.cumsum() - each)[wires])
    is_last = at + 1 == counts[wires]
    tails = np.where(at == 0, job.wires["source"][wires], routes[wires, at - 1])
    heads = np.where(is_last, job.wires["sink"][wires], routes[wires, at + ~is_last])
    return LaneTable(routes[wires, at], wires, tails, heads)


class Linkage:
    """The modules in *blocks*: those that must move as one along an axis, 0 for u or 1 for v."""

    def __init__(self, job: Job, lanes: LaneTable, axis: int, keeps_phase: bool) -> None:
        self.items, self.name = job.board.items, "uv"[axis]
        self.modules = np.r_[: len(job.units), lanes.tails[lanes.tails >= len(job.units)]]
        self.lanes = lanes
        headings = self.items["heading"][lanes.items]
        gives = headings >> 1 == axis
        if not keeps_phase:
            gives &= (job.wires["loose"] & job.wires["dense"])[lanes.wires]
        self.block = np.zeros(len(self.items), np.int64)  # by item; of a lane, its tail's
        self.block[self.modules] = np.arange(len(self.modules))
        ends = self.block[lanes.tails[~gives]], self.block[lanes.heads[~gives]]
        ties = sparse.csr_array((np.ones(len(ends[0])), ends), (len(self.modules),) * 2)
        self.count, self.block[self.modules] = connected_components(ties, directed=False)
        self.block[lanes.items] = self.block[lanes.tails]
        # The lanes that can change their length, and the blocks at their lower and upper ends.
        self.elastic, falls = lanes.items[gives], headings[gives] & 1 == 1
        tails, heads = self.block[lanes.tails[gives]], self.block[lanes.heads[gives]]
        self.low, self.high = np.where(falls, heads, tails), np.where(falls, tails, heads)

    def move(self, stations: Indices) -> None:
        """Each block by so many stations. The board needs rebuilding."""
        moved = np.r_[self.modules, self.lanes.items]
        self.items[self.name][moved] += stations[self.block[moved]]
        self.items["length"][self.elastic] += stations[self.high] - stations[self.low]


@kernel
def _find_bumps(
    board: Board, movers: Indices, du: int, dv: int, ghosts: Records, bumps: Records
) -> int:
    """What each item would run into and get clear of, by moving alone. Gives their count."""
    ghost, side, count = ghosts[0], board.state.side, 0
    for mover in movers:
        item = board.items[mover]
        ghosts[0] = item
        ghost.u, ghost.u0, ghost.u1 = item.u + du, item.u0 + du, item.u1 + du
        ghost.v, ghost.v0, ghost.v1 = item.v + dv, item.v0 + dv, item.v1 + dv
        if item.keepout != LANE and count < len(bumps):
            bump = bumps[count]
            bump.mover, bump.stayer = mover, NONE
            bump.fines = beyond_wall(board, ghost) - beyond_wall(board, item)
            count += bump.fines != 0
        first_i, first_j = bin_of(side, item.u0 + min(du, 0)), bin_of(side, item.v0 + min(dv, 0))
        for i in range(first_i, bin_of(side, item.u1 + max(du, 0)) + 1):
            for j in range(first_j, bin_of(side, item.v1 + max(dv, 0)) + 1):
                for n in range(1, board.bins[i * side + j, 0] + 1):
                    stayer = board.bins[i * side + j, n]
                    other = board.items[stayer]
                    if i != max(first_i, bin_of(side, other.u0)) or count == len(bumps):
                        continue
                    if j != max(first_j, bin_of(side, other.v0)):
                        continue
                    fines = conflict(board, ghost, other) if boxes_meet(ghost, other) else 0.0
                    fines -= conflict(board, item, other) if boxes_meet(item, other) else 0.0
                    lead = du * (item.u0 + item.u1 - other.u0 - other.u1)
                    lead += dv * (item.v0 + item.v1 - other.v0 - other.v1)
                    # A cut cannot reward both ways of parting two items, so the foremost goes.
                    if fines > 0 or (fines < 0 and lead >= 0):
                        bump = bumps[count]
                        bump.mover, bump.stayer, bump.fines = mover, stayer, fines
                        count += 1
    return count


def shove(job: Job, axis: int, step: int) -> bool:
    """Make the best move of `step` stations, an even number. If any, the board needs rebuilding.

    A lane that shrinks earns nothing, or the room that widening has made would be lost at once.
    """
    board, lanes = job.board, lanes_of(job)
    linkage = Linkage(job, lanes, axis, keeps_phase=step % GAP == 0)
    rear, fore = (linkage.low, linkage.high)[:: 1 if step > 0 else -1]
    back, front = linkage.block.copy(), linkage.block.copy()
    back[linkage.elastic], front[linkage.elastic] = rear, fore

    movers = np.r_[linkage.modules, lanes.items]
    bumps = np.empty(_BUMPS_AN_ITEM * len(movers), _BUMP)
    du, dv = (0, step) if axis else (step, 0)
    bumps = bumps[: _find_bumps(board, movers, du, dv, np.empty(1, ITEM), bumps)]
    mover, stayer, fines = bumps["mover"], bumps["stayer"], bumps["fines"] * board.state["fine"]
    goes = np.where(fines > 0, front[mover], back[mover])
    stays = np.where(fines > 0, back[stayer], front[stayer])
    stays[stayer == NONE] = linkage.count

    owners, dense, lengths = (board.items[f][linkage.elastic] for f in ("owner", "dense", "length"))
    longer = abs(step) * (board.owners["weight"][owners] + dense * job.tuning["dense_price"])
    shorter = np.where(lengths > abs(step), 0.0, np.inf)
    terms = np.r_[goes, fore, rear], np.r_[stays, rear, fore], np.r_[fines, longer, shorter]
    chosen = cheapest_set(linkage.count, *terms)
    linkage.move(step * chosen)
    return bool(chosen.any())


def cheapest_set(count: int, goes: Indices, stays: Indices, costs: Reals) -> NDArray[np.bool_]:
    """Which of `count` nodes should go, if each cost is paid when one goes and another stays.

    Node `count` always stays. The answer is exact, to whole costs, if no two nodes gain by parting
    whichever of them goes; and it is never worse than that none goes.
    """
    sink, source = count, count + 1
    matters = goes != stays
    goes, stays, costs = goes[matters], stays[matters], costs[matters]
    if not (costs < 0).any():
        return np.zeros(count, np.bool_)
    costs = np.ceil(costs / max(-np.minimum(costs, 0).sum() / _MOST_GAIN, 1))
    # A gain for "a goes and b stays" is one for "a goes", less one for "b goes", and one for
    # "b goes and a stays". The last is taken off the cost of that, as far as there is any.
    gains = np.minimum(costs, 0)
    own = (np.bincount(goes, gains, source) - np.bincount(stays, gains, source))[:count]
    nodes, turned = np.arange(count), costs < 0
    rows = np.r_[np.where(turned, stays, goes), np.where(own < 0, source, nodes)]
    columns = np.r_[np.where(turned, goes, stays), np.where(own < 0, nodes, sink)]
    network = sparse.csr_array((np.r_[costs, np.abs(own)], (rows, columns)), (source + 1,) * 2)
    network.data = np.clip(network.data, 0, 10 * _MOST_GAIN).astype(np.int32)
    network.indices, network.indptr = (
        network.indices.astype(np.int32),
        network.indptr.astype(np.int32),
    )
    residual = network - maximum_flow(network, source, sink).flow
    chosen = np.zeros(source + 1, np.bool_)
    chosen[breadth_first_order(residual > 0, source, return_predecessors=False)] = True
    return chosen[:count]
