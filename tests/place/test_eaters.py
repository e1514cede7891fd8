import itertools

import pytest
from helpers.forests import deep_chain, forest, random_tree, wide_or, xor_chain
from helpers.handmade import Sketch, crossing

from lifesynth.core.geometry import Glider, Heading
from lifesynth.formal.equivalence import compare
from lifesynth.parts.render import inlet, render, taking
from lifesynth.place.assemble import assemble
from lifesynth.place.eaters import needless_eaters
from lifesynth.place.row import Row
from lifesynth.place.streams import trace
from lifesynth.simulate.inputs import with_inputs
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.proof.recover import recover


def eaters(parts):
    return [placed for placed in parts if placed.kind == "eater"]


def trimmed(netlist):
    whole = Row().place(netlist)
    return whole, assemble(netlist, whole.parts, 30, trim=True)


def reached(layout):
    """The eaters that a glider arrives at, for some input."""
    engine, hit = Tiles(), set()
    gliders = {placed: inlet(placed) for placed in eaters(layout.parts)}
    for values in itertools.product((False, True), repeat=len(layout.pins.inputs)):
        inputs = dict(zip(layout.pins.inputs, values, strict=True))
        start = with_inputs(render(layout), layout.pins, inputs)
        for placed, glider in gliders.items():
            pattern = engine.advance(start, glider.time % 30)
            for _ in range(0 if placed in hit else layout.pins.read_at // 15 + 2):
                if glider.cells(glider.time) <= pattern.to_set():
                    hit.add(placed)
                pattern = engine.advance(pattern, 30)
    return hit


@pytest.mark.parametrize("tree", [deep_chain(5), wide_or(4), xor_chain(3), random_tree(5, 1)])
def test_the_eaters_that_stay_are_those_that_gliders_reach(tree):
    whole, layout = trimmed(forest(tree, inputs="abc"))
    assert len(reached(whole)) == len(eaters(layout.parts)) < len(eaters(whole.parts))
    assert reached(layout) == set(eaters(layout.parts))


@pytest.mark.parametrize("seed", range(12))
def test_a_trimmed_layout_is_proved(seed):
    netlist = forest(random_tree(25, seed), xor_chain(seed + 2))
    whole, layout = trimmed(netlist)
    pattern = render(layout)
    assert pattern.box[:2] == (0, 0)
    assert len(eaters(layout.parts)) < len(eaters(whole.parts))
    found = recover(pattern, layout.pins)
    assert compare(netlist.to_circuit(), found.logic).equal
    assert sum(lane.length for lane in found.lanes) <= sum(lane.length for lane in layout.lanes)


def test_an_eater_stays_where_an_idle_detector_is_in_line_with_its_lane():
    sketch, gun = Sketch(), Glider(Heading.SE, 0, 0, 20)
    sketch.lane(gun, 200)
    victim = crossing(gun, 60, Heading.NE, 6, 90)
    sketch.lane(victim, 130, input="a")
    eater = sketch.parts[-1]
    assert needless_eaters(sketch.parts, trace(sketch.parts, 30), 30) == {eater}
    sketch.parts.append(taking("detector", victim.ahead(200), "zero"))
    assert not needless_eaters(sketch.parts, trace(sketch.parts, 30), 30)
