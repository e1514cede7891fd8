"""A stored project file, and a pattern whose pins record how its source was read."""

from pathlib import Path

import pytest
from helpers.command_line import cli

import lifesynth

pytestmark = pytest.mark.usefixtures("timer")

SOURCES = "src/timer.v", "src/counter.v"
VERIFY = "verify", "timer.rle", "--method", "prove"
FLAGS = (
    "-P WIDTH=2 -I headers --tie 'mode[3:1]=5' --reset rst_n=0 --show core.n --drop 'status[2:1]'"
)


def test_the_project_is_proved_by_its_own_options():
    report = cli(*VERIFY, "timer.toml", "--json").json
    assert (report["verdict"], "recorded_options" in report) == ("proved", False)


def test_the_bare_files_are_proved_by_the_recorded_options():
    Path("spare.v").write_text("module spare(input a, output b); assign b = a; endmodule")
    said = cli(*VERIFY, *SOURCES, "spare.v").out
    assert "Verdict  proved" in said
    assert f"Options  --top timer {FLAGS}, as recorded in the pattern" in said


def test_a_wrong_shown_signal_fails():
    source = Path("src/counter.v")
    source.write_text(source.read_text().replace("&n", "n == 0").replace("step : 1", "step : 2"))
    verdict = lifesynth.check("timer.rle", SOURCES, method="prove")
    assert (verdict.verdict, verdict.recorded_options) == ("failed", FLAGS)
    assert {*verdict.counterexample.wrong_outputs()} == {"core.n[0]", "core.n[1]"}


@pytest.mark.parametrize("option", [("-I", "headers"), ("-I", "headers", "--dialect", "bool")])
def test_any_given_option_replaces_all_the_recorded_ones(option):
    assert "the ports differ" in cli(*VERIFY, *SOURCES, *option, status=2).err


def test_a_specification_that_has_the_options_built_in_needs_none():
    cli("extract", "timer.rle", "-o", "cells.blif")
    report = cli(*VERIFY, "cells.blif", "--json").json
    assert (report["verdict"], "recorded_options" in report) == ("proved", False)


def test_an_error_says_which_recorded_options_were_used():
    source = Path("src/timer.v")
    source.write_text(source.read_text().replace("WIDTH", "BITS"))
    said = cli(*VERIFY, *SOURCES, status=2).err
    assert "no parameter `WIDTH`" in said and FLAGS in said


@pytest.mark.parametrize("options", ["3", '{"tie": "a=1"}', '{"tie": [1]}'])
def test_damaged_options_are_refused(options):
    pins = Path("timer.pins.json")
    pins.write_text(pins.read_text().replace('"options"', f'"options": {options}, "old"'))
    assert "must hold texts" in cli(*VERIFY, *SOURCES, status=2).err
