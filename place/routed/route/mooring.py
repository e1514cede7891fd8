"""The one move that an instance at a wall has of its own: straight to its berth, facing out."""

from lifesynth.jit.kernels import around, below, inner
from lifesynth.place.routed.db.index import PLAY, PROTRUSION
from lifesynth.place.routed.fabric.poses import PERIOD, Pose
from lifesynth.place.routed.route.state import Worker


@inner
def moored(worker: Worker, module: int) -> Pose:
    """A random one of the poses at which the root is in no conflict with the walls."""
    db, random = worker.reader.db, worker.random
    root, way = db.instances[worker.move.root], below(random, 8)
    while db.footprints[8 * module + way].faces != root.wall:
        way = below(random, 8)
    box, odd = db.footprints[8 * module + way].bounds, way & 1
    out = (db.width if root.wall <= 2 else db.height) + 1 + below(random, PROTRUSION)
    along = root.berth + around(random, PLAY - 2)
    x, y = along - (box.x0 + box.x1) // 2, along - (box.y0 + box.y1) // 2
    if root.wall <= 2:
        x = out - box.x1 if root.wall == 1 else -out - box.x0
    else:
        y = out - box.y1 if root.wall == 4 else -out - box.y0
    dx, dy = (x - odd) // 2, (y - odd) // 2  # whole cells, which keep its way round
    return Pose(odd + dx + dy, dx - dy, below(random, PERIOD), way >> 1)
