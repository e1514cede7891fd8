"""A stored pattern with a retimed register, and p30 inputs of which one needs eight cells."""

from pathlib import Path

import lifesynth

FOLDER = Path(__file__).with_name("retimed-2")
PATTERN = FOLDER / "pipeline.rle"


def test_it_is_proved():
    assert lifesynth.check(PATTERN, FOLDER / "pipeline.bool", method="prove").verdict == "proved"


def test_each_input_can_be_raised_and_lowered():
    rows = {"a": 1}, {"b": 1}, {"b": 0}, {"c": 1}, {"a": 0, "c": 0}, {}, {}
    ticks = lifesynth.run_ticks(PATTERN, stimulus=rows)
    assert [int(tick.outputs["seen"]) for tick in ticks] == [0, 1, 0, 0, 0, 1, 1]
