"""Registers in a trace, the columns of a stimulus, and runs that are saved."""

import signal
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli

import lifesynth
from lifesynth import progress
from lifesynth.core.pattern import MemoryPins, RegisterProbe
from lifesynth.formats.life.pins import read_pins
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.patterns import read_cells
from lifesynth.pipeline.pinned.files import pin_up
from lifesynth.pipeline.pinned.ticks import Recording, simulate_ticks
from lifesynth.pipeline.traces.registers import merged_registers, source_registers
from lifesynth.pipeline.traces.stimuli import Drive

STORED = ROOT / "tests" / "stored"
COUNTER = STORED / "pins-2" / "counter.rle"


def test_a_trace_has_the_sources_registers_even_if_they_were_merged(timer):
    cli(
        "simulate",
        "timer.rle",
        "--set",
        "mode[0]=1",
        "--ticks",
        4,
        "--registers",
        "--trace",
        "t.csv",
    )
    assert Path("t.csv").read_text().split() == [
        "tick,mode[0],status[0],core.n[1],core.n[0],late,idle,stuck",
        *("0,1,0,0,1,0,1,0", "1,1,0,1,0,0,1,0", "2,1,0,1,1,0,1,0", "3,1,1,0,0,1,0,0"),
    ]
    ticks = lifesynth.run_ticks("timer.rle", 4, inputs={"mode[0]": 1}, registers=True)
    assert [tick.registers["core.n[0]"] for tick in ticks] == [True, False, True, False]
    assert len(ticks[0]) == 3  # as older programs unpack it


def test_merged_registers_are_found_again():
    source = "a <= x; b <= ~x; c <= x; d <= d; init b = 1; init d = 1; f = a & b | c & d"
    circuit = lifesynth.synthesise(source, effort=0)._design.circuit
    pins = read_pins(COUNTER.with_suffix(".pins.json"))
    pins = replace(pins, clock=replace(pins.clock, registers={"~a": RegisterProbe(0, 0, 0)}))
    assert merged_registers(circuit, pins) == (("b", "~a"), ("c", "a"), ("d", "1"))


def test_registers_that_the_source_lacks_are_left_out(here):
    Path("t.blif").write_text(".inputs clk k d\n.outputs p q\n.latch d p re clk\n.latch d q re k\n")
    design = lifesynth.synthesise("t.blif", clock="clk", effort=0)._design.circuit
    pins = read_pins(COUNTER.with_suffix(".pins.json"))
    names = [*(register.name for register in design.registers), "m_seen0[1]"]
    probes, memories = dict.fromkeys(names, RegisterProbe(0, 0, 0)), {"m": MemoryPins(1, ())}
    clock = replace(pins.clock, registers=probes, memories=memories)
    pins = replace(pins, clock=clock, interface=design.provenance.interface)
    assert "k_before" in names and [*source_registers(pins)] == ["p", "q", "clk"]


def test_a_stimulus_may_head_a_vector_with_its_range_and_have_remarks(here):
    Path("in.csv").write_text("tick,Comment,address[6:0],what for\n0,1,98,a read\n1,,99,\n")
    ended = cli("simulate", STORED / "memory-2" / "squares.rle", "--stimulus", "in.csv", "--json")
    assert (ended.json["ticks"], ended.json["input_numbers"]["address"]) == (2, 99)
    assert "`Comment` is taken for remarks" in ended.err and "`what for`" in ended.err


@pytest.mark.parametrize("column", ["enabel\n0,ja", "speed\n0,1"])
def test_a_misspelt_port_is_no_remark(here, column):
    Path("in.csv").write_text(f"tick,{column}\n")
    assert "has no port" in cli("simulate", COUNTER, "--stimulus", "in.csv", status=2).err


@pytest.mark.parametrize("length", [("--ticks", 1), ("--generations", 120)])
@pytest.mark.parametrize("name", ["x.cells", "x.lif.gz", "x.rle", "x.mc"])
def test_a_format_that_cannot_be_resumed_gets_a_warning(here, name, length):
    said = cli("simulate", COUNTER, *length, "-o", name).err
    assert ("cannot be resumed" in said) == (name not in ("x.rle", "x.mc"))


def interrupted(signals_by_tick):
    """Run the counter with Ctrl-C pressed so often in each tick. Gives the tasks' totals."""
    totals, presses = {}, iter(signals_by_tick)

    def advance(_steps):
        for _ in range(next(presses)):
            signal.raise_signal(signal.SIGINT)

    @contextmanager
    def listener(title, total):
        totals[title] = total
        yield advance

    pinned = pin_up(COUNTER, read_cells(COUNTER)).with_settings([("enable", 1)])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with progress.listening(listener), pytest.raises(KeyboardInterrupt):
            simulate_ticks(pinned, Options(), Drive(1000), Recording("t.csv", Path("saved.rle")))
    finally:
        signal.signal(signal.SIGINT, before)
    return totals


def test_ctrl_c_saves_the_run_at_a_whole_tick(here):
    assert interrupted([0, 0, 1])["Simulating ticks"] == 1000
    assert len(Path("t.csv").read_text().splitlines()) == 1 + 3
    whole = lifesynth.run_ticks(COUNTER, 5, inputs={"enable": 1})
    assert lifesynth.run_ticks("saved.rle", 2) == whole[3:]


def test_a_second_ctrl_c_does_not_wait(here):
    interrupted([0, 2])
    assert [*here.iterdir()] == []
