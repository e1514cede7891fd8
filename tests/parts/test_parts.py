"""Everything that the catalogue and the collision tables claim, measured again."""

import itertools

import pytest
from helpers.measuring import measure

from lifesynth.core.geometry import (
    ORIENTATIONS,
    Glider,
    Heading,
    Meeting,
    Transform,
    carrying,
    meeting,
)
from lifesynth.core.life import step
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import MISS, VANISHING, vanishing, zone
from lifesynth.parts.ships import Ship

GUNS = [kind for kind, part in PARTS.items() if part.is_gun]
TAKERS = [kind for kind, part in PARTS.items() if part.inlet and not (part.automaton or part.fires)]


@pytest.mark.parametrize(("heading", "u"), list(itertools.product(Heading, (0, 1))))
def test_gliders_obey_life_and_every_symmetry(heading, u):
    glider = Glider(heading, u, 0, 3)
    for generation in range(-2, 3):
        assert step(glider.cells(generation)) == glider.cells(generation + 1)
        assert glider.ahead(7).cells(generation) == glider.cells(generation)
        for turn in ORIENTATIONS:
            assert turn.cells(glider.cells(generation)) == turn.glider(glider).cells(generation)
    source = Glider(Heading.NE, 5, -8, 11)
    move = carrying(source, glider)
    assert move.glider(source) == glider
    assert move.inverse().glider(glider) == source


@pytest.mark.parametrize("kind", [kind for kind in GUNS + TAKERS if kind != "stopper"])
def test_ports_and_envelope(kind):
    part = PARTS[kind]
    measured = measure(part.cells, part.period, part.spacing, part.inlet, part.outlets)
    assert measured == (part.envelope, part.inlet, part.outlets)


@pytest.mark.parametrize("kind", GUNS)
def test_gun_repeats_and_fires_once_a_period(kind):
    part = PARTS[kind]
    (outlet,) = part.outlets
    assert step(part.cells, part.period) == part.cells | outlet.cells(part.period)
    for phase, cells in enumerate(part.phases):
        fired = outlet.cells(phase) if phase >= outlet.time else frozenset()
        assert step(part.cells, phase) == cells | fired


@pytest.mark.parametrize("kind", TAKERS)
def test_part_passes_any_pattern_of_gliders(kind):
    part = PARTS[kind]
    assert step(part.cells, part.period) == part.cells
    assert len(set(part.phases)) == part.period
    slots = [60 + n * part.spacing for n in (0, 1, 2, 4, 7, 8)]
    cells = part.cells.union(*(part.inlet.delayed(slot).cells(0) for slot in slots))
    leaving = (o.delayed(slot).cells(720) for o in part.outlets for slot in slots)
    assert step(cells, 720) == part.cells.union(*leaving)


def test_entry_cell_destroys_the_stopper_within_its_envelope():
    stopper = PARTS["stopper"]
    life = [step(stopper.cells | {stopper.entry}, generation) for generation in range(10)]
    assert life[8]
    assert not life[9]
    assert stopper.envelope == PARTS["eater"].envelope.union(*life)


@pytest.mark.parametrize(
    ("kind", "turn"),
    [
        ("buckaroo", Meeting(True, -5)),
        ("snark", Meeting(True, 4)),
        ("bumper", Meeting(True, 9)),
        ("bouncer", Meeting(False, 1)),
    ],
)
def test_turns(kind, turn):
    assert meeting(PARTS[kind].inlet, PARTS[kind].outlets[0]) == turn


@pytest.mark.parametrize(("u", "time"), list(itertools.product((0, 1), range(-24, 27))))
def test_meetings(u, time):
    first, second = Glider(Heading.SE, 0, 0, 0), Glider(Heading.SW, u, 0, time)
    met = meeting(first, second)
    pair = first.cells(-60) | second.cells(-60)
    if abs(met.delay) >= MISS:
        assert step(pair, 140) == first.cells(80) | second.cells(80)
    elif met in VANISHING:
        following = first.cells(-90) | second.cells(-90)
        assert not step(pair | following, 140)
        assert zone(first, second)
        assert 30 - abs(met.delay) >= MISS
    elif met in vanishing(60):
        following = first.cells(-120) | second.cells(-120)
        assert not step(pair | following, 200)
        assert zone(first, second)
        assert 60 - abs(met.delay) >= MISS > 30 - abs(met.delay)
    else:
        with pytest.raises(ValueError, match="do not vanish"):
            zone(first, second)


@pytest.mark.parametrize("turn", ORIENTATIONS)
def test_ships_obey_life_and_every_symmetry(turn):
    ship = Ship(turn._replace(dx=5, dy=-3, delay=7))
    for generation in range(-3, 3):
        assert step(ship.cells(generation)) == ship.cells(generation + 1)
    (dx, dy), mirrored = ship.direction, Ship(Transform(yy=-1, dx=9, dy=4).then(ship.pose))
    assert ship.age_at(ship.moved(Transform(dx=8 * dx, dy=8 * dy))) == 16
    assert ship.age_at(mirrored) == 18
    assert ship.age_at(ship.moved(Transform(dx=9 * dx, dy=9 * dy))) is None
    assert mirrored.age_at(ship) is None


def test_each_glider_takes_two_ships_from_a_launcher():
    part, slots = PARTS["launcher"], (60, 120, 240)
    cells = part.cells.union(*(part.inlet.delayed(slot).cells(0) for slot in slots))
    lags = (lag for lag in range(-60, 360 - 60, 30) if lag - lag % 60 not in slots)
    ships = (part.launches.delayed(lag).cells(360) for lag in lags)
    assert step(cells, 360) == part.cells.union(*ships)
