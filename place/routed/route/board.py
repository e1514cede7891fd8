"""Everything that has been set down, and what it would cost to add one thing more.

An *item* is a module or a straight lane. Items may overlap while the search lasts, but each
*conflict* is fined. As in McMurchie and Ebeling's PathFinder, the fine grows where conflicts last,
until one side gives way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.parts.collisions import MISS
from lifesynth.place.routed.fabric.keepouts import (
    END_ABOVE,
    END_BELOW,
    LANE_ABOVE,
    LANE_BELOW,
    keepout_of,
)
from lifesynth.place.routed.fabric.poses import (
    PERIOD,
    POSE,
    Pose,
    ahead,
    axis,
    distance_to,
    lane,
    pose_of,
    set_pose,
)
from lifesynth.place.routed.kernel import Record, Records, inner, layout

LANE = -1  # in place of a keep-out
BIN = 64  # the side of a bin, in stations
BIN_ITEMS = 47

_BOX = dict.fromkeys(("u0", "u1", "v0", "v1"), np.int32)  # of the room, ends included

ITEM = layout(
    **_BOX,
    keepout=np.int32,
    length=np.int64,  # of a lane, in stations
    owner=np.int32,  # a unit, or a wire: see `Board.owners`
    dense=np.bool_,  # a p30 lane, which nothing can cross
    lifted=np.bool_,  # it is being moved, and so is in nobody's way
    # A module has one serial number, as both of these. A lane has those of the modules at its ends.
    tail=np.int64,
    head=np.int64,
    **POSE,
)

OWNER = layout(
    weight=np.float64,  # the price of a station's delay
    history=np.float64,  # multiplies its fines
    conflicts=np.int64,
    tree=np.int64,  # the same for all that p30 wires join
    wall=np.int64,  # for a delay line, as `faces` of its keep-out must be
    berth=np.int64,  # and where along that wall its middle must be, in half cells
)

BOARD_STATE = layout(
    fine=np.float64,
    kin=np.float64,  # multiplies the fine within one tree, and at the wall
    graze=np.float64,  # these four are `tuning.FineTuning`
    mistimed=np.int64,
    severed=np.int64,
    feud=np.float64,
    wall=np.int64,  # modules are fined beyond this |u + v| or |u - v|
    side=np.int64,  # bins along each axis
    serials=np.int64,
    spare=np.int64,  # how many of `Board.unused` are
    overflowed=np.bool_,  # a bin has been too full, so some conflicts may go unseen
)

PROTRUSION = 90  # half cells; less than the depth of a delay line's room, so that neighbours touch
PLAY = 6  # half cells by which a delay line may be off its berth
_DEEP = 40  # stations of overlap at which a whole fine is added


class Board(NamedTuple):
    state: Record
    keepouts: Records
    items: Records  # the units first, in their order
    unused: NDArray[np.int32]
    bins: NDArray[np.int32]  # [bin]: a count, then the items whose boxes touch it
    owners: Records  # the units, then the wires


@inner
def make_module(board: Board, item: Record, module: int, pose: Pose, serial: int) -> None:
    set_pose(item, pose)
    item.keepout, item.tail, item.head = keepout_of(module, pose), serial, serial
    keepout = board.keepouts[item.keepout]
    item.u0, item.u1 = pose.u + keepout.u0, pose.u + keepout.u1
    item.v0, item.v1 = pose.v + keepout.v0, pose.v + keepout.v1


@inner
def make_lane(item: Record, start: Pose, length: int, tail: int, head: int) -> None:
    set_pose(item, start)
    item.keepout, item.length, item.tail, item.head = LANE, length, tail, head
    end = ahead(start, length)
    if axis(start.heading):
        item.u0, item.u1 = start.u - LANE_BELOW, start.u + LANE_ABOVE
        item.v0, item.v1 = min(start.v, end.v) - END_BELOW, max(start.v, end.v) + END_ABOVE
    else:
        item.u0, item.u1 = min(start.u, end.u) - END_BELOW, max(start.u, end.u) + END_ABOVE
        item.v0, item.v1 = start.v - LANE_BELOW, start.v + LANE_ABOVE


@inner
def boxes_meet(a: Record, b: Record) -> bool:
    return bool((a.u0 <= b.u1) & (b.u0 <= a.u1) & (a.v0 <= b.v1) & (b.v0 <= a.v1))


@inner
def _module_on_module(keepouts: Records, a: Record, b: Record) -> int:
    mine, theirs, cells = keepouts[a.keepout], keepouts[b.keepout], 0
    for u in range(max(a.u0, b.u0), min(a.u1, b.u1) + 1):
        m, n = np.uint32(u - a.u0), np.uint32(u - b.u0)
        low = max(a.v + mine.low[m], b.v + theirs.low[n])
        cells += max(min(a.v + mine.high[m], b.v + theirs.high[n]) - low + 1, 0)
    return (cells + LANE_ABOVE + LANE_BELOW) // (LANE_ABOVE + LANE_BELOW + 1)


@inner
def _lane_on_module(keepouts: Records, run: Record, module: Record) -> int:
    keepout = keepouts[module.keepout]
    if axis(run.heading):
        row, first, last = np.uint32(run.u1 - module.u0), run.v0 - module.v, run.v1 - module.v
    else:
        row, first, last = np.uint32(run.v1 - module.v0), run.u0 - module.u, run.u1 - module.u
    along = axis(run.heading)
    return int(min(last, keepout.leaves[along, row]) - max(first, keepout.enters[along, row]) + 1)


@inner
def _lane_on_lane(state: Record, a: Record, b: Record) -> int:
    if axis(a.heading) == axis(b.heading):
        return int(max(min(a.u1, b.u1) - max(a.u0, b.u0), min(a.v1, b.v1) - max(a.v0, b.v0)) + 1)
    if a.dense or b.dense:
        return int(state.severed)
    mine = a.time + 2 * distance_to(pose_of(a), lane(pose_of(b)), lane(pose_of(b)))
    theirs = b.time + 2 * distance_to(pose_of(b), lane(pose_of(a)), lane(pose_of(a)))
    return 0 if MISS <= (mine - theirs) % PERIOD <= PERIOD - MISS else int(state.mistimed)


@inner
def conflict(board: Board, a: Record, b: Record) -> float:
    """How badly two items whose boxes meet get in each other's way, in fines."""
    if (a.tail == b.tail) | (a.tail == b.head) | (a.head == b.tail) | (a.head == b.head):
        return 0.0
    keepouts = board.keepouts
    if a.keepout == LANE:
        depth = (
            _lane_on_lane(board.state, a, b)
            if b.keepout == LANE
            else _lane_on_module(keepouts, a, b)
        )
    elif b.keepout == LANE:
        depth = _lane_on_module(keepouts, b, a)
    else:
        depth = _module_on_module(keepouts, a, b)
    if depth <= 0:
        return 0.0
    mine, theirs = board.owners[np.uint32(a.owner)], board.owners[np.uint32(b.owner)]
    kin = board.state.kin if mine.tree == theirs.tree else 1.0
    a_past, b_past = mine.history - 1, theirs.history - 1
    history = 1 + a_past + b_past + board.state.feud * a_past * b_past
    return float((board.state.graze + depth / _DEEP) * kin * history)


@inner
def stations_to(board: Board, run: Record, forward: int, other: Record) -> int:
    """How long the lane could be, short of the item, from its lower end or, with -1, upper."""
    along = axis(run.heading)
    first, last = (run.v0, run.v1) if along else (run.u0, run.u1)
    enters, leaves = (other.v0, other.v1) if along else (other.u0, other.u1)
    if other.keepout != LANE:
        keepout, origin = board.keepouts[other.keepout], other.v if along else other.u
        row = run.u1 - other.u0 if along else run.v1 - other.v0
        enters, leaves = origin + keepout.enters[along, row], origin + keepout.leaves[along, row]
    return int((enters - first if forward > 0 else last - leaves) - END_BELOW - END_ABOVE - 1)


@inner
def bin_of(side: int, coordinate: int) -> int:
    return min(max(coordinate // BIN + (side >> 1), 0), side - 1)


@inner
def beyond_wall(board: Board, item: Record) -> float:
    keepout, x, y = board.keepouts[item.keepout], item.u + item.v, item.u - item.v
    wall, faces = board.state.wall, keepout.faces
    east, west, south, north = x + keepout.x1, -x - keepout.x0, y + keepout.y1, -y - keepout.y0
    depth = max(east, west, south, north) - wall
    if faces:  # a delay line must reach through the wall that it faces, at its berth
        out = east if faces == 1 else west if faces == 2 else south if faces == 4 else north
        aside = max(south, north) if faces <= 2 else max(east, west)
        depth = max(wall - out, out - wall - PROTRUSION, 0) + max(aside - wall, 0)
        middle = (south - north if faces <= 2 else east - west) // 2
        depth += max(abs(middle - board.owners[item.owner].berth) - PLAY, 0)
        depth += 0 if faces == board.owners[item.owner].wall else 2 * wall
    scale = board.owners[item.owner].history * board.state.kin
    return float((board.state.graze + depth / _DEEP) * scale) if depth > 0 else 0.0


@inner
def conflicts(board: Board, item: Record, limit: float) -> float:
    """All the item's conflicts, in fines. Stops counting above `limit`."""
    total = 0.0 if item.keepout == LANE else beyond_wall(board, item)
    side = board.state.side
    first_i, first_j = bin_of(side, item.u0), bin_of(side, item.v0)
    for i in range(first_i, bin_of(side, item.u1) + 1):
        for j in range(first_j, bin_of(side, item.v1) + 1):
            if total > limit:
                return total
            at = np.uint32(i * side + j)
            for n in range(1, board.bins[at, 0] + 1):
                other = board.items[np.uint32(board.bins[at, np.uint32(n)])]
                if not boxes_meet(item, other) or other.lifted:
                    continue
                # A pair counts only in the first bin that both touch.
                is_first = i == first_i or i == bin_of(side, other.u0)
                if is_first and (j == first_j or j == bin_of(side, other.v0)):
                    total += conflict(board, item, other)
    return total


@inner
def index(board: Board, number: int, present: bool) -> None:
    """Enter an item in its bins, or strike it out."""
    item, side = board.items[number], board.state.side
    for i in range(bin_of(side, item.u0), bin_of(side, item.u1) + 1):
        for j in range(bin_of(side, item.v0), bin_of(side, item.v1) + 1):
            at = i * side + j
            count = board.bins[at, 0]
            if not present:
                for n in range(1, count + 1):
                    if board.bins[at, n] == number:
                        board.bins[at, n], board.bins[at, 0] = board.bins[at, count], count - 1
                        break
            elif count < BIN_ITEMS:
                board.bins[at, count + 1], board.bins[at, 0] = number, count + 1
            else:
                board.state.overflowed = True
