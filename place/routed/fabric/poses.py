"""`core.geometry` in plain integers, for the kernels.

Exactly one symmetry of space and time takes any glider to any other. So a glider can stand for the
position, orientation and phase of a whole module, whose ports are gliders relative to that one.
"""

from typing import NamedTuple

from lifesynth.core.geometry import Glider, Heading
from lifesynth.jit.kernels import inner
from lifesynth.jit.structs import Int8, Int16, Int32, Struct

PERIOD = 60
HEADINGS = (Heading.SE, Heading.NW, Heading.NE, Heading.SW)  # along +u, -u, +v and -v
ORIGIN = Glider(Heading.SE, 0, 0, 0)


class Pose(NamedTuple):
    """A `Glider` whose heading is an index into `HEADINGS`. Its axis is `heading >> 1`."""

    u: int
    v: int
    time: int
    heading: int


class StoredPose(Struct):
    u: Int32
    v: Int32
    time: Int16
    heading: Int8


def to_pose(glider: Glider) -> Pose:
    return Pose(glider.u, glider.v, glider.time, HEADINGS.index(glider.heading))


def to_glider(pose: Pose) -> Glider:
    return Glider(HEADINGS[pose.heading], pose.u, pose.v, pose.time)


@inner
def load(stored: StoredPose) -> Pose:
    return Pose(stored.u, stored.v, stored.time, stored.heading)


@inner
def store(stored: StoredPose, pose: Pose) -> None:
    """Only the phase of its time is kept."""
    stored.u, stored.v, stored.heading = pose.u, pose.v, pose.heading
    stored.time = pose.time % PERIOD


@inner
def sign(heading: int) -> int:
    return 1 - 2 * (heading & 1)


@inner
def on_lane(heading: int, lane: int, station: int, zero: int) -> Pose:
    """The glider at this station, of a stream that would pass station 0 at the time `zero`."""
    time = zero + 2 * sign(heading) * station
    return (
        Pose(lane, station, time, heading) if heading >> 1 else Pose(station, lane, time, heading)
    )


@inner
def ahead(pose: Pose, stations: int) -> Pose:
    step, along_v = sign(pose.heading) * stations, pose.heading >> 1
    u, v = pose.u + step * (1 - along_v), pose.v + step * along_v
    return Pose(u, v, pose.time + 2 * stations, pose.heading)


@inner
def distance_to(pose: Pose, u: int, v: int) -> int:
    """The stations until the glider is level with (u, v); negative if that is behind it."""
    return sign(pose.heading) * (v - pose.v if pose.heading >> 1 else u - pose.u)


@inner
def compose(base: Pose, local: Pose) -> Pose:
    """Where `local` is, once the origin has been carried to `base`.

    Which of two mirror images stands at a pose alternates along its lane.
    """
    forward, along_v = sign(base.heading), base.heading >> 1
    sideways = forward * sign(base.u + base.v)
    heading = base.heading ^ local.heading
    if local.heading >> 1:
        heading = 2 - 2 * along_v + (sideways != sign(local.heading))
    onward, aside, time = forward * local.u, sideways * local.v, base.time + local.time
    if along_v:
        return Pose(base.u + aside, base.v + onward, time, heading)
    return Pose(base.u + onward, base.v + aside, time, heading)


@inner
def relative(base: Pose, pose: Pose) -> Pose:
    """The `local` for which `compose(base, local)` is `pose`."""
    sideways, heading = sign(base.heading) * sign(base.u + base.v), pose.heading ^ base.heading
    if heading >> 1:
        heading = 2 + (sideways != sign(pose.heading))
    aside = pose.u - base.u if base.heading >> 1 else pose.v - base.v
    return Pose(distance_to(base, pose.u, pose.v), sideways * aside, pose.time - base.time, heading)


@inner
def fitted(port: Pose, to: Pose) -> Pose:
    """The pose of a module whose `port` lies at `to`."""
    return compose(to, relative(port, Pose(0, 0, 0, 0)))
