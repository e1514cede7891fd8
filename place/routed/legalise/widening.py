"""Makes the shifts: in turn along each axis, or forced, to open a gap in a crowded layout."""

import numpy as np

from lifesynth.place.routed.db.index import Reader
from lifesynth.place.routed.db.layout import LayoutDatabase
from lifesynth.place.routed.legalise.shifting import GAP, Edge, Rake, Shift, make_shift
from lifesynth.place.routed.route.threads import Crew

_STEPS = 30, 12, 60, 30, 4, 60  # even; each is tried all four ways, in turn
_EDGES_AN_ITEM = 4


class Shifter:
    def __init__(self, layout: LayoutDatabase, crew: Crew) -> None:
        self._layout, self._crew, count = layout, crew, len(layout.items)
        self._reader = Reader(db=layout.db, seen=np.zeros(count, np.int64))
        self._shift = Shift(
            items=np.zeros(count, np.int32),
            queue=np.zeros(count, np.int32),
            rakes=Rake.zeros(count),
            edges=Edge.zeros(_EDGES_AN_ITEM * count),
            most_edges=_EDGES_AN_ITEM * count,
        )
        self.count = 0  # of the shifts in turn

    def shift_in_turn(self) -> None:
        size, way = divmod(self.count % (4 * len(_STEPS)), 4)
        self.count += 1
        self.shift(bool(way & 1), _STEPS[size] * (1 - (way & 2)))

    def shift(self, along_v: bool, step: int, split: int = 0, force: float = 0) -> None:
        shift = self._shift
        shift.along_v, shift.step, shift.split, shift.force = along_v, step, split, force
        if make_shift(self._reader, shift):
            self._layout.owners["is_suspect"] = True
            self._crew.survey()

    def widen(self, gaps: int) -> None:
        """Open so many gaps along each axis, where the conflicts are. The walls give way."""
        layout, poses = self._layout, self._layout.items["pose"]
        troubled = layout.middles()[layout.owners["conflicts"] > 0]
        spots = poses[troubled if len(troubled) else layout.middles()]
        for share in (np.arange(gaps)[::-1] + 0.5) / gaps:
            layout.grow(GAP)
            self._crew.survey()
            for axis in "uv":
                self.shift(
                    axis == "v", GAP, int(np.quantile(spots[axis], share)), layout.db.penalty
                )
        for axis in "uv":  # back to the middle; this keeps every lane on its street
            poses[axis] -= gaps * GAP // 2
        layout.empty_bins()
        self._crew.survey()
