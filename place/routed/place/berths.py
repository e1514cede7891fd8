"""The rectangle within the walls, and the places along them where delay lines and pads stand."""

import math

import numpy as np

from lifesynth.place.routed.db.packed import PackedNetlist, Reals
from lifesynth.place.routed.fabric.modules import PADS
from lifesynth.place.routed.fabric.tables import WALLS

_CORNER = 60  # cells of wall beyond the outermost pads
_HUB_INSET = 700  # cells from the wall; the memory's heads stand between
_USUAL_GROWTH = 1.3  # of the walls, when the wires are given their room


class Walls:
    """Pads stand on the north and west walls. What lies beyond a wall is drawn afterwards."""

    def __init__(self, packed: PackedNetlist, aspect: float) -> None:
        """`aspect` is the least height, over the width."""
        instances, self._aspect = packed.instances, aspect
        self.moored = np.flatnonzero(instances["wall"] | instances["hub"])
        self._insets = _HUB_INSET * (instances["hub"][self.moored, None] > 0)
        walls = np.log2((instances["wall"] | instances["hub"])[self.moored]).astype(np.int64)
        self._outwards, self._along = np.array(WALLS)[walls], instances["berth"][self.moored] / 2
        is_pad, lines = packed.of_type(*PADS)[self.moored], packed.height_of_stores()
        pads = 2 * (np.abs(self._along[is_pad]).max() + _CORNER) if is_pad.any() else 0
        self._is_store = ~is_pad
        self._least = pads, max(pads, lines)
        # The axes along which instances should keep near the pads' walls.
        self._crowded = () if lines else tuple(np.unique(walls // 2).tolist())

    def size(self, area: float) -> Reals:
        """The width and height in cells that hold this area, and all the berths."""
        height = max(math.sqrt(area * self._aspect), self._least[1])
        return np.array([max(area / height, self._least[0]), height])

    def shares(self, area: float) -> tuple[float, float]:
        """How much of each side to fill. A long row of pads gets a strip of logic beside it."""
        share = min(area / self.size(area).prod(), 1) ** (1 / max(len(self._crowded), 1))
        return share if 0 in self._crowded else 1, share if 1 in self._crowded else 1

    def along(self, growth: float) -> Reals:
        """Each berth, in cells from its wall's middle, once the walls have grown by this factor.

        Lines and slices then move apart, or a large design's wires would all crowd to one spot.
        """
        stretched = self._along * max(growth / _USUAL_GROWTH, 1)
        return np.asarray(np.where(self._is_store, stretched, self._along))

    def berths(self, size: Reals, growth: float = 1) -> Reals:
        """The places of the `moored` instances, as shares of the width and the height."""
        along = np.abs(self._outwards[:, ::-1]) * self.along(growth)[:, None] / size
        return np.asarray(0.5 + self._outwards * np.maximum(0.5 - self._insets / size, 0) + along)
