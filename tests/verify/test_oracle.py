"""Expected values come from the source's own equations, whatever was built from them."""

import random

import numpy as np
import pytest

from lifesynth.core.circuit import CircuitBuilder, Op, Output
from lifesynth.verify import oracle
from lifesynth.verify.oracle import Oracle


@pytest.mark.parametrize("seed", range(8))
def test_sympy_and_the_gates_expect_the_same(seed, monkeypatch):
    generator = random.Random(seed)
    builder = CircuitBuilder(["S", "E", "lambda", "__import__('os')"][: 1 + seed % 4])
    literals = [0, *builder.inputs.values()]

    def pick():
        return generator.choice(literals) ^ generator.getrandbits(1)

    for _ in range(8):
        literals.append(builder.gate(generator.choice(list(Op)), pick(), pick()))
    spec = builder.build("random", [Output(name, pick(), pick()) for name in "fg"])
    rows = range(1 << len(spec.inputs))
    with monkeypatch.context() as patch:
        patch.delattr(type(spec), "evaluate")
        by_sympy = Oracle(spec).expect(rows)
    monkeypatch.setattr(oracle, "_SMALL_INPUTS", -1)
    assert np.array_equal(by_sympy, Oracle(spec).expect(rows))
