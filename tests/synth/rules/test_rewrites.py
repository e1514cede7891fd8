import random
from dataclasses import replace

import pytest
from helpers.random_logic import (
    builder_of,
    check_computes,
    circuit_of,
    example,
    from_table,
    parsed,
    random_circuit,
)

from lifesynth.core.circuit import Op
from lifesynth.core.errors import GaveUpError, LifesynthError
from lifesynth.formal.equivalence import Equivalence
from lifesynth.synth import synthesis
from lifesynth.synth.forms import ELLIPSIS, describe
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.logic.balancing import balanced
from lifesynth.synth.rules.rewrites import (
    PLAIN,
    AsWritten,
    Cnf,
    DeMorgan,
    Dnf,
    Factor,
    Simplify,
    Xor9,
)
from lifesynth.synth.synthesis import synthesise


@pytest.mark.parametrize(
    ("rewrite", "text", "form", "guns"),
    [
        (AsWritten(), "a ^ b", "a & ~b | ~a & b", 10),
        (Xor9(), "a ^ b", "(a | b) & ~(a & b)", 9),
        (Dnf(), "a & (b | c) | a & b & c", "a & b | a & c", 8),
        (Cnf(), "a | b & c", "(a | b) & (a | c)", 9),
        (Simplify(), "a & b | a & c", "a & (b | c)", 6),
        (DeMorgan(), "~a | ~b | ~c", "~(c & a & b)", 6),
        (Factor(), "a & b & c | a & b & d | e", "e | a & b & (c | d)", 11),
    ],
)
def test_each_rewrites_form(rewrite, text, form, guns, tmp_path):
    netlist = synthesise(parsed(f"f = {text}", tmp_path), Paper(), rewrite)
    assert sorted(describe(netlist)["f"]) == sorted(form)
    assert netlist.guns == guns


@pytest.mark.parametrize("rewrite", PLAIN, ids=lambda rewrite: type(rewrite).__name__)
def test_rewrites_keep_the_function(rewrite):
    rng = random.Random(0)
    for width in [*range(1, 9), 10] * 3:
        circuit = random_circuit(rng, width, 2 * width, dont_cares=rng.random() < 0.5)
        check_computes(Paper().map(rewrite.rewrite(circuit, Paper())), circuit)


@pytest.mark.parametrize("rewrite", [Dnf(), Simplify(), Factor()])
def test_outputs_too_wide_for_a_table_are_multiplied_out(rewrite):
    builder, x = builder_of(18)
    sums = [builder.fold(Op.OR, x[i : i + 8]) for i in (0, 6)]
    literal = builder.xor(builder.and_(*sums), builder.fold(Op.AND, x[12:]))
    circuit = circuit_of(builder, literal, literal ^ 1)
    check_computes(Paper().map(rewrite.rewrite(circuit, Paper())), circuit)


def test_balancing_and_de_morgan_keep_the_function_and_add_no_gun():
    rng = random.Random(4)
    for _ in range(150):
        circuit = random_circuit(rng, 6, 20)
        check_computes(Collision().map(balanced(circuit)), circuit)
        assert Collision().map(balanced(circuit)).guns <= Collision().map(circuit).guns
        assert synthesise(circuit, Paper(), DeMorgan()).guns <= Paper().map(circuit).guns


def test_two_level_forms_use_dont_cares():
    assert synthesise(from_table(2, 0b1000, dont_care=0b0010), Paper(), Dnf()).guns == 1


def test_names_that_sympy_knows_stay_variables(tmp_path):
    circuit = parsed("S = E & I | N & ~O ^ Q", tmp_path)
    check_computes(synthesise(circuit, Paper(), Simplify()), circuit)


@pytest.mark.parametrize("rewrite", [Dnf(), Cnf(), Simplify(), Factor()])
@pytest.mark.parametrize("width", [14, 40])
def test_a_form_that_explodes_is_given_up(rewrite, width):
    builder, inputs = builder_of(width)
    with pytest.raises(GaveUpError, match="output f0 is too large"):
        synthesise(circuit_of(builder, builder.fold(Op.XOR, inputs)), Paper(), rewrite)


class Spoiling:
    def __init__(self, change):
        self.change = change

    def rewrite(self, circuit, library):
        return replace(circuit, outputs=tuple(map(self.change, circuit.outputs)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda output: output._replace(literal=2), r"Spoiling .* gives for \w+=[01], \w+=1"),
        (lambda output: output._replace(name="other"), "Spoiling .* changed the ports"),
    ],
)
def test_a_faulty_rewrite_is_caught(change, message):
    with pytest.raises(LifesynthError, match=message):
        synthesise(example("xor"), Collision(), Spoiling(change))


def test_an_unproved_result_is_refused(monkeypatch):
    for name in "compare", "quick_comparison":
        monkeypatch.setattr(synthesis, name, lambda *_: Equivalence(None))
    with pytest.raises(GaveUpError, match="too hard to prove"):
        synthesise(example("xor"), Collision(), Xor9())


@pytest.mark.parametrize("library", [Paper(), Collision()])
def test_a_description_reads_back_as_the_same_function_and_guns(library, tmp_path):
    rng = random.Random(5)
    for _ in range(60):
        circuit = random_circuit(rng, 5, 8)
        netlist = library.map(circuit)
        lines = [f"input {', '.join(circuit.inputs)}"]
        lines += [f"{name} = {form}" for name, form in describe(netlist, limit=10**5).items()]
        again = library.map(parsed("\n".join(lines), tmp_path))
        check_computes(again, circuit)
        assert again.guns <= netlist.guns


def test_a_long_description_is_cut_short():
    forms = describe(Paper().map(example("adder32")), limit=80)
    assert max(map(len, forms.values())) <= 80
    assert ELLIPSIS in forms["s31"]
    assert ELLIPSIS not in forms["s0"]
