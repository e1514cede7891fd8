"""The modules as tables for the kernels: their ports, and their room in each orientation."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.geometry import Glider, Transform, carrying
from lifesynth.place.routed.fabric.modules import PADS, Family, Room, all_modules, members
from lifesynth.place.routed.fabric.poses import HEADINGS, ORIGIN, PERIOD, POSE, Pose, to_pose
from lifesynth.place.routed.kernel import Records, inner, layout

PORTS = 6  # the most that a module has

# The room of a lane reaches this far below and above its lane, and its first and last stations.
LANE_BELOW, LANE_ABOVE = 3, 4
END_BELOW, END_ABOVE = 1, 2

WALLS = ((1, 0), (-1, 0), (0, 1), (0, -1))  # the ways out, for bits 0 to 3

_ROWS = 352  # more than a module's width with a lane's
_NOWHERE = 1000

# `leeway` has bit n set if a glider may be n generations late there, modulo the period.
PORT = layout(**POSE, leeway=np.int64)

# A room in one orientation, measured from the module's pose. Holes and bays count as taken.
KEEPOUT = layout(
    **dict.fromkeys(("u0", "u1", "v0", "v1", "x0", "x1", "y0", "y1"), np.int16),
    faces=np.int16,  # for a line or pad, the bit of the wall where it can stand; see `WALLS`
    low=(np.int16, _ROWS),  # [u - u0]: the least v
    high=(np.int16, _ROWS),
    enters=(np.int16, (2, _ROWS)),  # [axis, lane - first lane that touches]: the least station
    leaves=(np.int16, (2, _ROWS)),
)


class Fabric(NamedTuple):
    ports: Records  # [module, port]
    keepouts: Records  # [keepout_of(module, pose)]


@inner
def keepout_of(module: int, pose: Pose) -> int:
    return 8 * module + 2 * pose.heading + ((pose.u + pose.v) & 1)


@inner
def module_of(keepout: int) -> int:
    return keepout >> 3


@cache
def fabric(count: int | None = None) -> Fabric:
    """Of the first so many modules. The last are large, and few designs need them."""
    modules = all_modules()[:count]
    ports = np.zeros((len(modules), PORTS), PORT)
    for row, module in zip(ports, modules, strict=True):
        row[: len(module.ports)] = [(*to_pose(port), 1) for port in module.ports]
        row["leeway"][len(module.ports) - 1] = sum(1 << late % PERIOD for late in module.leeway)
    keepouts = np.concatenate([_keepouts(module.room) for module in modules])
    for family in Family.LINE, *PADS:
        for n in (n for n in members(family) if n < len(modules)):
            keepouts["faces"][8 * n : 8 * n + 8] = [_faces(family, m) for m, _ in _orientations()]
    return Fabric(ports, keepouts)


def _faces(family: Family, move: Transform) -> int:
    """Pads all bear one way, so that their lanes never meet. Their mirror images suit no wall."""
    bears_right = family in PADS and move.xx * move.yy > move.xy * move.yx
    return 1 << (len(WALLS) if bears_right else WALLS.index((move.xx, move.yx)))


def _orientations() -> Iterator[tuple[Transform, int]]:
    """In the order of `keepout_of`, each with the u of its pose."""
    for heading, odd in product(HEADINGS, (0, 1)):
        yield carrying(ORIGIN, Glider(heading, odd, 0, 0)), odd


@cache
def _keepouts(room: Room) -> Records:
    keepouts, cells = np.zeros(8, KEEPOUT), np.array(list(room))
    for keepout, (move, odd) in zip(keepouts, _orientations(), strict=True):
        x, y = (cells @ ((move.xx, move.yx), (move.xy, move.yy)) + (move.dx, move.dy)).T
        u, v = x + y - odd, x - y
        # x and y are kept doubled, as u + v and u - v.
        for name, values in (("u", u), ("v", v), ("x", u + v), ("y", u - v)):
            keepout[f"{name}0"], keepout[f"{name}1"] = values.min(), values.max()
        keepout["low"], keepout["high"] = _profile(u, v, 1)
        for along, (lanes, stations) in enumerate(((v, u), (u, v))):
            profile = _profile(lanes, stations, LANE_BELOW + LANE_ABOVE + 1)
            keepout["enters"][along], keepout["leaves"][along] = profile
    return keepouts


def _profile(
    rows: NDArray[np.int64], values: NDArray[np.int64], width: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The least and greatest value in each run of `width` rows, from the first that has any."""
    low, high = np.full(_ROWS, _NOWHERE), np.full(_ROWS, -_NOWHERE)
    runs = ((rows - rows.min())[:, None] + np.arange(width)).ravel()
    np.minimum.at(low, runs, values.repeat(width))
    np.maximum.at(high, runs, values.repeat(width))
    return low, high
