"""Yosys's own netlists, after various passes, compute what the Verilog does."""

import json
import subprocess
from pathlib import Path

import pytest
from helpers.logic_files import READERS, read, refusal, tables

from lifesynth.core.errors import LifesynthError

DESIGN = """
module part #(parameter W = 1) (input [W-1:0] p, output q, pass);
  assign q = ^p, pass = p[0];
endmodule
module top (input signed [2:0] a, input [0:2] b, input [1:0] s, output reg signed [3:0] y,
            output [1:0] word, output odd, pass, below, output [3:0] hot, shifted);
  reg [1:0] rom [2:5];
  initial begin rom[2] = 3; rom[3] = 1; rom[4] = 0; rom[5] = 2; end
  assign word = rom[s + 2], below = a < $signed(b), hot = 1 << s, shifted = a >>> s;
  part #(3) u (b, odd, pass);
  always @* case (s)
    0: y = a + b; 1: y = a - $signed(b); 2: y = a * $signed(b); 3: y = a % 3'sd3;
  endcase
endmodule
"""


def expected(a, b, s):
    a, signed_b = a - 8 * (a > 3), b - 8 * (b > 3)
    y = (
        a + b if a >= 0 else a + 8 + b,
        a - signed_b,
        a * signed_b,
        abs(a) % 3 * (1 if a > 0 else -1),
    )[s]
    flags = f"{b.bit_count() % 2}{b % 2}{a < signed_b:d}"
    return f"{y % 16:04b}{(3, 1, 0, 2)[s]:02b}{flags}{1 << s:04b}{(a >> s) % 16:04b}"


@pytest.mark.needs("yosys")
@pytest.mark.parametrize(
    ("passes", "file"),
    [
        ("proc; write_json", "t.json"),
        ("prep -top top; write_json", "t.json"),
        (
            "prep -flatten; alumacc t:$add t:$sub t:$lt; memory_map; write_json -compat-int",
            "t.json",
        ),
        ("synth -top top; write_json", "t.json"),
        ("synth -flatten -lut 3; write_json", "t.json"),
        ("synth -flatten; abc -sop; write_json", "t.json"),
        ("synth -top top; abc -g all; write_blif -icells", "t.blif"),
        ("synth -flatten -noabc; muxcover; write_blif -icells -gates -impltf", "t.blif"),
        ("synth -flatten; write_blif -attr -param -cname -conn", "t.eblif"),
    ],
)
def test_netlists(passes, file):
    Path("d.v").write_text(DESIGN)
    subprocess.run(
        ["yosys", "-q", "-p", f"read_verilog d.v; hierarchy -top top; {passes} {file}"], check=True
    )
    circuit = READERS[Path(file).suffix]().read(Path(file))
    ports = {"a": (2, 1, 0), "b": (0, 1, 2), "s": (1, 0)}
    inputs = [f"{name}[{index}]" for name, indices in ports.items() for index in indices]
    outputs = [*(f"y[{n}]" for n in (3, 2, 1, 0)), "word[1]", "word[0]", "odd", "pass", "below"]
    outputs += [f"{name}[{n}]" for name in ("hot", "shifted") for n in (3, 2, 1, 0)]
    for row in range(256):
        bits = dict(zip(inputs, map(int, f"{row:08b}"), strict=True))
        results = dict(
            zip(
                circuit.output_names,
                circuit.evaluate([bits[n] for n in circuit.inputs]),
                strict=True,
            )
        )
        assert [results[name] for name in outputs] == [
            (int(bit), 1) for bit in expected(row >> 5, row >> 2 & 7, row & 3)
        ]


def netlist(kind, **connections):
    ports = {"a": {"direction": "input", "bits": [2]}, "y": {"direction": "output", "bits": [3]}}
    cells = {"c": {"type": kind, "connections": connections}}
    return json.dumps({"modules": {"m": {"ports": ports, "cells": cells}}})


def test_faulty_netlists():
    assert tables(read(".json", netlist("$_NOT_", A=[2], Y=[3]))) == {"y": "10"}
    assert "`y` is a latch" in refusal(".json", netlist("$_DLATCH_P_", E=[2], D=[2], Q=[3]))
    assert "the cell `$macc` has no form" in refusal(".json", netlist("$macc", Y=[3]))
    assert "the module `SB_LUT4` is undefined" in refusal(".json", netlist("SB_LUT4", O=[3]))
    assert "damaged: it lacks 'B'" in refusal(".json", netlist("$_AND_", A=[2], Y=[3]))
    assert "no module `n`" in refusal(".json", netlist("$_NOT_", A=[2], Y=[3]), top="n")
    blif = ".model m\n.inputs a\n.outputs y\n.subckt $_AND_ A=a Y=y"
    assert "t.blif:4: `$_AND_` has the ports `A`, `B`, `Y`" in refusal(".blif", blif)


def test_damage_gives_a_result_or_an_error():
    text = (Path(__file__).parents[2] / "formats/logic/cases" / "from_yosys.json").read_text()
    lines, errors = text.split("\n"), 0
    for number, line in enumerate(lines):
        for scrap in ("null", "[]", '"x"', "7"):
            if ": " in line and not line.endswith("{"):
                changed = f"{line.partition(': ')[0]}: {scrap}{',' * line.endswith(',')}"
                try:
                    read(".json", "\n".join([*lines[:number], changed, *lines[number + 1 :]]))
                except LifesynthError:
                    errors += 1
    assert errors > 20
