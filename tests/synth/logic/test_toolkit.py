import random

import pytest
from helpers.random_logic import random_circuit

from lifesynth.core.circuit import truth_columns
from lifesynth.synth.logic.cuts import growing_cuts
from lifesynth.synth.logic.store import GateStore
from lifesynth.synth.logic.truth import TruthTables


@pytest.mark.parametrize("has_xor", [True, False])
def test_a_stored_circuit_keeps_its_function_and_is_stored_once(has_xor):
    rng = random.Random(0)
    for _ in range(50):
        circuit, store = random_circuit(rng, 5, 30), GateStore(5, has_xor)
        new, tables = store.include(circuit), TruthTables(store, range(1, 6))
        values = circuit.node_values(*truth_columns(5))
        assert [tables.of(literal) for literal in new[::2]] == values
        assert store.include(circuit) == new
        assert has_xor or not any(gate[0] for gate in store.gates if gate)


def test_each_cut_bounds_its_root_and_tells_whether_a_node_is_read_twice():
    rng = random.Random(1)
    for _ in range(50):
        store = GateStore(5)
        store.include(random_circuit(rng, 5, 30))
        root = len(store.gates) - 1

        def latest(cut, store=store):
            return max(cut) if store.gates[max(cut)] else None

        cuts = list(growing_cuts(store, root, latest, steps=100))
        assert max(cuts[-1][0]) <= 5
        for cut, reconverges in cuts:
            above = store.cone([2 * root], stop=cut)
            read = [x >> 1 for node in above for x in store.gate(node)[1:]]
            assert set(read) - set(above) == set(cut)
            assert reconverges == (len(read) > len(set(read)))
