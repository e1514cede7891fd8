"""The rules as data, their matching, and the search over them."""

import random
from dataclasses import replace
from importlib.resources import files
from itertools import pairwise, permutations

import pytest
import sympy
from helpers.random_logic import builder_of, check_computes, circuit_of, from_table, random_circuit

import lifesynth
from lifesynth.core.circuit import Op
from lifesynth.formats.logic.equations.rules import read_rules
from lifesynth.synth.exact import lookup, tables
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.library.prices import COLLISION
from lifesynth.synth.logic.gates import rebuilt
from lifesynth.synth.rules import rulebook
from lifesynth.synth.rules.by_rules import Rules
from lifesynth.synth.rules.circuits import to_circuit, to_terms
from lifesynth.synth.rules.matching import Matcher, build, template
from lifesynth.synth.rules.moves import Moves
from lifesynth.synth.rules.rewrites import Xor9
from lifesynth.synth.rules.terms import Terms
from lifesynth.synth.rules.tuning import RuleTuning
from lifesynth.synth.tree.best import Best

RULES = rulebook.builtin_rules()
LIBRARIES = pytest.mark.parametrize("library", [Collision(), Paper()], ids=["collision", "paper"])


def rules_from(text, folder):
    (folder / "own.rules").write_text(text)
    return tuple(map(rulebook.proved, read_rules(folder / "own.rules")))


def term_of(terms, expression):
    """Over the symbols x0, x1, ..."""
    symbols = sympy.symbols(f"x:{terms.first_run - 1}")
    return build(terms, template(expression, symbols), range(2, 2 * terms.first_run, 2))


def test_the_built_in_file_reads_the_same_as_a_users():
    written = read_rules(files("lifesynth.synth.rules") / rulebook.FILE)
    assert tuple(map(rulebook.proved, written)) == RULES


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_the_compiled_rule_does_what_sympys_substitution_does(rule):
    """Whatever its variables stand for: inputs, negations, products or sums."""
    rng, terms = random.Random(0), Terms(8, COLLISION)
    matcher = Matcher(terms, (rule,))
    for _ in range(8):
        x = rng.sample(sympy.symbols("x:8"), 8)
        shapes = [[p, ~p, p & ~q, p | q] for p, q in zip(x[::2], x[1::2], strict=True)]
        values = dict(zip(rule.variables, map(rng.choice, shapes), strict=False))
        before, after = (term_of(terms, side.xreplace(values)) for side in (rule.left, rule.right))
        results = {before}
        for sign in 0, 1:
            for compiled, registers in matcher.matches(before ^ sign, 10**6):
                bound = [
                    term_of(terms, values[symbol]) if at is None else registers[at >> 1] ^ (at & 1)
                    for symbol, at in zip(rule.variables, compiled.slots, strict=True)
                ]
                results.add(build(terms, compiled.right, bound) ^ sign)
        assert after in results


def test_a_rule_matches_in_any_order_and_grouping_and_among_other_operands(tmp_path):
    rule = rules_from("cons: a & b | ~a & c | b & c -> a & b | ~a & c", tmp_path)
    for order in permutations(range(4)):
        builder, (s, p, q, r) = builder_of(4)
        parts = [builder.and_(p, s), builder.or_(s, q ^ 1) ^ 1, builder.and_(q, p), r]
        w, x, y, z = (parts[n] for n in order)
        circuit = circuit_of(builder, builder.or_(builder.or_(w, x), builder.or_(y, z)))
        terms = Terms(4, COLLISION)
        ((root, _),) = to_terms(terms, circuit, 10**6)
        x0, x1, x2, x3 = sympy.symbols("x:4")
        wanted = term_of(terms, x0 & x1 | ~x0 & x2 | x3)
        assert set(Moves(terms, rule, RuleTuning()).every(root, 10**6)) == {("cons", wanted)}


@LIBRARIES
def test_the_search_prices_a_term_as_the_library_maps_it(library):
    rng = random.Random(1)
    for _ in range(150):
        circuit = random_circuit(rng, 6, 14, outputs=1)
        terms = Terms(6, library.prices)
        ((root, _),) = to_terms(terms, circuit, 10**6)
        netlist = library.map(to_circuit(terms, circuit, "f0", root))
        check_computes(netlist, circuit)
        assert netlist.guns <= terms.guns(root)  # the builder may fold a little more


def test_xor9_is_its_rule_at_every_xor():
    def by_hand(builder, a, b):
        return builder.and_(builder.or_(a, b), builder.and_(a, b) ^ 1)

    rng = random.Random(2)
    for _ in range(20):
        circuit = random_circuit(rng, 5, 12)
        assert Xor9().rewrite(circuit, Paper()) == rebuilt(circuit, by_hand)


@LIBRARIES
def test_four_inputs_come_near_the_optimum_without_the_tables(library, monkeypatch):
    circuits = [from_table(4, table) for table in random.Random(3).sample(range(2**16), 4)]
    fewest = [Best().rewrite(circuit, library).guns for circuit in circuits]
    monkeypatch.delattr(tables.ExactTable, "cheapest")
    monkeypatch.delattr(lookup, "exact_table")
    for circuit, least in zip(circuits, fewest, strict=True):
        netlist = library.map(Rules().rewrite(circuit, library))
        check_computes(netlist, circuit)
        assert least <= netlist.guns <= 1.25 * least


def test_the_search_passes_through_dearer_forms():
    def rises(table):
        synthesis = lifesynth.synthesise(from_table(4, table), library="paper", rewrite="rules")
        guns = [step["guns"] for step in synthesis.derivation.steps[1:]]
        return guns[-1] == min(guns) and any(x < y for x, y in pairwise(guns))

    assert any(map(rises, random.Random(4).sample(range(2**16), 10)))


def test_the_same_design_gives_the_same_form_whatever_came_before():
    first, other = from_table(4, 0x6B2D), from_table(4, 0x6B2C)
    rules = Rules(effort=0), Rules()
    forms = [each.rewrite(first, Paper()) for each in rules]
    Rules().rewrite(other, Paper())
    assert [each.rewrite(first, Paper()) for each in rules] == forms


@pytest.mark.parametrize(
    "text",
    [
        "same: a -> a\nswap: a & b -> b & a\ntwice: a -> ~~a\nzero: 0 -> a & ~a\nnone: a ^ a -> 0",
        "there: a & b -> ~(a ^ b) & a\nback: ~(a ^ b) & a -> a & b",
        "grow: a -> a & (a | b) | a & c\nmore: a | b -> a ^ b ^ a & b",
        "wide: And(a, b, c, d, e, f, g, h, i, j) -> And(a, b, c, d, e, f, g, h, i ^ i & ~j)",
    ],
    ids=["idle", "loops", "grows", "many matches"],
)
def test_no_rule_can_hang_the_search(text, tmp_path, monkeypatch):
    monkeypatch.setattr(Rules, "tuning", RuleTuning(design_work=100_000))
    builder, x = builder_of(12)
    circuit = circuit_of(
        builder, builder.mux(x[0], builder.fold(Op.AND, x[1:]), builder.or_(*x[:2]))
    )
    form, _ = Rules().derive(circuit, Collision(), rules_from(text, tmp_path))
    check_computes(Collision().map(form), circuit)
    assert Collision().map(form).guns <= Collision().map(circuit).guns


def test_a_deep_design_is_searched_and_a_huge_one_given_up(monkeypatch):
    monkeypatch.setattr(Rules, "tuning", RuleTuning(design_work=200_000, most_gates=3_000))
    builder, x = builder_of(6)
    chain = x[0]
    for step in range(2_500):
        chain = builder.gate(Op(step % 2), chain, x[step % 5 + 1] ^ (step % 3 == 0))
    circuit = circuit_of(builder, chain)
    check_computes(Paper().map(Rules().rewrite(circuit, Paper())), circuit)
    monkeypatch.setattr(Rules, "tuning", replace(Rules.tuning, most_gates=2_000))
    with pytest.raises(lifesynth.GaveUpError, match="over 2,000 gates"):
        Rules().rewrite(circuit, Paper())


def test_a_mask_is_taken_out_where_it_is_free():
    spec = from_table(4, 0x0399)  # ~(x2 & x3) & ~(x0 & ~x3 ^ x1)
    steps = lifesynth.synthesise(spec, rewrite="rules", effort=0).derivation.steps
    assert steps[-1]["guns"] == lifesynth.synthesise(spec).guns
    assert any(step["rule"].startswith("mask ") for step in steps)
