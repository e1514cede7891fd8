"""Stored patterns with banks of slices, and with a write in a later turn of the loops."""

import json
import runpy
import shutil
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli

import lifesynth

SQUARES = [n * n // 3 % 4 for n in range(16)]


@pytest.fixture(autouse=True)
def samples(here):
    for folder in "banks-2", "turns-2":
        shutil.copytree(Path(__file__).with_name(folder), here, dirs_exist_ok=True)


def words(pattern, rows):
    ticks = lifesynth.run_ticks(pattern, stimulus=rows)
    return [tick.outputs["word[0]"] + 2 * tick.outputs["word[1]"] for tick in ticks]


def test_each_bank_holds_its_words_and_takes_a_write():
    rows = [{"address": n} for n in (2, 3, 4, 5)]
    rows += {"write": 1, "data": 2}, {"address": 4, "data": 3}, {"write": 0}, {"address": 5}, {}
    assert words("banked.rle", rows) == [1, *SQUARES[2:6], SQUARES[5], SQUARES[4], 3, 2]


def test_a_word_is_read_changed_and_written_in_one_tick():
    rows = [{"address": 2, "write": 1, "data": 1}, {}, {"address": 3}, {"address": 2}]
    assert words("mixing.rle", rows) == [1, 2, 3, 3]


@pytest.mark.needs("yosys")
@pytest.mark.parametrize("stem", ["banked", "mixing"])
def test_it_is_proved_with_its_own_contents_and_with_loaded_ones(stem):
    Path("new.hex").write_text("3 2 1 @e 2 1")
    cli("load", f"{stem}.rle", "--data", "new.hex", "-o", "new.rle")
    options = f"{stem}.v", "--method", "prove", "--json"
    assert cli("verify", f"{stem}.rle", *options).json["verdict"] == "proved"
    assert cli("verify", "new.rle", *options, "--data", "new.hex").json["verdict"] == "proved"
    assert cli("verify", "new.rle", *options, status=1).json["verdict"] == "failed"


def test_a_bank_with_too_few_loops_is_an_error():
    pins = json.loads(Path("banked.pins.json").read_text())
    pins["memories"]["words"]["banks"][0].pop()
    Path("banked.pins.json").write_text(json.dumps(pins))
    ended = cli("simulate", "banked.rle", "--ticks", "1", status=2)
    assert 'each of the "banks" of the memory' in ended.err


@pytest.mark.needs("yosys")
@pytest.mark.parametrize(("stem", "numbers"), [("banked", range(5, 10)), ("mixing", range(13, 16))])
def test_no_damaged_memory_is_proved_unless_the_cells_agree(monkeypatch, stem, numbers):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    script = runpy.run_path(str(ROOT / "benchmarks" / "memory_damage.py"))
    outcomes = [*script["campaign"](numbers, script["Loaded"](Path(f"{stem}.rle")), len(numbers))]
    assert all(x.borne_out == (None if x.proof == "undecided" else True) for x in outcomes)
    assert any(x.proof != "proved" for x in outcomes)
