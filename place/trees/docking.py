"""Finds the cheapest ways to put subtrees at a joint."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lifesynth.place.trees import octagons
from lifesynth.place.trees.joints import Dock, Joint
from lifesynth.place.trees.octagons import EAST, FAR, NONE, NORTH, SOUTH, WEST, Ints, Octagons
from lifesynth.place.trees.outline import simplified
from lifesynth.place.trees.shapes import Shape, join
from lifesynth.place.trees.slide import COST, HULL, MAIN_RUN, Floats, side_limits, slide
from lifesynth.place.trees.tuning import PACKER

Docking = tuple[Joint, tuple[Shape, ...]]  # a joint, and a shape for each of its docks

_MIRROR = [2, 1, 0, 7, 6, 5, 4, 3]  # an octagon's directions, mirrored in the lane of `OUTLET`
_NO_SIDE = (NONE, np.full(8, -FAR))


class ShapePrices(NamedTuple):
    """What is added to the area of a shape's box to give its cost. All are in cells."""

    corner: float  # for each empty cell in a corner of the box; negative, as it can yet be used
    useful_corner: float  # the longest side of a corner that the subtrees to come could fill
    run: float  # for each cell that a subtree stands back from its dock
    generation: float  # for each generation until the outlet has settled
    breadth: float = 0  # for each cell of the box's shorter side, unless it is narrow


class _PricedDocking(NamedTuple):
    cost: float
    trial: Docking
    row: Floats


def cheapest(
    trials: Iterable[Docking], prices: ShapePrices, count: int, variety: float
) -> list[Shape]:
    """Up to `count` shapes, cheapest first, whose hulls differ by `variety` times their width.

    It is fastest if likely trials come first, since what they find bounds the search of the rest.
    """
    slider = _Slider(prices)
    choices: list[_PricedDocking] = []
    bound = math.inf
    for trial in trials:
        choices += [_PricedDocking(row[COST], trial, row) for row in slider.rows(trial, bound)]
        if len(choices) > 3 * count:
            choices = _distinct(choices, count, variety)
            if len(choices) == count:
                bound = choices[-1].cost
    return [_shape(choice) for choice in _distinct(choices, count, variety)]


class _Slider:
    """Calls `slide`, and caches what trials share. Their shapes must outlive it."""

    def __init__(self, prices: ShapePrices) -> None:
        self._prices = np.array(prices, dtype=np.float64)
        self._rooms: dict[tuple[int, Dock], tuple[Octagons, Octagons]] = {}
        self._limits: dict[tuple[int, Joint], Ints] = {}

    def rows(self, trial: Docking, bound: float) -> Floats:
        joint, shapes = trial
        main, dock = shapes[0], joint.docks[0]
        room, hull = self._docked(main, dock)
        if (limits := self._limits.get((id(main), joint))) is None:
            limits = side_limits(room, joint.reserved, joint.dock_lanes, joint.slopes)
            self._limits[id(main), joint] = limits
        side, side_hull = self._docked(shapes[1], joint.docks[1]) if len(shapes) > 1 else _NO_SIDE
        settled = main.settled + dock.delay, shapes[-1].settled + joint.docks[-1].delay
        return slide(
            room,
            hull,
            limits,
            side,
            side_hull,
            joint.reserved,
            joint.hull,
            joint.dock_lanes,
            joint.slopes,
            settled,
            self._prices,
            bound,
        )

    def _docked(self, shape: Shape, dock: Dock) -> tuple[Octagons, Octagons]:
        key = id(shape), dock
        if key not in self._rooms:
            both = octagons.moved(np.concatenate([shape.hull[None], shape.room]), dock.transform)
            self._rooms[key] = both[1:], both[0]
        return self._rooms[key]


def _distinct(choices: list[_PricedDocking], count: int, variety: float) -> list[_PricedDocking]:
    """The cheapest, leaving out any whose hull is much like a cheaper one's or its mirror image."""
    choices.sort(key=lambda choice: choice.cost)
    hulls = np.array([choice.row for choice in choices])[:, HULL:]
    apart = [abs(hulls[:, None] - other).max(axis=2) for other in (hulls, hulls[:, _MIRROR])]
    width = min(hulls[0, EAST] + hulls[0, WEST], hulls[0, NORTH] + hulls[0, SOUTH])
    alike = np.minimum(*apart) <= variety * width
    dropped = np.zeros(len(choices), dtype=bool)
    kept: list[_PricedDocking] = []
    for index, choice in enumerate(choices):
        if len(kept) < count and not dropped[index]:
            kept.append(choice)
            dropped |= alike[index]
    return kept


def _shape(choice: _PricedDocking) -> Shape:
    joint, operands = choice.trial
    runs = [int(choice.row[MAIN_RUN + n]) for n in range(len(operands))]
    shape = join(joint, operands, runs)
    if len(shape.room) > PACKER.detail:
        return shape._replace(room=simplified(shape.room, PACKER.detail * 3 // 4))
    return shape
