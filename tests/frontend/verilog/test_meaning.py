"""Verilog means what a simulator makes of it, with one Yosys and no second opinion too."""

import runpy
from pathlib import Path

import pytest
from helpers.command_line import ROOT
from helpers.logic_files import read, refusal, table_of, tables
from helpers.verilog import module, only

from lifesynth.core.errors import LimitError
from lifesynth.core.numbers import Bus


@pytest.fixture(autouse=True)
def _one_yosys(monkeypatch):
    only(monkeypatch, "yosys")


@pytest.mark.parametrize(
    ("body", "column"),
    [
        ("always @* f = (a === 1'bx) | b;", "0101"),
        ("always @* if (a == 1'bx) f = 1; else f = b;", "0101"),
        ("wire t = a ? 1'bx : 1'b0; always @* f = t === 1'bx;", "0011"),
        ("wire t = a ? 1'bx : b; always @* case (t) 0, 1: f = 0; default: f = 1; endcase",
         "0011"),
        ("wire t = a ? 1'bx : b; always @* f = t ? 1'b1 : 1'b1;", "1111"),
        ("always @* case ({a, b}) 2'b1z: f = 1; default: f = 0; endcase", "0000"),
        ("always @* casex ({a, b}) 2'b1x: f = 1; default: f = 0; endcase", "0011"),
        ("always @* (* parallel_case *) case (1'b1) a: f = 0; b: f = 1; default: f = 0; endcase",
         "0100"),
        ("always @* begin f = 1; case (a) /* synthesis full_case */ 0: f = b; endcase end", "0111"),
        ("always_comb begin f = 1; unique case (1'b1) a: f = 0; b: f = 1; endcase end", "1100"),
        ("wire [2:0] t = 3'b010; always @* f = t[{a, b}];", "010-"),
        ("reg [1:0] t; always @* begin t = 0; t[a / b] = 1; f = |t; end", "0101"),
        ("always @* f = a / b;", "-0-1"),
        ("wire [3:0] t = {a, b} << 33'h100000000; always @* f = |t;", "0000"),
        ("wire [3:0] t = 2 ** {a, b}; always @* f = t[2];", "0010"),
        ("wire signed [1:0] n = {a, b}; wire [1:0] t = (-1) ** n; always @* f = t[1];", "0101"),
        # What no output depends on is no fault.
        ("reg t; always @* if (a) t = b; always @* f = a & t;", "0001"),
        ("reg t; always @(posedge a) t <= b; always @* f = a;", "0011"),
        ("wire t, u = t & a; always @* f = b;", "0101"),
        ("integer i; reg t; always @* for (i = 0; i < 2; i = i + 1) t = a;\n"
         "always @* for (i = 0; i < 3; i = i + 1) f = t ^ b;", "0110"),
        ("wire [3:0] t = {a, b, 2'b0} ^ t >> 1; always @* f = t[0];", "0110"),
        ("reg [1:0] t; wire [1:0] u = {t[0], a} & 2'b11; always @* f = t[1];\n"
         "always @* case (u[0]) 0: t[0] = b; 1: t[0] = 0; endcase\n"
         "always @* if (u[1]) t[1] = 0; else t[1] = 1;", "1011"),
        ("always @* begin f = 0; if (a <= b) f <= b; else f = 1; end", "0111"),
        ("reg t; always @* begin f <= t; t <= a; end", "0011"),
        ("reg k = 1; (* keep, ram_style = \"x\" *) wire t = a; always @(*) f = k & t;", "0011"),
        ("always @* begin f = a; $display(\"%b;\", a); if (b) $error(\"b\"); end", "0011"),
        ("reg r [0:3]; initial begin r[1] = 1; r[2] = 0; end always @(a or b) f = r[{a, b}];",
         "-10-"),
    ],
)  # fmt: skip
def test_values(body, column):
    assert tables(read(".v", module(body))) == {"f": column}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("always @* case (a) // synopsys full_case\n0: f = b; endcase", "t.v:2: `f` is a latch"),
        ("always @(a) f = a & b;", "t.v:2: this `always` reads `b`, which its sensitivity list"),
        ("wire [1:0] t = {a, b};\nalways @* f = t[2:1] == 1;", "t.v:3: a select is out of range"),
        ("wire [1:0] t;\nassign t[2:0] = a; always @* f = t[0];", "t.v:3: a select is out"),
        ("wire t = a ? 1'bx : b;\nalways @* casex (t) 1: f = 1; default: f = 0; endcase",
         "t.v:3: the selector"),
        ("reg t = a & b;\nalways @* f = t;", "t.v:2: `t` is set only once"),
        ("reg t; always @* begin\nf = t; t = a; end", "t.v:3: `t` is read before this block"),
        ("always @* begin if (a) f <= b;\nf = 1; end", "t.v:3: an earlier `<=` to `f` takes"),
        ("assign a = b; always @* f = a;", "`a` has two drivers"),
        ("always @* f = (a & 1'bz) | b;", "tri-state"),
    ],
)  # fmt: skip
def test_refusals(body, words):
    assert words in refusal(".v", module(body))


@pytest.mark.parametrize(
    ("first", "last", "column"),
    [
        ("r[0] = 0; r[3] = 1;", "", "1001"),
        ("", "r[0] = 0; r[3] = 1;", "0001"),
        ("r[3] = 0;", "r[1] = 1;", "1100"),
    ],
)
def test_a_memory_is_filled_in_the_order_of_the_source(first, last, column):
    Path("bits").write_text("1 0 0")
    body = f'reg r [0:3]; initial begin {first} $readmemb("bits", r); {last} end'
    assert tables(read(".v", module(f"{body}\nalways @* f = r[{{a, b}}];"))) == {"f": column}


def test_ports_spell_numbers_as_declared():
    circuit = read(".v", module("assign y = a;", "input [2:3] a, output signed [5:4] y"))
    assert circuit.buses == {"a": Bus(("a[3]", "a[2]")), "y": Bus(("y[4]", "y[5]"), signed=True)}


def test_a_long_chain_of_conditions():
    chain = " else ".join(f"if (n == {k}) f = {k % 3 == 0:d};" for k in range(40))
    circuit = read(".v", module(f"always @* {chain} else f = 0;", "input [5:0] n, output reg f"))
    assert tables(circuit)["f"] == "".join(f"{k < 40 and k % 3 == 0:d}" for k in range(64))


@pytest.mark.parametrize(("width", "operator"), [(700_000, "&"), (600_000, "^"), (2_000, "*")])
def test_too_large_a_design_is_refused_before_its_gates_are_made(width, operator):
    ports = f"input [{width - 1}:0] a, b, output [{width - 1}:0] y"
    message = refusal(".v", module(f"assign y = a {operator} b;", ports), LimitError)
    assert message == "t.v: the circuit passes the limit of 2,000,000 nodes"


# read_verilog works out `2'd2 ** 2` in two bits here, where the argument has four.
MISREAD = module(
    "function [3:0] same(input [3:0] n); same = n; endfunction\n"
    "wire [3:0] t = same({a, b} + 2'd2 ** 2);\nalways @* f = t[2];"
)


def test_icarus_decides_between_two_readings(monkeypatch):
    only(monkeypatch, "extra", "icarus")
    circuit = read(".v", MISREAD)
    assert tables(circuit) == {"f": table_of(lambda a, b: 1)}
    assert circuit.provenance.read_by.startswith("read_slang")
    assert circuit.provenance.agreed == ("Icarus Verilog, on every input",)


@pytest.mark.parametrize("tools", [["extra"], ["yosys", "icarus"]], ids="+".join)
def test_a_difference_is_refused_with_its_line_and_an_input(tools, monkeypatch):
    only(monkeypatch, *tools)
    message = refusal(".v", MISREAD)
    assert message.startswith("t.v:3: `f` is 0 as read_verilog") and ", for a=0,b=" in message


def test_slang_is_asked_of_the_inputs_that_icarus_has_not_seen(monkeypatch):
    only(monkeypatch, "yosys", "extra", "icarus")
    rare = MISREAD.replace("input a", "input [31:0] key, input a").replace(
        "t[2];", "t[2] && key == 123456789;"
    )
    circuit = read(".v", rare)
    assert circuit.evaluate([int(bit) for bit in f"{123456789:032b}00"]) == [(1, 1)]


def test_random_modules_are_read_as_icarus_reads_them(monkeypatch):
    only(monkeypatch, "yosys", "extra", "icarus")
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    outcomes = runpy.run_path(str(ROOT / "benchmarks" / "verilog.py"))["random_outcomes"]
    for seeds, without in ((range(1, 9), ["icarus", "yosys"]), (range(9, 25), [])):
        assert {result for _, result, _ in outcomes(seeds, without)} == {"same"}


def test_transistors(monkeypatch):
    only(monkeypatch, "extra", "icarus")
    body = "supply1 up; supply0 down; wire w; pmos (w, up, a), (f, w, b);"
    body += " nmos (f, down, a), (f, down, b);"
    assert tables(read(".v", module(body, "input a, b, output f"))) == {"f": "1000"}


@pytest.mark.parametrize("operator", "^+")
def test_every_reader_is_asked_where_icarus_sees_only_a_sample(operator, monkeypatch):
    only(monkeypatch, "yosys", "extra", "icarus")
    names = [f"a{number}" for number in range(20)]
    text = module(f"assign f = {operator.join(names)};", f"input {', '.join(names)}, output f")
    agreed = read(".v", text).provenance.agreed
    assert [each.split()[0] for each in agreed] == ["Icarus", "read_verilog", "read_slang"]
