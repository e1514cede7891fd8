"""The facts about single parts, gliders and crossings on which the proof rests."""

import itertools
import random
from dataclasses import replace

import pytest

from lifesynth.core.geometry import ORIENTATIONS, Glider, Heading, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.life import halo, step
from lifesynth.core.pattern import Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import initial_cells
from lifesynth.verify.proof.behaviour import behaviour
from lifesynth.verify.proof.meetings import WINDOW
from lifesynth.verify.proof.nearness import Diamond, Stamp, band, near_pairs, point_box
from lifesynth.verify.proof.pieces import UnprovedError, independent, reach
from lifesynth.verify.proof.recognise import recognise

GLIDERS = [Glider(heading, u, 0, 0) for heading in Heading for u in (0, 1)]
# The block looks the same in every orientation, and the others like an eater.
DISTINCT = [kind for kind in PARTS if kind not in ("stopper", "detector", "ship_eater", "block")]


@pytest.mark.parametrize("glider", GLIDERS)
def test_a_glider_flies_within_its_band_under_every_symmetry(glider):
    box = band(glider.ahead(-20), 40)
    closest = min(part.period for part in PARTS.values() if part.is_gun)
    for time in range(-8, 8):
        cells = glider.cells(time)
        assert step(cells) == glider.cells(time + 1)
        assert all(box.low_u <= x + y <= box.high_u for x, y in cells)
        assert all(box.low_v <= x - y <= box.high_v for x, y in cells)
        assert reach(cells).isdisjoint(glider.cells(time + closest))
        for orientation in ORIENTATIONS:
            moved = orientation._replace(dx=3, dy=-8, delay=5)
            assert moved.glider(glider).cells(time + 5) == moved.cells(cells)


@pytest.mark.parametrize("glider", GLIDERS)
def test_outside_the_window_a_glider_is_clear_of_the_crossing_lane(glider):
    heading = Heading.NE if glider.heading.along_u else Heading.SE
    other = band(glider._replace(heading=heading).ahead(-50), 100)
    for time in (*range(-WINDOW - 4, -WINDOW + 1), *range(WINDOW, WINDOW + 4)):
        assert not any(other.near(point_box(cell)) for cell in glider.cells(time))


def test_near_means_sharing_a_neighbour():
    here = Stamp(frozenset({(0, 0)}))
    for x, y in itertools.product(range(-5, 6), repeat=2):
        near = not halo([(0, 0)]).isdisjoint(halo([(x, y)]))
        assert point_box((0, 0)).near(point_box((x, y))) is near
        assert here.near_box(Transform(), point_box((x, y))) is near
        assert here.near_shape(Transform(), here, Transform(dx=x, dy=y)) is near


@pytest.mark.parametrize(("wide", "tall"), [(8, 8), (200, 4), (4, 200)])
def test_no_near_pair_is_missed(wide, tall):
    rng = random.Random(wide)
    corners = [(rng.randrange(-90, 90), rng.randrange(-90, 90)) for _ in range(300)]
    boxes = [Diamond(u, u + rng.randrange(wide), v, v + rng.randrange(tall)) for u, v in corners]
    first, second = boxes[:150], boxes[150:]
    found = {(i, j) for i, nearby in near_pairs(first, second) for j in nearby}
    near = {(i, j) for i, a in enumerate(first) for j, b in enumerate(second) if a.near(b)}
    assert near and near <= found


def test_pieces_harmless_in_pairs_may_not_be_harmless_together():
    three = [frozenset({cell}) for cell in ((0, 0), (2, 0), (1, 2))]
    assert all(independent(pair) for pair in itertools.combinations(three, 2))
    assert not independent(three)


@pytest.mark.parametrize("kind", DISTINCT)
def test_a_part_is_recognised_in_every_orientation_and_phase(kind):
    parts = {
        Placed(kind, orientation._replace(dx=150 * column, dy=150 * phase, delay=-phase))
        for column, orientation in enumerate(ORIENTATIONS)
        for phase in range(PARTS[kind].period)
    }
    assert set(recognise(Pattern(initial_cells(parts)), bool(PARTS[kind].automaton))) == parts


@pytest.mark.parametrize("kind", DISTINCT)
def test_the_catalogue_holds_what_simulation_finds(kind):
    part = PARTS[kind]
    assert behaviour(part, None).envelope <= part.envelope
    if part.inlet:
        assert behaviour(part, part.spacing).envelope <= part.envelope


def _misdescribed():
    gun, eater, buckaroo, duplicator = (
        PARTS[kind] for kind in ("gun", "eater", "buckaroo", "duplicator")
    )
    (turned,), launcher = buckaroo.outlets, PARTS["launcher"]
    return {
        "a late gun": (replace(gun, outlets=(gun.outlets[0].delayed(1),)), None),
        "a gun's period": (replace(gun, period=60), None),
        "an eater's lane": (replace(eater, inlet=eater.inlet._replace(v=eater.inlet.v + 2)), 30),
        "an inlet within the eater": (replace(eater, inlet=eater.inlet.ahead(4)), 30),
        "an eater that reflects": (replace(eater, outlets=(turned,)), 30),
        "an outlet before the inlet": (replace(eater, outlets=(turned.delayed(-90),)), 30),
        "an outlet a slot late": (replace(buckaroo, outlets=(turned.delayed(30),)), 30),
        "an unlisted outlet": (replace(duplicator, outlets=duplicator.outlets[:1]), 60),
        "ships a slot late": (replace(launcher, launches=launcher.launches.delayed(60)), 60),
        "an eater's ships": (replace(eater, eats=eater.eats.moved(Transform(dy=1))), 30, True),
        "a snark at p30": (replace(PARTS["snark"], spacing=30), 30),
        "a p4 part at p30": (replace(PARTS["bumper"], spacing=30), 30),
    }


@pytest.mark.parametrize("lie", _misdescribed())
def test_the_catalogue_is_not_taken_on_trust(lie):
    with pytest.raises(UnprovedError):
        behaviour(*_misdescribed()[lie])
