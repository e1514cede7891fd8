"""Screens, grids and decimal digits: what is asked for, and what is built."""

import runpy
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli

import lifesynth
from lifesynth.core.cells import Screen
from lifesynth.core.displays import segments, with_segments
from lifesynth.core.errors import LifesynthError
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.displays.requests import displays_of
from lifesynth.pipeline.options import Options

FRAME = """
module frame(input clk, input we, input [1:0] a, input [1:0] d, output signed [2:0] s);
  reg [1:0] words[8:11];
  initial {words[8], words[9], words[10], words[11]} = 8'b01_10_11_00;
  assign s = {we, d};
  always @(posedge clk) if (we) words[{2'b10, a}] <= d;
endmodule
"""


def asked(here, *display, **options):
    (here / "frame.v").write_text(FRAME)
    circuit = read_design("frame.v", Options(display=display, **options)).circuit
    return circuit, displays_of(circuit, display)


@pytest.mark.needs("yosys")
def test_a_memory_on_a_screen_counts_as_used_and_gains_no_port(here):
    circuit, (_, screens) = asked(here, "words[9:10]=screen")
    assert screens == (Screen("words", 2, 2, 1),)
    assert circuit.output_ports == ("s[2]", "s[1]", "s[0]")
    assert [(m.reads, m.initial) for m in circuit.memories] == [(0, (1, 2, 3, 0))]


@pytest.mark.needs("yosys")
def test_a_word_can_be_an_output_as_well(here):
    circuit, (_, screens) = asked(here, "words=screen", show=("words[10]",))
    assert screens == (Screen("words", 2, 4),)
    assert circuit.output_ports[3:] == ("words[10][1]", "words[10][0]")
    assert circuit.memories[0].reads == 1


@pytest.mark.needs("yosys")
@pytest.mark.parametrize(
    ("display", "cause"),
    [
        (["words[0:3]=screen"], r"Its words are words\[8:11\]"),
        (["words[10:9]=screen"], "no words from 10 up to 9"),
        (["s=screen"], "no memory `s`"),
        (["words=screen", "words[9]=screen"], "two screens"),
        (["s=2x2"], "3 bits, and a grid of 2x2 has 4 lamps"),
        (["s=dec"], "no minus sign"),
    ],
)
def test_what_cannot_be_shown_is_refused(here, display, cause):
    with pytest.raises(LifesynthError, match=cause):
        asked(here, *display)


@pytest.mark.parametrize("bits", [1, 4, 7, 10])
def test_decimal_digits_spell_the_number(bits):
    source = "\n".join(f"y{n} = x{n}" for n in range(bits))
    circuit = read_design(source, Options()).circuit
    digits, _ = displays_of(circuit, ["y=dec" if bits > 1 else "y0=dec"])
    shown, numbers = with_segments(circuit, digits), range(1 << bits)
    columns = [sum((n >> int(x[1:]) & 1) << n for n in numbers) for x in shown.inputs]
    tables = dict(
        zip(shown.output_names, shown.evaluate(columns, 2 ** len(numbers) - 1), strict=True)
    )
    glyphs = [
        "abcdef",
        "bc",
        "abdeg",
        "abcdg",
        "bcfg",
        "acdfg",
        "acdefg",
        "abc",
        "abcdefg",
        "abcdfg",
    ]
    for digit, name, _, rows in segments(digits):
        lit = [n for n in numbers if name[8] in glyphs[int(f"{n:0{len(digits)}}"[digit])]]
        assert [n for n in numbers if tables[name][0] >> n & 1] == [*rows.rows] == lit
    assert len(digits) == len(str(numbers[-1]))


def test_decimal_digits_are_proved_from_their_stored_pins(here):
    Path("y.bool").write_text("y0 = a\ny1 = b\ny2 = a\ny3 = b\n")
    cli("flow", "y.bool", "--display", "y=dec", "--effort", 0, "--vectors", 0, "-o", ".")
    assert cli("verify", "y.rle", "y.bool", "--vectors", 0, "--json").json["verdict"] == "proved"


@pytest.mark.needs("yosys")
@pytest.mark.parametrize("display", ["words=screen", "s=3x1"])
def test_the_pixels_follow_the_source(here, monkeypatch, display):
    circuit, _ = asked(here, display)
    result = lifesynth.flow("frame.v", display=[display], effort=0, method="prove")
    assert result.verdict.verdict == "proved"
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    wrong_pixel = runpy.run_path(str(ROOT / "benchmarks" / "screens.py"))["wrong_pixel"]
    assert not wrong_pixel(
        result.pattern, result.pins, circuit, lifesynth.plugin("engine", "tiles"), 8
    )
