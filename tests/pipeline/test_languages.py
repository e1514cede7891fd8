"""How the other languages fit in: advice, folders, and plugins that had their endings first."""

import json
from pathlib import Path

import pytest
from helpers.command_line import cli, offer_plugins
from helpers.vhdl import design

from lifesynth.pipeline import registry

READER = """
from dataclasses import dataclass

@dataclass(frozen=True)
class Older:
    suffixes = (".vhd", ".vhdl", ".il")
    def read(self, path): ...
"""


@pytest.mark.parametrize(
    ("name", "advice"),
    [("lab.DIG", "Export to Verilog"), ("top.py", "`lifesynth.flow`"), ("a.xyz", "Known endings")],
)
def test_a_format_that_is_not_read_gets_advice(here, name, advice):
    Path(name).write_text("")
    assert advice in cli("synth", name, status=2).err


@pytest.mark.needs("ghdl")
def test_regress_takes_designs_and_skips_what_it_cannot_read(here):
    files = {
        "inverter.vhd": design("a : in bit; y : out bit", "y <= not a;"),
        "types.vhdl": "package types is end;",
        "bench.vhd": "entity bench is end; architecture a of bench is begin end;",
        "assembly.il": ".assembly Hello {}",
    }
    for name, text in files.items():
        Path(name).write_text(text)

    def outcomes(*arguments, status=0):
        ended = cli("regress", *arguments, "--baseline", "base.json", "--json", status=status)
        return {x["design"]: (x["status"], *x["notes"][:1]) for x in ended.json["designs"]}

    note = "assembly.il:1: `.assembly` is no statement of a file in RTLIL"
    assert outcomes(".", "--update") == {"inverter.vhd": ("new",), "assembly.il": ("skipped", note)}
    assert [*json.loads(Path("base.json").read_text())["designs"]] == ["inverter.vhd"]
    assert outcomes("assembly.il", status=1)["assembly.il"] == ("error", note)
    Path("inverter.vhd").write_text("entity “")
    assert outcomes(".", status=1)["inverter.vhd"][0] == "error"


@pytest.mark.parametrize("name", ["vhdl", "older"])
def test_an_outside_reader_keeps_its_name_and_its_endings(here, monkeypatch, name):
    offer_plugins(here / "site", monkeypatch, READER, {f"reader.{name}": "outsider:Older"})
    for ending in (".vhd", ".vhdl", ".il"):
        assert registry.load("reader", registry.for_suffix("reader", ending)).__name__ == "Older"
        assert not registry.is_later_ending(ending)
