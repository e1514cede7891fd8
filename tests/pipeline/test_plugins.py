"""Outside plugins come through the same door as the built-in ones, and a broken one is named."""

import shutil
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES, cli, offer_plugins, pip, process

FAULTY = '''
from dataclasses import dataclass

@dataclass(frozen=True)
class Crashes:
    """Fails only when used."""
    shares = False
    def place(self, netlist): return 1 / 0
    def map(self, circuit): raise KeyError("lost")
    def advance(self, pattern, generations): raise SystemExit(0)

@dataclass(frozen=True)
class Forgets:
    shares = False
    def place(self, netlist): pass

@dataclass(frozen=True)
class Chatty:
    loud: bool = True
    def rewrite(self, circuit, library):
        if self.loud: print("chatter")
        return circuit

@dataclass(frozen=True)
class Wrong:
    def rewrite(self, circuit, library):
        from dataclasses import replace
        outputs = tuple(o._replace(literal=o.literal ^ 1) for o in circuit.outputs)
        return replace(circuit, outputs=outputs)
'''
ENTRIES = {
    "reader.absent": "no_such_module:Reader",
    "rewrite.absent": "outsider:Absent",
    "rewrite.unfit": "outsider:Crashes",
    "rewrite.chatty": "outsider:Chatty",
    "rewrite.wrong": "outsider:Wrong",
    "rewrite.dnf": "outsider:Chatty",
    "placer.crashes": "outsider:Crashes",
    "placer.forgets": "outsider:Forgets",
    "library.crashes": "outsider:Crashes",
    "engine.crashes": "outsider:Crashes",
    "nonsense": "outsider:Chatty",
}


@pytest.fixture
def faulty(here, monkeypatch):
    offer_plugins(here / "site", monkeypatch, FAULTY, ENTRIES)


def test_every_built_in_plugin_loads_and_describes_itself():
    rows = [
        row for row in cli("plugins", "--json").json["plugins"] if row["package"] == "lifesynth"
    ]
    kinds = {"reader", "rewrite", "library", "placer", "engine", "exporter"}
    assert {row["kind"] for row in rows} == kinds
    assert [row for row in rows if row["error"] or not row["description"]] == []


def test_the_example_plugin_is_installed_and_used(here):
    shutil.copytree(EXAMPLES / "plugin", "source")
    pip("install", "--target", "site", "./source")
    site = {"PYTHONPATH": here / "site"}
    Path("odd.minterms").write_text("a b\n01\n10\n")

    flow = process("flow", "odd.minterms", "--placer", "luckiest:tries=2", "--json", **site).json
    assert (flow["guns"], flow["verdict"], flow["placer"]) == (4, "proved", "luckiest:tries=2")
    cli("verify", "build/odd/odd.rle", "f = a ^ b")

    process("export", "a & ~b", "--format", "tally:separator=;", "-o", "out", **site)
    assert sorted(Path("out").read_text().split()) == ["inhibit;1", "input;2"]
    refused = process("export", "q <= ~q", "--format", "tally", "-o", "out", status=2, **site)
    assert "has registers, which the tally exporter cannot write" in refused.err


def test_broken_plugins_are_listed_and_the_rest_work(faulty):
    rows = cli("plugins", "--json").json["plugins"]
    errors = {row["name"]: row["error"] for row in rows if row["error"]}
    assert errors.keys() == {"absent", "unfit", "dnf", ""}
    assert "lifesynth and outsider both offer" in errors["dnf"]
    assert "lacks part of the rewrite contract" in errors["unfit"]
    assert "from outsider is broken" in cli("plugins").out

    Path("x.aag").write_text("aag 1 1 0 1 0\n2\n3\n")
    assert cli("synth", "x.aag", "--json").json["guns"] == 2
    rows = cli("compare", "a ^ b", "--library", "paper", "--json").json["rows"]
    by_name = {row["rewrite"]: row for row in rows}
    assert by_name["chatty"]["guns"] == 10
    assert "outsider" in by_name["absent"]["note"]


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("rewrite", "absent"),
        ("placer", "crashes"),
        ("placer", "forgets"),
        ("library", "crashes"),
        ("engine", "crashes"),
    ],
)
def test_a_broken_plugin_is_named_when_used(faulty, kind, name):
    ended = cli("flow", "a & b", f"--{kind}", name, "--json", status=2)
    assert f"the {kind} `{name}` from outsider is broken" in ended.json["error"]
    assert not Path("build").exists()


def test_a_rewrite_that_changes_the_function_is_caught(faulty):
    assert "changed what" in cli("flow", "a & b", "--rewrite", "wrong", status=2).err


def test_a_plugins_printing_stays_out_of_the_json(faulty):
    ended = cli("synth", "a & b", "--rewrite", "chatty", "--json")
    assert (ended.json["guns"], ended.err) == (3, "chatter\n")


def test_a_plugins_own_options_are_parsed(faulty):
    assert cli("synth", "a & b", "--rewrite", "chatty:loud=false").err == ""
    assert "`loud`" in cli("synth", "a & b", "--rewrite", "chatty:lowd=true", status=2).err
    assert "like True" in cli("synth", "a & b", "--rewrite", "chatty:loud=7", status=2).err
