"""The grid, its turns and the modules to place, as flat arrays for the compiled kernels."""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.grid import ORIGIN, YARD, Module, moved_plots, symmetry
from lifesynth.place.routed.fabric.plots import FACINGS, axis_of, facing_at, index_of
from lifesynth.place.routed.fabric.turns_and_forks import TURNS, module_of
from lifesynth.place.routed.kernel import slicer

Int32s = NDArray[np.int32]
Float32s = NDArray[np.float32]

EDGE = len(FACINGS)  # in place of a facing: so near the arrays' edge that a turn would pass it
YARD_COST = 0.5  # a street's plot costs 1
_TURN_REACH = 8  # streets; no turn reaches further from its inlet


class PoseTable(NamedTuple):
    """Modules in all facings, by pose."""

    starts: Int32s  # where each pose's run of `plots` begins
    plots: Int32s
    ports: Int32s  # [pose, port]: offsets of the outlets, then of the inlets
    costs: Float32s  # of each pose's plots, on an empty board


class Board(NamedTuple):
    width: int
    facing: NDArray[np.uint8]  # of each plot
    step: Int32s  # by facing: the offset of the next plot along the street
    turns: PoseTable
    advance: Int32s  # by turn: the streets from its inlet to its outlet, the way that it came in
    gaps: Int32s  # [a, b]: the straight plots needed between turn a and turn b
    outside: NDArray[np.bool_]  # plots that nothing may take


@slicer
def plots_of(poses: PoseTable, pose: int) -> Int32s:
    """As offsets from the anchor."""
    return poses.plots[poses.starts[pose] : poses.starts[pose + 1]]


@cache
def turn_modules() -> tuple[Module, ...]:
    return tuple(map(module_of, TURNS))


def pose_table(modules: Sequence[Module], width: int) -> PoseTable:
    plots, costs = [], []
    ports = np.zeros((8 * len(modules), max(len(m.outlets + m.inlets) for m in modules)), np.int32)
    for pose, (module, site) in enumerate(product(modules, FACINGS)):
        sites = np.array([*module.outlets, *module.inlets], dtype=np.int64).reshape(-1, 3)
        moved = moved_plots(np.vstack([sites, module.plots]), symmetry(ORIGIN, site))
        offsets = moved @ (4 * width, 4, 1) - index_of(site, width)
        ports[pose, : len(sites)] = offsets[: len(sites)]
        plots.append(np.sort(offsets[len(sites) :]))
        costs.append(np.where(module.plots[:, 2] == YARD, YARD_COST, 1).sum())
    starts = np.cumsum([0, *map(len, plots)], dtype=np.int32)
    return PoseTable(starts, np.concatenate(plots, dtype=np.int32), ports, np.array(costs, "f4"))


@cache
def _gaps() -> Int32s:
    turns = turn_modules()
    gaps = np.zeros((len(turns), len(turns)), dtype=np.int32)
    for (a, first), (b, second) in product(enumerate(turns), repeat=2):
        taken = set(map(tuple, first.plots.tolist()))
        for gap in range(12):
            plots = moved_plots(second.plots, symmetry(ORIGIN, first.outlets[0].ahead(gap)))
            if not taken.isdisjoint(map(tuple, plots.tolist())):
                gaps[a, b] = gap + 1
    return gaps


def square(radius: int, overhang: int) -> Board:
    """The plots within `radius` streets of the middle, along x and along y: a square of Life cells.

    The arrays are wider, so that a module anchored inside may reach `overhang` streets beyond.
    """
    middle = radius + overhang + 3 * _TURN_REACH
    middle += middle % 2  # so that a site's facing follows from its place relative to the middle
    width = 2 * middle
    i, j, plot = np.ogrid[:width, :width, :4]
    facing = facing_at(i, j, axis_of(plot)).astype(np.uint8)
    facing[np.maximum(abs(i - middle), abs(j - middle))[:, :, 0] >= middle - _TURN_REACH] = EDGE
    yard = (plot == YARD) / 2
    outside = abs(i + yard - middle) + abs(j + yard - middle) > radius
    step = np.array([index_of(s.ahead(1), width) - index_of(s, width) for s in FACINGS], np.int32)
    advance = np.array([turn.outlets[0].i for turn in turn_modules()], dtype=np.int32)
    turns = pose_table(turn_modules(), width)
    return Board(width, facing.ravel(), step, turns, advance, _gaps(), outside.ravel())
