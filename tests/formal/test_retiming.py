"""Retiming, held against a listing of the states, and in the cells."""

import random

import pytest
from helpers.machines import counter, first_difference, random_machine

import lifesynth
from lifesynth import CircuitBuilder, Output, Register
from lifesynth.formal.sequential.retiming import retimed
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

# Two stages of registers before a gate, and a register that must stay.
_PIPELINE = """
p <= a; q <= b; r <= p; s <= q; init p = 1; init s = 1
seen <= seen ^ (r & ~s)
output seen
"""


def with_registered_inputs(machine, rng):
    """The machine behind one or two stages of registers, which start at random values."""
    ports, depth = machine.input_ports, rng.randint(1, 2)
    added = [Register(f"{x}_{n}", rng.random() < 0.5) for n in range(depth) for x in ports]
    builder = CircuitBuilder(ports, [*machine.registers, *added])
    chain = [builder.inputs[name] for name in (*ports, *(register.now for register in added))]
    state = [builder.inputs[register.now] for register in machine.registers]
    outputs = builder.include(machine, [*chain[-len(ports) :], *state])
    nexts = (Output(register.next, x) for register, x in zip(added, chain, strict=False))
    return builder.build(machine.name, [*outputs, *nexts])


def test_a_retimed_machine_does_the_same():
    rng, moved = random.Random(0), 0
    for _ in range(120):
        source = with_registered_inputs(random_machine(rng, 3, 2, 8, dont_cares=True), rng)
        found = retimed(source)
        assert first_difference(source, found) is None
        assert found is source or len(found.registers) < len(source.registers)
        moved += found is not source
    assert moved >= 15


def test_each_stage_of_a_pipeline_moves_and_starts_at_its_gate_s_value():
    found = retimed(read_design(_PIPELINE, Options()).circuit)
    assert sorted(register.initial for register in found.registers) == [False, False, True]


def test_registers_that_outputs_show_stay():
    source = counter(4)
    assert retimed(source) is source


def test_the_pattern_is_proved_against_its_source_and_shows_only_the_source_s_names():
    result = lifesynth.flow(_PIPELINE, retime=True, effort=0)
    assert (result.report["registers"], result.report["verdict"]) == (3, "proved")
    ticks = result.run_ticks(5, inputs={"a": 1}, registers=True)
    assert [tick.registers for tick in ticks] == [{"seen": bool(x)} for x in (0, 0, 1, 0, 1)]


def test_a_retimed_pattern_fails_against_a_source_that_starts_otherwise(tmp_path):
    lifesynth.flow(_PIPELINE, retime=True, effort=0).save(tmp_path)
    (pattern,) = tmp_path.glob("*.rle")
    assert lifesynth.check(pattern, _PIPELINE.replace("init p = 1; ", "")).verdict == "failed"


def test_nothing_is_retimed_unasked():
    assert len(lifesynth.synthesise(_PIPELINE).netlist.registers) == 5
    with pytest.raises(lifesynth.LifesynthError, match="True or False"):
        lifesynth.synthesise(_PIPELINE, retime="yes")
