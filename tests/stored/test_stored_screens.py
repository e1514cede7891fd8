"""A stored pattern with a screen of a memory, and a grid. Its folder is never regenerated."""

import json
import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers.command_line import ROOT, cli
from PIL import Image

from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.rle import format_rle


@pytest.fixture(autouse=True)
def sketch(here):
    shutil.copytree(Path(__file__).with_name("screens-2"), here, dirs_exist_ok=True)


def pictures(*arguments):
    screens = cli("simulate", *arguments, "--json").json["screens"]
    return {screen["name"]: (screen["tick"], " ".join(screen["rows"])) for screen in screens}


def verdict(*arguments, status=0):
    return cli("verify", *arguments, "--method", "prove", "--json", status=status).json


@pytest.mark.needs("yosys")
def test_it_is_proved():
    assert verdict("sketch.rle", "sketch.v")["verdict"] == "proved"


@pytest.mark.parametrize("more", [[], ["--registers"]])
def test_the_screens_show_a_write(more):
    assert pictures("sketch.rle", "--ticks", 2, *more) == {
        "words": (0, "10 01 11"),
        "last": (1, "10 01"),
    }
    written = pictures("sketch.rle", "--ticks", 3, "--set", "write=1,address=3,data=0", *more)
    assert written == {"words": (1, "10 01 00"), "last": (2, "11 00")}


@pytest.mark.needs("yosys")
def test_other_words_are_loaded_shown_and_proved():
    Path("other.hex").write_text("3 0 2 1\n")
    cli("load", "sketch.rle", "--data", "other.hex", "-o", "other.rle")
    assert pictures("other.rle", "--ticks", 2)["words"] == (0, "00 10 01")
    assert verdict("other.rle", "sketch.v", "--data", "other.hex")["verdict"] == "proved"
    assert "screen" in verdict("other.rle", "sketch.v", status=3)["reason"]


@pytest.mark.needs("yosys")
def test_a_pattern_that_was_turned_keeps_its_screens():
    cells = read_pattern(Path("sketch.rle")).cells
    Path("sketch.rle").write_text(format_rle(Pattern.of(map(tuple, cells[:, ::-1].tolist()))))
    assert pictures("sketch.rle", "--ticks", 2)["words"] == (0, "10 01 11")
    assert verdict("sketch.rle", "sketch.v")["verdict"] == "proved"


def test_the_picture_is_saved():
    cli("simulate", "sketch.rle", "--ticks", 2, "--picture", "seen.png")
    green = np.asarray(Image.open("seen.png"))[..., 1]
    side = len(green) // 5
    lit = green[side // 2 :: side, side // 2 :: side] > 128
    assert lit[1:4, 1:3].tolist() == [[True, False], [False, True], [True, True]]
    assert lit.sum() == 6
    assert ".png" in cli("simulate", "sketch.rle", "--picture", "seen.jpg", status=2).err


def test_a_console_escapes_control_characters_and_ends_with_the_transmission():
    rows = "tick,write,address,data\n0,1,2,3\n1,1,0,1\n2,1,2,2\n3,1,1,0\n9,0,0,0\n"
    Path("in.csv").write_text(rows)
    run = "simulate", "sketch.rle", "--stimulus", "in.csv", "--console"
    assert cli(*run, "last,last[3]", "--json").json["console"] == "\t\x0b\n"
    assert cli(*run, "last,last[3]").out.startswith("\\t\\x0b\nScreen")
    assert cli(*run, "last,last[2]", "--json").json["ticks"] == 5


@pytest.mark.parametrize(
    ("console", "cause"),
    [("last", "cannot use"), ("last,last", "4 bits"), ("lost,last[0]", "no output `lost`")],
)
def test_a_console_needs_data_and_a_strobe(console, cause):
    assert cause in cli("simulate", "sketch.rle", "--console", console, status=2).err


@pytest.mark.parametrize(
    "change",
    [
        *({"lag": 2}, {"rows": 0}, {"pitch": [40]}, {"corner": "here"}, {"turn": [1, 1, 0, 1]}),
        *({"ports": ["last[0]"]}, {"name": "last"}, {"first": True}),
    ],
)
def test_a_broken_screen_in_the_pins_is_refused(change):
    pins = json.loads(Path("sketch.pins.json").read_text())
    pins["screens"][0] |= change
    Path("sketch.pins.json").write_text(json.dumps(pins))
    assert "screen" in cli("simulate", "sketch.rle", "--ticks", 1, status=2).err


@pytest.mark.needs("yosys")
def test_no_damaged_screen_is_proved_unless_its_pixels_are_right(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    script = runpy.run_path(str(ROOT / "benchmarks" / "screens.py"))
    outcomes = [*script["campaign"](range(20))]
    assert not any(wrong for *_, wrong in outcomes)
    assert {"proved", "undecided"} <= {found for _, found, _ in outcomes}
    victim, engine = (
        script["Loaded"](script["SAMPLE"]),
        script["lifesynth"].plugin("engine", "tiles"),
    )
    early = replace(victim.pins, screens=(victim.pins.screens[0]._replace(lag=0),))
    assert script["wrong_pixel"](victim.pattern, early, victim.spec, engine, 12)
