"""Traps, arrays, pulled nets and memory files, as slang's view of the source shows them."""

from pathlib import Path

import pytest
from helpers.logic_files import read, refusal, tables
from helpers.verilog import module, only

from lifesynth.formal.stepping import run
from lifesynth.frontend.verilog.reader import VerilogReader

PORTS = "input clk, input [2:0] a, input d, output reg [1:0] q"


@pytest.fixture(autouse=True)
def _one_yosys(monkeypatch):
    only(monkeypatch, "yosys")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("reg t; always @* begin if (a) t = b;\nf = t; t = 0; end", ":3: `t` is read before"),
        ("reg [1:0] t; always @* begin t[0] = a;\nf = ^t; t[1] = b; end", ":3: `t` is read before"),
        ("wire [1:0] t = {a, b};\nalways @(t[0]) f = ^t;", ":3: this `always` reads `t`"),
        (
            "function g(input x); g = x & b; endfunction\nalways @* f = g(a);",
            ":3: this reads `b` only",
        ),
        (
            "function g(input x); g = x & b; endfunction\nwire t = g(a); always @* f = t;",
            ":3: this reads `b` only",
        ),
        ("reg k; always @* k = 1;\nalways @* f = k ? a : b;", ":2: this `always @*` reads nothing"),
        (
            "task clear; f = 0; endtask\nalways @(posedge a) begin f <= b; clear; end",
            ":2: an earlier `<=`",
        ),
        (
            "always @(posedge a) case (b) 0: f <= 1; 1: begin f <= 0;\nf = 1; end endcase",
            ":3: an earlier `<=`",
        ),
    ],
)
def test_traps_are_refused_without_a_simulator(body, words):
    assert words in refusal(".v", module(body))


@pytest.mark.parametrize(
    "body",
    [
        "always @(posedge a) if (b) f = 0; else f <= ~f;",
        "reg [1:0] t; always @(posedge a) begin t[0] <= b; t[1] = b; f <= ^t; end",
        "parameter P = 0; always @(posedge a) begin f <= b; if (P) f = 0; end",
        "function g(input x); g = x & b; endfunction always @(a or b) f = g(a);",
        "function g(input x); g = x & b; endfunction always @(posedge a) f <= g(f);",
        "always @* f = 1;",
    ],
)
def test_what_only_looks_like_a_trap(body):
    assert read(".v", module(body)).output_ports == ("f",)


def shown(circuit, *ticks):
    given = [{f"a[{k}]": bool(a >> k & 1) for k in range(3)} | {"d": d} for a, d in ticks]
    return [2 * row["q[1]"] + row["q[0]"] for row in run(circuit, [*given, {}])][1:]


@pytest.mark.parametrize(
    ("declared", "target", "read_back", "after"),
    [
        ("reg m [0:3];", "m[$signed(a[1:0])]", "{m[3], m[1]}", [0, 1, 1]),
        ("reg m [-2:1];", "m[$signed(a)]", "{m[-1], m[1]}", [2, 2, 3]),
        ("reg [3:4] m [0:1];", "m[a[2]][3 + a[1]]", "m[0]", [0, 0, 2]),
        ("reg [5:4] m [1:0];", "m[a][4 +: 2]", "m[1]", [0, 0, 1]),
        ("reg m [1:2][0:1];", "m[a[2:1] + 1][a[0]]", "{m[2][1], m[1][1]}", [0, 0, 1]),
    ],
)
@pytest.mark.parametrize("reset", ["", " or posedge r"])
def test_a_write_lands_where_a_simulator_puts_it(
    declared, target, read_back, after, reset, monkeypatch
):
    """With a reset in the list, Yosys makes each word a variable of its own."""
    only(monkeypatch, "yosys", "icarus")
    body = f"""{declared} wire r = 0; always @* q = {read_back};
    always @(posedge clk{reset}) if (r) {read_back} <= 0; else {target} <= d;"""
    circuit = read(".v", module(body, PORTS))
    assert shown(circuit, (7, 1), (5, 1), (1, 1)) == after and circuit.provenance.coverage


def test_instances_with_arrays_of_different_sizes(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    body = """wire [1:0] t; part #(2, 1) low (clk, a, d, t[0]); part #(4, 2) high (clk, a, d, t[1]);
    always @* q = t; endmodule
    module part #(parameter N = 1, W = 1) (input clk, input signed [2:0] a, input d, output o);
    reg [W-1:0] m [0:N-1]; always @(posedge clk) m[a] <= d; assign o = m[N-1] | (m[a] & 1'b0);"""
    assert shown(read(".v", module(body, PORTS)), (7, 1), (3, 1), (1, 1)) == [0, 2, 3]


def test_registers_in_generate_blocks_without_names_are_checked(monkeypatch):
    only(monkeypatch, "yosys", "icarus")
    body = """wire [1:0] t; always @* q = t; if (0) wire unused;
    for (genvar i = 0; i < 2; i++)
    if (i) begin reg s; always @(posedge clk) s <= d; assign t[1] = s; end
    else assign t[0] = a[0];"""
    assert read(".v", module(body, PORTS)).provenance.coverage.stored_bits


@pytest.mark.parametrize(
    ("body", "column"),
    [
        ("tri1 w; assign w = a ? 1'b0 : 1'bz; assign w = b ? 1'b0 : 1'bz;", "1000"),
        ("tri0 w = a ? b : 1'bz;", "0001"),
        ("wire [1:0] v; pullup (v[1]), (v[0]); bufif1 (v[0], b, a); wire w = &v;", "1101"),
        ("wire w; pullup (w); pin p (w, a), r (w, b); always @* f = w; endmodule\n"
         "module pin(inout w, input low); reg f; assign w = low ? 1'b0 : 1'bz;", "1000"),
    ],
)  # fmt: skip
def test_pulled_nets(body, column, monkeypatch):
    only(monkeypatch, "extra", "icarus")
    circuit = read(".v", module(f"{body} always @* f = w;"))
    assert tables(circuit) == {"f": column} and circuit.provenance.coverage


ROM = 'reg [7:0] r [0:3]; initial $readmemh("r.hex", r{}); always @* f = r[{{a, b}}][4];'


@pytest.mark.parametrize(
    ("text", "bounds", "column"),
    [
        ("10 0 0 10 @1 10", "", "1101"),
        ("@3 10 @0 0 x", "", "00-1"),
        ("10// a /* b\n1_0 /* 0 */ 0", "", "110-"),
        ("10 0 @0 10", ", 3, 0", "1-01"),
    ],
)
def test_a_memory_file_means_what_it_does_in_a_simulator(text, bounds, column):
    Path("r.hex").write_text(text)
    assert tables(read(".v", module(ROM.format(bounds)))) == {"f": column}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\n# note", "r.hex:2:1: `#` is no hexadecimal number"),
        (":0400000001020304F2", "r.hex:1:1: `:0400000001020304F2` is no hexadecimal number"),
        ("1\n@4 2", "r.hex:2:4: the address 0x4 lies outside `r`"),
    ],
)
def test_a_bad_memory_file_is_refused_with_its_line(text, words):
    Path("r.hex").write_text(text)
    assert words in refusal(".v", module(ROM.format("")))


def test_hiding_code_from_synthesis_never_loses_an_initial_value():
    hidden = "`ifndef SYNTHESIS\ninitial begin f = 1; wait (a); end\n`endif"
    message = refusal(".v", module(f"always @(posedge a) f <= b;\n{hidden}"))
    assert "`f` would then lose its initial value" in message


def test_a_clock_that_its_block_also_tests_is_no_load_when_the_other_edge_never_comes(here):
    (here / "m.v").write_text(
        "module m(input clk, input d, output reg q); wire never = 0;\n"
        "always @(posedge clk or posedge never) if (never) q <= 0; else if (clk) q <= d;\n"
        "endmodule\n"
    )
    circuit = VerilogReader().read(here / "m.v")
    assert [tick["q"] for tick in run(circuit, [{"d": True}, {}, {}])] == [False, True, False]
    assert not any("load" in warning for warning in circuit.warnings)
