"""The three engines agree with each other, and with the rule, cell for cell."""

import subprocess
import sys

import numpy as np
import pytest

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.life import step
from lifesynth.core.pattern import Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.simulate.golly import Golly
from lifesynth.simulate.reference import Scipy
from lifesynth.simulate.tiles import Tiles

GOLLY = pytest.param(Golly(), id="golly", marks=pytest.mark.needs("bgolly"))
LEAPING = [pytest.param(Tiles(), id="tiles"), GOLLY]
ENGINES = [pytest.param(Scipy(), id="scipy"), *LEAPING]

GLIDER = Pattern.of([(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)])  # heading south-east
BLINKER = Pattern.of([(0, 0), (1, 0), (2, 0)])


def soup(seed, width, height=None):
    generator = np.random.default_rng(seed)
    cells = np.argwhere(generator.random((width, height or width)) < 0.4)
    return Pattern(cells + generator.integers(-100, 100, 2))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("generations", [0, 1, 2, 14, 15, 16, 29, 30, 31, 59, 61])
def test_a_soup_follows_the_rule(engine, generations):
    pattern = soup(generations, 35)
    assert engine.advance(pattern, generations).to_set() == step(pattern.to_set(), generations)


@pytest.mark.parametrize("engine", ENGINES)
def test_nothing_comes_of_nothing(engine):
    assert engine.advance(Pattern.of([]), 10**12).population == 0
    assert engine.advance(Pattern.of([(5, -5)]), 10**12).population == 0


@pytest.mark.parametrize("engine", ENGINES)
def test_life_does_not_run_backwards(engine):
    with pytest.raises(ValueError, match="backwards"):
        engine.advance(GLIDER, -1)


@pytest.mark.parametrize("length", [29, 30, 31, 60, 120, 121])
@pytest.mark.parametrize("generations", [15, 30, 60])
def test_a_line_that_fills_its_square_grows_at_the_speed_of_light(length, generations):
    for line in ([(x, 0) for x in range(length)], [(0, y) for y in range(length)]):
        assert Tiles().advance(Pattern.of(line), generations) == Scipy().advance(
            Pattern.of(line), generations
        )


@pytest.mark.parametrize("seed", range(12))
def test_tiles_agrees_with_the_reference_on_random_soups(seed):
    width, height, generations = np.random.default_rng(seed).integers(1, (130, 130, 200)).tolist()
    pattern = soup(seed, width, height)
    assert Tiles().advance(pattern, generations) == Scipy().advance(pattern, generations)


@pytest.mark.needs("bgolly")
@pytest.mark.parametrize(("side", "generations"), [(200, 1_111), (40, 100_003), (20, 10**9 + 7)])
def test_tiles_agrees_with_golly_on_long_runs(side, generations):
    pattern = soup(side, side)
    assert Tiles().advance(pattern, generations) == Golly().advance(pattern, generations)


@pytest.mark.parametrize("engine", LEAPING)
def test_a_glider_goes_a_long_way(engine):
    assert engine.advance(GLIDER, 4 * 10**15) == Pattern(GLIDER.cells + 10**15)


def test_any_number_of_generations_is_taken():
    assert Tiles().advance(BLINKER, 10**30 + 1).to_set() == {(1, -1), (1, 0), (1, 1)}


@pytest.mark.parametrize("engine", LEAPING)
def test_islands_far_apart_keep_their_places(engine):
    places = [(-(4 * 10**8), 7), (4 * 10**8, -(10**8)), (0, 3 * 10**8)]
    islands = [Pattern(soup(i, 20).cells + place) for i, place in enumerate(places)]
    after = engine.advance(Pattern(np.concatenate([i.cells for i in islands])), 77)
    assert after == Pattern(np.concatenate([Scipy().advance(i, 77).cells for i in islands]))


@pytest.mark.parametrize("engine", LEAPING)
def test_endless_growth_is_refused_before_its_cells_are_listed(engine):
    with pytest.raises(LimitError, match=f"{limits.POPULATION:,} live cells"):
        engine.advance(Pattern.of(PARTS["gun"].cells), 10**12)


@pytest.mark.parametrize("engine", LEAPING)
def test_coordinates_never_wrap_round(engine):
    with pytest.raises(LimitError, match="from its start"):
        engine.advance(GLIDER, 10**25)


@pytest.mark.parametrize("engine", ENGINES)
def test_too_wide_a_pattern_is_refused(engine):
    with pytest.raises(LimitError):
        engine.advance(Pattern.of([(0, 0), (2**40, 2**40)]), 1)


def test_a_missing_bgolly_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(LifesynthError, match="needs bgolly"):
        Golly().advance(GLIDER, 1)


def test_a_failing_bgolly_is_quoted(monkeypatch, tmp_path):
    (tmp_path / "bgolly").write_text("#!/bin/sh\necho out of memory >&2\nexit 10\n")
    (tmp_path / "bgolly").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(LifesynthError, match="status 10: out of memory"):
        Golly().advance(GLIDER, 1)


def test_heavy_libraries_load_only_when_used():
    engines = "lifesynth.simulate.tiles, lifesynth.simulate.reference"
    modules = f"{engines}, lifesynth.verify.simulation.checker"
    heavy = "{'numba', 'scipy', 'sympy', 'distributed'}"
    script = f"import sys, {modules}; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
