"""What a tick means, for each kind of register, and for `--clock`, `--reset` and `--tie`.

Each design is read by one Yosys alone. Inputs and outputs are texts with one digit a tick.
"""

from pathlib import Path

import pytest
from helpers.verilog import module, only

from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.formal.stepping import run
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

PORTS = "input clk, r, e, d, output reg [3:0] q"
COUNTER = "always @(posedge clk or posedge r) if (r) q <= 5; else q <= q + e;"
TWO_CLOCKS = "always @(posedge clk) q[1:0] <= q + 1;\nalways @(posedge e) q[3:2] <= q[1:0];"
DECADE = """wire clear = q[3] & q[1];
always @(negedge clk or posedge clear) if (clear) q[0] <= 0; else q[0] <= ~q[0];
for (genvar i = 1; i < 4; i++)
  always @(negedge q[i-1] or posedge clear) if (clear) q[i] <= 0; else q[i] <= ~q[i];"""


@pytest.fixture
def verilog(monkeypatch):
    def read(body, tools=("yosys",), ports=PORTS, **options):
        only(monkeypatch, *tools)
        return circuit_of("t.sv", module(body, ports), **options)

    return read


def circuit_of(name, text, **options):
    Path(name).write_text(text)
    return read_design(name, Options(**options)).circuit


def trace(circuit, ticks, **inputs):
    """All outputs together, as one hexadecimal digit a tick."""
    given = [{n: x[t] == "1" for n, x in inputs.items() if t < len(x)} for t in range(ticks)]
    rows = ("".join(f"{bit:d}" for bit in row.values()) for row in run(circuit, given))
    return "".join(f"{int(row, 2):x}" for row in rows)


@pytest.mark.parametrize(
    ("body", "inputs", "shown", "registers"),
    [
        ("initial q = 9; always @(posedge clk) if (e) q <= q + 1;", {"e": "1011"}, "9aabc", 4),
        ("always @(negedge clk) q <= {q, d};", {"d": "101"}, "0125a", 4),
        ("wire n = ~clk; always @(posedge n) q <= q + 1;", {}, "0123", 4),
        ("always @(posedge clk) begin q = q + 1; if (q == 3) q = 0; end", {}, "01201", 4),
        ("always @(posedge clk) q[1] <= ~q[1];", {}, "0202", 1),
        (COUNTER, {"r": "001", "e": "11111"}, "015567", 4),
        ("always @(posedge clk, negedge r) if (r) q <= q + 1; else q <= 7;", {"r": "110111"},
         "017789", 4),
        ("always @(posedge clk, posedge r) if (r) q <= {e, d}; else q <= q + 1;",
         {"r": "011", "e": "011", "d": "001"}, "02334", 4),
        ("always @(posedge clk, posedge r) if (r) q <= {e, d}; else q <= {q, d};",
         {"r": "011", "d": "001"}, "0011", 4),
        ("reg u; always @(posedge clk, posedge r) if (r) q <= 0; else begin u <= d; q <= u; end",
         {"r": "010", "d": "100"}, "00010", 5),
        ("wire c = q == 3; always @(posedge clk, posedge c) if (c) q <= 0; else q <= q + 1;", {},
         "01201", 4),
        ("always @(posedge clk or negedge clk) q <= q + 1;", {}, "0123", 4),
        ("always @* q[3:1] = clk; always @(posedge clk) q[0] <= ~q[0];", {}, "03120", 2),
        ("wire g = clk & e; always @(posedge g) q <= q + 1;", {"e": "110001001"}, "011112222", 6),
        ("reg l; always @* if (!clk) l = e;\nwire g = clk & l; always @(posedge g) q <= q + 1;",
         {"e": "100001101"}, "011111122", 5),
        ("always @* if (clk) q = d;", {"d": "110001"}, "011001", 5),
        ("reg [3:0] m; always @* if (!clk) m = q + 1; always @* if (clk) q = m;", {}, "011223", 9),
        (DECADE, {}, "001122334455667788990011", 5),
        ("reg [1:0] m [1:2]; always @(posedge clk) m[{e, d}] <= {1'b1, r};\n"
         "always @* q = {m[2], m[1]};", {"e": "0101", "d": "0110", "r": "1101"}, "0002e", 4),
        ("reg [3:0] m [0:1]; always @(posedge clk) begin m[0] <= 1; if (e) m[d] <= 2; end\n"
         "always @* q = m[0];", {"e": "011", "d": "001"}, "0121", 4),
    ],
)  # fmt: skip
def test_meaning(verilog, body, inputs, shown, registers):
    circuit = verilog(body)
    assert circuit.input_ports == ("r", "e", "d")
    assert trace(circuit, len(shown), **inputs) == shown
    assert len(circuit.registers) == registers


def test_registers_have_the_names_of_the_source(verilog):
    body = """wire a; cell_ u (clk, d, a); reg m [2:3];
    always @(posedge clk) begin m[{1'b1, e}] <= a; q[2] <= m[{1'b1, r}]; end endmodule
    module cell_ (input c, d, output o); reg s = 1; assign o = s; always @(posedge c) s <= d;"""
    assert {*verilog(body).registers} == {("q[2]", 0), ("u.s", 1), ("m[2]", 0), ("m[3]", 0)}


def test_a_bus_through_inout_ports_is_the_or_of_its_drivers(verilog):
    body = """wire [3:0] bus; part #(1) a (clk, e, r, bus); part #(6) b (clk, d, 1'b0, bus);
    always @* q = bus; endmodule
    module part #(parameter V = 0) (input clk, show, load, inout [3:0] bus); reg [3:0] v = V;
    assign bus = show ? v : 4'bz; always @(posedge clk) if (load) v <= bus;"""
    circuit = verilog(body, ["extra", "icarus"])
    assert trace(circuit, 6, e="010101", d="001110", r="000010") == "016766"
    assert len(circuit.provenance.agreed) == 2


def test_a_word_that_nothing_fills_is_zero(verilog):
    body = """reg [3:0] m [0:3]; initial begin m[0] = 7; m[1] = 9; end
    always @(posedge clk) if (m[{e, d}] == 0) q <= 3; else q <= m[{e, d}];"""
    circuit = verilog(body, ["yosys", "icarus"])
    assert (trace(circuit, 5, e="0011", d="0101"), circuit.warnings) == ("07933", ())


def test_a_register_that_its_reset_branch_overlooks_is_clocked_by_it(verilog):
    body = "always @(posedge clk, posedge r) begin q[0] <= d; if (r) q[1] <= 0; else q[1] <= 1; end"
    circuit = verilog(body, ["yosys", "icarus"])
    assert trace(circuit, 4, r="011", d="0100") == "0110"
    assert "t.sv:2: `q` is assigned whether or not its block is reset" in circuit.warnings[0]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (TWO_CLOCKS, "t.sv:3: several inputs could be the clock: `clk`, `e`"),
        ("reg s; always @(posedge clk) s <= d;\nalways @* if (s) q = e;", ":3: `q[0]` is a latch"),
        ("always @* if (clk) q <= q + 1;", "t.sv:2: `q[0]` may never settle"),
        ("always @(posedge clk, posedge r) if (r) q <= ~q; else q <= d;", "may never settle"),
        ("always @(posedge clk, posedge r) if (!r) q <= 0; else q <= d;", "tests for the other"),
        ("always @(posedge clk) q <= d;\nalways @(posedge clk) q <= e;", "has two drivers"),
        ("reg a; always @(posedge clk) a = d;\nalways @(posedge clk) q <= a;",
         "t.sv:2: `a` is assigned with `=`, and another block reads it"),
        ("reg [3:0] m [0:3];\nalways @(posedge clk) q <= m[{e, d}];", ":2: the memory `m` is read"),
        ("wand w; assign w = e ? d : 1'bz; always @(posedge clk) q <= w;", ":2: a wired AND"),
    ],
)  # fmt: skip
def test_refusals(verilog, body, words):
    with pytest.raises(LifesynthError) as caught:
        verilog(body)
    assert words in str(caught.value)


def test_too_large_a_memory_is_refused_before_its_flip_flops_are_made(verilog):
    body = """reg [31:0] m [0:2**24-1]; initial for (int i = 0; i < 2**24; i++) m[i] = i;
    always @(posedge clk) begin m[q] = d; q <= m[e]; end"""
    with pytest.raises(LimitError, match=r"t\.sv:2: `m`, with 536,870,912 bits, passes the limit"):
        verilog(body)


def test_the_limit_is_on_all_memories_together(verilog):
    body = """reg [3:0] a [0:1], b [0:4095];
    always @(posedge clk) begin a[q] <= d; b[q] <= d; q <= b[d] ^ a[e]; end
    always @(posedge q[0]) b[e] <= d;"""
    with pytest.raises(LimitError, match="passes the limit of 16,384 bits"):
        verilog(body)


def test_icarus_catches_a_misreading(verilog):
    """read_verilog works out `2'd2 ** 2` in two bits here, where the argument has four."""
    body = """function [3:0] same(input [3:0] n); same = n; endfunction
    always @(posedge clk) q <= same({e, d} + 2'd2 ** 2);"""
    with pytest.raises(LifesynthError, match=r"but 1 in Icarus Verilog, in tick \d+, after"):
        verilog(body, ["yosys", "icarus"])


def test_icarus_follows_an_enum_that_has_no_initial_value(verilog):
    body = """typedef enum logic [1:0] {A, B, C} t; t s; always_comb q = s;
    always_ff @(posedge clk) if (s == A) s <= B; else if (d) s <= C;"""
    (agreed,) = verilog(body, ["yosys", "icarus"]).provenance.agreed
    assert agreed.startswith("Icarus Verilog, for ")


def test_clock(verilog):
    assert trace(verilog(TWO_CLOCKS, clock="clk"), 6, e="010010") == "0556ab"
    assert trace(verilog(TWO_CLOCKS, clock="none"), 5, clk="10110", e="00010") == "112aa"
    assert trace(verilog("always @* if (e) q = d;", clock="none"), 4, e="0101", d="1100") == "0110"


def test_reset_and_tie(verilog):
    circuit = verilog(COUNTER, reset="r=1", tie={"e": 1})
    assert (circuit.input_ports, trace(circuit, 3)) == (("d",), "567")
    assert trace(verilog(TWO_CLOCKS, tie="e=0"), 5) == "01230"
    both_edges = "always @(posedge clk) q[0] <= !r; always @(negedge clk) q[1] <= q[0];"
    assert trace(verilog(both_edges, reset="r=0"), 4) == "3200"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.bool", "input r, e\noutput q\nq <= r | (q ^ e)"),
        ("t.bench", "INPUT(r)\nINPUT(e)\nOUTPUT(q)\nq = DFF(n)\nn = OR(r, x)\nx = XOR(q, e)"),
        ("t.blif", ".inputs r e\n.outputs q\n.latch n q\n.names r e q n\n1-- 1\n-10 1\n-01 1"),
    ],
)
def test_reset_and_tie_in_formats_that_name_no_clock(name, text):
    circuit = circuit_of(name, text, reset="r=1", tie="e=1")
    assert (circuit.input_ports, trace(circuit, 4)) == ((), "1010")
    assert circuit_of(name, text, clock="none").input_ports == ("r", "e")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"clock": "clc"}, "the design has no input `clc` to be its clock"),
        ({"reset": "rst=1"}, "the design has no input `rst`"),
        ({"reset": "clk=1"}, "`clk` is the clock"),
        ({"reset": "d=1", "tie": "d=0"}, "`d` is given to both --reset and --tie"),
        ({"clock": 1}, "clock must be the name of an input"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(LifesynthError, match=words):
        circuit_of("t.blif", ".inputs clk d\n.outputs q\n.latch d q re clk", **options)


def test_blif_latches_in_a_hierarchy_with_a_declared_clock():
    text = """.model top\n.inputs d\n.outputs q\n.clock c\n.subckt half i=d o=m
    .latch m q ah c 1\n.model half\n.inputs i\n.outputs o\n.clock c\n.latch i o al c"""
    circuit = circuit_of("t.blif", text)
    assert (circuit.input_ports, trace(circuit, 6, d="011001")) == (("d",), "100110")


def test_a_loop_that_no_run_can_start_is_no_fault():
    text = """.inputs clk d\n.outputs q\n.latch never never2 re clk 0\n.names never2 d never\n11 1
    .names clk never2 open\n11 1\n.names q n\n0 1\n.latch n q ah open 1"""
    assert trace(circuit_of("t.blif", text), 3, d="111") == "111"
    with pytest.raises(LifesynthError, match="`q` may never settle"):
        circuit_of("t.blif", text.replace("clk 0", "clk 1"))


@pytest.mark.parametrize(("inputs", "clock"), [("d", ""), ("c d", "fe c")])
def test_a_netlist_whose_latches_no_output_reads_is_still_clocked(inputs, clock):
    text = f".inputs {inputs}\n.outputs f\n.latch d q {clock}\n.names d f\n0 1"
    circuit = circuit_of("t.blif", text)
    assert (circuit.input_ports, len(circuit.registers)) == (("d",), 1)
    assert trace(circuit, 3, d="010") == "101"


def test_blocks_in_the_branches_of_a_generate(verilog):
    body = """generate if (1) always @(posedge clk) q <= d;
    else always @(posedge clk) if (e) q <= 0; else q <= 1; endgenerate"""
    circuit = verilog(body, ["yosys", "icarus"])
    assert (trace(circuit, 3, d="10"), circuit.warnings) == ("010", ())
