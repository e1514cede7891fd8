"""Each encoding of gates as clauses, held against the truth table of every kind of gate."""

import operator
from itertools import product

import pytest

from lifesynth.core.circuit import Circuit, CircuitBuilder, Gate, Op, Output
from lifesynth.core.equations import Call, Equations
from lifesynth.formal.sat import Canonical, SatSolver
from lifesynth.verify.miter import audit

MEANING = {Op.AND: operator.and_, Op.OR: operator.or_, Op.XOR: operator.xor}
BITS = list(product((0, 1), repeat=2))


@pytest.mark.parametrize("engine", ["glucose4", "cadical153"])
@pytest.mark.parametrize("builder_type", [CircuitBuilder, Canonical])
@pytest.mark.parametrize("op", Op)
def test_the_solver_allows_just_the_rows_of_the_table(op, builder_type, engine):
    for (not_a, not_b), (a, b), value in product(BITS, BITS, (0, 1)):
        builder = builder_type("ab")
        gate = builder.gate(op, 2 ^ not_a, 4 ^ not_b)
        answer = SatSolver(builder, engine).refute([3 ^ a, 5 ^ b, gate ^ 1 ^ value], 100)
        assert answer == ([a, b] if value == MEANING[op](a ^ not_a, b ^ not_b) else True)


@pytest.mark.parametrize("op", Op)
def test_the_audit_tells_a_gate_from_every_other_table(op):
    circuit = Circuit("gate", ("a", "b"), (Gate(op, 2, 4),), (Output("f", 6),))
    for table in product((0, 1), repeat=4):
        terms = [
            ["a", *[Call("not", 1)] * (1 - a), "b", *[Call("not", 1)] * (1 - b), Call("and", 2)]
            for (a, b), value in zip(BITS, table, strict=True)
            if value
        ]
        formula = [word for term in terms for word in term] + [Call("or", len(terms))]
        verdict = audit(circuit, Equations(("a", "b"), ("f",), {}, {}, {"f": formula}))
        assert verdict.equal == (table == tuple(MEANING[op](*row) for row in BITS))
