from pathlib import Path

import pytest
from helpers.logic_files import HALF_ADDER, HALF_ADDERS, read, refusal, table_of, tables
from helpers.verilog import module, only

from lifesynth.core import limits
from lifesynth.core.errors import LimitError
from lifesynth.frontend.verilog.reader import VerilogReader

TWO_TOPS = """
module invert #(parameter N = 1) (input [N-1:0] x, output [N-1:0] y); assign y = ~x; endmodule
module one(input [1:0] a, output [1:0] f); invert #(2) u(a, f); endmodule
module two(input a, output g); assign g = a; endmodule
"""


@pytest.fixture(autouse=True)
def _quick_tools(monkeypatch):
    only(monkeypatch, "yosys", "icarus")


def test_vectors_keep_their_declared_order():
    ports = "output [1:0] s, input [0:1] a, input [5:4] b, input \\x₁ , \\1(0) "
    circuit = read(".v", module("assign s = {a[0], b[4]};", ports))
    assert circuit.inputs == ("a[0]", "a[1]", "b[5]", "b[4]", "x₁", "1(0)")
    assert [(o.name, o.literal) for o in circuit.outputs] == [("s[1]", 2), ("s[0]", 8)]


def test_arithmetic_is_right_and_carries_ripple():
    ports = "input [1:0] a, b, output [2:0] s, output less"
    columns = tables(read(".v", module("assign s = a + b, less = a < b;", ports)))
    assert columns["s[1]"] == table_of(lambda a1, a0, b1, b0: 2 * (a1 + b1) + a0 + b0 >> 1)
    assert columns["less"] == table_of(lambda a1, a0, b1, b0: (a1, a0) < (b1, b0))
    wide = read(".v", module("assign s = a + b;", "input [15:0] a, b, output [16:0] s"))
    assert len(wide.gates) == 2 + 5 * 15


@pytest.mark.parametrize(
    ("body", "column"),
    [
        ("always @* case ({a, b}) 0: f = 1; 3: f = 0; default: f = 1'bx; endcase", "1--0"),
        ("always @* case ({a, b}) 0, 1: f = 1; 2: f = b; 3: f = a; endcase", "1101"),
        ("always @* f = a & 1'bx | b;", "01-1"),
        ("always @* casez ({a, b}) 2'b1?: f = 1; default: f = 0; endcase", "0011"),
        ("logic t; always_comb begin t = a & b; f = ~t; end", "1110"),
        ("wire bit = a, logic = b; always @* f = bit ^ logic;", "0110"),
    ],
)
def test_behaviour_and_dont_cares(body, column):
    assert tables(read(".v", module(body))) == {"f": column}


def test_the_top_module():
    assert "`one`, `two`\n  Choose one with --top." in refusal(".v", TWO_TOPS)
    assert tables(read(".v", TWO_TOPS, top="one")) == {"f[1]": "1100", "f[0]": "1010"}
    assert tables(read(".v", TWO_TOPS, top="invert")) == {"y": "10"}


def test_a_test_bench_is_left_out():
    bench = (
        "module tb;\n wire s, c; // endmodule\n half u(0, 1, s, c);\n initial $finish; endmodule\n"
    )
    assert tables(read(".v", bench + HALF_ADDERS[".v"])) == HALF_ADDER


def test_file_names_and_top_are_only_text():
    path = Path("-p a; write_json leak.json #\"'.v")
    path.write_text(HALF_ADDERS[".v"])
    assert tables(VerilogReader().read(path)) == HALF_ADDER
    assert "there is no module" in refusal(".v", TWO_TOPS, top="one; write_json leak.json")
    assert {file.name for file in Path().iterdir()} == {path.name, "t.v"}


def test_included_files_are_found_decoded_and_cited():
    Path("my parts").mkdir()
    Path("my parts/rom.vh").write_text('reg rom[0:3];\ninitial $readmemb("r", rom);', "utf-16")
    Path("my parts/r").write_text("1 0 0 1")
    text = module('`include "my parts/rom.vh"\nalways @* f = rom[{a, b}];')
    assert tables(read(".v", text)) == {"f": "1001"}
    Path("my parts/rom.vh").write_text("\nwire = ;")
    assert refusal(".v", text).startswith(f"{Path('my parts/rom.vh')}:2: ")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("wire c; and (t, a, c0);\nalways @* f = t | c;", "nothing drives `c`, `c0`"),
        ("", "nothing drives `f`"),
        ("always @* if (a) f = b;", "t.v:2: `f` is a latch that no clock opens"),
        ("wire t; assign t = a; assign t = b; always @* f = t;", "has two drivers"),
        ("wire t = a & f;\nalways @* f = ~t;", "depends on itself"),
        ("always @* f = a ? b : 1'bz;", "tri-state"),
        ("other u(a, f);", "t.v:2: the module `other` is undefined"),
        ("\nalways @* f = 4'hl;", "t.v:3: Yosys cannot read this: syntax error"),
        ('`include "absent.vh"', "absent.vh"),
        ('`include "t.v"', "t.v: this file includes itself"),
    ],
)
def test_errors(body, words):
    assert words in refusal(".v", module(body))


def test_files_without_a_usable_module():
    assert "no module" in refusal(".v", "// nothing")
    assert "`p` is an unpacked array" in refusal(".sv", module("", "input p [2], output y"))
    assert "`p` is an inout port" in refusal(".v", module("", "inout p"))


def test_a_loop_that_never_ends_meets_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "YOSYS_SECONDS", 1)
    endless = module("integer i; always @* for (i = 0; i < 1; i = 0) f = a;")
    assert "limit of 1 seconds" in refusal(".v", endless, LimitError)


def test_without_any_yosys_the_extra_is_named(monkeypatch):
    only(monkeypatch)
    assert "lifesynth[verilog]" in refusal(".v", HALF_ADDERS[".v"])


def test_yowasp_stands_in_for_an_installed_yosys(monkeypatch):
    only(monkeypatch, "extra")
    assert tables(read(".v", TWO_TOPS, top="one")) == {"f[1]": "1100", "f[0]": "1010"}
    assert "t.v:2: `f` is a latch" in refusal(".v", module("always @* if (a) f = b;"))
