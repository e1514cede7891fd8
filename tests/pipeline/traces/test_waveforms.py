"""A VCD as a stimulus, and `--expect`."""

import gzip
import subprocess
import tracemalloc
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli

import lifesynth
from lifesynth.core.pattern import Clocking, Pins
from lifesynth.core.provenance import Interface
from lifesynth.pipeline.traces.stimuli import Drive, Schedule

COUNTER = ROOT / "tests" / "stored" / "pins-2" / "counter.rle"
BENCH = """
module bench;
  reg clock = 0, rst_n = 0;
  reg [3:0] mode;
  wire [2:0] status;
  timer #(2) dut(clock, rst_n, mode, status);
  always #5 clock = !clock;
  initial begin
    $dumpfile("run.vcd"); $dumpvars;
    repeat (3) @(posedge clock);
    rst_n <= 1; mode <= 4'b1011;
    repeat (12) @(posedge clock) mode[0] <= $random;
    #2 $finish;
  end
endmodule
"""
HEAD = """$timescale 1ns $end $scope module top $end
$var wire 1 c clk $end $var wire 2 a a [1:0] $end $var wire 1 y y $end
$upscope $end $enddefinitions $end
"""
BODY = "#0 $dumpvars 0c b1 a 0y $end\n#5 b10 a 1c 1y\n#10 0c\n#12 b11 a\n#15 1c\n#20 0c\n"


def rows(text, name="in.vcd", edge="rising", options=(), **more):
    """For each tick: the input `a` as a number, and the expected `y`."""
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    inputs = {"a[1]": (), "a[0]": ()}
    source = Interface(clock="clk", edge=edge, options=options)
    pins = Pins(60, 60, inputs, {"y": (0, 0)}, clock=Clocking(0, 60, inputs), interface=source)
    schedule = Schedule(Drive(expect=name, **more), pins, 0, dict.fromkeys(inputs, False))
    return [(2 * x.inputs["a[1]"] + x.inputs["a[0]"], x.expected.get("y")) for x in schedule]


@pytest.fixture(autouse=True)
def _folder(here):
    pass


@pytest.mark.needs("iverilog")
def test_a_test_bench_in_icarus_checks_the_pattern(timer):
    Path("bench.v").write_text(BENCH)
    subprocess.run(["iverilog", "-Iheaders", "bench.v", "src/timer.v", "src/counter.v"], check=True)
    subprocess.run(["vvp", "-n", "a.out"], check=True, capture_output=True)
    ended = cli("simulate", "timer.rle", "--expect", "run.vcd")
    assert "36 output bits in 12 ticks are as expected" in ended.out
    assert "after the reset, which ends 3 ticks in" in ended.err
    text = Path("run.vcd").read_text()
    codes = [line.split()[3] for line in text.splitlines() if " status [" in line]
    for code in codes:
        text = text.replace(f"b101 {code}\n", f"b100 {code}\n", 1)
    Path("run.vcd").write_text(text)
    ticks = lifesynth.run_ticks("timer.rle", stimulus="run.vcd")
    first = next(tick.number for tick in ticks if tick.outputs["status[0]"])
    wrong = cli("simulate", "timer.rle", "--expect", "run.vcd", "--json", status=1).json
    assert wrong["ticks"] == first + 1
    assert wrong["difference"].items() >= {"tick": first, "port": "status[0]", "seen": 1}.items()


@pytest.mark.parametrize(
    ("edge", "wanted"),
    [
        ("rising", [(1, False), (3, True)]),
        ("falling", [(2, True), (3, True)]),
        ("both", [(1, False), (2, True), (3, True), (3, True)]),
    ],
)
def test_values_are_taken_just_before_each_edge_that_ends_a_tick(edge, wanted):
    assert rows(HEAD + BODY, edge=edge) == wanted


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", " " * 70_000),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("a [1:0]", "A[1:0]").replace("1c", "Hc").replace("0y", "Ly"),
        lambda text: text.replace("a [1:0]", "a"),
        lambda text: text.replace("a [1:0]", "a [2:0]").replace("2 a", "3 a"),
        lambda text: text.replace(" clk", " tb_clock"),
        lambda text: text.replace("#10", "$comment #1 1c $end r1.5 z\n#10"),
    ],
)
def test_other_simulators_ways_of_writing_it(change):
    assert rows(change(HEAD + BODY)) == [(1, False), (3, True)]


def test_an_unknown_output_is_not_compared_and_an_unknown_input_is_0():
    assert rows(HEAD + BODY.replace("b1 a 0y", "bx a zy")) == [(0, None), (3, True)]


def test_the_designs_instance_beats_the_bench_and_two_instances_need_a_choice():
    def scope(name, kind, code):
        ports = f"$var {kind} 1 c clk $end $var {kind} 2 {code} a $end $var wire 1 y y $end"
        return f"$scope module {name} $end {ports} "

    head = scope("tb", "reg", "t") + scope("u", "wire", "a") + "$upscope $end "
    end = "$enddefinitions $end " + BODY.replace("$dumpvars", "$dumpvars b0 t b10 v")
    assert rows(head + end) == [(1, False), (3, True)]
    two = head + scope("v", "wire", "v") + end
    with pytest.raises(lifesynth.LifesynthError, match=r"`tb.u`, `tb.v`\n.*--scope"):
        rows(two)
    assert rows(two, scope="v") == [(2, False), (2, True)]


@pytest.mark.parametrize("code", "td")
def test_a_change_to_either_copy_of_an_output_is_found(code):
    head = """$scope module tb $end $var reg 1 c clk $end $var reg 1 e enable $end
    $var wire 2 t q [1:0] $end $scope module dut $end $var wire 1 c clk $end
    $var wire 1 e enable $end $var reg 2 d q [1:0] $end $enddefinitions $end"""
    text = head + " #0 0c 1e b1 t b1 d #1 1c b10 t b10 d #2 0c #3 1c"
    Path("in.vcd").write_text(text)
    assert len(lifesynth.run_ticks(COUNTER, expect="in.vcd")) == 2
    Path("in.vcd").write_text(text.replace(f"b10 {code}", f"b11 {code}"))
    with pytest.raises(lifesynth.MismatchError, match=r"in tick 1, at time 3, `q\[0\]` is 0"):
        lifesynth.run_ticks(COUNTER, expect="in.vcd")


def test_a_second_reset_is_refused_unless_the_run_ends_before_it():
    head = HEAD.replace("$upscope", "$var wire 1 r rst $end $upscope")
    text = head + BODY.replace("0y", "0y 1r").replace("#10", "#10 0r") + "1r\n#25 1c\n"
    with pytest.raises(lifesynth.LifesynthError, match=r"vcd:11: `rst` resets .*\n.*--ticks 1"):
        rows(text, options=(("reset", "rst=1"),))
    assert rows(text, options=(("reset", "rst=1"),), ticks=1) == [(3, True)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tick,a\n0,1\n", "in.vcd: this is no VCD"),
        (HEAD + BODY + "b10", "in.vcd:10: the value `b10` has no variable"),
        (HEAD + BODY + "b100 a", "in.vcd:10: `100` is no value for 2 bits"),
        (HEAD + BODY + "#7", "in.vcd:10: time 7 comes after time 20"),
        (HEAD + BODY + "$dumpoff $end #30 $dumpon", "in.vcd:10: the dump has a gap"),
        (HEAD + "#0 0c", "its clock never ends a tick"),
        (HEAD.replace(" clk", " beat") + BODY, "`top` has no clock `clk`"),
        (HEAD.replace("y y", "y z") + BODY, "it gives no output a value"),
        (HEAD.replace("2 a a", "two a a") + BODY, "in.vcd:2: a `$var` needs"),
    ],
)
def test_a_bad_waveform(text, message):
    with pytest.raises(lifesynth.LifesynthError) as caught:
        rows(text)
    assert message in str(caught.value)


def test_memory_does_not_grow_with_the_file():
    noise = f"b{'10' * 500} n\n" * 10_000
    Path("in.vcd").write_text(HEAD + BODY + noise)
    pins = Pins(60, 60, {}, {"y": (0, 0)}, clock=Clocking(0, 60, {}))
    tracemalloc.start()
    ticks = Schedule(Drive(expect="in.vcd"), pins, 0, {}).ticks
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(ticks) == 2 and peak < len(noise) / 10


@pytest.mark.parametrize("trace", ["run.vcd", "run.csv"])
def test_a_trace_is_a_stimulus_and_an_expectation(timer, trace):
    given = [{"mode[0]": bit} for bit in (1, 1, 0, 1, 1)]
    ticks = lifesynth.run_ticks("timer.rle", stimulus=given, trace=trace, registers=True)
    assert lifesynth.run_ticks("timer.rle", expect=trace) == ticks


def test_a_table_expects_only_the_cells_that_it_fills():
    table = "tick,enable,q[1:0],carry,Why\n0,1,1,x,start\n2,,3,1,about to wrap\n3,0,{},\n"
    Path("in.csv").write_text(table.format(0))
    ended = cli("simulate", COUNTER, "--expect", "in.csv")
    assert "7 output bits in 4 ticks" in ended.out and "`Why` is taken for remarks" in ended.err
    Path("in.csv").write_text(table.format(2))
    said = "in.csv:4: in tick 3, `q[1]` is 0 and should be 1: `q` is 0, not 2"
    assert said in cli("simulate", COUNTER, "--expect", "in.csv", status=1).out
    with pytest.raises(lifesynth.MismatchError, match="in tick 3"):
        lifesynth.run_ticks(COUNTER, expect="in.csv")
