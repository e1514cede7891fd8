"""Whatever the proof accepts, the cells must bear out."""

import itertools
import runpy
from pathlib import Path

import pytest
from helpers.handmade import thicket

from lifesynth.simulate.inputs import with_inputs
from lifesynth.simulate.tiles import Tiles


def check_thicket(seed):
    sketch = thicket(seed)
    machine, pattern, pins, engine = sketch.analyse(), sketch.pattern, sketch.pins, Tiles()
    logic = machine.logic
    for values in itertools.product((0, 1), repeat=len(logic.inputs)):
        start = with_inputs(pattern, pins, dict(zip(logic.inputs, values, strict=True)))
        settled = engine.advance(start, machine.signals.periodic_from())
        assert settled == engine.advance(settled, machine.wiring.cycle)
        expected = [bool(value) for value, _ in logic.evaluate(values)]
        for periods in (0, 1, 2, 20):
            cells = engine.advance(start, pins.read_at + periods * pins.period).to_set()
            assert [probe in cells for probe in pins.outputs.values()] == expected
    return machine


@pytest.mark.parametrize("seed", range(5))
def test_crowded_random_layouts_do_what_the_proof_says(seed):
    machine = check_thicket(seed)
    assert len(machine.wiring.streams) > 3
    assert any(reading.literal > 1 for reading in machine.readings.values())


def test_no_damaged_pattern_is_proved_unless_simulation_agrees():
    script = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "damage.py"))
    results = script["campaign"](count=150, seed=0, designs=script["DESIGNS"][:4])
    assert not [result for result in results if result.contradicts]
    assert {result.damage for result in results} == set(script["DAMAGES"])
    assert {result.proof for result in results} == {"proved", "failed", "undecided"}
