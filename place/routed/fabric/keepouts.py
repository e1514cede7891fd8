"""The room that parts, collisions and lanes need, in the diagonal coordinates (u, v).

A keep-out is a halo: things whose keep-outs do not overlap cannot interact.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.layout import Lane, Placed
from lifesynth.core.life import halo
from lifesynth.parts.catalogue import PARTS

# The halo of a glider at station or lane n lies between these offsets from n.
ACROSS = (-3, 4)
_ALONG = (-4, 5)


class KeepOut(NamedTuple):
    """The cells with u0 <= u < u1 and v0 <= v < v1: all of them, or those set in `mask`."""

    u0: int
    u1: int
    v0: int
    v1: int
    mask: NDArray[np.bool_] | None = None
    street: int = 0  # 1 or -1, by axis, for lanes that keep the discipline and so may cross


def of_cells(cells: frozenset[Cell], transform: Transform) -> KeepOut:
    u0, u1, v0, v1, mask, _ = _oriented(cells, transform.orientation)
    du, dv = transform.dx + transform.dy, transform.dx - transform.dy
    return KeepOut(u0 + du, u1 + du, v0 + dv, v1 + dv, mask)


@cache
def _oriented(cells: frozenset[Cell], orientation: Transform) -> KeepOut:
    x, y = np.array(list(halo(orientation.cells(cells)))).T
    u, v = x + y, x - y
    mask = np.zeros((np.ptp(u) + 1, np.ptp(v) + 1), dtype=np.bool_)
    mask[u - u.min(), v - v.min()] = True
    return KeepOut(int(u.min()), int(u.max()) + 1, int(v.min()), int(v.max()) + 1, mask)


def of_part(placed: Placed) -> KeepOut:
    return of_cells(PARTS[placed.kind].envelope, placed.transform)


def of_lane(lane: Lane, street: bool = False) -> KeepOut:
    start = lane.start
    first, last = sorted((start.station, start.station + start.heading.dx * lane.length))
    along = first + _ALONG[0], last + _ALONG[1] + 1
    across = start.lane + ACROSS[0], start.lane + ACROSS[1] + 1
    if start.heading.along_u:
        return KeepOut(*along, *across, street=street)
    return KeepOut(*across, *along, street=-street)


def clash(these: Iterable[KeepOut], those: Sequence[KeepOut], du: int = 0, dv: int = 0) -> bool:
    """Whether any of `these`, shifted by (du, dv), overlaps any of `those`."""
    for au0, au1, av0, av1, a, a_street in these:
        au0, au1, av0, av1 = au0 + du, au1 + du, av0 + dv, av1 + dv
        for bu0, bu1, bv0, bv1, b, b_street in those:
            if au0 < bu1 and bu0 < au1 and av0 < bv1 and bv0 < av1 and a_street * b_street >= 0:
                u0, u1, v0, v1 = max(au0, bu0), min(au1, bu1), max(av0, bv0), min(av1, bv1)
                mine = True if a is None else a[u0 - au0 : u1 - au0, v0 - av0 : v1 - av0]
                theirs = True if b is None else b[u0 - bu0 : u1 - bu0, v0 - bv0 : v1 - bv0]
                if np.count_nonzero(mine & theirs):
                    return True
    return False


def bounds(keepouts: Sequence[KeepOut]) -> KeepOut:
    u0, u1, v0, v1, *_ = zip(*keepouts, strict=True)
    return KeepOut(min(u0), max(u1), min(v0), max(v1))


def coordinates(keepout: KeepOut) -> NDArray[np.int64]:
    """A row of u and a row of v, for the keep-out's cells."""
    u0, u1, v0, v1, mask, _ = keepout
    mask = np.ones((u1 - u0, v1 - v0), dtype=np.bool_) if mask is None else mask
    u, v = np.nonzero(mask)
    return np.array([u + u0, v + v0], dtype=np.int64)
