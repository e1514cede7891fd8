"""The shortcuts for nearness, against its definition."""

import random

from lifesynth.core.geometry import Transform
from lifesynth.verify.proof.nearness import Stamp


def test_two_shapes_are_near_just_if_two_of_their_cells_share_a_neighbour():
    rng, answers = random.Random(0), []
    for _ in range(2000):
        shapes = [
            frozenset((rng.randrange(4), rng.randrange(4)) for _ in range(rng.randint(1, 5)))
            for _ in range(2)
        ]
        places = [Transform(dx=rng.randint(-4, 4), dy=rng.randint(-4, 4)) for _ in shapes]
        first, second = (at.cells(cells) for at, cells in zip(places, shapes, strict=True))
        is_near = any(abs(x - u) <= 2 and abs(y - v) <= 2 for x, y in first for u, v in second)
        assert Stamp(shapes[0]).near_shape(places[0], Stamp(shapes[1]), places[1]) == is_near
        answers.append(is_near)
    assert 500 < sum(answers) < 1500
