"""Flags that tell tick 0 from all others: in synthesis, and in the comparison."""

import random

import pytest
from helpers.machines import disguised, first_difference, random_machine

from lifesynth.core.cells import Register
from lifesynth.core.circuit import CircuitBuilder, Op, Output
from lifesynth.formal.clocked import compare_clocked
from lifesynth.formal.sequential.sweep import sweep
from lifesynth.formats.logic.equations.language import parse_equations
from lifesynth.synth.clocked.power_on import without_idle_resets


def with_flag(machine, rng):
    """Each register is read through a gate with a new flag, which may or may not change it."""
    flag = Register("flag", rng.random() < 0.5)
    builder = CircuitBuilder(machine.input_ports, [*machine.registers, flag])
    *given, now = builder.inputs.values()
    for index in range(len(machine.input_ports), len(given)):
        given[index] = builder.gate(rng.choice(list(Op)), given[index], now ^ rng.randrange(2))
    outputs = [*builder.include(machine, given), Output(flag.next, int(not flag.initial))]
    return builder.build(machine.name, outputs)


@pytest.mark.parametrize(("initial", "left"), [(0, ["q"]), (1, ["running", "q"])])
def test_a_reset_goes_only_if_it_gives_the_initial_value(initial, left):
    text = f"running <= 1; q <= q & running ^ t; init q = {initial}; output q"
    circuit = parse_equations(text, "t")
    simpler = sweep(without_idle_resets(circuit))
    assert [register.name for register in simpler.registers] == left
    assert first_difference(circuit, simpler) is None


def test_dropping_resets_changes_no_behaviour():
    rng, simplified = random.Random(0), 0
    for _ in range(150):
        machine = with_flag(random_machine(rng), rng)
        simpler = without_idle_resets(machine)
        assert first_difference(machine, simpler) is None
        assert compare_clocked(machine, simpler).equal
        simplified += len(simpler.gates) < len(machine.gates)
    assert simplified > 50


def test_a_flag_hides_no_difference_from_the_comparison():
    rng = random.Random(1)
    for _ in range(150):
        machine = with_flag(random_machine(rng), rng)
        other = disguised(without_idle_resets(machine), rng, mutate=True)
        assert compare_clocked(machine, other).equal is (first_difference(machine, other) is None)
