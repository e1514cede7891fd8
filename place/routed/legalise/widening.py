"""Makes the shifts: in turn along each axis, or forced, to move the walls by a whole gap."""

import numpy as np

from lifesynth.jit.structs import Records
from lifesynth.place.routed.db.index import Reader
from lifesynth.place.routed.db.layout import LayoutDatabase
from lifesynth.place.routed.db.packed import Indices
from lifesynth.place.routed.db.records import LANE
from lifesynth.place.routed.fabric.modules import STORES
from lifesynth.place.routed.legalise.shifting import GAP, Edge, Rake, Shift, make_shift
from lifesynth.place.routed.route.threads import Crew

_STEPS = 30, 12, 60, 30, 4, 60  # even; each is tried all four ways, in turn
_FEW_STREETS = 6_000  # owners. With more, streets hold all against any step but whole gaps
_EDGES_AN_ITEM = 4
_BAND = 1500  # stations beside a new gap or a wall, within which things may be in the way
_GENTLE = 0.05  # the force that narrows, over the penalty: it must give way to any conflict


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
        self._has_stores = bool(layout.packed.of_type(*STORES).any())
        self._owed = 0  # the cells by which the width has yet to shrink

    def shift_in_turn(self) -> None:
        size, way = divmod(self.count % (4 * len(_STEPS)), 4)
        self.count += 1
        if _STEPS[size] % GAP == 0 or len(self._layout.owners) <= _FEW_STREETS:
            self.shift(bool(way & 1), _STEPS[size] * (1 - (way & 2)))

    def shift(self, along_v: bool, step: int, force: float = 0) -> None:
        shift = self._shift
        shift.along_v, shift.step, shift.force, shift.band = along_v, step, force, 0
        if make_shift(self._reader, shift):
            self._layout.owners["is_suspect"] = True
            self._crew.survey()

    def move_walls(self, cells: int, at_once: bool = False) -> None:
        """Move them apart or together. With `at_once`, what stands at them moves now if at all.

        A slice or a line can seldom be moved alone. So their walls move only by whole gaps, with
        all that stands there.
        """
        self._layout.grow(0 if self._has_stores else cells, cells)
        self._owed = GAP if at_once else self._owed - cells
        if self._has_stores and self._owed >= GAP:
            self._owed -= GAP
            self._narrow()

    def _narrow(self) -> None:
        """Draw the east wall in by a gap. The seam runs north to south, where it costs least."""
        layout, shift = self._layout, self._shift
        self._crew.survey()
        shift.per_u, shift.per_v = 1, 1
        place = self.count * 7 % 13 - 6  # each of -6 to 6 in turn, far from the last
        shift.split = layout.db.width * place // 8
        for along_v in False, True:
            self.shift(along_v, -GAP, _GENTLE * layout.db.penalty)
        layout.grow(-GAP, 0)
        self._recentre(-1)

    def widen(self, gaps: int) -> None:
        """Open so many gaps along each axis, where the conflicts are. The walls give way."""
        layout, shift = self._layout, self._shift
        sore = layout.owners["sore"][layout.owners["conflicts"] > 0]
        items = layout.items[sore if len(sore) else layout.middles()]
        wanted = {axis: _places_for_gaps(items, axis) for axis in "uv"}
        shift.force = layout.db.penalty
        for done in range(gaps):
            layout.grow(GAP, GAP)
            if layout.needs_reindex:
                self._crew.survey()
            shift.step, shift.band = GAP, _BAND + GAP * done  # all is off the middle by now
            for axis in "uv":
                shift.along_v, shift.per_u, shift.per_v = axis == "v", axis == "u", axis == "v"
                shift.split = int(np.quantile(wanted[axis], 1 - (done + 0.5) / gaps))
                make_shift(self._reader, shift)
        self._recentre(gaps)

    def _recentre(self, gaps: int) -> None:
        """Move all back to the middle after so many gaps. This keeps every lane on its street."""
        for axis in "uv":
            self._layout.items["pose"][axis] -= gaps * GAP // 2
        self._layout.empty_bins()
        self._crew.survey()


def _places_for_gaps(items: Records, axis: str) -> Indices:
    """The items' places on this axis. A lane that runs along it has no one place there."""
    runs_along = (items["footprint"] == LANE) & (items["pose"]["heading"] >> 1 == (axis == "v"))
    return np.asarray(items["pose"][axis][~runs_along | runs_along.all()], np.int64)
