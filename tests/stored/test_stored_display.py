"""A stored counter with a digit: read from its cells, proved, turned and miswired."""

import json
import shutil
from pathlib import Path

import pytest
from helpers.command_line import cli

import lifesynth
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.pins import read_pins
from lifesynth.formats.life.rle import format_rle
from lifesynth.simulate.ticking import ClockedRun

STORED = Path(__file__).with_name("display-2")
PINS = Path("counter.pins.json")
VERIFY = "verify", "counter.rle", "counter.bool", "--method", "prove"

# As data sheets list them, with a as the lowest bit.
GLYPHS = bytes.fromhex("3f 06 5b 4f 66 6d 7d 07 7f 6f 77 7c 39 5e 79 71")


@pytest.fixture(autouse=True)
def sample(here):
    shutil.copytree(STORED, here, dirs_exist_ok=True)


def edit(change):
    pins = json.loads(PINS.read_text())
    change(pins)
    PINS.write_text(json.dumps(pins))


def test_its_cells_show_all_sixteen_digits():
    pins = read_pins(PINS)
    run = ClockedRun(lifesynth.plugin("engine", "tiles"), read_pattern(Path("counter.rle")), pins)
    lit, dark = [], []
    for tick, glyph in enumerate(GLYPHS):
        run.read(tick)
        cells = run.pattern().cells
        for bit, (x, y, width, height) in enumerate(map(pins.displays[0].get, "abcdefg")):
            count = ((cells >= (x, y)) & (cells < (x + width, y + height))).all(axis=1).sum()
            (lit if glyph >> bit & 1 else dark).append(count)
    assert min(lit) >= max(3 * max(dark), 60)


def test_it_is_proved_even_turned_and_moved():
    assert cli(*VERIFY, "--json").json["verdict"] == "proved"
    cells = read_pattern(Path("counter.rle")).cells
    turned = Pattern(cells[:, ::-1] * (1, -1) + (40, 7))
    Path("counter.rle").write_text(format_rle(Pattern(turned.cells, turned.box[:2])))
    assert cli(*VERIFY, "--json").json["verdict"] == "proved"


def test_a_digit_that_shows_other_bits_fails():
    edit(lambda pins: pins["digits"][0]["hex"].reverse())
    assert "segment a of digit 1 is 0 in tick 1" in cli(*VERIFY, status=1).out


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda pins: pins.pop("digits"), 'one of "digits" for each'),
        (lambda pins: pins.update(displays={}), "must be a list"),
        (lambda pins: pins["displays"][0].pop("g"), "segment g of a display needs its box"),
        (lambda pins: pins["displays"][0].update(a=[0, 0, 5, 0]), "is empty"),
        (lambda pins: pins["displays"][0].update(a=[0, 0, 999, 999]), "passes the limit"),
        (lambda pins: pins["digits"][0]["hex"].append("nothing"), "a digit shows"),
    ],
)
def test_bad_pins_are_refused(change, cause):
    edit(change)
    assert cause in cli(*VERIFY, status=2).err
