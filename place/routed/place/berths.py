"""Where along the walls the delay lines begin. They are drawn out beyond those afterwards."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.memory.lines import BOTTOM, TOP
from lifesynth.place.routed.fabric.keepouts import WALLS
from lifesynth.place.routed.fabric.modules import Family
from lifesynth.place.routed.pack.schematic import Schematic

_PITCH = 1.2 * (BOTTOM - TOP)  # cells of wall for each, with some play


class Berths(NamedTuple):
    units: NDArray[np.int64]
    places: NDArray[np.float64]  # in the unit square
    side: float  # the least at which they all fit, in cells


def berths(schematic: Schematic, side: float) -> Berths:
    """In their order, so that a loop's lines are neighbours, on as few walls as can take them.

    Gives each of those units its wall.
    """
    lines = np.flatnonzero(schematic.of_family(Family.LINE))
    walls = min(max(math.ceil(len(lines) * _PITCH / side), 1), len(WALLS))
    each = max(math.ceil(len(lines) / walls), 1)
    wall, rank = np.divmod(np.arange(len(lines)), each)
    schematic.units["wall"][lines] = 1 << wall
    along = (rank - (each - 1) / 2) * min(1.15 * _PITCH / side, 1 / each)
    out = np.array(WALLS)[wall]
    places = 0.5 + out / 2 + np.abs(out[:, ::-1]) * along[:, None]
    return Berths(lines, places, each * _PITCH if len(lines) else 0)
