"""One pattern for a long time on the tiles engine, whose cache forgets on the way."""

import sys
from contextlib import contextmanager, nullcontext
from itertools import count

import numpy as np
import pytest
from helpers.command_line import ROOT

import lifesynth
from lifesynth import progress
from lifesynth.core.pattern import Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.simulate import tiles
from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.forest import Forest
from lifesynth.simulate.reference import Scipy
from lifesynth.simulate.tiles import Tiles

ONE_VECTOR = np.zeros((1, 0), dtype=bool)


def soup(seed, side):
    return Pattern(np.argwhere(np.random.default_rng(seed).random((side, side)) < 0.35))


def alone(cache, pattern):
    return Forest(cache, pattern, [], ONE_VECTOR)


def fill_until_it_forgets(cache, seeds):
    sweeps = cache.sweeps
    while cache.sweeps == sweeps:
        alone(cache, soup(next(seeds), 60)).advance(240)


@pytest.mark.parametrize("seed", range(2))
def test_a_run_equals_the_reference_however_often_the_cache_forgets(seed):
    cache, expected = Cache(megabytes=0), soup(seed, 130)
    forest, others = alone(cache, expected), iter(range(100, 1000))
    for generations in np.random.default_rng(seed).integers(1, 130, 5).tolist():
        start, expected = expected, Scipy().advance(expected, generations)
        forest.advance(generations)
        assert forest.pattern(0) == expected
        fill_until_it_forgets(cache, others)
        again = alone(cache, start)  # from those of its futures that are left
        again.advance(generations)
        assert again.pattern(0) == expected


def test_futures_in_steady_use_outlast_those_used_once():
    cache, gun = Cache(megabytes=0), Pattern.of(PARTS["gun"].cells)

    def new_futures(pattern):
        before = cache.crew.finished
        alone(cache, pattern).advance(240)
        return cache.crew.finished - before

    assert new_futures(gun) > 50
    seeds = iter(range(1000))
    while cache.sweeps < 4:
        new_futures(soup(next(seeds), 60))
        again = new_futures(gun)
        assert again < 20
    assert new_futures(soup(0, 60)) > 100


@contextmanager
def ctrl_c_at(line):
    """Raise KeyboardInterrupt once the engine has run so many lines of Python."""
    lines = count()

    def trace(frame, event, _):
        if "hashlife" not in frame.f_code.co_filename:
            return None
        if event == "line" and next(lines) == line:
            raise KeyboardInterrupt
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield lines
    finally:
        sys.settrace(before)


@pytest.mark.parametrize(("megabytes", "threads"), [(0, 1), (4, 2)])
def test_ctrl_c_anywhere_leaves_the_cells_as_they_were_and_the_run_able_to_go_on(
    megabytes, threads
):
    pattern = soup(0, 300)
    expected = Tiles(threads=1).advance(pattern, 961)
    alone(Cache(megabytes, threads), pattern).advance(961)  # nothing is compiled while tracing
    forest = alone(cache := Cache(megabytes, threads), pattern)
    with ctrl_c_at(None) as lines:
        forest.advance(961)
    assert cache.sweeps or cache.size > Cache(megabytes).size
    stopped = 0
    for line in np.random.default_rng(0).integers(next(lines), size=5):
        forest = alone(Cache(megabytes, threads), pattern)
        try:
            with ctrl_c_at(line):
                forest.advance(961)
        except KeyboardInterrupt:
            stopped += 1
            assert forest.pattern(0) == pattern
            forest.advance(961)
        assert forest.pattern(0) == expected
    assert stopped


def test_a_memory_keeps_its_words_in_a_small_cache_and_each_tick_is_reported():
    reported = []

    def listener(title, total):
        return nullcontext(lambda steps: reported.append((title, total, steps)))

    rows = {"address": 98, "write": 1, "data": 2}, {"write": 0}, {"address": 99}
    pattern = ROOT / "tests" / "stored" / "memory-2" / "squares.rle"
    with progress.listening(listener):
        ticks = lifesynth.run_ticks(pattern, stimulus=rows, engine="tiles:cache_megabytes=1")
    assert [tick.outputs["word[0]"] + 2 * tick.outputs["word[1]"] for tick in ticks] == [1, 2, 0]
    assert reported == [("Simulating ticks", 3, 1)] * 3
    assert tiles._thread.cache.crew.finished > 4 * tiles._thread.cache.entries  # so it forgot
