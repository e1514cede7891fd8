"""A stored pattern with a memory: proved, run, loaded and damaged, without the router."""

import runpy
import shutil
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli

import lifesynth
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.rle import format_rle

STORED = Path(__file__).with_name("memory-2")


@pytest.fixture(autouse=True)
def sample(here):
    shutil.copytree(STORED, here, dirs_exist_ok=True)


def words(pattern, *rows):
    ticks = lifesynth.run_ticks(pattern, stimulus=rows)
    return [tick.outputs["word[0]"] + 2 * tick.outputs["word[1]"] for tick in ticks]


def test_its_cells_hold_the_words_and_take_a_write():
    rows = {"address": 98, "write": 1, "data": 2}, {"write": 0}, {"address": 99}
    assert words("squares.rle", *rows) == [1, 2, 0]


@pytest.mark.needs("yosys")
def test_loaded_contents_are_in_the_cells_and_are_proved():
    Path("new.hex").write_text("3 @63 2")
    assert cli("load", "squares.rle", "--data", "new.hex", "-o", "new.rle", "--json").json == {
        "memory": "words",
        "file": "new.rle",
        "pins": "new.pins.json",
    }
    assert words("new.rle", {"address": 0}, {"address": 1}, {"address": 99}) == [3, 0, 2]
    verify = "verify", "new.rle", "squares.v", "--method", "prove", "--json"
    assert cli(*verify, "--data", "new.hex").json["verdict"] == "proved"
    assert len(cli(*verify, status=1).json["counterexample"]["ticks"]) == 1


def test_a_file_that_is_too_long_writes_nothing():
    Path("long.bin").write_bytes(bytes(101))
    ended = cli("load", "squares.rle", "--data", "long.bin", "-o", "new.rle", status=2)
    assert "long.bin: the file has 101 bytes" in ended.err
    assert not [*Path().glob("new*")]


@pytest.mark.needs("yosys")
def test_no_damaged_memory_is_proved_unless_the_cells_agree(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    script = runpy.run_path(str(ROOT / "benchmarks" / "memory_damage.py"))
    outcomes = [*script["campaign"](range(1, 6), script["Loaded"](STORED / "squares.rle"), 5)]
    assert {(x.proof, x.borne_out) for x in outcomes} == {("failed", True), ("undecided", None)}


def test_load_keeps_a_bystander():
    pattern = read_pattern(Path("squares.rle"))
    x, y = pattern.box[2] + 40, pattern.box[3] + 40
    blinker = {(x + n, y) for n in range(3)}
    Path("squares.rle").write_text(format_rle(lifesynth.Pattern.of(pattern.to_set() | blinker)))
    Path("new.hex").write_text("3")
    cli("load", "squares.rle", "--data", "new.hex", "-o", "new.rle")
    assert blinker < read_pattern(Path("new.rle")).to_set()
