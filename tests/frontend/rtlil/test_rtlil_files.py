"""RTLIL as a file of its own, and as Amaranth writes it."""

import runpy
import subprocess
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES
from helpers.vhdl import numbers_out, random_ticks

import lifesynth
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

TOGGLE = r"""# a comment
module \toggle
  wire input 1 \clk
  wire width 2 input 2 \mode
  wire output 3 \q  # another
  wire $next
  wire $inverse
  cell $not $1
    parameter \A_WIDTH 1
    connect \A \q
    connect \Y $inverse
  end
  process $2
    assign $next \q
    switch {\mode [1] \mode [ 0 ] }
      case 2'1, 2'10
        assign $next $inverse
    end
    sync init
      update \q 1'1
    sync posedge \clk
      update \q $next
  end
end
"""
COUNTER = """module top(input clk, clear, input [1:0] by, output reg [2:0] n = 5);
always @(posedge clk or posedge clear) if (clear) n <= 0; else n <= n + by; endmodule"""


def read(spec, **options):
    if isinstance(spec, str):
        Path("t.il").write_text(spec)
    return read_design("t.il" if isinstance(spec, str) else spec, Options.of(options)).circuit


def test_a_process_with_an_initial_value_and_a_clock():
    ticks = [{"mode": mode} for mode in (0, 1, 3, 2, 0)]
    assert [seen["q"] for seen in numbers_out(read(TOGGLE), ticks)] == [1, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (r"\A \q", r"\A \p", "t.il:10: no wire `\\p` has been declared"),
        (r"\A \q", r"\A \mode", "t.il:12: this `end` is not valid: the cell's A is not as wide"),
        (r"\A \q", r"\B \q", "is not as wide"),
        ("$not", "$knot", "t.il:8: the cell `$knot` has no form in logic gates"),
        ("[1]", "[2]", "t.il:15: this `switch` is not valid: the slice [2] is out of range"),
        ("2'10", "3'10", "t.il:16: this `case` is not valid: an item is not as wide"),
        ("2'10", "2'12", "t.il:16: this `case` is not written as RTLIL has it"),
        ("2'10", "9999999999'0", "t.il:16: the circuit passes the limit"),
        (
            r"$next \q",
            r"$next \mode",
            "t.il:14: this `assign` is not valid: its sides have 1 and 2",
        ),
        ("    sync init", "assign $next 1'0\nsync init", "t.il:19: this `assign` is not valid"),
        ("sync init", r"sync negedge \clk", "t.il:23: the `sync` rules of this process store"),
        ("wire $inverse", "wire $next", "t.il:7: this `wire` is not valid: `$next`, or its"),
        ("output 3", "output 2", "is declared twice"),
        ("  wire $next", ".method", "t.il:6: `.method` is no statement of a module in RTLIL"),
        ("end\nend\n", "end\n", "t.il: the file ends within a module"),
    ],
)
def test_what_yosys_would_not_read_or_would_read_otherwise_is_refused(old, new, message):
    with pytest.raises(lifesynth.LifesynthError) as caught:
        read(TOGGLE.replace(old, new))
    assert message in str(caught.value)


@pytest.mark.needs("yosys")
@pytest.mark.parametrize("passes", ["", "proc; opt;", "synth;"])
def test_what_yosys_writes(passes):
    Path("t.v").write_text(COUNTER)
    subprocess.run(
        ["yosys", "-q", "-p", f"read_verilog t.v; {passes} write_rtlil y.il"], check=True
    )
    ticks, n = random_ticks(30, clear=(0, 0, 0, 1), by=range(4)), 5
    for tick, seen in zip(ticks, numbers_out(read(Path("y.il")), ticks), strict=True):
        assert seen == {"n": 0 if tick["clear"] else n}
        n = 0 if tick["clear"] else (n + tick["by"]) % 8


def test_the_amaranth_example_counts_in_gray_code():
    pytest.importorskip("amaranth")
    counter = runpy.run_path(str(EXAMPLES / "languages" / "gray_counter.py"))["GrayCounter"]
    circuit = read(counter(), tie={"rst": 0})
    assert (circuit.name, circuit.input_ports) == ("GrayCounter", ("step",))
    codes = [seen["code"] for seen in numbers_out(circuit, [{"step": 1}] * 9)]
    assert codes == [0, 1, 3, 2, 6, 7, 5, 4, 0]


def test_a_component_follows_amaranths_simulator():
    hdl = pytest.importorskip("amaranth.hdl")
    from amaranth.lib.memory import Memory
    from amaranth.lib.wiring import Component, In, Out
    from amaranth.sim import Simulator

    class Mixer(Component):
        a: In(hdl.signed(3))
        b: In(2)
        total: Out(hdl.signed(5), init=-3)
        word: Out(3)

        def elaborate(self, platform):
            m = hdl.Module()
            m.submodules.table = table = Memory(shape=3, depth=4, init=[1, 5])
            write = table.write_port()
            port = table.read_port(transparent_for=[write])
            m.d.comb += [write.addr.eq(self.b), write.data.eq(self.a), port.addr.eq(self.a)]
            m.d.comb += self.word.eq(port.data)
            with m.FSM():
                with m.State("adding"):
                    m.d.sync += self.total.eq(self.total + self.a // self.b)
                    with m.If(self.a.matches("1-0", "011")):
                        m.next = "writing"
                with m.State("writing"):
                    m.d.comb += write.en.eq(1)
                    m.d.sync += self.total.eq(self.total.bit_select(self.b, 3) - (self.a >> self.b))
                    m.next = "adding"
            return m

    mixer, ticks, wanted = Mixer(), random_ticks(100, a=range(-4, 4), b=range(4)), []

    async def bench(context):
        for tick in ticks:
            for name, value in tick.items():
                context.set(getattr(mixer, name), value)
            wanted.append({"total": context.get(mixer.total), "word": context.get(mixer.word)})
            await context.tick()

    simulator = Simulator(mixer)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert numbers_out(read(Mixer(), tie={"rst": 0}), ticks) == wanted
    with pytest.raises(lifesynth.LifesynthError, match=r"Give one of its objects: Mixer\(\)"):
        read(Mixer)
