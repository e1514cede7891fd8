"""Octagons: the room that a part, a lane or a collision needs.

Parts are upright and lanes diagonal, so an octagon fits both closely. It is stored as its reach in
each of the eight `DIRECTIONS`: the greatest dot product of that direction with any of its cells.
So a hull is a maximum, a move a sum, and a rotation or reflection a permutation.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.geometry import Cell, Glider, Heading, Transform
from lifesynth.core.life import halo

Ints = NDArray[np.int64]
Octagons = Ints  # the last axis is the direction

# Clockwise from east. Direction k + 4 is opposite to direction k.
DIRECTIONS = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)])
EAST, SOUTH, WEST, NORTH = 0, 2, 4, 6
FAR = 2**40  # cells; further than any layout reaches
NONE: Octagons = np.empty((0, 8), dtype=np.int64)

_OPPOSITE = np.array([4, 5, 6, 7, 0, 1, 2, 3])
_WORTH_A_CUT = 16  # cells that one more octagon must save


def cover(cells: Iterable[Cell]) -> Octagons:
    """A few octagons that hold the halo of `cells`, and little else."""
    pending = [np.array(sorted(halo(cells))) @ DIRECTIONS.T]
    done = []
    while pending:
        reaches = pending.pop()
        if halves := _cut(reaches):
            pending += halves
        else:
            done.append(reaches.max(axis=0))
    return np.array(done)


def _cut(reaches: Octagons) -> list[Octagons]:
    """The two sides of the straight cut that saves most room, if any saves enough."""
    least, halves = area(reaches.max(axis=0)) - _WORTH_A_CUT, []
    for direction in range(4):
        ordered = reaches[np.argsort(reaches[:, direction], kind="stable")]
        before = np.maximum.accumulate(ordered)[:-1]
        after = np.maximum.accumulate(ordered[::-1])[-2::-1]
        areas = np.where(np.diff(ordered[:, direction]), area(before) + area(after), FAR)
        if areas.min() < least:
            least, halves = areas.min(), np.split(ordered, [int(areas.argmin()) + 1])
    return halves


def area(octagons: Octagons) -> Ints:
    """The number of cells in each octagon: its box, less four corners."""
    sides = octagons[..., 0::2]
    cuts = sides + sides[..., [1, 2, 3, 0]] - octagons[..., 1::2]
    width, height = sides[..., 0] + sides[..., 2] + 1, sides[..., 1] + sides[..., 3] + 1
    cells: Ints = width * height - (cuts * (cuts + 1) // 2).sum(axis=-1)
    return cells


def around(glider: Glider) -> Octagons:
    """A glider's halo as it passes its station. The hull of two of these holds the lane between."""
    cells = halo(cell for late in range(-2, 3) for cell in glider.cells(glider.time + late))
    reaches: Octagons = (np.array(list(cells)) @ DIRECTIONS.T).max(axis=0)
    return reaches


def ray(glider: Glider) -> Octagons:
    """The halo of a lane that starts at `glider` and never ends."""
    return np.where(slope(glider.heading) > 0, FAR, around(glider))


def slope(heading: Heading) -> Octagons:
    """How each reach changes with a step of one cell, which is two stations."""
    change: Octagons = DIRECTIONS @ (heading.dx, heading.dy)
    return change


def moved(octagons: Octagons, transform: Transform) -> Octagons:
    turned = octagons.take(_permutation(transform.orientation), axis=-1)
    shift: Octagons = DIRECTIONS @ (transform.dx, transform.dy)
    return turned + shift


@cache
def _permutation(orientation: Transform) -> NDArray[np.intp]:
    directions = [(x, y) for x, y in DIRECTIONS.tolist()]
    return np.array([directions.index(orientation.inverse().cell(d)) for d in directions])


def overlap(first: Octagons, second: Octagons) -> bool:
    """Whether one of the first may share a cell with one of the second."""
    depths = first.reshape(-1, 1, 8) + second.reshape(1, -1, 8)[..., _OPPOSITE]
    return bool((depths >= 0).all(axis=-1).any())


def spans(octagons: Octagons) -> Ints:
    """The octagons' cells as disjoint, inclusive runs (y, left, right). No x may be negative."""
    heights = octagons[:, NORTH] + octagons[:, SOUTH] + 1
    reach = np.repeat(octagons, heights, axis=0).T
    y = np.arange(heights.sum()) - np.repeat(heights.cumsum() - heights, heights) - reach[NORTH]
    left = -np.minimum(reach[WEST], np.minimum(reach[WEST - 1] - y, reach[WEST + 1] + y))
    right = np.minimum(reach[EAST], np.minimum(reach[EAST + 1] - y, reach[EAST - 1] + y))
    pitch = right.max() + 2  # with the rows laid end to end, one sort merges the runs of all
    order = np.argsort(y * pitch + left)
    starts, ends = (y * pitch + left)[order], np.maximum.accumulate((y * pitch + right)[order])
    opens = np.concatenate([[True], starts[1:] > ends[:-1] + 1, [True]])
    starts, ends = starts[opens[:-1]], ends[opens[1:]]
    return np.column_stack([starts // pitch, starts % pitch, ends % pitch])
