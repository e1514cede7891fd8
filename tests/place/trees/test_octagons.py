"""The geometry under the tree placers, against plain sets of cells."""

import random
from itertools import product

import numpy as np
import pytest

from lifesynth.core.geometry import ORIENTATIONS, Transform
from lifesynth.core.life import halo
from lifesynth.parts.catalogue import PARTS
from lifesynth.place.trees import joints, octagons
from lifesynth.place.trees.docking import ShapePrices, cheapest
from lifesynth.place.trees.outline import simplified
from lifesynth.place.trees.shapes import fits, join

GRID = np.array(list(product(range(-40, 100), repeat=2)))
PRICES = ShapePrices(corner=0, useful_corner=0, run=0, generation=0)


def cells(room):
    inside = ((GRID @ octagons.DIRECTIONS.T)[:, None] <= room).all(axis=2).any(axis=1)
    return {(x, y) for x, y in GRID[inside].tolist()}


def random_room(rng, count):
    corners = [(rng.randrange(40), rng.randrange(40)) for _ in range(count)]
    points = [[(x + rng.randrange(9), y + rng.randrange(9)) for _ in "abc"] for x, y in corners]
    return (np.array(points) @ octagons.DIRECTIONS.T).max(axis=1)


@pytest.mark.parametrize("kind", ["gun", "stopper", "eater", "buckaroo"])
def test_a_cover_holds_the_halo_and_little_more(kind):
    wanted = halo(PARTS[kind].envelope)
    covered = cells(octagons.cover(PARTS[kind].envelope))
    assert wanted <= covered
    assert len(covered) <= 1.25 * len(wanted)


@pytest.mark.parametrize("orientation", ORIENTATIONS)
def test_octagons_move_as_their_cells_do(orientation):
    room = random_room(random.Random(1), 5)
    transform = orientation.then(Transform(dx=21, dy=14))
    assert cells(octagons.moved(room, transform)) == transform.cells(cells(room))


@pytest.mark.parametrize("seed", range(10))
def test_area_overlap_and_spans_agree_with_the_cells(seed):
    rng = random.Random(seed)
    first, second = random_room(rng, 6), random_room(rng, 6)
    assert octagons.area(first[0]) == len(cells(first[:1]))
    assert octagons.overlap(first, second) == bool(cells(first) & cells(second))
    spanned = [(x, y) for y, left, right in octagons.spans(first) for x in range(left, right + 1)]
    assert sorted(spanned) == sorted(cells(first))


def test_a_simplified_room_loses_no_cell():
    room = random_room(random.Random(2), 30)
    simple = simplified(room, 8)
    assert len(simple) == 8
    assert cells(room) <= cells(simple)


def test_sliding_finds_the_box_that_trying_every_run_does():
    (gun,), (switched, _) = (map(join, joints.sources(flag)) for flag in (False, True))
    trials = [(joint, (gun, switched)) for joint in joints.crossings(joints.SINGLE)]
    operands = cheapest(trials, PRICES, 1, 0)[0], switched
    for joint in (*joints.crossings(joints.SINGLE)[:2], *joints.pairs()[:2]):
        (found,) = cheapest([(joint, operands)], PRICES, 1, 0)
        assert fits(joint, operands, found.recipe.runs)
        runs = (r for r in product(range(30), repeat=2) if fits(joint, operands, r))
        assert found.box == min(join(joint, operands, r).box for r in runs)
