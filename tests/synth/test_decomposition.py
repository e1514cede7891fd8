import random

import pytest

from lifesynth.synth.logic.cones import Function
from lifesynth.synth.logic.decomposition import Decomposer, OutOfWorkError, Work
from lifesynth.synth.logic.formulas import INPUT, CollisionFormulas, PaperFormulas, Price
from lifesynth.synth.tree.annealing import Annealer


def random_demands(store, count):
    """Functions of all densities, with and without don't-cares, some with one dear leaf."""
    rng = random.Random(0)
    for _ in range(count):
        width = rng.randint(1, 7)
        formulas = store([rng.choice([INPUT, Price(30, 31, 29, 30)]), *[INPUT] * (width - 1)])
        table = care = (1 << (1 << width)) - 1
        for _ in range(rng.randint(1, 3)):
            table &= rng.getrandbits(1 << width)
        for _ in range(rng.randint(0, 2)):
            care &= rng.getrandbits(1 << width)
        yield rng, formulas, Function(table & care, ~table & care, formulas.leaves)


@pytest.mark.parametrize("store", [CollisionFormulas, PaperFormulas])
def test_every_formula_found_meets_the_demand(store):
    for rng, formulas, function in random_demands(store, 120):
        care = function.on | function.off
        decomposer = Decomposer(formulas, rng, Work(10**9))
        annealer = Annealer(formulas, rng, Work(3_000))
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
    formulas = CollisionFormulas([Price(100, 101, 101, 100), INPUT, INPUT])
    select = Function(0b11011000, 0b00100111, formulas.leaves)
    solution = Decomposer(formulas, random.Random(0), Work(10**6)).solve(select)
    assert formulas.lane[solution.literal] < 110


def test_the_search_stops_when_its_work_is_spent():
    rng = random.Random(0)
    formulas, table = CollisionFormulas([INPUT] * 14), rng.getrandbits(1 << 14)
    function = Function(table, table ^ (1 << (1 << 14)) - 1, formulas.leaves)
    with pytest.raises(OutOfWorkError):
        Decomposer(formulas, rng, Work(50_000)).solve(function)
