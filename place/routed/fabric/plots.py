"""Plots and poses as integers, for the kernels.

Plots are numbered node by node, so a shape is a list of offsets. Sites fall into eight *facings*,
by axis and by the parities of i and j, and all sites of one facing orient a module alike. A *pose*
is a module in one facing.
"""

from itertools import product
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.grid import GridSite
from lifesynth.place.routed.kernel import inline

IntOrArray = TypeVar("IntOrArray", int, NDArray[np.int64])

FACINGS = tuple(GridSite(i, j, axis) for axis, i, j in product((0, 1), repeat=3))
NO_POSE = -1


@inline
def offset(di: IntOrArray, dj: IntOrArray, width: int) -> IntOrArray:
    return 4 * (di * width + dj)


@inline
def node_of(plot: IntOrArray, width: int) -> tuple[IntOrArray, IntOrArray]:
    return divmod(plot >> 2, width)


@inline
def axis_of(plot: IntOrArray) -> IntOrArray:
    return plot & 1


@inline
def crossing(plot: int) -> int:
    """The other street's plot at the same node."""
    return plot ^ 1


@inline
def is_street(plot: IntOrArray) -> Any:
    return plot & 2 == 0


@inline
def facing_at(i: IntOrArray, j: IntOrArray, axis: IntOrArray) -> IntOrArray:
    return 4 * axis + 2 * (i & 1) + (j & 1)


@inline
def pose_of(module: IntOrArray, facing: IntOrArray) -> IntOrArray:
    return 8 * module + facing


@inline
def module_in(pose: int) -> int:
    return pose >> 3


def index_of(site: GridSite, width: int) -> int:
    return offset(site.i, site.j, width) + site.plot


def site_at(plot: int, width: int) -> GridSite:
    return GridSite(*node_of(plot, width), plot % 4)
