"""The one move that a unit at a wall has of its own: straight to its berth, facing out."""

from lifesynth.place.routed.fabric.keepouts import WALLS, keepout_of
from lifesynth.place.routed.fabric.poses import PERIOD, Pose
from lifesynth.place.routed.kernel import Record, around, below, inner
from lifesynth.place.routed.route.board import PLAY, PROTRUSION, Board


@inner
def moored(board: Board, module: int, unit: Record) -> Pose:
    """A random one of the poses at which `beyond_wall` has no fine for the unit."""
    pose = Pose(below(4), below(2), 0, below(PERIOD))
    while board.keepouts[keepout_of(module, pose)].faces != unit.wall:
        pose = Pose(below(4), below(2), 0, pose.time)
    room = board.keepouts[keepout_of(module, pose)]
    east, south = WALLS[(unit.wall > 1) + (unit.wall > 2) + (unit.wall > 4)]
    out, along = board.state.wall + 1 + below(PROTRUSION), unit.berth + around(PLAY - 2)
    if east:
        x, y = east * out - (room.x1 if east > 0 else room.x0), along - (room.y0 + room.y1) // 2
    else:
        x, y = along - (room.x0 + room.x1) // 2, south * out - (room.y1 if south > 0 else room.y0)
    dx, dy = (x - pose.u) // 2, (y - pose.u) // 2  # whole cells, which keep its way round
    return Pose(pose.heading, pose.u + dx + dy, dx - dy, pose.time)
