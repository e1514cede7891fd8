"""A stored toggle with a panel: its lamps read from the cells, proved, turned and misdescribed."""

import json
import shutil
from pathlib import Path

import pytest
from helpers.command_line import cli

from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.pins import read_pins
from lifesynth.formats.life.rle import format_rle
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.simulate.tiles import Tiles

PATTERN, PINS = Path("toggle.rle"), Path("toggle.pins.json")
VERIFY = "verify", PATTERN, "toggle.bool", "--method", "prove"


@pytest.fixture(autouse=True)
def sample(here):
    shutil.copytree(Path(__file__).with_name("panel-2"), here, dirs_exist_ok=True)


def test_its_lamps_show_the_input_and_the_output():
    pins = read_pins(PINS)
    run = ClockedRun(Tiles(), read_pattern(PATTERN), pins)
    for tick, (press, light) in enumerate([(0, 0), (1, 0), (0, 1), (1, 1), (0, 0)]):
        run.set(tick, {"press": bool(press)})
        run.read(tick)
        cells = run.pattern().cells
        for lit, (x, y, width, height) in zip((press, light), pins.lamps.values(), strict=True):
            count = ((cells >= (x, y)) & (cells < (x + width, y + height))).all(axis=1).sum()
            assert count >= 60 if lit else count == 0


def test_it_is_proved_even_turned_and_moved():
    assert cli(*VERIFY, "--json").json["verdict"] == "proved"
    turned = Pattern(read_pattern(PATTERN).cells[:, ::-1] * (1, -1) + (40, 7))
    PATTERN.write_text(format_rle(Pattern(turned.cells, turned.box[:2])))
    assert cli(*VERIFY, "--json").json["verdict"] == "proved"


@pytest.mark.parametrize(
    ("lamps", "cause"),
    [
        ({}, "must be a list"),
        ([{"input": "light"}], 'a lamp names one "input" or "output"'),
        ([{"input": "press", "output": "light"}], 'a lamp names one "input" or "output"'),
        ([{"input": "press"}], "lamp of input press needs its box"),
        ([{"output": "light", "box": [0, 0, 1, 1]}] * 2, "given twice"),
        ([None] * 129, "passes the limit of 128"),
    ],
)
def test_bad_pins_are_refused(lamps, cause):
    PINS.write_text(json.dumps(json.loads(PINS.read_text()) | {"lamps": lamps}))
    assert cause in cli(*VERIFY, status=2).err
