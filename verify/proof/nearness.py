"""Finding what lies near what, among many thousands of things.

Two cells are *near* when they share a neighbour. In the diagonal coordinates u and v, where a lane
is a rectangle, that is |du| + |dv| <= 4.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from lifesynth.core.geometry import Cell, Glider, Transform
from lifesynth.verify.proof.pieces import Piece, reach

_NEAR = 4


class Diamond(NamedTuple):
    """The cells whose u and v lie within these bounds, ends included."""

    low_u: int
    high_u: int
    low_v: int
    high_v: int

    def near(self, other: "Diamond") -> bool:
        du = max(0, self.low_u - other.high_u, other.low_u - self.high_u)
        dv = max(0, self.low_v - other.high_v, other.low_v - self.high_v)
        return du + dv <= _NEAR


def point_box(cell: Cell) -> Diamond:
    x, y = cell
    return Diamond(x + y, x + y, x - y, x - y)


def band(start: Glider, length: int) -> Diamond:
    """The four diagonals that a lane's gliders cover, between the centres of its two ports."""
    first, last = sorted((start.station, start.station + start.heading.dx * length))
    along, across = (first + 1, last), (start.lane - 1, start.lane + 2)
    return Diamond(*along, *across) if start.heading.along_u else Diamond(*across, *along)


class Stamp:
    """A set of cells that stands in many places. Only the shift of a placing Transform counts."""

    def __init__(self, cells: Piece) -> None:
        self.cells = cells
        self._u, self._v = np.array([(x + y, x - y) for x, y in cells]).T
        bounds = self._u.min(), self._u.max(), self._v.min(), self._v.max()
        self._box = Diamond(*map(int, bounds))
        xs, ys = zip(*cells, strict=True)
        self._left, self._top, self._right, self._bottom = min(xs), min(ys), max(xs), max(ys)

    @cached_property
    def _reach(self) -> Piece:
        return reach(self.cells)

    def box_at(self, at: Transform) -> Diamond:
        du, dv = at.dx + at.dy, at.dx - at.dy
        low_u, high_u, low_v, high_v = self._box
        return Diamond(low_u + du, high_u + du, low_v + dv, high_v + dv)

    def near_box(self, at: Transform, box: Diamond) -> bool:
        u, v = self._u + (at.dx + at.dy), self._v + (at.dx - at.dy)
        du = np.maximum(np.maximum(box.low_u - u, u - box.high_u), 0)
        dv = np.maximum(np.maximum(box.low_v - v, v - box.high_v), 0)
        return bool((du + dv).min() <= _NEAR)

    def near_shape(self, at: Transform, other: "Stamp", other_at: Transform) -> bool:
        if len(other.cells) > len(self.cells):
            return other.near_shape(other_at, self, at)
        dx, dy = other_at.dx - at.dx, other_at.dy - at.dy
        across = max(other._left + dx - self._right, self._left - other._right - dx)
        down = max(other._top + dy - self._bottom, self._top - other._bottom - dy)
        if max(across, down) > _NEAR // 2:
            return False
        moved = [(x + dx, y + dy) for x, y in other.cells]
        return not (self.cells.isdisjoint(moved) and self._reach.isdisjoint(moved))


@cache
def shape_of(cells: Piece, orientation: Transform) -> Stamp:
    return Stamp(orientation.cells(cells))


def near_pairs(
    first: Sequence[Diamond], second: Sequence[Diamond]
) -> Iterator[tuple[int, list[int]]]:
    """For each of `first`, the indices of those of `second` that may be near it, if any.

    Quick when all of `second` are thin along u, or all along v.
    """
    if not first or not second:
        return
    a, b = np.array(first, dtype=np.int64), np.array(second, dtype=np.int64)
    if (b[:, 1] - b[:, 0]).max() > (b[:, 3] - b[:, 2]).max():
        a, b = a[:, [2, 3, 0, 1]], b[:, [2, 3, 0, 1]]
    a += (-_NEAR, _NEAR, -_NEAR, _NEAR)
    order = np.argsort(b[:, 0], kind="stable")
    low, high, cross_low, cross_high = np.ascontiguousarray(b[order].T)
    starts = np.searchsorted(low, a[:, 0] - (high - low).max(), side="left").tolist()
    stops = np.searchsorted(low, a[:, 1], side="right").tolist()
    for index, (least, _, cross_least, cross_most) in enumerate(a.tolist()):
        strip = slice(starts[index], stops[index])
        hits = (cross_high[strip] >= cross_least) & (cross_low[strip] <= cross_most)
        hits &= high[strip] >= least
        if found := order[strip][hits].tolist():
            yield index, found
