"""Where along the walls delay lines and pads stand. What lies beyond is drawn afterwards."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.memory.lines import PITCH
from lifesynth.place.routed.fabric.keepouts import WALLS
from lifesynth.place.routed.fabric.modules import PADS, Family
from lifesynth.place.routed.pack.schematic import Schematic
from lifesynth.place.routed.tuning import RouterTuning

_GROWTH = 1.4  # of a side that has no room for wires yet, which is better than to take more walls
_CORNER = 60  # cells of wall beyond the outermost pads
_PASSES, _COMPACTION = 2.5, 4  # times the usual work, as heads have six wires and seldom move
_PATIENCE = 6  # times the usual, for the same reason, before the walls give way or stop closing in
_PROBES = 200  # for a wire in conflict, since those between heads and lines are long


class Berths(NamedTuple):
    units: NDArray[np.int64]
    places: NDArray[np.float64]  # in the unit square
    side: float  # the least at which they all fit, in cells
    crowd: tuple[int, ...] = ()  # the axes along which units should keep near the pads' walls


def berths(schematic: Schematic, side: float) -> Berths:
    """Pads have theirs already, on the north and west walls, which lines then leave to them."""
    pads = np.flatnonzero(schematic.of_family(*PADS))
    walls = np.log2(schematic.units["wall"][pads]).astype(np.int64)
    lines = _of_lines(schematic, side, np.setdiff1d(range(len(WALLS)), walls))
    if not len(pads):
        return lines
    along = schematic.units["berth"][pads] / 2
    least = max(lines.side, 2 * (np.abs(along).max() + _CORNER))
    places = _at_walls(walls, along / max(side, least))
    crowd = () if len(lines.units) else tuple(np.unique(walls // 2).tolist())
    return Berths(np.r_[lines.units, pads], np.r_[lines.places, places], least, crowd)


def _at_walls(walls: NDArray[np.int64], along: NDArray[np.float64]) -> NDArray[np.float64]:
    out = np.array(WALLS)[walls]
    places: NDArray[np.float64] = 0.5 + out / 2 + np.abs(out[:, ::-1]) * along[:, None]
    return places


def _of_lines(schematic: Schematic, side: float, free: NDArray[np.int64]) -> Berths:
    """In their order, on as few walls as can take them. Gives each of those units its berth.

    A loop's lines stay on one wall, or it would have to be long enough to cross the layout twice.
    """
    lines = np.flatnonzero(schematic.of_family(Family.LINE))
    if not len(lines):
        return Berths(lines, np.zeros((0, 2)), 0)
    need = len(lines) * PITCH / side
    walls = next((n for n in (1, 2) if need <= n * _GROWTH), len(free))
    groups = schematic.units["group"][lines]
    middles = (np.searchsorted(groups, groups) + np.searchsorted(groups, groups, "right")) / 2
    wall = (middles * walls / len(lines)).astype(np.int64)
    schematic.units["wall"][lines] = 1 << free[wall]
    counts, rank = np.bincount(wall), np.arange(len(lines)) - np.searchsorted(wall, wall)
    offsets = rank - (counts[wall] - 1) / 2
    schematic.units["berth"][lines] = 2 * PITCH * offsets
    along = offsets * min(PITCH / side, 1 / counts.max())
    return Berths(lines, _at_walls(free[wall], along), counts.max() * PITCH)


def for_berths(schematic: Schematic, tuning: RouterTuning) -> RouterTuning:
    """Of a small design with lines. Walls that gave way would only draw those from its logic."""
    anneal, size = tuning.anneal, len(schematic.units) + len(schematic.wires)
    if schematic.of_family(*PADS).any():  # nor may the walls close in on pads
        anneal = replace(anneal, give=(0, 0))
        tuning = replace(tuning, anneal=anneal)
    if size > anneal.roomy or not schematic.of_family(Family.LINE).any():
        return tuning
    anneal = replace(
        anneal,
        give=(anneal.give[0], 0),
        passes=round(_PASSES * anneal.passes),
        compaction=_COMPACTION * anneal.compaction,
        patience=_PATIENCE * anneal.patience,
        jammed=_PATIENCE * anneal.jammed,
    )
    return replace(tuning, anneal=anneal, clearing=replace(tuning.clearing, wire_probes=_PROBES))
