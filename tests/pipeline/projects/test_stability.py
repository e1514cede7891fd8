"""A new name for an inner signal, or a moved comment, changes no cell."""

from pathlib import Path

import pytest
from helpers.command_line import cli

from lifesynth.frontend.verilog.reader import VerilogReader

pytestmark = pytest.mark.usefixtures("quick_tools")

COUNTER = """\
module d(input clk, input en, output [1:0] q, output p);
  reg [1:0] n = 0;
  reg NAME = 0;
  always @(posedge clk) if (en) n <= n + 1;
  always @(posedge clk) NAME <= NAME ^ (n == 3);
  assign q = n;
  assign p = NAME;
endmodule
"""
MEMORIES = """\
module d(input clk, we, input [5:0] a, b, output [3:0] x, y, z, output reg r);
  reg [3:0] NAME [0:63], m [0:63];
  always @(posedge clk) if (we) NAME[a] <= b[3:0];
  always @(posedge clk) if (!we) m[b] <= x;
  assign x = NAME[a];GAP
  assign y = NAME[b];
  assign z = m[a];
  always @(posedge clk) r <= ^z;
endmodule
"""


def test_a_renamed_register_is_the_same_to_regress():
    command = "regress", "d.v", "--baseline", "b.json", "--effort", 0, "--vectors", 0
    Path("d.v").write_text(COUNTER.replace("NAME", "f"))
    cli(*command, "--update")
    Path("d.v").write_text(COUNTER.replace("NAME", "z"))
    assert "1 design: 1 same" in cli(*command).out


def test_memories_and_their_ports_keep_their_order():
    def shape(name, gap):
        Path("d.v").write_text(MEMORIES.replace("NAME", name).replace("GAP", gap))
        circuit = VerilogReader().read(Path("d.v"))
        assert len(circuit.memories) == 2
        return circuit.gates, [output.literal for output in circuit.outputs]

    assert shape("first", "") == shape("second", "\n// a remark" * 5)
