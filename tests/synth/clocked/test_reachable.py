"""Logic is free in the states that a machine never reaches."""

import random
from itertools import product

import pytest
from helpers.machines import first_difference, random_machine

import lifesynth
from lifesynth.formal.sequential.comparison import ClockedEquivalence
from lifesynth.formal.stepping import initial_state, step
from lifesynth.formats.logic.equations.language import parse_equations
from lifesynth.synth.clocked import reachable, search
from lifesynth.synth.clocked.reachable import reachable_states
from lifesynth.synth.library.libraries import Collision

# Just one of the three is ever true, so `f` is `a`, and any two determine the third.
RING = parse_equations(
    "a <= ITE(t, c, a); b <= ITE(t, a, b); c <= ITE(t, b, c); init a = 1; f = a & ~b & ~c", "ring"
)


def test_the_states_are_those_that_a_plain_search_finds():
    rng = random.Random(0)
    for _ in range(40):
        machine = random_machine(rng, registers=4, gates=12)
        states = [initial_state(machine)]
        for state in states:
            for inputs in product((0, 1), repeat=len(machine.input_ports)):
                if (following := step(machine, inputs, state, 1)[1]) not in states:
                    states.append(following)
        numbers = {sum(bit << place for place, bit in enumerate(state)) for state in states}
        assert sorted(reachable_states(machine, len(states), 10**6)) == sorted(numbers)
        assert reachable_states(machine, len(states) - 1, 10**6) is None
        assert reachable_states(machine, len(states), 1) is None


def test_a_ring_counter_is_smaller_and_keeps_all_its_registers():
    synthesis = lifesynth.synthesise(RING)
    assert first_difference(RING, synthesis.netlist.to_circuit()) is None
    assert synthesis.guns < search.share_clocked(RING, Collision()).guns
    assert [register.name.lstrip("~") for register in synthesis.netlist.registers] == [*"abc"]


def test_a_state_that_was_overlooked_is_caught(monkeypatch):
    monkeypatch.setattr(reachable, "reachable_states", lambda *_: [0b001, 0b010])
    with pytest.raises(lifesynth.LifesynthError, match="changed what ring gives"):
        lifesynth.synthesise(RING)


def test_an_unproved_result_gives_way_to_one_for_every_state(monkeypatch):
    usual = lifesynth.synthesise(RING).guns
    monkeypatch.setattr(search, "compare_clocked", lambda *_: ClockedEquivalence(None))
    netlist = lifesynth.synthesise(RING).netlist
    assert netlist.guns > usual
    assert first_difference(RING, netlist.to_circuit()) is None


def test_a_register_that_the_others_determine_is_kept_for_traces():
    spec = "a <= a ^ x; b <= b ^ y; r <= r ^ x ^ y; f = r ^ a ^ b; g = a; h = b"
    synthesis = lifesynth.synthesise(spec)
    assert synthesis.forms["f"] == "0"
    assert [register.name for register in synthesis.netlist.registers] == [*"abr"]
