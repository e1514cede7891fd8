import random

import pytest
from helpers.random_logic import builder_of, circuit_of

from lifesynth.core.circuit import Op
from lifesynth.formal.equivalence import compare
from lifesynth.synth.shared.collapsing import collapsed


def test_four_nands_collapse_into_an_xor():
    builder, (a, b) = builder_of(2)
    both = builder.and_(a, b) ^ 1
    xor = builder.and_(builder.and_(a, both) ^ 1, builder.and_(b, both) ^ 1) ^ 1
    assert [gate.op for gate in collapsed(circuit_of(builder, xor)).gates] == [Op.XOR]


@pytest.mark.parametrize("width", [1, 2, 3, 5])
def test_collapsing_keeps_the_function(width):
    rng = random.Random(width)
    for _ in range(50):
        builder, pool = builder_of(width)
        pool = [0, *pool]
        for _ in range(20):
            a, b = (rng.choice(pool[-5:]) ^ rng.randrange(2) for _ in "ab")
            pool.append(builder.gate(rng.choice(list(Op)), a, b))
        circuit = circuit_of(builder, *pool[-4:])
        assert compare(circuit, collapsed(circuit)).equal
        assert len(collapsed(circuit).gates) <= len(circuit.gates)
