"""Many copies on the tiles engine, which takes them through a long advance as flat sheets."""

import numpy as np
import pytest

from lifesynth.core.pattern import Pattern
from lifesynth.simulate.hashlife import crew, folding, forest
from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.forest import Forest
from lifesynth.simulate.reference import Scipy
from lifesynth.simulate.tiles import Tiles

BLOCK = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
GLIDER = np.array([(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)])
EITHER = np.array([[False], [True]] * 8)  # vectors of one input


@pytest.fixture
def outcomes(monkeypatch):
    """For each advance that was tried as sheets, whether the copies stayed within them."""
    found = []

    def recording(*arguments):
        found.append(folding.advance_flat(*arguments))
        return found[-1]

    monkeypatch.setattr(forest, "advance_flat", recording)
    return found


def copy_of(pattern, entries, vector):
    lit = [cells for cells, on in zip(entries, vector, strict=True) if on]
    return Pattern(np.vstack([pattern.cells, *lit]))


@pytest.mark.parametrize(
    ("generations", "megabytes", "threads"), [(120, 8, 1), (121, 8, 2), (150, 8, 3), (179, 0, 2)]
)
def test_sheets_agree_with_the_reference(generations, megabytes, threads, outcomes, monkeypatch):
    monkeypatch.setattr(crew, "_TASKS_A_THREAD", 1)
    monkeypatch.setattr(crew, "_REST", 0)
    monkeypatch.setattr(folding, "_PORTION", 2**12)
    generator = np.random.default_rng(generations)
    base, *entries = (np.argwhere(generator.random((32, 32)) < 0.4) + 9 * i for i in range(9))
    pattern, vectors = (
        Pattern(np.vstack([base, BLOCK - 30, BLOCK + 130])),
        generator.random((100, 8)) < 0.5,
    )
    copies = Forest(cache := Cache(megabytes, threads), pattern, entries, vectors)
    copies.advance(generations)
    assert outcomes == [True]
    assert bool(cache.sweeps) == (megabytes == 0)
    starts = [copy_of(pattern, entries, vector) for vector in vectors]
    assert copies.pattern(99) == Scipy().advance(starts[99], generations)
    for copy in range(0, 99, 7):
        assert copies.pattern(copy) == Tiles().advance(starts[copy], generations)


@pytest.mark.parametrize("heading", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize("legs", [[1_200, 120], [120, *[100] * 11, 120]])
def test_a_glider_that_leaves_the_sheets_flies_on(heading, legs, outcomes):
    glider = (GLIDER + 6) * heading
    copies = Forest(Cache(8), Pattern(BLOCK), [glider], EITHER)
    for generations in legs:
        assert copies.advance(generations).tolist() == [True, False] * 8
    flown = glider + np.multiply(heading, sum(legs) // 4)
    assert copies.pattern(1) == Pattern(np.vstack([BLOCK, flown]))
    assert outcomes == [True] * (len(legs) > 2) + [False]  # and they are not tried again


def test_a_very_long_advance_and_a_sparse_pattern_go_by_leaps(outcomes):
    blinker = np.array([(9, 0), (9, 1), (9, 2)])
    assert Forest(Cache(8), Pattern(BLOCK), [blinker], EITHER).advance(10**12).all()
    assert Forest(Cache(8), Pattern(BLOCK), [blinker + 9_000], EITHER).advance(240).all()
    assert not outcomes
