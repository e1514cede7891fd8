"""The tiles engine gives the reference's cells on any number of threads."""

import os

import numpy as np
import pytest

import lifesynth
from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Pattern
from lifesynth.simulate import tiles
from lifesynth.simulate.hashlife import crew
from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.forest import Forest
from lifesynth.simulate.hashlife.leap import work
from lifesynth.simulate.hashlife.tables.buckets import CAN_BE_SHARED
from lifesynth.simulate.reference import Scipy
from lifesynth.simulate.tiles import Tiles

THREADS = 3 if CAN_BE_SHARED else 1
ONE_VECTOR = np.zeros((1, 0), dtype=bool)


@pytest.fixture(autouse=True)
def eager_threads(monkeypatch):
    monkeypatch.setattr(crew, "_TASKS_A_THREAD", 1)
    monkeypatch.setattr(crew, "_REST", 0)


def soups(generator, count, apart):
    """So many soups in a row, each as a group of cells."""
    return [
        np.add(np.argwhere(generator.random((25, 25)) < 0.4), (apart * i, 0)) for i in range(count)
    ]


@pytest.mark.parametrize("megabytes", [0, 64])
@pytest.mark.parametrize("seed", range(3))
def test_threads_agree_with_the_reference_on_every_vector(seed, megabytes):
    generator = np.random.default_rng(seed)
    base, *entries = soups(generator, 9, 12)
    vectors, generations = generator.random((200, 8)) < 0.5, int(generator.integers(31, 64))
    cache = Cache(megabytes, threads=3)
    forest = Forest(cache, Pattern(base), entries, vectors)
    forest.advance(generations)
    assert len(cache.crew.members) == THREADS
    for copy in generator.choice(len(vectors), 2):
        lit = [group for group, on in zip(entries, vectors[copy], strict=True) if on]
        assert forest.pattern(copy) == Scipy().advance(
            Pattern(np.vstack([base, *lit])), generations
        )


@pytest.mark.parametrize("takes_turns", [False, True])
def test_threads_share_one_pattern_even_if_each_stalls_in_turn(takes_turns, monkeypatch):
    def in_turn(self, calls):
        for call in calls:
            self._job.stopping[0] = 0
            call()

    if takes_turns:
        monkeypatch.setattr(crew.Crew, "together", in_turn)
    islands = [Pattern(cells) for cells in soups(np.random.default_rng(0), 8, 400)]
    forest = Forest(
        Cache(8, threads=3), Pattern(np.vstack([i.cells for i in islands])), [], ONE_VECTOR
    )
    forest.advance(121)
    assert forest.pattern(0) == Pattern(np.vstack([Scipy().advance(i, 121).cells for i in islands]))


def test_a_thread_finishes_its_vectors_though_no_more_threads_are_wanted(monkeypatch):
    def last_thread_first(self, members, tasks):
        for member in reversed(members):
            self._job.stopping[0] = 0
            work(member.worker, 50)
        if len(members) > 1:
            self._alone_until = np.inf

    generator = np.random.default_rng(0)
    base, *entries = soups(generator, 7, 12)
    arguments = Pattern(base), entries, generator.random((40, 6)) < 0.5
    expected, forest = (Forest(Cache(8, threads), *arguments) for threads in (1, 3))
    expected.advance(60)
    monkeypatch.setattr(crew.Crew, "_work", last_thread_first)
    forest.advance(60)
    assert all(forest.pattern(copy) == expected.pattern(copy) for copy in range(0, 40, 5))


def test_threads_that_make_the_same_square_give_it_one_id():
    generator = np.random.default_rng(0)
    still = [np.add([(0, 0), (0, 1), (1, 0), (1, 1)], (37 * i, 23 * i)) for i in range(12)]
    forest = Forest(Cache(64, threads=3), Pattern.of([]), still, generator.random((600, 12)) < 0.5)
    assert forest.advance(240).all()


def test_the_cores_are_shared_among_the_jobs_unless_threads_are_asked_for(monkeypatch):
    def threads(**options):
        lifesynth.plugin("engine", "tiles", **options).advance(Pattern.of([(0, 0)]), 1)
        return tiles._thread.settings[1]

    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert [threads(), threads(jobs=4), threads(jobs=4, threads=3)] == [8, 2, 3]
    assert threads(scheduler="tcp://127.0.0.1:8786") == 1  # whose workers are one to a core
    with pytest.raises(LifesynthError, match="threads must be"):
        Tiles(threads=-1)
