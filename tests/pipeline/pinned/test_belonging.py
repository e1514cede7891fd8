"""Pins and cells that do not belong together are never used in silence."""

import shutil
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli

pytestmark = pytest.mark.usefixtures("here")
STORED = ROOT / "tests" / "stored"


@pytest.mark.parametrize("other", ["panel-2/toggle", "format-1/xor", "display-2/counter"])
def test_stale_pins_beside_a_saved_run_are_passed_over(other):
    counter = STORED / "pins-2" / "counter.rle"
    shutil.copy(STORED / f"{other}.pins.json", "b.pins.json")
    cli("simulate", counter, "--ticks", 2, "-o", "b.rle")
    ended = cli("simulate", "b.rle", "--ticks", 3, "--json")
    assert ended.json["pins"] == "b.rle" and "b.pins.json is another pattern's" in ended.err
    assert ended.json["trace"] == cli("simulate", counter, "--ticks", 5, "--json").json["trace"][2:]


def test_stale_pins_are_named_where_there_are_no_others():
    cli("simulate", STORED / "format-1" / "adder4.rle", "--generations", 0, "-o", "b.lif")
    shutil.copy(STORED / "format-1" / "xor.pins.json", "b.pins.json")
    assert "b.pins.json does not fit its cells" in cli("simulate", "b.lif").err


@pytest.mark.parametrize("command", [["simulate"], ["extract", "-o", "out.blif"]])
def test_a_compiled_file_that_was_cut_short_is_refused(command):
    text = (STORED / "format-1" / "adder4.rle").read_text()
    Path("cut.rle").write_text(text[: text.rindex("$", 0, len(text) * 2 // 3)])
    assert (
        "cut.rle: the file is cut short" in cli(command[0], "cut.rle", *command[1:], status=2).err
    )


def test_a_file_that_lacks_only_its_last_mark_is_whole():
    Path("xor.rle").write_text((STORED / "format-1" / "xor.rle").read_text().replace("!", ""))
    cli("verify", "xor.rle", STORED / "format-1" / "xor.bool")
