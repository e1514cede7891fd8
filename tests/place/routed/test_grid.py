"""The phase discipline and the turns and forks, tried on real cells."""

import itertools

import numpy as np
import pytest

from lifesynth.core.pattern import Pattern
from lifesynth.parts.render import firing, initial_cells, taking
from lifesynth.place.routed.fabric import grid, keepouts
from lifesynth.place.routed.fabric.grid import (
    ALONG_U,
    ALONG_V,
    ORIGIN,
    PERIOD,
    PITCH,
    GridSite,
    symmetry,
)
from lifesynth.place.routed.fabric.plots import FACINGS
from lifesynth.place.routed.fabric.turns_and_forks import FORKS, TURNS, module_of
from lifesynth.simulate.tiles import Tiles


def settled(parts, generations=40 * PERIOD):
    """The cells after a while, which must have come to repeat."""
    first = Tiles().advance(Pattern(initial_cells(parts)), generations)
    assert Tiles().advance(first, PERIOD) == first
    return first.to_set()


def test_every_pair_of_streets_misses_by_thirty_generations():
    for i, j in itertools.product(range(-3, 4), repeat=2):
        along_u, along_v = GridSite(i - 5, j, ALONG_U).glider, GridSite(i, j + 2, ALONG_V).glider
        assert (along_u.at(PITCH * i).time - along_v.at(PITCH * j).time) % PERIOD == 30


def street_grid(late):
    """Gliders on six neighbouring streets each way, about to pass through 36 crossings."""
    gliders = []
    for n, plot in itertools.product(range(6), (ALONG_U, ALONG_V)):
        site = GridSite(0, n, plot) if plot == ALONG_U else GridSite(n, 0, plot)
        first = site.glider.delayed(300 + (late if plot == ALONG_U else 0))
        gliders += [first.delayed(PERIOD * k) for k in range(8)]
    return gliders


@pytest.mark.parametrize(("late", "unharmed"), [(0, True), (11, True), (-11, True), (12, False)])
def test_streams_pass_through_a_grid_of_crossings(late, unharmed):
    gliders = street_grid(late)
    start, end = (Pattern.of(c for g in gliders for c in g.cells(t)) for t in (0, 1200))
    assert (Tiles().advance(start, 1200) == end) == unharmed


@pytest.mark.parametrize("chain", TURNS + FORKS)
@pytest.mark.parametrize("site", [FACINGS[0], FACINGS[3], FACINGS[5]])
def test_turn_or_fork_passes_a_stream_onto_its_outlets(chain, site):
    module = module_of(chain).moved(symmetry(ORIGIN, site))
    assert module.inlets == (site,)
    gun = firing("gun60", site.ahead(-12).glider)
    eaters = [taking("eater", outlet.ahead(12).glider) for outlet in module.outlets]
    cells = settled([gun, *module.parts, *eaters])
    assert all(outlet.ahead(8).glider.cells(0) <= cells for outlet in module.outlets)
    silent = settled([*module.parts, *eaters])
    assert all(outlet.ahead(8).glider.cells(0).isdisjoint(silent) for outlet in module.outlets)


@pytest.mark.parametrize("site", FACINGS)
def test_plots_follow_their_parts_through_every_symmetry(site):
    move = symmetry(ORIGIN, GridSite(site.i + 4, site.j - 6, site.plot))
    parts = module_of(FORKS[0]).parts

    def plots(parts):
        return grid.module(parts, map(keepouts.of_part, parts), (), ()).plots

    moved = grid.moved_plots(plots(parts), move)
    assert np.array_equal(np.unique(moved, axis=0), plots([part.moved(move) for part in parts]))
