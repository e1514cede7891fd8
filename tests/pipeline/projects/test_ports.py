"""Slices, `--show` and `--drop`."""

from pathlib import Path

import pytest
from helpers.command_line import cli
from helpers.logic_files import tables
from helpers.verilog import only

import lifesynth
from lifesynth.core.numbers import Bus
from lifesynth.formal.stepping import run
from lifesynth.frontend.lowering import outputs
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.displays.requests import displays_of
from lifesynth.pipeline.options import Options
from lifesynth.view.buses import PortNames

MACHINE = """\
module core(input clk, output reg signed [0:2] pc = 1);
  reg [7:0] ram [0:63];
  wire [7:0] next = {pc, 1'b1};
  always @(posedge clk) begin pc <= pc + 1; ram[pc[1:2]] <= next; end
endmodule
module machine(input clk);
  core cpu(clk, );
endmodule
"""


def circuit_of(spec, **options):
    return read_design(spec, Options(**options)).circuit


def numbers(circuit, name, ticks):
    return [circuit.buses[name].value(seen) for seen in run(circuit, [{}] * ticks)]


@pytest.mark.parametrize(
    ("name", "ports"),
    [
        ("a[2:1]", ("a[1]", "a[2]")),
        ("a[ 0 : 2 ]", ("a[2]", "a[1]", "a[0]")),
        ("a[0:-1]", ("a[-1]", "a[0]")),
        ("x[1:0]", ("x0", "x₁")),
        ("m[1][1:0]", ("m[1][0]", "m[1][1]")),
        ("a[3:0]", None),
        ("a[999999999:0]", None),
    ],
)
def test_a_slice_has_its_highest_bit_on_the_left(name, ports):
    names = PortNames(["a[-1]", "a[0]", "a[1]", "a[2]", "x0", "x₁", "m[1][0]", "m[1][1]"], {})
    assert names.get(name) == (ports and Bus(ports))


def test_a_display_takes_a_slice_in_either_direction():
    circuit = circuit_of("; ".join(f"y[{n}] = a" for n in range(8)))
    down, up = displays_of(circuit, ["y[6:0]=segments", "y[0:6]=segments"]).digits
    assert up.ports == down.ports[::-1] == tuple(f"y[{n}]" for n in range(7))


def test_what_is_shown_of_equations_is_proved_against_them(here):
    result = lifesynth.flow("t = a & b; f = t ^ c; g = a | c", show="t", drop="g")
    assert [*result.pins.outputs] == ["f", "t"]
    assert (result.verdict.verdict, result.verdict.oracle) == ("proved", "sympy")
    path = result.save(here)["pattern"]
    assert lifesynth.check(path, "t = a | b; f = a & b ^ c; g = t").verdict == "failed"


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("t.bool", "output f; q <= ~q; t = ~q; f = a"),
        ("t.bench", "INPUT(a)\nOUTPUT(f)\nq = DFF(t)\nt = NOT(q)\nf = BUF(a)"),
        (
            "t.blif",
            ".model m\n.inputs a\n.outputs f\n.latch t q 0\n.names q t\n0 1\n.names a f\n1 1",
        ),
    ],
)
def test_a_wire_and_a_register_of_a_text_format(here, file, text):
    Path(file).write_text(text)
    seen = run(circuit_of(file, show="t,q", drop="f"), [{}] * 2)
    assert [*seen] == [{"t": True, "q": False}, {"t": False, "q": True}]


def test_a_design_without_outputs_shows_its_registers_wires_and_words(quick_tools):
    Path("m.v").write_text(MACHINE)
    assert "--show" in cli("synth", "m.v", status=2).err
    assert "Did you mean `cpu.pc`?" in cli("synth", "m.v", "--show", "pc", status=2).err
    circuit = circuit_of("m.v", show=["cpu.pc", "cpu.next[3:1]", "cpu.ram[2]"])
    assert circuit.output_ports[:4] == ("cpu.pc[0]", "cpu.pc[1]", "cpu.pc[2]", "cpu.next[3]")
    assert numbers(circuit, "cpu.pc", 5) == [1, 2, 3, -4, -3]
    assert numbers(circuit, "cpu.next[3:1]", 5) == [1, 2, 3, 4, 5]
    assert numbers(circuit, "cpu.ram[2]", 7) == [0, 0, 5, 5, 5, 5, 13]
    assert circuit.memories and "Icarus" in circuit.provenance.agreed[0]


def test_the_simulator_checks_what_is_shown(quick_tools, monkeypatch):
    Path("m.v").write_text(
        "module m(input a, b, output y); wire t = a & b; assign y = a; endmodule"
    )
    found = outputs._wire_bits

    def misplaced(flat):
        bits = {bit.variable.bit: bit for bit in found(flat)}
        return [bits["t"]._replace(net=bits["b"].net)]

    monkeypatch.setattr(outputs, "_wire_bits", misplaced)
    assert "`t` is 1 as" in cli("synth", "m.v", "--show", "t", status=2).err


def test_a_dropped_output_need_not_be_sound(here, monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    Path("m.v").write_text(
        "module m(input a, b, output loose, output [3:0] y);"
        "assign y = {a & b, a | b, a ^ b, 1'bz}; endmodule"
    )
    circuit = circuit_of("m.v", drop=["loose", "y[0]"])
    assert tables(circuit) == {"y[3]": "0001", "y[2]": "0111", "y[1]": "0110"}
    assert circuit.buses == {"y[3:1]": Bus(("y[1]", "y[2]", "y[3]"))}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--drop", "f"), "leaves the design no output"),
        (("--drop", "a"), "no output `a`"),
        (("--show", "a"), "`a` is an input"),
        (("--show", "tt"), "no signal `tt` to show\n  Did you mean `t`?"),
    ],
)
def test_names_that_will_not_do(options, message):
    assert message in cli("synth", "t = a & b; f = ~t", *options, status=2).err
