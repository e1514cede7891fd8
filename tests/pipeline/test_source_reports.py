"""Reports and pictures in the source's terms."""

import json
from collections import Counter
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli
from helpers.verilog import only

import lifesynth
from lifesynth.parts.catalogue import PARTS
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.patterns import read_cells
from lifesynth.pipeline.pictures import Exhibit
from lifesynth.pipeline.pinned.files import pin_up
from lifesynth.view.theme import MODULE_COLOURS

CHAIN = """\
module both(input a, b, output y);
  assign y = a & b;
endmodule
module top(input a, b, c, output f);
  wire t;
  generate if (1) begin : g both first(a, b, t); end endgenerate
  assign f = t ^ c;
endmodule
"""


def test_a_clocked_flow_lists_its_modules_and_its_critical_path(timer):
    said = cli("flow", "timer.toml", "--effort", 0, "--vectors", 0).out
    report = json.loads(Path("build/timer/timer.report.json").read_text())
    modules = {row["name"]: row for row in report["modules"]}
    assert {name: row["registers"] for name, row in modules.items()} == {"core": 2, "timer": 1}
    for measure in "guns", "area":
        assert sum(row[measure] for row in modules.values()) == report[measure]
        assert modules["core"][measure] > report[measure] / 3
    steps = report["critical"]
    assert steps[-1]["generation"] == report["longest_path"][-1]["generation"]
    assert [x["generation"] for x in steps] == sorted(x["generation"] for x in steps)
    lines = {"core.full": 4, "core.n[0]": 5, "core.n[1]": 5, "late": 8, "step": 6, "mode[0]": 3}
    assert steps[1:] and all(step["line"] == lines[step["signal"]] for step in steps)
    assert "critical path" in said and f"{steps[0]['file']}:{steps[0]['line']}" in said
    assert "module  guns  registers" in said and "~~" not in said


def test_the_path_names_the_signals_between_its_ends(here):
    Path("t.bool").write_text("t = a ^ b\nu = t ^ c\nf = u ^ d\n")
    steps = lifesynth.flow("t.bool", rewrite="none").report["critical"]
    assert steps[0]["signal"] in "ab"
    assert [(x["signal"], x["file"], x["line"]) for x in steps[1:]] == [
        (name, "t.bool", line) for line, name in enumerate("tuf", 1)
    ]


def test_instances_survive_a_front_end_that_flattens(here, monkeypatch):
    from lifesynth.frontend.verilog import cross_check, yosys

    only(monkeypatch, "extra")
    monkeypatch.setattr(cross_check, "front_ends", lambda: yosys.front_ends()[-1:])
    Path("t.sv").write_text(CHAIN)
    report = lifesynth.synthesise("t.sv", show="g.first.y").report
    assert report["read_by"].startswith("read_slang")
    guns = {row["name"]: row["guns"] for row in report["modules"]}
    assert guns.keys() == {"top", "g.first"} and min(guns.values()) > 0
    assert sum(guns.values()) == report["guns"]


def test_a_memorys_loops_belong_to_its_instance(quick_tools):
    stored = ROOT / "tests" / "stored" / "memory-2"
    wrapper = """module top(input clk, write, input [6:0] address, input [1:0] data,
        output [1:0] word); squares ram(clk, write, address, data, word); endmodule"""
    Path("top.v").write_text(wrapper)
    Path("p.json").write_text(
        (stored / "squares.pins.json").read_text().replace('"words": {', '"ram.words": {')
    )
    pinned = pin_up(stored / "squares.rle", read_cells(stored / "squares.rle"), Path("p.json"))
    design = read_design(["top.v", stored / "squares.v"], Options())
    exhibit = Exhibit("top", pinned.pattern, pinned.pins, design.circuit)
    pairs = zip(exhibit.layout.parts, exhibit.instances, strict=True)
    kinds = Counter((instance, part.kind) for part, instance in pairs)
    assert not [kind for instance, kind in kinds if not instance and PARTS[kind].automaton]
    assert kinds["ram", "snark"] > 4 * kinds["", "snark"]
    modules = lifesynth.synthesise(["top.v", stored / "squares.v"], effort=0).report["modules"]
    assert {row["name"]: row["memory_bits"] for row in modules} == {"ram": 200, "top": 0}


def test_a_picture_colours_parts_by_module(timer):
    cli("view", "timer.rle", "--spec", "timer.toml", "--modules", "-o", "t.svg")
    picture = Path("t.svg").read_text()
    assert ">core</text>" in picture and ">gun</text>" not in picture
    assert [x in picture for x in MODULE_COLOURS.values()][:3] == [True, True, False]
    assert "needs --spec" in cli("view", "timer.rle", "--modules", "-o", "t.svg", status=2).err


@pytest.mark.parametrize(("outputs", "is_shown"), [(2, True), (13, False)])
def test_flow_prints_forms_only_while_they_can_be_read(here, outputs, is_shown):
    source = "; ".join(f"f{n} = ~a" for n in range(outputs))
    said = cli("flow", source, "--placer", "packed", "--rewrite", "none").out
    assert ("f1 = ~a" in said, "The report has the 13 chosen forms" in said) == (
        is_shown,
        not is_shown,
    )
