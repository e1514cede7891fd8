"""Batches on the tiles engine, and its bounded cache."""

import numpy as np
import pytest

from lifesynth.core.pattern import Pattern
from lifesynth.simulate import batch
from lifesynth.simulate.batch import Box
from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.forest import Forest
from lifesynth.simulate.reference import Scipy
from lifesynth.simulate.tiles import Tiles

ONE_VECTOR = np.zeros((1, 0), dtype=bool)


def random_batch(seed, side, vectors):
    """A soup, six groups of cells in and around it, and which copies have which group."""
    generator = np.random.default_rng(seed)
    pattern = Pattern(np.argwhere(generator.random((side, side)) < 0.35) - 17)
    entries = [generator.integers(-30, side, (size, 2)) for size in (0, 1, 3, 20, 50, 200)]
    return pattern, entries, generator.random((vectors, len(entries))) < 0.5


@pytest.mark.parametrize("seed", range(4))
def test_a_batch_on_tiles_behaves_as_copies_on_the_reference(seed):
    arguments = random_batch(seed, 40, 5)
    ours, plain = batch.start(Tiles(), *arguments), batch.start(Scipy(), *arguments)
    generator = np.random.default_rng(seed)
    for generations in (0, 7, 30, 1):
        assert ours.advance(generations).tolist() == plain.advance(generations).tolist()
        cells = np.concatenate([generator.integers(-70, 70, (200, 2)), [(10**6, 0), (0, -(10**6))]])
        assert ours.alive(cells).tolist() == plain.alive(cells).tolist()
        for reach in range(15, 50):
            box = Box(-reach, -reach - 3, reach + 5, reach)
            assert ours.outside(box).tolist() == plain.outside(box).tolist()
    for copies in (ours, plain):
        copies.keep(np.array([True, False, False, True, True]))
    assert ours.alive(cells).tolist() == plain.alive(cells).tolist()


@pytest.mark.parametrize("engine", [Tiles(), Scipy()])
def test_only_copies_that_repeat_in_place_are_unchanged(engine):
    blinker = np.array([(10, 0), (11, 0), (12, 0)])
    glider = np.array([(1, 20), (2, 21), (0, 22), (1, 22), (2, 22)])
    block = Pattern.of([(0, 0), (0, 1), (1, 0), (1, 1)])
    copies = batch.start(engine, block, [blinker, glider], np.array([[0, 0], [1, 0], [0, 1]]) > 0)
    assert copies.advance(15).tolist() == [True, False, False]
    assert copies.advance(60).tolist() == [True, True, False]


def test_a_full_cache_forgets_and_stays_exact_and_bounded():
    pattern, _, _ = random_batch(0, 300, 1)
    cache = Cache(megabytes=1.25)
    forest = Forest(cache, pattern, [], ONE_VECTOR)
    forest.advance(3_001)
    assert cache.sweeps > 2
    assert cache.size <= 1.25 * 2**20
    assert forest.pattern(0) == Tiles().advance(pattern, 3_001)


def test_many_copies_stay_exact_while_the_cache_forgets():
    pattern, entries, vectors = random_batch(1, 90, 700)
    cache = Cache(megabytes=0)
    bystander = Forest(cache, pattern, [], ONE_VECTOR)
    forest = Forest(cache, pattern, entries, vectors)
    forest.advance(400)
    assert cache.sweeps > 1
    for copy in (0, 1, 575, 576, 699):
        lit = [group for group, on in zip(entries, vectors[copy], strict=True) if on]
        alone = Pattern(np.concatenate([pattern.cells, *lit]))
        assert forest.pattern(copy) == Tiles().advance(alone, 400)
    assert bystander.pattern(0) == pattern


def test_a_pattern_larger_than_the_cache_is_held():
    pattern = Pattern(np.random.default_rng(2).integers(0, 5_000, (300_000, 2)))
    forest = Forest(Cache(megabytes=0), pattern, [], ONE_VECTOR)
    assert forest.pattern(0) == pattern
    forest.advance(2)
    assert forest.pattern(0) == Tiles().advance(Tiles().advance(pattern, 1), 1)


def test_a_vector_met_before_costs_no_new_futures():
    arguments = random_batch(3, 60, 8)
    cache = Cache(megabytes=64)
    Forest(cache, *arguments).advance(300)
    finished = cache.crew.finished
    Forest(cache, *arguments).advance(300)
    assert cache.crew.finished - finished == 8 * 2  # the root of each copy, in each of two leaps
