"""`core.geometry` in plain integers, for the kernels.

Exactly one symmetry of space and time takes any glider to any other. So a glider can stand for the
position, orientation and phase of a whole module, whose ports are gliders relative to that one.
"""

from typing import NamedTuple

import numpy as np

from lifesynth.core.geometry import Glider, Heading, Transform, carrying
from lifesynth.place.routed.kernel import Record, inner

PERIOD = 60
HEADINGS = (Heading.SE, Heading.NW, Heading.NE, Heading.SW)  # along +u, -u, +v and -v
ORIGIN = Glider(Heading.SE, 0, 0, 0)
POSE = {"heading": np.int64, "u": np.int64, "v": np.int64, "time": np.int64}  # a record's fields


class Pose(NamedTuple):
    """A `Glider` whose heading is an index into `HEADINGS`."""

    heading: int
    u: int
    v: int
    time: int


def to_pose(glider: Glider) -> Pose:
    return Pose(HEADINGS.index(glider.heading), glider.u, glider.v, glider.time)


def to_transform(record: Record) -> Transform:
    """What takes a module from the origin to a record's pose."""
    heading, u, v, time = (int(record[field]) for field in POSE)
    return carrying(ORIGIN, Glider(HEADINGS[heading], u, v, time % PERIOD))


@inner
def pose_of(record: Record) -> Pose:
    return Pose(record.heading, record.u, record.v, record.time)


@inner
def set_pose(record: Record, pose: Pose) -> None:
    record.heading, record.u, record.v, record.time = pose


@inner
def axis(heading: int) -> int:
    """0 along u, and 1 along v."""
    return heading >> 1


@inner
def sign(heading: int) -> int:
    return 1 - 2 * (heading & 1)


@inner
def station(pose: Pose) -> int:
    return pose.v if axis(pose.heading) else pose.u


@inner
def lane(pose: Pose) -> int:
    return pose.u if axis(pose.heading) else pose.v


@inner
def hand(pose: Pose) -> int:
    """1 or -1: which of two mirror images stands here. They alternate along a lane."""
    return sign(pose.heading) * (1 - 2 * ((pose.u + pose.v) & 1))


@inner
def ahead(pose: Pose, stations: int) -> Pose:
    step = sign(pose.heading) * stations
    along_v = axis(pose.heading)
    u, v = pose.u + step * (1 - along_v), pose.v + step * along_v
    return Pose(pose.heading, u, v, pose.time + 2 * stations)


@inner
def distance_to(pose: Pose, u: int, v: int) -> int:
    """The stations until the glider is level with (u, v); negative if that is behind it."""
    return sign(pose.heading) * (v - pose.v if axis(pose.heading) else u - pose.u)


@inner
def apart(a: Pose, b: Pose) -> int:
    """The stations of the shortest way along lanes."""
    return abs(a.u - b.u) + abs(a.v - b.v)


@inner
def compose(base: Pose, local: Pose) -> Pose:
    """Where `local` is, once the origin has been carried to `base`."""
    forward, sideways = sign(base.heading), hand(base)
    if axis(local.heading):
        heading = 2 * (1 - axis(base.heading)) + (sideways != sign(local.heading))
    else:
        heading = base.heading ^ local.heading
    time = base.time + local.time
    if axis(base.heading):
        return Pose(heading, base.u + sideways * local.v, base.v + forward * local.u, time)
    return Pose(heading, base.u + forward * local.u, base.v + sideways * local.v, time)


@inner
def relative(base: Pose, pose: Pose) -> Pose:
    """The `local` for which `compose(base, local)` is `pose`."""
    sideways = hand(base)
    if axis(pose.heading) == axis(base.heading):
        heading = pose.heading ^ base.heading
    else:
        heading = 2 + (sideways != sign(pose.heading))
    aside = pose.u - base.u if axis(base.heading) else pose.v - base.v
    return Pose(heading, distance_to(base, pose.u, pose.v), sideways * aside, pose.time - base.time)


@inner
def fitted(port: Pose, to: Pose) -> Pose:
    """The pose of a module whose `port` lies at `to`."""
    return compose(to, relative(port, Pose(0, 0, 0, 0)))
