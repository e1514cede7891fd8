"""Where along the walls delay lines and pads stand. What lies beyond is drawn afterwards."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.memory.lines import PITCH
from lifesynth.place.routed.db.packed import PackedNetlist
from lifesynth.place.routed.fabric.modules import PADS, CellType
from lifesynth.place.routed.fabric.tables import WALLS

_GROWTH = 1.4  # of a side that has no room for wires yet, which is better than to take more walls
_CORNER = 60  # cells of wall beyond the outermost pads


class Berths(NamedTuple):
    instances: NDArray[np.int64]
    places: NDArray[np.float64]  # in the unit square
    side: float  # the least at which they all fit, in cells
    crowd: tuple[int, ...] = ()  # the axes along which instances should keep near the pads' walls


def berths(packed: PackedNetlist, side: float) -> Berths:
    """Pads have theirs already, on the north and west walls, which lines then leave to them."""
    pads = np.flatnonzero(packed.of_type(*PADS))
    walls = np.log2(packed.instances["wall"][pads]).astype(np.int64)
    lines = _of_lines(packed, side, np.setdiff1d(range(len(WALLS)), walls))
    if not len(pads):
        return lines
    along = packed.instances["berth"][pads] / 2
    least = max(lines.side, 2 * (np.abs(along).max() + _CORNER))
    places = _at_walls(walls, along / max(side, least))
    crowd = () if len(lines.instances) else tuple(np.unique(walls // 2).tolist())
    return Berths(np.r_[lines.instances, pads], np.r_[lines.places, places], least, crowd)


def _at_walls(walls: NDArray[np.int64], along: NDArray[np.float64]) -> NDArray[np.float64]:
    out = np.array(WALLS)[walls]
    places: NDArray[np.float64] = 0.5 + out / 2 + np.abs(out[:, ::-1]) * along[:, None]
    return places


def _of_lines(packed: PackedNetlist, side: float, free: NDArray[np.int64]) -> Berths:
    """In their order, on as few walls as can take them. Gives each of those instances its berth.

    A loop's lines stay on one wall, or it would have to be long enough to cross the layout twice.
    """
    lines = np.flatnonzero(packed.of_type(CellType.LINE))
    if not len(lines):
        return Berths(lines, np.zeros((0, 2)), 0)
    need = len(lines) * PITCH / side
    walls = next((n for n in (1, 2) if need <= n * _GROWTH), len(free))
    groups = packed.instances["group"][lines]
    middles = (np.searchsorted(groups, groups) + np.searchsorted(groups, groups, "right")) / 2
    wall = (middles * walls / len(lines)).astype(np.int64)
    packed.instances["wall"][lines] = 1 << free[wall]
    counts, rank = np.bincount(wall), np.arange(len(lines)) - np.searchsorted(wall, wall)
    offsets = rank - (counts[wall] - 1) / 2
    packed.instances["berth"][lines] = 2 * PITCH * offsets
    along = offsets * min(PITCH / side, 1 / counts.max())
    return Berths(lines, _at_walls(free[wall], along), counts.max() * PITCH)
