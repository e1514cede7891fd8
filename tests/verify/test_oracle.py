"""Expected values come from the source's own equations, whatever was built from them."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import sympy
from helpers.command_line import cli

import lifesynth
from lifesynth.core.circuit import CircuitBuilder, Op, Output
from lifesynth.formal.equivalence import Equivalence
from lifesynth.formats.logic.equations.expressions import FUNCTIONS
from lifesynth.formats.logic.equations.language import parse_source
from lifesynth.verify import oracle
from lifesynth.verify.miter import audit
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


def plant(monkeypatch, method="fold", meant=Op.XOR, built=Op.OR):
    """Readers make their gates with `fold`, so no later check of circuits can see that fault."""
    sound = getattr(CircuitBuilder, method)

    def faulty(self, op, *operands):
        return sound(self, built if op is meant else op, *operands)

    monkeypatch.setattr(CircuitBuilder, method, faulty)


@pytest.mark.parametrize("method", ["simulate", "prove"])
@pytest.mark.parametrize(("meant", "built"), list(permutations(Op, 2)))
def test_no_wrong_kind_of_gate_is_ever_proved(monkeypatch, method, meant, built):
    plant(monkeypatch, "gate", meant, built)
    with suppress(lifesynth.LifesynthError):  # synthesis may well notice first
        result = lifesynth.flow("f = a & b | c ^ d", method=method, rewrite="none", placer="row")
        assert result.verdict.verdict == "failed"


@pytest.mark.parametrize(
    "options",
    [[], ["--method=simulate"], ["--method=prove"], ["--method=prove", "--vectors=0"]],
    ids=" ".join,
)
def test_a_fault_in_the_builder_fails_the_flow(here, monkeypatch, options):
    Path("half.bool").write_text("sum = a ^ b\ncarry = a & b\n")
    sound = cli("flow", "half.bool", *options, "--json").json
    assert (sound["verdict"], sound["oracle"]) == ("proved", "sympy")
    plant(monkeypatch)
    flow = cli("flow", "half.bool", *options, "--json", status=1).json
    verify = cli("verify", "build/half/half.rle", "half.bool", *options, "--json", status=1).json
    for report in flow, verify:
        assert report["verdict"] == "failed"
        assert report["counterexample"] == {
            "inputs": {"a": 1, "b": 1},
            "expected": {"sum": 0, "carry": 1},
            "seen": {"sum": 1, "carry": 1},
        }


def test_it_fails_sympy_input_and_tied_inputs_too(monkeypatch):
    a, b = sympy.symbols("a b")
    plant(monkeypatch)
    assert lifesynth.flow(a ^ b).verdict.verdict == "failed"
    assert lifesynth.flow("f = a ^ b", tie={"b": 1}).verdict.verdict == "failed"
    assert lifesynth.flow("f = a ^ b", tie={"b": 0}).verdict.verdict == "proved"


def test_it_fails_where_no_sample_would_show_it(monkeypatch):
    plant(monkeypatch)
    rare = " & ".join(f"{'~' * (n % 3 == 0)}x{n}" for n in range(40))
    verdict = lifesynth.flow(f"f = {rare} & (a ^ b)", rewrite="none", placer="packed").verdict
    assert (verdict.verdict, verdict.method) == ("failed", "prove")
    assert verdict.counterexample.expected == {"f": False}


def test_a_right_pattern_is_not_failed_for_a_misread_source(here, monkeypatch):
    path = lifesynth.flow("f = a ^ b").save("out")["pattern"]
    plant(monkeypatch)
    assert lifesynth.check(path, "f = a ^ b").verdict == "proved"  # simulation needs no circuit
    assert lifesynth.check(path, "f = a ^ b", method="prove", vectors=0).verdict == "undecided"


def test_other_formats_say_that_the_circuit_was_the_oracle(here):
    Path("and.pla").write_text(".i 2\n.o 1\n11 1\n.e\n")
    assert cli("flow", "and.pla", "--json").json["oracle"] == "circuit"


def random_source(rng, names):
    def expression(depth):
        if not depth:
            return rng.choice([*names, *names, "0", "1"])
        function = rng.choice([*FUNCTIONS, "not"])
        count = 1 if function == "not" else FUNCTIONS[function].arity or rng.randint(1, 4)
        return f"{function}({', '.join(expression(rng.randrange(depth)) for _ in range(count))})"

    on, free = (rng.sample(range(start, 8, 2), 2) for start in (0, 1))
    rows = f"{rng.choice(['Σm', 'ΠM'])}({on[0]}, {on[1]}) + d({free[0]})"
    wires = f"f = w ^ {expression(3)}\nw = {expression(3)}\ng({', '.join(names[:3])}) = {rows}"
    return f"input {', '.join(names)}\noutput f, g, {names[0]}\n{wires}"


def test_sympy_and_the_audit_agree_with_the_reader_on_every_construct():
    rng = random.Random(0)
    for _ in range(60):
        spec, equations = parse_source(random_source(rng, list("abcd")), "random")
        values, cared = Oracle(spec, equations).expect(range(16))
        columns = [sum(1 << r for r in range(16) if r >> (3 - n) & 1) for n in range(4)]
        for port, (value, care) in enumerate(spec.evaluate(columns, 2**16 - 1)):
            assert cared[:, port].tolist() == [bool(care >> r & 1) for r in range(16)]
            assert all(values[r, port] == value >> r & 1 for r in range(16) if cared[r, port])
        assert audit(spec, equations).equal is True
        f, *others = spec.outputs
        for spoilt in f._replace(literal=f.literal ^ 1), f._replace(dont_care=2):
            assert audit(replace(spec, outputs=(spoilt, *others)), equations).equal is False


def test_the_equations_of_a_clocked_source_audit_its_next_values(monkeypatch):
    def is_borne_out():
        spec, equations = parse_source("q <= q ^ t; init q = 1; f = q & t", "toggle")
        return Oracle(spec, equations).review(Equivalence(True), spec).equal

    assert is_borne_out() is True
    plant(monkeypatch)
    assert is_borne_out() is False


def test_long_and_deep_sources_are_evaluated():
    text = "w0 = x\n" + "".join(f"w{n + 1} = ~w{n} ^ y\n" for n in range(1_501))
    text += "p = Xor(" + ", ".join(f"z{n}" for n in range(1_200)) + ")"
    values, _ = Oracle(*parse_source(text, "long")).expect([0, 1, 3, 1 << 1_200])
    assert values.tolist() == [[True, False], [True, True], [True, False], [False, False]]
