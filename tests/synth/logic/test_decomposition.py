import random

import pytest

from lifesynth.synth.formulas.decomposition import Decomposer, OutOfWorkError, Work
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.library.prices import COLLISION, PAPER, quote_leaf
from lifesynth.synth.logic.truth import Demand
from lifesynth.synth.tree.annealing import TreeAnnealer
from lifesynth.synth.tree.tuning import TreeTuning

INPUT = quote_leaf(COLLISION)


def random_demands(prices, count):
    """Functions of all densities, with and without don't-cares, some with one dear leaf."""
    rng = random.Random(0)
    dear = (30, 31, 29), (31, 32, 30)
    for _ in range(count):
        width = rng.randint(1, 7)
        formulas = Formulas(prices, [rng.choice([INPUT, dear]), *[INPUT] * (width - 1)])
        table = care = (1 << (1 << width)) - 1
        for _ in range(rng.randint(1, 3)):
            table &= rng.getrandbits(1 << width)
        for _ in range(rng.randint(0, 2)):
            care &= rng.getrandbits(1 << width)
        yield rng, formulas, Demand(table & care, ~table & care, formulas.leaves)


@pytest.mark.parametrize("prices", [COLLISION, PAPER])
def test_every_formula_found_meets_the_demand(prices):
    for rng, formulas, function in random_demands(prices, 120):
        care = function.on | function.off
        decomposer = Decomposer(formulas, rng, Work(10**9))
        annealer = TreeAnnealer(formulas, rng, Work(3_000), TreeTuning())
        literal, table = decomposer.solve(function)
        assert annealer.table(literal) == table
        annealed = annealer.anneal(literal, care, formulas.score)
        assert formulas.score(annealed) <= formulas.score(literal)
        for found in (
            literal,
            annealed,
            *decomposer.explore(function),
            *decomposer.explore(function),
        ):
            assert annealer.table(found) & care == function.on


def test_a_dear_leaf_is_read_once():
    formulas = Formulas(COLLISION, [quote_leaf(COLLISION, 100, 101), INPUT, INPUT])
    select = Demand(0b11011000, 0b00100111, formulas.leaves)
    solution = Decomposer(formulas, random.Random(0), Work(10**6)).solve(select)
    assert formulas.guns(solution.literal) < 110


def test_the_search_stops_when_its_work_is_spent():
    rng = random.Random(0)
    formulas, table = Formulas(COLLISION, [INPUT] * 14), rng.getrandbits(1 << 14)
    function = Demand(table, table ^ (1 << (1 << 14)) - 1, formulas.leaves)
    with pytest.raises(OutOfWorkError):
        Decomposer(formulas, rng, Work(50_000)).solve(function)
