"""Signals keep their instance, name and line from the source to the layout."""

from collections import Counter

import pytest

import lifesynth
from lifesynth.core.netlist import Kind
from lifesynth.parts.catalogue import PARTS
from lifesynth.pipeline.origins import netlist_origins, part_origins
from lifesynth.verify.proof.recover import recover

SOURCE = """\
module counter(input clk, input rst_n, input step, output reg [1:0] n);
  always @(posedge clk or negedge rst_n)
    if (!rst_n) n <= 0; else if (step) n <= n + 1;
endmodule
module parity(input [2:0] x, output odd);
  assign odd = ^x;
endmodule
module top(input clk, input rst_n, input a, input b, output y, output z);
  wire [1:0] n;
  wire both = a & b;
  counter count(clk, rst_n, both, n);
  parity check({n, a}, y);
  assign z = both;
endmodule
"""


def read(spec, **options):
    synthesis = lifesynth.synthesise(spec, **options)
    return synthesis.netlist, netlist_origins(synthesis.netlist, synthesis._design.circuit)


def named(origins):
    return {o.name: (o.instance, o.at.line) for o in origins if o and o.name}


@pytest.mark.parametrize("rewrite", ["best", "none", "dnf"])
def test_a_wire_of_a_text_format_keeps_its_name_and_line_through_any_rewrite(here, rewrite):
    (here / "f.bench").write_text(
        "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(f)\nt = XOR(a, b)\nf = AND(t, c)\n"
    )
    netlist, origins = read("f.bench", rewrite=rewrite, library="paper")
    assert named(origins).items() >= {"a": ("", 1), "f": ("", 6)}.items()
    assert origins[netlist.outputs[0][1]].name == "f"
    assert all(origins)


def test_verilog_signals_keep_their_instances_in_the_netlist(here):
    (here / "top.v").write_text(SOURCE)
    netlist, origins = read("top.v")
    found = named(origins)
    assert found["check.odd"] == ("check", 6)
    assert found["both"] == ("", 10)
    assert found["count.n[1]"] == ("count", 2)
    assert origins[netlist.register_cells[1].hold].instance == "count"
    assert all(o for o, node in zip(origins, netlist.nodes, strict=True) if node.kind != Kind.ZERO)


def test_the_parts_of_the_pattern_have_those_origins(here):
    (here / "top.v").write_text(SOURCE)
    result = lifesynth.flow("top.v", effort=0, vectors=0)
    layout = recover(result.pattern, result.pins)
    origins = dict(zip(layout.parts, part_origins(layout, result._design.circuit), strict=True))
    registers = [o for part, o in origins.items() if PARTS[part.kind].is_register]
    assert sorted(o.name for o in registers) == ["count.n[0]", "count.n[1]"]
    guns = Counter(o and o.instance for part, o in origins.items() if PARTS[part.kind].guns)
    assert guns.keys() == {"", "count", "check"}


def test_a_design_without_named_signals_has_no_origins():
    builder = lifesynth.CircuitBuilder("ab")
    circuit = builder.build("f", [lifesynth.Output("f", builder.and_(2, 4))])
    assert not any(read(circuit)[1])
