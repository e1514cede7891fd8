"""Each design rule, broken on its own in a pattern that is otherwise sound."""

import re
from dataclasses import replace

import numpy as np
import pytest
from helpers.forests import forest, random_tree, xor_chain
from helpers.handmade import Sketch, crossing

from lifesynth.core.circuit import FALSE, truth_columns
from lifesynth.core.geometry import Glider, Heading, Transform, meeting
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import Pattern
from lifesynth.parts.render import firing, outlets, render, taking
from lifesynth.place.packed import Packed
from lifesynth.simulate.inputs import with_inputs
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recover import analyse, recover

A = Glider(Heading.SE, 0, 0, 20)
EVEN, ODD = sorted((60, 61), key=lambda n: meeting(A, crossing(A, n, Heading.NE, 0, 0)).odd)
COLUMNS, ONES = truth_columns(2)


def inhibit(station=ODD, delay=4, guns=("gun", "gun"), run_up=60, **lane_b):
    """The lane of `a`, crossed by that of `b` and probed beyond it."""
    sketch = Sketch()
    sketch.lane(A, 200, gun=guns[0], input="a")
    start = crossing(A, station, Heading.NE, delay, run_up)
    sketch.lane(start, run_up + 60, gun=guns[1], input="b", **lane_b)
    sketch.probe("f", A, 130)
    return sketch


def computes(sketch):
    a, b = COLUMNS
    ((table, _),) = sketch.analyse().logic.evaluate(COLUMNS, ONES)
    return {a: "a", a & ~b: "a & ~b", 0: "0"}[table]


def refusal(pattern, pins):
    with pytest.raises(UnprovedError) as caught:
        analyse(pattern, pins)
    return caught.value.cause


def refused(sketch):
    return refusal(sketch.pattern, sketch.pins)


@pytest.mark.parametrize(
    ("gun", "station", "vanishing", "missing"),
    [
        ("gun", ODD, {4, 11, 19, 26}, set()),
        ("gun", EVEN, {5, 6, 7, 8, 22, 23, 24, 25}, set()),
        ("gun60", ODD, {4, 11}, set(range(19, 30))),
        ("gun60", EVEN, {3, 5, 6, 7, 8, 13, 14, 15}, set(range(19, 30))),
    ],
)
def test_streams_vanish_miss_or_are_refused(gun, station, vanishing, missing):
    for delay in range(30):
        sketch = inhibit(station, delay, (gun, gun))
        if delay in vanishing | missing:
            assert computes(sketch) == ("a & ~b" if delay in vanishing else "a")
        else:
            assert "neither miss" in refused(sketch) or "too slowly" in refused(sketch)


def test_a_p60_stream_hits_every_other_glider_of_a_p30_stream():
    sketch = inhibit(guns=("gun", "gun60"))
    assert computes(sketch) == "a & ~b"
    sketch.read_at += 30
    assert computes(sketch) == "a"
    sketch.period = 30
    assert "repeat every 60 generations, not 30" in refused(sketch)


def test_read_at_may_be_the_first_settled_generation_and_no_earlier():
    sketch, engine = inhibit(run_up=160), Tiles()
    start = with_inputs(sketch.pattern, sketch.pins, {"a": True, "b": True})
    outcomes = set()
    for sketch.read_at in range(300, 601, 30):
        glitch = sketch.probes["f"] in engine.advance(start, sketch.read_at).to_set()
        outcomes.add(glitch)
        assert (
            "settles at generation" in refused(sketch) if glitch else computes(sketch) == "a & ~b"
        )
    assert outcomes == {True, False}


def test_every_live_cell_must_belong_to_a_part():
    sketch = inhibit()
    cells = sketch.pattern.to_set()
    assert "(500, -70) belongs to no" in refusal(Pattern.of(cells | {(500, -70)}), sketch.pins)
    assert "belongs to no" in refusal(Pattern.of(cells | A.cells(250)), sketch.pins)


def test_pins_are_measured_from_the_corner_of_the_file():
    sketch = inhibit()
    moved = Pattern(np.add(sketch.pattern.cells, (-900, 41)), corner=(-900, 41))
    assert recover(moved, sketch.pins) == recover(sketch.pattern, sketch.pins)


def test_a_lane_must_end():
    sketch = inhibit()
    sketch.parts.pop()
    assert "does not end in an eater" in refused(sketch)


def test_a_lane_must_not_touch_a_part_nor_a_part_another():
    sketch = inhibit()
    sketch.parts.append(taking("eater", Glider(Heading.NW, 170, 4, 0)))
    assert "touches the eater" in refused(sketch)
    sketch.parts[-1:] = [Placed("eater", Transform(dx=dx, dy=900 + dx)) for dx in (0, 6)]
    assert computes(sketch) == "a & ~b"
    sketch.parts[-1] = sketch.parts[-1].moved(Transform(dx=-1, dy=-1))
    assert "is too near the eater" in refused(sketch)


def test_parallel_lanes_must_keep_apart():
    sketch = Sketch()
    sketch.lane(A, 300)
    sketch.lane(Glider(Heading.NW, 400, 7, 0), 500)
    assert re.fullmatch("the lane .* is too near the lane .*", refused(sketch))


def test_a_collision_must_be_clear_of_other_lanes_and_parts():
    sketch = inhibit(EVEN, 8, run_up=200)
    sketch.lane(crossing(A, EVEN + 9, Heading.SW, 8, 100), 200, input="b")
    assert "the collision at" in refused(sketch)
    sketch = inhibit(EVEN, 8)
    sketch.parts[-1] = taking("eater", crossing(A, EVEN, Heading.NE, 8, -2))
    assert "the collision at" in refused(sketch)


def test_a_reflector_must_get_its_gliders_in_phase_and_not_too_fast():
    def reflected(kind, gun):
        sketch = Sketch()
        (outlet,) = sketch.lane(A, 80, gun=gun, sink=kind)
        sketch.lane(outlet, 50, gun=None)
        return sketch

    assert "on a p30 stream, loses a glider" in refused(reflected("snark", "gun"))
    sketch = reflected("buckaroo", "gun")
    sketch.parts[1] = sketch.parts[1].moved(Transform(delay=1))
    assert "in the wrong phase" in refused(sketch)


def test_an_input_is_one_stopper_in_front_of_a_gun():
    sketch = inhibit()
    pattern, pins = sketch.pattern, sketch.pins
    astray = replace(pins, inputs={**pins.inputs, "c": ((3, 90),)})
    assert "(3, 90) of 'c' destroys no stopper" in refusal(pattern, astray)
    shared = replace(pins, inputs={**pins.inputs, "c": pins.inputs["a"]})
    assert "two entry cells" in refusal(pattern, shared)
    assert "not on the open part" in refused(inhibit(stopper_at=90))
    sketch.parts.append(taking("stopper", A.ahead(35), "c"))
    assert "no gun of its own" in refused(sketch)


def test_a_stopper_must_be_gone_before_the_first_glider():
    sketch = Sketch()
    sketch.lane(A._replace(time=1), 100, input="a", stopper_at=9)
    assert sketch.analyse().wiring.streams[0].stopper
    slow = sketch.parts[1].transform.cell((2, -2))  # kills it too, but in 23 generations
    pins = replace(sketch.pins, inputs={"a": (slow,)})
    assert "before it has died" in refusal(sketch.pattern, pins)


def test_a_probe_reads_a_lane_or_nothing():
    sketch = inhibit()
    sketch.probes["f"] = (700, 3)
    assert sketch.analyse().logic.outputs[0].literal == FALSE
    sketch.probes["f"] = sketch.parts[-1].transform.cell((0, 0))
    assert "lies in the eater" in refused(sketch)


def turn_left(sketch, start, length):
    """Which way a buckaroo turns alternates from one station to the next."""
    (outlet,) = outlets(taking("buckaroo", start.ahead(length)))
    left = outlet.heading.dx * start.heading.dy > outlet.heading.dy * start.heading.dx
    return sketch.lane(start, length + (not left), gun=None, sink="buckaroo")[0]


def test_a_stream_that_comes_round_to_hit_itself_is_a_loop():
    causes = set()
    for extra in range(30):
        sketch, outlet = Sketch([firing("gun", A)]), A
        for length in (200, 60, 60 + extra):
            outlet = turn_left(sketch, outlet, length)
        sketch.lane(outlet, 150, gun=None)
        causes.add(refused(sketch).split()[-1])
    assert "loop" in causes


def test_recovery_gives_the_placers_parts_and_what_each_lane_carries():
    netlist = forest(random_tree(12, seed=3), xor_chain(5), lambda builder: builder.zero())
    layout = Packed().place(netlist)
    pattern = render(layout)
    found = recover(pattern, layout.pins)
    assert render(found) == pattern
    assert {(p.kind, p.transform[:6], p.port) for p in found.parts} == {
        (p.kind, p.transform[:6], p.port) for p in layout.parts
    }
    inputs = dict(zip(found.logic.inputs, (1, 0, 1, 1, 0, 1), strict=True))
    values = found.logic.node_values(list(inputs.values()))
    start, engine = with_inputs(pattern, layout.pins, inputs), Tiles()
    long_lanes = [lane for lane in found.lanes if lane.length >= 16]
    assert len(long_lanes) > 10
    for lane in long_lanes:
        glider = lane.start.ahead(lane.length // 2)
        cells = engine.advance(start, glider.time + 3000).to_set()
        assert (glider.cells(glider.time) <= cells) == values[lane.signal >> 1] ^ lane.signal & 1


def test_p60_streams_cross_freely_on_a_grid():
    """Lanes 90 apart are in phase at every crossing."""
    sketch, size = Sketch(read_at=9000), 40
    across = [Glider(Heading.SE, -90, 90 * n, 180 * n) for n in range(size)]
    down = [Glider(Heading.NE, 90 * n, -90, 180 * n + 30) for n in range(size)]
    for number, start in enumerate(across + down):
        sketch.lane(start, 90 * size + 60, gun="gun60", input="ab"[number >= size])
    sketch.probe("f", across[0], 90 * size + 20)
    assert computes(sketch) == "a"
