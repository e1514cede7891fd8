"""Several files, file lists, macros, parameters and memory files."""

import json
from pathlib import Path

import pytest
from helpers.logic_files import read, refusal, tables
from helpers.verilog import module, only

import lifesynth
from lifesynth.cli.app import run
from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.pipeline.designs import designs_among, read_design
from lifesynth.pipeline.options import Options

PROJECT = {
    "rtl/top.v": (
        '`include "width.vh"\n'
        "module top #(parameter N = `WIDTH) (input [N-1:0] a, input on, output y);\n"
        "  wire t; all #(N) u(a, t);\n`ifdef INVERT\n  assign y = ~t & on;\n`else\n"
        "  assign y = t & on;\n`endif\nendmodule\n"
    ),
    "rtl/all.v": "module all #(parameter W=0) (input [W-1:0] a, output y); assign y=&a; endmodule",
    "rtl/bench.v": "module bench; top t(); initial #5 $finish; nonsense endmodule",
    "inc/width.vh": "`define WIDTH 2",
    "rtl/design.f": "// the design\n+incdir+../inc\n+define+INVERT+UNUSED=3\ntop.v\n-f more.f\n",
    "rtl/more.f": "all.v bench.v # and the rest\n",
}


@pytest.fixture(autouse=True)
def _project(monkeypatch, here):
    only(monkeypatch, "yosys", "icarus")
    for name, text in PROJECT.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)


def column(spec, **options):
    return tables(read_design(spec, Options.of(options)).circuit)["y"]


def test_several_files_and_their_options():
    files = ["rtl/top.v", Path("rtl/all.v"), "rtl/bench.v"]
    assert column(files, includes="inc") == "00000001"
    assert column(["inc/width.vh", *files], defines={"INVERT": None}, parameters={"N": 1}) == "0100"
    assert column("rtl/design.f", tie={"on": True}) == "1110"
    assert column("rtl/design.f", tie="a=1", top="top") == "01"
    assert lifesynth.synthesise(files, includes=["inc"]).report["design"] == "top"


def test_the_command_line(capsys):
    options = ["-I", "inc", "-DINVERT", "-P", "N=1", "--tie", "on=1", "--json"]
    assert run(["flow", "rtl/top.v", "rtl/all.v", *options]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["inputs"], report["forms"]) == (["a"], {"y": "~a"})
    assert report["read_by"].startswith("read_verilog (Yosys ")
    assert report["agreed"] == ["Icarus Verilog, on every input"]
    assert run(["verify", "build/top/top.rle", "rtl/all.v", "rtl/top.v", *options]) == 0
    assert run(["export", "rtl/design.f", "-o", "rtl/all.v"]) == 2
    assert "would overwrite an input" in capsys.readouterr().err


def test_a_file_list_is_one_design_in_a_folder():
    others = {"rtl/lone.v": module(""), "rtl/solver.f": "      END", "rtl/notes.txt": "To do: 1, 0"}
    others |= {"rtl/and.csv": "a,b,,y\n1,1,,1", "rtl/sales.csv": "year,units\n2024,1\n2025,0"}
    for name, text in others.items():
        Path(name).write_text(text)
    found = designs_among(sorted(Path().rglob("*.*")))
    assert [path.name for path in found] == ["and.csv", "design.f", "lone.v"]


@pytest.mark.parametrize(
    ("spec", "options", "words"),
    [
        ("rtl/top.v", {}, "top.v:1: there is no file `width.vh` to include"),
        ("rtl/top.v", {"includes": "inc"}, "top.v:3: the module `all` is undefined"),
        ("rtl/top.v", {"includes": "absent"}, "absent: -I takes a folder"),
        ("rtl/design.f", {"parameters": "n=1"}, "has no parameter `n`\n  Did you mean `N`?"),
        ("rtl/design.f", {"parameters": "N=1); wire w; ("}, "is no value for the parameter `N`"),
        ("rtl/design.f", {"parameters": "N"}, "Write -P NAME=VALUE"),
        ("rtl/design.f", {"defines": "a b"}, "cannot name a macro"),
        ("rtl/design.f", {"tie": "off=1"}, "the design has no input `off`"),
        ("rtl/design.f", {"tie": "a=4"}, "`a` takes a number from 0 to 3"),
        (["rtl/all.v", "f = a"], {}, "names no file"),
    ],
)
def test_faults(spec, options, words):
    with pytest.raises(LifesynthError) as caught:
        column(spec, **options)
    assert words in str(caught.value)


def test_a_listed_file_that_is_missing_is_named_with_its_line():
    assert "t.f:2: there is no file `gone.v`" in refusal(".f", "rtl/all.v\ngone.v")


@pytest.mark.parametrize(
    ("head", "expression", "result"),
    [
        ("`define AND(p, q) ((p) & \\\n (q)) // both", "`AND(a, {1{b}})", "0001"),
        ("`define OP(p, q = b) p ^ q", "`OP(\na)", "0110"),
        ("`define ONE 1\n`define BIT(n) `ONE'b``n", "a ^ `BIT(1)", "1100"),
        (
            "`define X\n`ifndef X\n`bad\n`elsif X\n`define E a\n`else\n`define E b\n`endif",
            "`E",
            "0011",
        ),
        ("`timescale 1ns / 1ps `default_nettype wire", "a /* `no */", "0011"),
        ("`ifdef SYNTHESIS\n`define E a\n`else\n`define E b\n`endif", "`E", "0101"),
        ("// synopsys translate_off\nthis is no Verilog\n// synopsys translate_on", "a", "0011"),
    ],
)
def test_macros(head, expression, result):
    assert tables(read(".v", f"{head}\n{module(f'always @* f = {expression};')}")) == {"f": result}


def test_lines_are_kept_through_macros_and_comments():
    head = "`define TWO(p) p; \\\n wire v\n/* a\n comment */\n"
    assert refusal(".v", head + module("`TWO(\nwire u);\nwire = ;")).startswith("t.v:8: ")
    assert "t.v:2: the macro `W` is undefined" in refusal(".v", module("wire [`W:0] t;"))
    assert "t.v:1: this `ifdef has no `endif" in refusal(".v", "`ifdef A\n")
    assert "uses itself" in refusal(".v", "`define A `A\n`A")


def test_macros_cannot_multiply_without_end(monkeypatch):
    monkeypatch.setattr(limits, "WORDS", 10_000)
    doubling = "".join(f"`define M{n + 1} `M{n} `M{n}\n" for n in range(60))
    assert "10,000 words" in refusal(".v", f"`define M0 a\n{doubling}`M60", LimitError)


@pytest.mark.parametrize(
    "name", ["FILE", "`FILE", '{DIR, "/", "r.mem"}', '"../{here}/data/r.mem"', '"{path}"']
)
def test_a_memory_file_however_it_is_named(name, here):
    Path("data").mkdir()
    Path("data/r.mem").write_text("// bits\r\n1 0\r\n@3 1", "utf-16")
    name = name.replace("{here}", here.name).replace("{path}", (here / "data/r.mem").as_posix())
    body = f'parameter FILE = "", DIR = "data"; reg r [0:3]; initial $readmemb({name}, r);'
    options = {
        "parameters": ("FILE=r.mem",),
        "defines": ('FILE="data/r.mem"',),
        "includes": ("data",),
    }
    circuit = read(".v", module(f"{body} always @* f = r[{{a, b}}];"), **options)
    assert tables(circuit) == {"f": "10-1"} and circuit.provenance.agreed


def test_a_missing_memory_file():
    body = 'reg r [0:3];\ninitial $readmemb("../gone", r); always @* f = r[{a, b}];'
    assert "t.v:3: there is no memory file `../gone`" in refusal(".v", module(body))


def test_a_package_may_come_after_its_user(monkeypatch):
    only(monkeypatch, "extra")
    Path("use.sv").write_text(
        "module m import p::*; (output logic y, input logic signed [1:0] z, input pair_t q);\n"
        "  always_comb y = q.high & (z < 0);\nendmodule : m"
    )
    Path("p.sv").write_text(
        "package p; typedef struct packed {logic high, low;} pair_t; endpackage"
    )
    circuit = read_design(["use.sv", "p.sv"], Options()).circuit
    assert circuit.inputs == ("z[1]", "z[0]", "q[1]", "q[0]") and circuit.buses["z"].signed
    assert tables(circuit) == {"y": "0000000000110011"}
    assert "only read_slang" in circuit.warnings[0]
