"""Finds the parts of a pattern that pins can be matched to: stoppers, lanes and guns.

Coordinates count from the corner of the pattern's file.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from lifesynth.core import limits
from lifesynth.core.geometry import ORIENTATIONS, Cell, Heading, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.life import halo, step
from lifesynth.core.pattern import GunPhase, Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet, outlets
from lifesynth.verify.proof.recognise import survey

_ROW = 2 * limits.EXTENT  # a cell is coded as y * _ROW + x, so that offsets add
_SURVEYED_CELLS = 20_000  # only the first cells are searched for guns, which finds some hundreds
_GUN_REACH = 48  # cells from where a gun stands: more than its size
_PART_REACH = 96  # more than the size of a register, which is the largest
NOTED_GUNS = 4
_FIRED_SHARE = 1 / 8  # of the guns; the others' last gliders may have been eaten already
_EATING = range(-10, 20)  # the generations in which an eater takes a glider


class Landmarks:
    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self.searched = pattern.population <= limits.PROOF_POPULATION  # else no eater is found

    @cached_property
    def entries(self) -> frozenset[Cell]:
        """The cells that would be entry cells if every eater were a stopper."""
        entry = PARTS["stopper"].entry or (0, 0)
        return frozenset(eater.transform.cell(entry) for eater in self._eaters)

    def is_alive(self, cell: Cell) -> bool:
        return bool(self._alive(np.array([cell]) @ (1, _ROW))[0])

    def on_a_lane(self, cell: Cell) -> bool:
        """Whether a glider that covers this cell can be on its way into an eater."""
        for heading in Heading:
            across, along = _diagonals(heading, cell)
            if any(along <= end for end in self._lanes.get((heading, across), ())):
                return True
        return False

    @cached_property
    def guns(self) -> dict[Cell, Placed]:
        """The first guns in reading order, by where they stand."""
        return _guns_among(self._surveyed)

    def gun_at(self, place: Cell) -> Placed | None:
        """The gun that stands at this place, even if it is not among the first."""
        if place in self.guns or self.pattern.population <= _SURVEYED_CELLS:
            return self.guns.get(place)
        cells, corner = self.pattern.cells, self.pattern.corner
        x, y = place[0] + corner[0], place[1] + corner[1]
        first, last = np.searchsorted(cells[:, 1], [y - _GUN_REACH, y + _GUN_REACH])
        near = cells[first:last][abs(cells[first:last, 0] - x) < _GUN_REACH]
        return _guns_among(survey(Pattern(near, corner))).get(place)

    def gun_phases(self) -> tuple[GunPhase, ...]:
        """The places and phases of the first few guns, which pins record to know the pattern."""
        first = islice(self.guns.items(), NOTED_GUNS)
        return tuple(GunPhase(*at, -gun.transform.delay) for at, gun in first)

    def has_run(self, noted: tuple[GunPhase, ...] = (), clocked: bool = False) -> bool:
        """Whether the cells show a later generation than 0, when all lanes were empty.

        One damaged or retimed part must not pass for that, so the guns have to agree.
        """
        if self.guns_lag(noted):
            return True
        strays = {found for found in self._surveyed if not isinstance(found, Placed)}
        fired = [cells for cells in map(_last_glider, self.guns.values()) if cells <= strays]
        if clocked and fired and np.ptp([min(cells) for cells in fired], 0).max() < _PART_REACH:
            return False  # a damaged register is a few guns with gliders between them
        if len(fired) == 1:
            return fired[0] == strays
        return len(fired) >= max(2, _FIRED_SHARE * len(self.guns))

    def guns_lag(self, noted: tuple[GunPhase, ...]) -> bool:
        """Whether the recorded guns have all moved on in phase, and by the same amount."""
        lags = set()
        for x, y, phase in noted:
            gun = self.gun_at((x, y))
            lags.add((-gun.transform.delay - phase) % PARTS["gun"].period if gun else 0)
        return len(lags) == 1 and 0 not in lags

    @cached_property
    def _surveyed(self) -> list[Placed | Cell]:
        """The parts and stray cells in the first rows. A margin below keeps parts whole."""
        cells, corner = self.pattern.cells, self.pattern.corner
        last = int(cells[:_SURVEYED_CELLS, 1].max(initial=corner[1]))
        first_rows = Pattern(cells[: np.searchsorted(cells[:, 1], last + 2 * _PART_REACH)], corner)
        bottom = last - corner[1] + _GUN_REACH
        for clocked in (False, True):  # few patterns have clocked parts, so try without them first
            found = [each for each in survey(first_rows, clocked) if _place(each)[1] < bottom]
            if all(isinstance(each, Placed) for each in found):
                break
        return found

    @cached_property
    def _codes(self) -> NDArray[np.int64]:
        cells = self.pattern.cells[: None if self.searched else 0] - self.pattern.corner
        return np.append(cells @ (1, _ROW), np.iinfo(np.int64).max)

    def _alive(self, codes: NDArray[np.int64]) -> NDArray[np.bool_]:
        return np.array(self._codes[np.searchsorted(self._codes, codes)] == codes)

    @cached_property
    def _eaters(self) -> list[Placed]:
        eaters = []
        for turn in ORIENTATIONS:
            turned = (np.array(sorted(turn.cells(cells))) for cells in _eater_at_all_times())
            live, dead = (cells @ (1, _ROW) for cells in turned)
            places = self._codes[:-1] - live[0]
            for offset in live[1:]:
                places = places[self._alive(places + offset)]
            for offset in dead:
                places = places[~self._alive(places + offset)]
            for y, x in (divmod(place + _ROW // 4, _ROW) for place in places.tolist()):
                eaters.append(Placed("eater", turn.then(Transform(dx=x - _ROW // 4, dy=y))))
        return eaters

    @cached_property
    def _lanes(self) -> dict[tuple[Heading, int], list[int]]:
        """For each diagonal of cells that leads into eaters, how far along it they are."""
        lanes = defaultdict(list)
        for eater in self._eaters:
            heading, acrosses, end = _way_in(eater.transform.orientation)
            aside, ahead = _diagonals(heading, _place(eater))
            for across in acrosses:
                lanes[heading, across + aside].append(end + ahead)
        return lanes


@cache
def _way_in(turn: Transform) -> tuple[Heading, frozenset[int], int]:
    """For an eater at the origin: its gliders' heading and diagonals, and how far they get."""
    glider = inlet(Placed("eater", turn))
    cells = glider.cells(glider.time) | glider.cells(glider.time + 2)
    acrosses, alongs = zip(*(_diagonals(glider.heading, cell) for cell in cells), strict=True)
    return glider.heading, frozenset(acrosses), max(alongs)


def _place(found: Placed | Cell) -> Cell:
    return found.transform.cell((0, 0)) if isinstance(found, Placed) else found


def _guns_among(surveyed: Iterable[Placed | Cell]) -> dict[Cell, Placed]:
    parts = (found for found in surveyed if isinstance(found, Placed))
    return {p.transform.cell((0, 0)): p for p in parts if PARTS[p.kind].is_gun}


def _diagonals(heading: Heading, cell: Cell) -> tuple[int, int]:
    """How far a cell lies across a heading, and along it."""
    x, y = cell[0] * heading.dx, cell[1] * heading.dy
    return x - y, x + y


def _last_glider(gun: Placed) -> frozenset[Cell]:
    """The cells of the glider that this gun would have fired last."""
    outlet = outlets(gun)[0]
    return outlet.cells(outlet.time + -outlet.time % PARTS[gun.kind].period)


@cache
def _eater_at_all_times() -> tuple[frozenset[Cell], frozenset[Cell]]:
    """The cells of an eater that stay alive while it eats, and those about it that stay dead."""
    stopper = PARTS["stopper"]
    glider = inlet(Placed("stopper", Transform()))
    frames = [stopper.cells | glider.cells(_EATING.start)]
    frames += [step(frames[0], later) for later in range(1, len(_EATING))]
    dead = halo(stopper.cells).difference([stopper.entry], *frames)
    return stopper.cells.intersection(*frames), dead
