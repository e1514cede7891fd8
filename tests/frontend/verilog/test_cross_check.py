"""The check on a reading fails closed, and says how far it went."""

import random
import runpy
from pathlib import Path

from helpers.command_line import ROOT, cli
from helpers.logic_files import read, refusal
from helpers.verilog import module, only

from lifesynth.core.provenance import Coverage
from lifesynth.frontend.verilog import icarus, yosys

KEYED = "input [23:0] key, input a, output f"


def misreading(monkeypatch, changes):
    """Make front ends read another text: `changes` has pairs of texts for some of them."""
    original = yosys.YosysReaders.read

    def changed(readers, front):
        file = readers._design.folder / yosys.SOURCE
        text = file.read_text()
        file.write_text(text.replace(*changes.get(front.command, ("", ""))))
        readers._elaborated.clear()
        try:
            return original(readers, front)
        finally:
            file.write_text(text)

    monkeypatch.setattr(yosys.YosysReaders, "read", changed)


def test_after_one_difference_is_explained_the_next_is_looked_for(monkeypatch):
    """Each front end loses one rare term, so that neither reading leads to it."""
    only(monkeypatch, "extra", "icarus")
    terms = "(key == 1234567)", "(key == 7654321)"
    text = module(f"assign f = a & ({' | '.join(terms)});", KEYED)
    misreading(monkeypatch, {"read_verilog": (terms[0], "0"), "read_slang": (terms[1], "0")})
    assert "but 1 in Icarus Verilog, for key=1234567,a=1" in refusal(".v", text)


def test_a_difference_where_icarus_gives_x_is_refused(monkeypatch):
    only(monkeypatch, "extra", "icarus")
    text = module("assign f = key == 1234567 ? 1'bx : a;", KEYED)
    misreading(monkeypatch, {"read_verilog": ("1'bx", "1'b0"), "read_slang": ("1'bx", "1'b1")})
    assert "but 1 in read_slang" in refusal(".v", text)


def test_a_state_too_deep_to_reach_is_set_in_the_bench(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    body = (
        "reg [39:0] n = 0; always @(posedge a) begin n <= n + 1; if (n == 40'hA000000001) f <= b;"
        " end"
    )
    misreading(monkeypatch, {"read_verilog": ("f <= b", "f <= ~b")})
    assert "n=0xa000000001" in refusal(".v", module(body))


def test_a_difference_in_a_state_that_is_never_reached_is_none(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    body = (
        "reg [1:0] n = 0; always @(posedge a) begin n <= n == 2 ? 0 : n + 1; f <= n == 3 ? b :"
        " n[0]; end"
    )
    misreading(monkeypatch, {"read_verilog": ("? b :", "? ~b :")})
    assert read(".v", module(body)).provenance.coverage


def test_a_floating_bus_hides_only_the_bits_that_it_reaches(monkeypatch):
    only(monkeypatch, "extra", "icarus")
    body = """wire w = e ? d : 1'bz; assign w = 1'bz;
    always @(posedge clk) begin if (!w) p <= 1; else p <= 0; if (!e) q <= d; end"""
    text = module(body, "input clk, e, d, output reg p, q")
    assert read(".v", text).provenance.coverage
    misreading(monkeypatch, dict.fromkeys(("read_verilog", "read_slang"), ("q <= d", "q <= ~d")))
    assert "`q` becomes" in refusal(".v", text)


def test_an_error_from_icarus_is_no_agreement(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    run_tool = icarus.run_tool

    def with_an_error(command, *rest):
        status, log = run_tool(command, *rest)
        return status, "ERROR: no such word\n" * ("-n" in command) + log

    monkeypatch.setattr(icarus, "run_tool", with_an_error)
    circuit = read(".v", module("always @* f = a;"))
    assert not circuit.provenance.agreed and "ERROR: no such word" in circuit.warnings[0]


def test_the_report_counts_branches_and_bits(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    body = "always @* if (a & ~b) f = 1; else if (a & (a ^ b)) f = 0; else f = b ? 1'bx : a;"
    assert read(".v", module(body)).provenance.coverage == Coverage(6, 5, 2, 0)
    assert "5 of 6 branches taken; 2 output bits compared" in cli("synth", "t.v").out
    assert cli("synth", "t.v", "--json").json["checked"]["branches_taken"] == 5


def test_the_verdict_says_if_only_one_tool_could_read_the_source(monkeypatch):
    only(monkeypatch, "yosys")
    Path("t.v").write_text(module("always @* f = a & b;"))
    for command in (["flow", "t.v"], ["verify", "build/t/t.rle", "t.v"]):
        (line,) = (line for line in cli(*command).out.splitlines() if line.startswith("Verdict"))
        assert "proved" in line and "but only read_verilog (Yosys" in line


def test_a_repeated_warning_is_given_once(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    case = "(* parallel_case *) case (a) 0: f = b; 1: f = 1; endcase\n"
    (warning,) = read(".v", module(f"always @* begin\n{case * 3}end")).warnings
    assert warning.startswith("t.v:3: `parallel_case`") and "(and at 2 more places)" in warning


def test_a_latch_that_can_hold_only_after_many_ticks_is_refused(monkeypatch):
    only(monkeypatch, "yosys")
    body = "reg [4:0] n = 0; always @(posedge a) n <= n + 1;\nalways @* if (n != 29) f = b;"
    assert "t.v:3: `f` is a latch that no clock opens" in refusal(".v", module(body))


def test_planted_faults_are_caught(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    script = runpy.run_path(str(ROOT / "benchmarks" / "planted_faults.py"))
    for fault in script["FAULTS"]:  # each can still be planted
        with script["planted"](fault):
            pass
    results = [*script["outcomes"](random.Random(3).sample(script["FAULTS"], 8))]
    assert "MISSED" not in results and results.count("caught") >= 6
