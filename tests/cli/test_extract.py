"""`lifesynth extract`: the circuit in the cells, as outside tools see it."""

import subprocess
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES, ROOT, cli
from helpers.verilog import only

import lifesynth
from lifesynth.formal.clocked import compare_clocked
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

pytestmark = pytest.mark.usefixtures("here")
STORED = ROOT / "tests" / "stored"


def circuit_of(path):
    return read_design(path, Options()).circuit


@pytest.mark.parametrize("ending", ["blif", "aig", "aag", "bool", "json"])
@pytest.mark.parametrize("stem", ["format-1/adder4", "pins-2/counter", "display-2/counter"])
def test_it_is_the_source_again(stem, ending):
    lifesynth.extract(STORED / f"{stem}.rle", f"out.{ending}")
    source, found = circuit_of(STORED / f"{stem}.bool"), circuit_of(f"out.{ending}")
    assert found.output_ports == source.output_ports and compare_clocked(source, found).equal


@pytest.mark.needs("yosys", "berkeley-abc")
def test_abc_finds_it_equal_to_a_netlist_of_yosys():
    source = EXAMPLES / "counter4.v"
    cli("flow", source, "--vectors", "0")
    cli("extract", "build/counter4/counter4.rle", "-o", "cells.blif")
    script = (
        f"read_verilog {source}; synth; dffunmap; abc -g AND; delete -port w:clk; write_blif y.blif"
    )
    subprocess.run(["yosys", "-q", "-p", script], check=True)
    said = subprocess.check_output(["berkeley-abc", "-c", "dsec y.blif cells.blif"], text=True)
    assert "Networks are equivalent" in said


BENCH = """module bench; reg ck = 0; reg [0:1] a = 0; wire signed [2:0] y; integer i;
part p (y, a, ck);
initial for (i = 0; i < 40; i = i + 1) begin #5 a = $random; #5 $display(y); ck = ~ck; end
endmodule"""


@pytest.mark.parametrize("event", ["posedge ck", "negedge ck", "posedge ck or negedge ck"])
def test_the_sources_own_bench_drives_it(event, monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    Path("bench.v").write_text(BENCH)
    ports = "output reg signed [2:0] y = 0, input [0:1] a, input ck"
    Path("t.v").write_text(
        f"module part ({ports}); always @({event}) y <= {{y[0], y[1], 1'b0}} ^ a; endmodule"
    )
    cli("flow", "t.v", "--vectors", "0", "--effort", "0")
    cli("extract", "build/t/t.rle", "-o", "cells.v")

    def printed(design):
        subprocess.run(["iverilog", "-o", "run", "bench.v", design], check=True)
        return subprocess.check_output(["vvp", "run"], text=True).split()

    assert printed("cells.v") == printed("t.v") and len({*printed("t.v")}) > 4


def test_a_memory_is_an_array_with_the_contents_of_its_gliders(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    names = "--module", "other", "--clock-port", "tick"
    cli("extract", STORED / "memory-2" / "squares.rle", "-o", "cells.v", *names)
    text = Path("cells.v").read_text()
    assert "module other (tick" in text and "initial begin" in text
    assert compare_clocked(
        circuit_of(STORED / "memory-2" / "squares.v"), circuit_of("cells.v")
    ).equal


def test_export_takes_the_names_and_keeps_a_large_memory_as_an_array(monkeypatch):
    only(monkeypatch, "yosys")
    sizes = "-P", "WORDS=4096", "-P", "WIDTH=5", "--effort", "0"
    cli(
        "export",
        EXAMPLES / "memory" / "ram.v",
        *sizes,
        "-o",
        "t.v",
        "--module",
        "m",
        "--clock-port",
        "c",
    )
    source = read_design(
        EXAMPLES / "memory" / "ram.v", Options(parameters={"WORDS": 4096, "WIDTH": 5})
    )
    assert "module m (c, " in Path("t.v").read_text()
    assert compare_clocked(source.circuit, circuit_of("t.v")).equal
    cli("export", "q <= ~q; output q", "-o", "t.blif", "--clock-port", "c")
    assert " re c 0" in Path("t.blif").read_text()


def test_cells_that_break_a_rule_give_no_circuit():
    text = (STORED / "format-1" / "xor.rle").read_text()
    Path("xor.rle").write_text(text.replace("!", "9$bo$2bo$3o!"))
    ended = cli("extract", "xor.rle", "-o", "out.blif", "--json", status=3)
    assert ended.json["verdict"] == "undecided" and not Path("out.blif").exists()
