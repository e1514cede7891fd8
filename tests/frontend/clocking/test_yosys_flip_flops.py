"""Yosys's netlists of a clocked design mean what its Verilog does, whichever cells they use."""

import json
import subprocess
from pathlib import Path

import pytest
from helpers.verilog import only

from lifesynth.formal.clocked import compare_clocked
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

DESIGN = """module t (input clk, r, s, e, input [1:0] a, d, output reg [21:0] q = ONE);
  reg [1:0] m [0:3];
  reg [1:0] at = 0;
  initial begin m[0] = 0; m[1] = ONE; m[2] = 0; m[3] = 0; end
  always @(negedge clk) if (!e) q[1:0] <= d;
  always @(posedge clk) if (r) q[3:2] <= 1; else q[3:2] <= d;
  always @(posedge clk) if (!r) q[5:4] <= 2; else if (e) q[5:4] <= d;
  always @(posedge clk) if (e) q[7:6] <= s ? 2'd1 : d;
  always @(posedge clk, negedge r) if (!r) q[9:8] <= 2; else q[9:8] <= d;
  always @(posedge clk, posedge r) if (r) q[11:10] <= 1; else if (e) q[11:10] <= d;
  always @(posedge clk, posedge s) if (s) q[13:12] <= a; else if (e) q[13:12] <= d;
  always @(posedge clk, posedge r, negedge s)
    if (r) q[14] <= 0; else if (!s) q[14] <= 1; else q[14] <= d[0];
  always @* if (!clk) q[15] = d[1];
  always @(posedge clk) begin
    if (e) m[a] <= d;
    if (s) m[d][0] <= r;
    at <= a ^ d;
    if (r) q[17:16] <= 2; else if (s) q[17:16] <= m[a];
    q[21:20] <= m[d];
  end
  always @* q[19:18] = m[at];
endmodule
"""


@pytest.mark.parametrize(
    ("script", "cells"),
    [
        ("write_json", {"$dff", "$adff", "$aldff", "$dffsr", "$dlatch", "$memwr_v2"}),
        ("opt; memory -nomap; write_json", {"$sdffe", "$sdffce", "$adffe", "$aldffe", "$mem_v2"}),
        ("opt; memory; techmap; write_json", {"$_DFFE_NN_", "$_SDFFE_PN1P_", "$_DFFSR_PPP_"}),
        ("opt; memory; techmap; opt_clean; write_blif", set()),
    ],
)
def test_netlists(script, cells, monkeypatch):
    """BLIF has no place for the initial value of a flip-flop that is no `.latch`."""
    only(monkeypatch, "yosys")
    name = f"t.{script[-4:]}"
    Path("t.v").write_text(DESIGN.replace("ONE", "22'h2a5a5a" if cells else "0"))
    steps = f"read_verilog t.v; proc; {script} {name}"
    subprocess.run(["yosys", "-q", "-p", steps], check=True, capture_output=True)
    if cells:
        written = json.loads(Path(name).read_text())["modules"]["t"]["cells"]
        assert cells <= {cell["type"] for cell in written.values()}
    source, netlist = (read_design(file, Options()).circuit for file in ("t.v", name))
    assert {*netlist.input_ports} == {*source.input_ports}
    assert compare_clocked(source, netlist).equal
