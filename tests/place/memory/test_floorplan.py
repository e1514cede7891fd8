"""The lines and slices of any memories get berths that do not overlap."""

import random
from itertools import pairwise

import pytest

from lifesynth.parts.costs import bank_bits
from lifesynth.place.memory.floorplan import EAST, SLICED, WEST, Demand, berths, floorplan
from lifesynth.place.memory.lines import PITCH
from lifesynth.place.memory.slices import slice_for


def random_demand(rng):
    pulses = rng.choice([1, 1, 2, 3])
    return Demand(rng.randint(1, 70), pulses, 4 << rng.randrange(9), pulses == 1)


@pytest.mark.parametrize("seed", range(20))
def test_berths_keep_their_distance(seed):
    rng = random.Random(seed)
    demands = [random_demand(rng) for _ in range(rng.randint(1, 3))]
    plan = floorplan(demands, 10 ** rng.uniform(5, 8.5), may_use_west=seed % 3 > 0)
    widths = [
        width
        for demand, lines in zip(demands, plan.lines, strict=True)
        for width in ([PITCH] * lines or [slice_for(demand.words).pitch]) * demand.loops
    ]
    found = [*zip(berths(plan, demands), widths, strict=True)]
    for (first, a), (second, b) in pairwise(found):
        assert (first.wall, second.wall) == (EAST, WEST) or second.along - first.along >= (
            a + b
        ) / 2
    assert seed % 3 or {berth.wall for berth, _ in found} == {EAST}
    assert all(n >= x.pulses or x.may_be_sliced for x, n in zip(demands, plan.lines, strict=True))


def test_a_few_loops_beside_much_logic_get_many_short_lines():
    demand = Demand(8, 1, 512, True)
    assert floorplan([demand], 1e6, True).lines == (SLICED,)
    assert floorplan([demand], 1e8, True).lines[0] >= 4


@pytest.mark.parametrize(
    ("words", "width", "banks"),
    [(512, 64, 1), (1024, 32, 2), (4096, 1, 8), (4096, 16, 8), (4096, 17, 4), (262_144, 1, 64)],
)
def test_wide_words_get_fewer_banks(words, width, banks):
    assert 1 << bank_bits(words.bit_length() - 1, width, "guns") == banks


@pytest.mark.parametrize(("objective", "banks"), [("area", 1), ("guns", 2), ("latency", 4)])
def test_beside_much_logic_a_memory_gets_more_banks(objective, banks):
    assert bank_bits(9, 8, objective, logic=1e5) == 0
    assert 1 << bank_bits(9, 8, objective, logic=40e6) == banks


def test_beside_much_logic_no_memory_is_split_between_two_walls():
    demands = [Demand(64, 1, 512, may_be_sliced=False), Demand(32, 2, 32, may_be_sliced=False)]
    assert floorplan(demands, 5e6, True).eastern == 48
    assert floorplan(demands, 170e6, True).eastern in (64, 96)
