"""The values that a bounded number cannot take, as cubes, and moving a vector into range."""

from itertools import combinations

import pytest

from lifesynth.frontend.checking.bounds import Bounds
from lifesynth.frontend.checking.events import value_in


@pytest.mark.parametrize("values", [range(8), range(-4, 4)])
def test_every_range_of_three_bits(values):
    places = (3, 0, 2)  # bit 1 belongs to something else
    for low, high in (ends for ends in combinations(values, 2) if (ends[0] < 0) == (values[0] < 0)):
        bounds = Bounds(places, low, high)
        vectors = {x: 2 + sum((x >> n & 1) << at for n, at in enumerate(places)) for x in values}
        legal = {vectors[value] for value in range(low, high + 1)}
        for vector in vectors.values():
            is_outside = any(all(value_in(vector, x) for x in cube) for cube in bounds.outside())
            assert is_outside == (vector not in legal)
            assert bounds.folded(vector) in (legal if is_outside else {vector})
