"""Clocked circuits compared, swept and run."""

import random

import pytest
from helpers.machines import counter, disguised, first_difference, random_machine

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Output
from lifesynth.formal.clocked import compare_clocked
from lifesynth.formal.sequential.comparison import bmc
from lifesynth.formal.sequential.explicit import list_states, walk
from lifesynth.formal.sequential.pdr import pdr
from lifesynth.formal.sequential.product import product
from lifesynth.formal.sequential.sweep import sweep
from lifesynth.formal.stepping import run


def wrong_ticks(spec, candidate, ticks):
    pairs = enumerate(zip(run(spec, ticks), run(candidate, ticks), strict=True))
    return [t for t, (a, b) in pairs if any(v not in (None, b[name]) for name, v in a.items())]


def pairs_of_machines(count):
    rng = random.Random(1)
    for _ in range(count):
        spec = random_machine(
            rng, rng.randrange(3), rng.randrange(1, 7), dont_cares=rng.random() < 0.3
        )
        candidate = disguised(spec, rng, mutate=True)
        yield spec, candidate, first_difference(spec, candidate)


def test_a_counter_counts():
    ticks = [{"enable": True}] * 2 + [{}, {"reset": True}, {}]
    counts = [row["count[0]"] + 2 * row["count[1]"] for row in run(counter(2), ticks)]
    assert counts == [0, 1, 2, 2, 0]


def test_random_machines_are_judged_as_by_listing_their_states():
    for spec, candidate, depth in pairs_of_machines(150):
        answer = compare_clocked(spec, candidate, hints=[("r0", "loop 0"), ("r1", "absent")])
        assert answer.equal is (depth is None)
        if depth:
            assert wrong_ticks(spec, candidate, answer.ticks) == [len(answer.ticks) - 1]


@pytest.mark.parametrize(
    ("search", "proves", "shortest"),
    [(list_states, True, True), (pdr, True, False), (bmc, None, True), (walk, None, False)],
)
def test_each_search_is_right_alone(search, proves, shortest):
    for spec, candidate, depth in pairs_of_machines(120):
        finding = search(product(spec, candidate, {}), 400_000)
        if depth is None:
            assert finding is proves
        else:
            ticks = [dict(zip(spec.input_ports, vector, strict=True)) for vector in finding]
            assert wrong_ticks(spec, candidate, ticks)
            assert len(ticks) == depth or not shortest


def test_a_counter_whose_top_bits_never_move_is_proved_without_hints():
    assert compare_clocked(counter(48), disguised(counter(48), random.Random(0))).equal


@pytest.mark.parametrize(("width", "wraps_at"), [(12, 3000), (40, 3000)])
def test_a_difference_thousands_of_ticks_deep_is_found(width, wraps_at):
    spec, candidate = counter(width, wraps_at), disguised(counter(width), random.Random(0))
    answer = compare_clocked(spec, candidate, 200_000)
    assert answer.equal is False
    assert wrong_ticks(spec, candidate, answer.ticks) == [len(answer.ticks) - 1]
    assert len(answer.ticks) >= wraps_at + 2


def test_a_deep_difference_that_needs_one_vector_in_billions_is_found():
    spec, candidate = counter(8, 150, key=32), counter(8, key=32)
    answer = compare_clocked(spec, candidate, 200_000)
    assert answer.equal is False
    assert wrong_ticks(spec, candidate, answer.ticks) == [len(answer.ticks) - 1]


def test_a_difference_out_of_reach_is_undecided():
    assert compare_clocked(counter(40, 2**39), counter(40), 5_000).equal is None


def one_register(output, update):
    """Each is a function of the input and the register, to a literal and its don't-care."""
    register = Register("q")
    builder = CircuitBuilder(["a"], [register])
    a, q = builder.inputs.values()
    ports = Output("f", *output(builder, a, q)), Output(register.next, *update(builder, a, q))
    return builder.build("one", ports)


def test_a_stored_dont_care_may_be_either_value_but_nothing_else_may():
    def shown(builder, a, q):
        return q, FALSE

    spec = one_register(shown, lambda builder, a, q: (FALSE, a))
    assert compare_clocked(spec, one_register(shown, lambda builder, a, q: (a, FALSE))).equal
    assert compare_clocked(spec, sweep(spec)).equal
    wrong = compare_clocked(spec, one_register(shown, lambda builder, a, q: (TRUE, FALSE)))
    assert wrong.equal is False
    assert wrong.ticks[-2] == {"a": False}


def test_a_clocked_circuit_is_compared_with_a_combinational_one():
    wire = CircuitBuilder(["a"]).build("wire", [Output("f", 2)])
    idle = one_register(lambda b, a, q: (b.xor(a, q), FALSE), lambda b, a, q: (b.and_(a, q), FALSE))
    late = one_register(lambda b, a, q: (b.or_(a, q), FALSE), lambda b, a, q: (a, FALSE))
    for pair in (wire, idle), (idle, wire), (wire, wire):
        assert compare_clocked(*pair).equal
    for pair in (wire, late), (late, wire):
        assert compare_clocked(*pair).ticks[-2:] == ({"a": True}, {"a": False})


def test_the_sweep_drops_constant_repeated_opposite_and_unused_registers():
    names = "unused", "stuck", "first", "same", "opposite"
    registers = [Register(name, name in ("stuck", "opposite")) for name in names]
    builder = CircuitBuilder(["a"], registers)
    a, unused, stuck, first, same, opposite = builder.inputs.values()
    nexts = unused ^ 1, builder.or_(stuck, a), *(builder.xor(a, x) for x in (first, same, opposite))
    ports = [Output(f"f{x}", x, unused) for x in (stuck, first, same, opposite)]
    ports += [Output(r.next, literal) for r, literal in zip(registers, nexts, strict=True)]
    circuit = builder.build("design", ports)
    assert sweep(circuit).registers == (Register("first"),)
    assert first_difference(sweep(circuit), circuit) is None


def test_the_sweep_changes_no_behaviour():
    for spec, _, _ in pairs_of_machines(150):
        assert first_difference(spec, sweep(spec)) is None
        assert first_difference(sweep(spec), spec) is None
