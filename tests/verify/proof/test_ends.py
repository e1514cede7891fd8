"""Lanes that end at a collision: accepted just when the cells show that nothing escapes."""

import itertools

import pytest
from helpers.handmade import Sketch, crossing

from lifesynth.core.geometry import Glider, Heading
from lifesynth.simulate.inputs import with_inputs
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.proof import ends
from lifesynth.verify.proof.nearness import band
from lifesynth.verify.proof.pieces import UnprovedError

SHIELD = Glider(Heading.SE, 0, 0, 20)
VICTIM = 150  # stations along the shield's lane


def shielded(run_up, delay=6, guns=("gun", "gun"), **shield):
    """The lane of `a` has no eater, and crosses that of a gun."""
    sketch = Sketch()
    sketch.lane(SHIELD, 260, gun=guns[0], **shield)
    add_unended(sketch, crossing(SHIELD, VICTIM, Heading.NE, delay, run_up), guns[1], "a")
    return sketch


def add_unended(sketch, start, gun, name):
    sketch.lane(start, 1, gun=gun, input=name)
    sketch.parts.pop()


def accepted(sketch):
    try:
        sketch.analyse()
    except UnprovedError as error:
        cause = error.cause
    else:
        return True
    assert "nor at a collision that stops all its gliders" in cause
    return False


def contained(sketch):
    engine, pins = Tiles(), sketch.pins
    for values in itertools.product((False, True), repeat=len(pins.inputs)):
        start = with_inputs(sketch.pattern, pins, dict(zip(pins.inputs, values, strict=True)))
        later = engine.advance(start, 1_200)
        if later != engine.advance(later, 60):
            return False
    return True


@pytest.mark.parametrize("guns", list(itertools.product(("gun", "gun60"), repeat=2)))
@pytest.mark.parametrize("delay", [-8, 6])
def test_the_shield_must_be_there_first_and_fill_every_slot(guns, delay):
    outcomes = set()
    for run_up in range(100, 200, 7):
        sketch = shielded(run_up, delay, guns)
        outcomes.add(accepted(sketch))
        assert accepted(sketch) == contained(sketch)
    assert outcomes == ({False} if guns == ("gun60", "gun") else {False, True})


def test_an_input_shields_only_itself():
    assert accepted(shielded(200, input="a"))
    assert not accepted(shielded(200, input="b"))


def test_a_late_lane_that_shoots_the_shield_down_reopens_the_lane_behind_it():
    sketch = shielded(200)
    assert accepted(sketch)
    sketch.lane(crossing(SHIELD, 80, Heading.NE, 6, 400), 440, input="b")
    assert not accepted(sketch)
    assert not contained(sketch)


def test_what_lies_beyond_the_end_is_no_concern_of_the_lane():
    sketch = shielded(200)
    onward = crossing(SHIELD, VICTIM, Heading.NE, 6, 0)
    sketch.lane(onward.ahead(150), 60)  # in line with it
    sketch.lane(crossing(onward, 40, Heading.SE, 1, 90), 130)  # this one would wreck it
    assert accepted(sketch)
    assert contained(sketch)


@pytest.mark.parametrize("delay", [-8, -5, 5, 8])
def test_the_band_covers_the_last_glider(delay):
    machine = shielded(200, delay).analyse()
    (stream,) = (stream for stream in machine.wiring.streams if stream.sink is None)
    last = machine.signals.of[stream, stream.start.time % 30][-1].age - 1
    box = band(stream.start, stream.length)
    for x, y in stream.start.cells(stream.start.time + last):
        assert box.low_u <= x + y <= box.high_u
        assert box.low_v <= x - y <= box.high_v


def test_a_wrong_guess_of_the_end_is_refused(monkeypatch):
    for length, run_up in ((60, 200), (110, 100)):  # short of the shield; past one that is late

        def guess(wiring, _, length=length):
            for stream in wiring.streams:
                stream.length = stream.length if stream.sink else length

        monkeypatch.setattr(ends, "propose_ends", guess)
        assert not accepted(shielded(run_up))
