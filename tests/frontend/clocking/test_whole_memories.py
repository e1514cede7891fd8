"""Which memories are kept whole, and that they mean what Icarus and a model say."""

import runpy
import subprocess
from pathlib import Path

import pytest
from helpers.command_line import ROOT
from helpers.verilog import module, only

from lifesynth.formal.clocked import compare_clocked
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

PORTS = "input clk, r, input [1:0] w, input [4:0] a, b, input [3:0] d, output reg [3:0] q"
RAM = "reg [3:0] m [0:31];\n"
WRITE = "always @(posedge clk) if (w[0]) m[a] <= d;\n"
ROM = "reg [3:0] m [0:1023]; initial begin m[3] = 5; m[77] = 9; end\n"


@pytest.fixture
def verilog(monkeypatch, here):
    def read(body, tools=("yosys",), **options):
        only(monkeypatch, *tools)
        Path("t.sv").write_text(module(body, PORTS))
        return read_design("t.sv", Options(**options)).circuit

    return read


def test_ports_at_one_address_are_merged(verilog):
    body = """always @(posedge clk) begin
      if (w[0]) m[a][1:0] <= d; if (w[1]) m[a][3:2] <= d; if (r) m[a] <= 0;
      q <= m[a] + m[a] + 1; if (m[a][1]) q <= ~q;
    end"""
    circuit = verilog(RAM + body, ("yosys", "icarus"))
    ((_, (read,), (write,), _),) = circuit.memory_cells
    assert read.address == write.address
    assert "Icarus" in circuit.provenance.agreed[0]


def test_a_port_between_two_keeps_them_apart(verilog):
    body = """always @(posedge clk) begin
      m[a] <= d; if (w[0]) m[b] <= ~d; if (w[1]) m[a] <= q; q <= m[b];
    end"""
    assert verilog(RAM + body, ("yosys", "icarus")).memories[0].writes == 3


@pytest.mark.parametrize(
    ("body", "whole"),
    [
        (RAM + WRITE + "always @* q = m[m[b]];", True),
        (RAM + WRITE + "always @(posedge clk or posedge r) if (r) q <= 0; else q <= m[q];", True),
        (ROM + "always @(posedge clk) q <= m[{a, b}];", True),
        (ROM + "always @* q = m[{a, b}];", False),
        ("reg [3:0] m [0:3];" + WRITE + "always @* q = m[b];", False),
        (RAM + WRITE + "always @(negedge clk) q <= m[b];", True),
        (RAM + WRITE + "wire c = m[0][0]; always @(posedge clk, posedge c) q <= c ? 0 : d;", False),
    ],
)
def test_only_a_large_memory_that_is_read_once_in_a_tick_is_whole(verilog, body, whole):
    assert bool(verilog(body).memories) == whole


def test_a_reset_can_write(verilog):
    circuit = verilog(
        RAM + "always @(posedge clk) begin if (r) m[b ^ 2] <= 7; q <= m[a]; end", reset=["r=1"]
    )
    assert circuit.memories[0].initial[:4] == (0, 0, 7, 0)


def test_yosys_json_has_the_same_memory(verilog):
    source = verilog(RAM + WRITE + "initial m[9] = 3; always @(posedge clk) q <= m[b];")
    script = "read_verilog -sv t.sv; proc; opt; memory -nomap; write_json t.json"
    subprocess.run(["yosys", "-q", "-p", script], check=True)
    circuit = read_design("t.json", Options()).circuit
    assert circuit.memories == source.memories != ()
    assert compare_clocked(source, circuit).equal


@pytest.mark.parametrize("seed", [8, 12])
def test_random_memories_follow_their_model(monkeypatch, here, seed):
    only(monkeypatch, "yosys", "icarus")
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    fault = runpy.run_path(str(ROOT / "benchmarks" / "memories.py"))["fault"]
    assert fault(seed, Path(), None) == ""
