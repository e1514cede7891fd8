import random

import pytest

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op, Output
from lifesynth.formal.equivalence import Equivalence, compare


def full_adder(b, x, y, c, style):
    if style == "xor":
        p = b.xor(x, y)
        return b.xor(p, c), b.or_(b.and_(x, y), b.and_(p, c))
    p = b.mux(y, c ^ 1, c)
    return b.mux(x, p ^ 1, p), b.mux(p, x, c)


def add(b, xs, ys, style):
    sums, carry = [], FALSE
    for x, y in zip(xs, ys, strict=True):
        total, carry = full_adder(b, x, y, carry, style)
        sums.append(total)
    return [*sums, carry]


def arithmetic(kind, bits, style, *, wrong_at=None, swap=False):
    b = CircuitBuilder(f"{side}{i}" for side in "xy" for i in range(bits))
    literals = list(b.inputs.values())
    xs, ys = literals[:bits], literals[bits:]
    if swap:
        xs, ys = ys, xs
    if kind == "adder":
        result = add(b, xs, ys, style)
    else:
        result, upper = [], [FALSE] * bits
        for y in ys:
            low, *upper = add(b, upper, [b.and_(x, y) for x in xs], style)
            result.append(low)
        result += upper
    if wrong_at is not None:
        hit = b.fold(Op.AND, (x ^ (~wrong_at >> i & 1) for i, x in enumerate(literals)))
        result[bits // 2] = b.xor(result[bits // 2], hit)
    return b.build(kind, (Output(f"s{i}", x) for i, x in enumerate(result)))


def random_circuit(rng, width, gates):
    b = CircuitBuilder(f"i{i}" for i in range(width))
    pool = list(b.inputs.values())
    for _ in range(gates):
        x, y = (rng.choice(pool) ^ rng.getrandbits(1) for _ in range(2))
        pool.append(b.gate(rng.choice([Op.AND, Op.AND, Op.OR, Op.XOR]), x, y))
    return b.build("random", [Output("f", pool[-1]), Output("g", pool[-2], pool[-3])])


def differs(spec: Circuit, candidate: Circuit, vector) -> bool:
    wanted, got = (c.evaluate([int(vector[n]) for n in c.inputs]) for c in (spec, candidate))
    return any((a ^ b) & cared for (a, cared), (b, _) in zip(wanted, got, strict=True))


def with_spare_inputs(circuit):
    """The same logic, too wide for a truth table."""
    b = CircuitBuilder([*circuit.inputs, *(f"spare{i}" for i in range(40))])
    return b.build("wide", b.include(circuit, [b.inputs[name] for name in circuit.inputs]))


@pytest.mark.parametrize(("kind", "bits"), [("adder", 4), ("adder", 64), ("multiplier", 16)])
def test_two_styles_of_arithmetic_are_equal(kind, bits):
    assert compare(arithmetic(kind, bits, "xor"), arithmetic(kind, bits, "mux")).equal is True


@pytest.mark.parametrize(("kind", "bits"), [("adder", 10), ("adder", 32), ("multiplier", 16)])
def test_the_one_wrong_vector_is_found(kind, bits):
    number = random.Random(bits).getrandbits(2 * bits)
    spec = arithmetic(kind, bits, "xor", wrong_at=number)
    expected = {name: bool(number >> i & 1) for i, name in enumerate(spec.inputs)}
    assert compare(spec, arithmetic(kind, bits, "mux")) == Equivalence(False, expected)


def test_a_spent_budget_is_undecided():
    left, right = (arithmetic("multiplier", 16, "xor", swap=swap) for swap in (False, True))
    assert compare(left, right, conflicts=300) == Equivalence(None)


def test_sat_and_truth_tables_agree_with_brute_force():
    rng = random.Random(1)
    answers = set()
    for _ in range(300):
        spec, candidate = (random_circuit(rng, 2, 6) for _ in range(2))
        vectors = [{"i0": a, "i1": b} for a in (False, True) for b in (False, True)]
        equal = not any(differs(spec, candidate, vector) for vector in vectors)
        answers.add(equal)
        for left in (spec, with_spare_inputs(spec)):
            answer = compare(left, candidate)
            assert answer.equal is equal
            assert equal or differs(left, candidate, answer.counterexample)
    assert answers == {True, False}


def test_ports_match_by_name_and_dont_cares_are_free():
    b = CircuitBuilder("ab")
    spec = b.build("spec", [Output("f", b.inputs["a"], dont_care=b.inputs["b"])])
    b = CircuitBuilder("ba")
    candidate = b.build("built", [Output("g", FALSE), Output("f", b.or_(*b.inputs.values()))])
    assert compare(spec, candidate).equal is True
    with pytest.raises(ValueError, match="lacks the outputs"):
        compare(candidate, spec)


def test_a_deep_chain_needs_no_recursion():
    def chain(style):
        b = CircuitBuilder(f"i{i}" for i in range(40))
        literals, last = list(b.inputs.values()), FALSE
        for i in range(1500):
            x = b.and_(literals[i % 40], literals[i * i % 37])
            last = b.xor(last, x) if style == "xor" else b.mux(x, last ^ 1, last)
        return b.build("chain", [Output("f", last)])

    assert compare(chain("xor"), chain("mux")).equal is True
