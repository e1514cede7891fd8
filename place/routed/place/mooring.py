"""The one move that a unit at a wall has of its own: straight to that wall, facing out."""

from lifesynth.place.routed.fabric.keepouts import WALLS, keepout_of
from lifesynth.place.routed.fabric.poses import PERIOD, Pose
from lifesynth.place.routed.kernel import below, inner
from lifesynth.place.routed.route.board import PROTRUSION, Board


@inner
def moored(board: Board, module: int, wall: int, u: int, v: int) -> Pose:
    """A random pose that reaches through the wall of this bit, abreast of (u, v)."""
    pose = Pose(below(4), u + below(2), v, below(PERIOD))
    while board.keepouts[keepout_of(module, pose)].faces != wall:
        pose = Pose(below(4), u + below(2), v, pose.time)
    room, x, y = board.keepouts[keepout_of(module, pose)], pose.u + pose.v, pose.u - pose.v
    dx, dy = WALLS[(wall > 1) + (wall > 2) + (wall > 4)]
    if dx:
        out = dx * (x + (room.x1 if dx > 0 else room.x0))
    else:
        out = dy * (y + (room.y1 if dy > 0 else room.y0))
    cells = (board.state.wall + 1 + below(PROTRUSION) - out) // 2
    return Pose(pose.heading, pose.u + cells * (dx + dy), v + cells * (dx - dy), pose.time)
