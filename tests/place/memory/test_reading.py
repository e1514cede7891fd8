"""Only a bit that goes straight into a register, and nowhere else, is a registered read."""

from dataclasses import replace

import pytest
from helpers.memories import ram, with_output

import lifesynth
from lifesynth.core.cells import Register
from lifesynth.core.circuit import Gate, Op
from lifesynth.place.memory.reading import registered_reads


def found(circuit):
    netlist = lifesynth.synthesise(circuit, rewrite="none").netlist
    return {x.register.register.name: x.is_inverted for x in registered_reads(netlist).values()}


def test_a_register_may_take_the_bit_or_its_inverse():
    circuit = ram()
    assert found(circuit) == {"held0": False, "held1": False}
    bit = circuit.register_cells[1].next
    assert found(with_output(circuit, Register("held1").next, bit ^ 1))["held1"]


def test_a_bit_that_is_shown_as_well_is_left_alone():
    circuit = ram()
    assert found(with_output(circuit, "q0", circuit.register_cells[0].next)) == {"held1": False}


@pytest.mark.parametrize("op", ["AND", "XOR"])
def test_a_register_that_keeps_some_of_its_value_is_left_alone(op):
    circuit = ram()
    register, now, bit, _ = circuit.register_cells[0]
    mixed = 2 * (circuit.first_gate + len(circuit.gates))
    circuit = replace(circuit, gates=(*circuit.gates, Gate(Op[op], now, bit)))
    assert found(with_output(circuit, register.next, mixed)) == {"held1": False}
