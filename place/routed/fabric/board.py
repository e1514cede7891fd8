"""The grid, its turns and the modules to place, as flat arrays for the compiled kernels.

Plot (i, j, p) has the index `4 * (i * width + j) + p`, so a shape is a list of offsets. A wire's
state is the index of the plot that it is about to enter. Sites fall into eight *sorts*, by axis
and by the parities of i and j, and all sites of one sort orient a module alike.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.grid import ORIGIN, YARD, Module, Site, moved_plots, symmetry
from lifesynth.place.routed.fabric.turns_and_forks import TURNS, fitting

Ints = NDArray[np.int32]
Floats = NDArray[np.float32]

SORTS = tuple(Site(i, j, plot) for plot, i, j in product((0, 1), repeat=3))
EDGE = len(SORTS)  # in place of a sort: so near the arrays' edge that a turn would pass it
YARD_PRICE = 0.5  # a street's plot costs 1
_TURN_REACH = 8  # streets; no turn reaches further from its inlet


class Shapes(NamedTuple):
    """Modules in all orientations: row `8 * n + sort` is module n, anchored at such a site."""

    starts: Ints  # row r takes the plots `anchor + plots[starts[r] : starts[r + 1]]`
    plots: Ints
    ports: Ints  # [row, port]: offsets of the outlets, then of the inlets
    prices: Floats  # of each row's plots, on an empty board


class Board(NamedTuple):
    width: int
    sort: NDArray[np.uint8]  # of each plot
    step: Ints  # by sort: the offset of the next plot along the street
    turns: Shapes
    advance: Ints  # by turn: the streets from its inlet to its outlet, the way that it came in
    gaps: Ints  # [a, b]: the straight plots needed between turn a and turn b
    outside: NDArray[np.bool_]  # plots that nothing may take


def index_of(site: Site, width: int) -> int:
    return 4 * (site.i * width + site.j) + site.plot


def site_at(index: int, width: int) -> Site:
    return Site(*divmod(index // 4, width), index % 4)


@cache
def turn_modules() -> tuple[Module, ...]:
    return tuple(map(fitting, TURNS))


def shapes(modules: Sequence[Module], width: int) -> Shapes:
    plots, prices = [], []
    ports = np.zeros((8 * len(modules), max(len(m.outlets + m.inlets) for m in modules)), np.int32)
    for row, (module, site) in enumerate(product(modules, SORTS)):
        sites = np.array([*module.outlets, *module.inlets], dtype=np.int64).reshape(-1, 3)
        moved = moved_plots(np.vstack([sites, module.plots]), symmetry(ORIGIN, site))
        offsets = moved @ (4 * width, 4, 1) - index_of(site, width)
        ports[row, : len(sites)] = offsets[: len(sites)]
        plots.append(np.sort(offsets[len(sites) :]))
        prices.append(np.where(module.plots[:, 2] == YARD, YARD_PRICE, 1).sum())
    starts = np.cumsum([0, *map(len, plots)], dtype=np.int32)
    return Shapes(
        starts, np.concatenate(plots).astype(np.int32), ports, np.array(prices, np.float32)
    )


@cache
def _gaps() -> Ints:
    turns = turn_modules()
    gaps = np.zeros((len(turns), len(turns)), dtype=np.int32)
    for (a, first), (b, second) in product(enumerate(turns), repeat=2):
        taken = set(map(tuple, first.plots.tolist()))
        for gap in range(12):
            plots = moved_plots(second.plots, symmetry(ORIGIN, first.outlets[0].ahead(gap)))
            if not taken.isdisjoint(map(tuple, plots.tolist())):
                gaps[a, b] = gap + 1
    return gaps


def board(radius: int, overhang: int) -> Board:
    """The plots within `radius` streets of the middle, along x and along y: a square of cells.

    The arrays are wider, so that a module anchored inside may reach `overhang` streets beyond.
    """
    middle = radius + overhang + 3 * _TURN_REACH
    middle += middle % 2  # so that a site's sort follows from its place relative to the middle
    width = 2 * middle
    i, j, plot = np.ogrid[:width, :width, :4]
    sort = (4 * (plot & 1) + 2 * (i & 1) + (j & 1)).astype(np.uint8)
    sort[np.maximum(abs(i - middle), abs(j - middle))[:, :, 0] >= middle - _TURN_REACH] = EDGE
    yard = (plot == YARD) / 2
    outside = abs(i + yard - middle) + abs(j + yard - middle) > radius
    step = np.array([index_of(s.ahead(1), width) - index_of(s, width) for s in SORTS], np.int32)
    advance = np.array([turn.outlets[0].i for turn in turn_modules()], dtype=np.int32)
    turns = shapes(turn_modules(), width)
    return Board(width, sort.ravel(), step, turns, advance, _gaps(), outside.ravel())
