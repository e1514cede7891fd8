"""Files that users may have stored still open, whole. The folders here are never regenerated."""

import json
import shutil
from pathlib import Path

import pytest
from helpers.command_line import cli
from helpers.machines import first_difference
from helpers.memories import ram

from lifesynth.formal.clocked import compare_clocked
from lifesynth.formats.logic.equations.language import BoolReader
from lifesynth.frontend.json_reader import JsonReader


@pytest.fixture(autouse=True)
def format_1(here):
    shutil.copytree(Path(__file__).with_name("format-1"), here, dirs_exist_ok=True)


@pytest.mark.parametrize("method", ["prove", "simulate"])
@pytest.mark.parametrize("design", ["xor", "adder4"])
def test_patterns_and_pins(design, method):
    ended = cli("verify", f"{design}.rle", f"{design}.bool", "--method", method, "--json")
    assert (ended.json["verdict"], ended.json["method"]) == ("proved", method)


def test_netlist():
    assert cli("verify", "adder4.rle", "netlist.json", "--json").json["verdict"] == "proved"
    cli("export", "netlist.json", "--placer", "routed", "-o", "again.json")
    stored, again = (json.loads(Path(name).read_text()) for name in ("netlist.json", "again.json"))
    assert again["nodes"] == stored["nodes"]


def test_clocked_netlist():
    stored = Path(__file__).with_name("netlist-2")
    netlist = JsonReader().read(stored / "netlist.json")
    source = BoolReader().read(stored / "counter.bool")
    assert len(netlist.registers) == 3
    assert first_difference(source, netlist.to_circuit()) is None
    assert cli("export", stored / "netlist.json", "--format", "json", "-o", "-").json == json.loads(
        (stored / "netlist.json").read_text()
    )


def test_clocked_pattern_and_pins():
    stored = Path(__file__).with_name("pins-2")
    ended = cli("verify", stored / "counter.rle", stored / "counter.bool", "--json")
    assert (ended.json["verdict"], ended.json["vectors"], ended.err) == ("proved", 64, "")
    shutil.copy(stored / "counter.rle", "copy.rle")  # whose pins are in its comments
    cli("simulate", "copy.rle", "--set", "enable=1", "--ticks", 4, "--trace", "copy.csv")
    rows = ["tick,enable,q[0],q[1],carry", "0,1,1,0,0", "1,1,0,1,0", "2,1,1,1,1", "3,1,0,0,0"]
    assert Path("copy.csv").read_text().split() == rows


def test_baseline():
    options = ("--baseline", "baseline.json", "--library", "paper", "--json")
    (design,) = cli("regress", "xor.bool", *options, status=1).json["designs"]
    assert design["status"] == "regressed"  # nine guns, against the four on record


def test_netlist_with_a_memory():
    stored = Path(__file__).with_name("netlist-3") / "netlist.json"
    assert compare_clocked(ram(), JsonReader().read(stored).to_circuit()).equal
    again = cli("export", stored, "--format", "json", "-o", "-")
    assert again.json == json.loads(stored.read_text())
