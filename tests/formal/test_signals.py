"""Signal correspondence, held against a listing of the reachable states."""

import random
from dataclasses import replace
from itertools import product

import pytest
from helpers.machines import counter, first_difference, random_machine

import lifesynth
from lifesynth.formal.clocked import compare_clocked, is_inductively_equal
from lifesynth.formal.sequential import signals
from lifesynth.formal.sequential.signals import equal_signals, reduced, with_merged
from lifesynth.formal.stepping import initial_state
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

# `both` always equals `p & q`, and `late` equals `r & s`.
_PIPELINE = """
p <= a; q <= b; both <= a & b
r <= p; s <= q; late <= both
y = (late ^ (r & s)) & c | late & ~c
output y
"""


@pytest.fixture
def tune(monkeypatch):
    def tune(**fields):
        monkeypatch.setattr(signals, "TUNING", replace(signals.TUNING, **fields))
        equal_signals.cache_clear()

    yield tune
    equal_signals.cache_clear()


def reachable_values(circuit):
    waiting = [tuple(initial_state(circuit))]
    for state in waiting:
        for inputs in product((0, 1), repeat=len(circuit.input_ports)):
            yield (values := circuit.node_values([*inputs, *state]))
            after = tuple(values[c.next >> 1] ^ c.next & 1 for c in circuit.register_cells)
            waiting += [after] * (after not in waiting)


@pytest.mark.parametrize(("ticks", "conflicts"), [(64, 300), (0, 300), (0, 1)])
def test_every_equality_holds_in_every_reachable_state(tune, ticks, conflicts):
    tune(random_ticks=ticks, refining_ticks=ticks // 16, signal_conflicts=conflicts)
    rng, found = random.Random(2), 0
    for _ in range(150):
        machine = random_machine(rng, rng.randrange(3), rng.randrange(1, 8), gates=25)
        same = equal_signals(machine)
        for values in reachable_values(machine):
            assert all(values[node] == values[x >> 1] ^ x & 1 for node, x in same.items())
        assert first_difference(machine, with_merged(machine, same)) is None
        found += len(same)
    assert found > 800


def test_a_bit_that_no_simulation_reaches_is_not_taken_for_a_constant():
    machine = counter(30)
    assert not {cell.now >> 1 for cell in machine.register_cells} & equal_signals(machine).keys()


def test_nothing_is_merged_when_the_work_runs_out(tune):
    tune(merging_work=-1, random_ticks=0)
    assert equal_signals(read_design(_PIPELINE, Options()).circuit) == {}


def test_a_merged_design_is_built_smaller_and_proved_against_its_source(tune):
    source = read_design(_PIPELINE, Options()).circuit
    assert reduced(source) is source
    tune(merged_gates=(0, 100))
    assert lifesynth.flow(_PIPELINE, vectors=16).verdict.verdict == "proved"
    built = lifesynth.synthesise(_PIPELINE).netlist.to_circuit()
    assert len(built.registers) == 2
    assert is_inductively_equal(reduced(source), built)
    assert not is_inductively_equal(source, built)
    wrong = read_design(_PIPELINE.replace("r & s", "r | s"), Options()).circuit
    assert not is_inductively_equal(reduced(wrong), built)
    assert compare_clocked(wrong, built).equal is False
