"""`synth --explain` and `--rules FILE`."""

import random
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES, cli
from helpers.random_logic import check_computes, random_circuit

import lifesynth
from lifesynth.core.circuit import CircuitBuilder
from lifesynth.synth.rules import rulebook
from lifesynth.synth.rules.by_rules import Rules
from lifesynth.synth.rules.tuning import RuleTuning
from lifesynth.synth.shared import sharing
from lifesynth.synth.shared.choice import as_written
from lifesynth.synth.tree.best import Best
from lifesynth.synth.tree.tuning import TreeTuning

SIMPLIFIERS = {"SOPform", "POSform", "ANFform", "xor SOPform", "xor POSform"}
NAMES = {rule.name for rule in rulebook.builtin_rules()} | SIMPLIFIERS


@pytest.fixture
def briefly(monkeypatch):
    """Small regions too, so that small designs have them."""
    tuning = RuleTuning(design_work=60_000, shortening_work=20_000, whole_size=25, region_size=10)
    monkeypatch.setattr(Rules, "tuning", tuning)
    monkeypatch.setattr(Best, "tuning", TreeTuning(annealing_work=30_000, cut_work=100_000))


def rules_of(spec, **options):
    return [step["rule"] for step in lifesynth.synthesise(spec, **options).derivation.steps]


def check_steps(circuit, library, synthesis):
    """Each form, read back from its text, is the output's function and has the step's guns."""
    last = {}
    for step in synthesis.derivation.steps:
        text = f"input {', '.join(circuit.inputs)}\n{step['output']} = {step['form']}"
        again = lifesynth.synthesise(text, library=library, rewrite="none")
        builder = CircuitBuilder(circuit.inputs)
        outputs = builder.include(circuit, list(builder.inputs.values()))
        alone = builder.build("one", [o for o in outputs if o.name == step["output"]])
        check_computes(again.netlist, alone)
        assert again.guns == step["guns"]
        assert (step["rule"] == "source") == (step["output"] not in last)
        last[step["output"]] = step["guns"]
    assert tuple(last) == circuit.output_names
    return sum(last.values())


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize("library", ["collision", "paper"])
@pytest.mark.parametrize("rewrite", ["rules", "best", "factor"])
def test_every_step_is_equivalent_to_the_source_and_has_the_guns_it_claims(library, rewrite):
    rng, used = random.Random(f"{library} {rewrite}"), set()
    for width in [2, 3, 4, 5, 6, 9, 14] * (3 if rewrite == "rules" else 1):
        circuit = random_circuit(rng, width, 3 * width, dont_cares=rng.random() < 0.3)
        synthesis = lifesynth.synthesise(circuit, library=library, rewrite=rewrite)
        assert check_steps(circuit, library, synthesis) == synthesis.guns
        used |= {step["rule"] for step in synthesis.derivation.steps}
    if rewrite == "rules":
        assert len(used) > 6 and used <= NAMES | {"source", "normalise"}


def test_the_classical_xor_becomes_the_papers():
    spec = "f = a & ~b | ~a & b"
    report = cli("synth", spec, "--library=paper", "--rewrite=rules", "--explain", "--json").json
    assert report["steps"] == [
        {"output": "f", "rule": "source", "form": "a & ~b | ~a & b", "guns": 10},
        {"output": "f", "rule": "xor9", "form": "(a | b) & ~(a & b)", "guns": 9},
    ]
    assert "steps" not in cli("synth", spec, "--json").json


@pytest.mark.usefixtures("briefly")
def test_a_method_without_steps_says_so():
    majority = "a & b & c | (a & b | c & (a | b)) & (d | e) | (a | b | c) & d & e | a & b & d"
    assert rules_of("a ^ b") == ["source", "exact table"]
    assert rules_of(majority) == ["source", "annealer"]
    assert rules_of(majority, placer="routed") == ["source", "sharing annealer"]
    assert rules_of("a ^ b", rewrite="xor9") == ["source", "xor9"]
    assert rules_of("a ^ b", rewrite="none") == ["source"]
    assert rules_of("~a | ~b", rewrite="rules", library="paper") == ["source", "demorgan"]
    assert "exact table: no steps lead to such a form" in cli("synth", "a ^ b", "--explain").out


def test_a_given_netlist_has_no_derivation():
    with pytest.raises(lifesynth.LifesynthError, match="no step rewrites it"):
        rules_of(lifesynth.synthesise("a ^ b").netlist)


def test_a_notebook_gets_formulas_in_which_names_stay_text():
    spec = r'"$$<b>" = "\\def_" & ~x1 | ~"\\def_" & x1'
    derivation = lifesynth.synthesise(spec, rewrite="rules").derivation
    latex = derivation._repr_latex_()
    assert r"\veebar" in latex and "x_{1}" in latex and r"\text{xor, 4 guns}" in latex
    assert latex.count("$") == 4 and "<" not in latex and r"\def" not in latex
    assert derivation.steps[-1]["form"] == r'"\\def_" ^ x1'


# Neighbours that all differ must alternate, which no built-in rule sees in one step.
KNOT = "(a ^ b) & (b ^ c) & (c ^ d) & (d ^ e) & (e ^ f) & (f ^ g) & (g ^ h) & (h ^ i)"
UNKNOT = "a & ~b & c & ~d & e & ~f & g & ~h & i | ~a & b & ~c & d & ~e & f & ~g & h & ~i"


@pytest.mark.parametrize("options", [{"rewrite": "rules"}, {}, {"placer": "routed"}])
def test_a_users_rule_is_used(here, monkeypatch, options):
    monkeypatch.setattr(Best, "_searched", lambda self, prices, starts, functions: starts[0])
    monkeypatch.setattr(sharing, "share", lambda circuit, library, *_: as_written(circuit, library))
    Path("own.rules").write_text(f"# mine\n\nunknot: {KNOT} -> {UNKNOT}  # a -> b\n")
    spec, options = f"out = {KNOT}", options | {"library": "paper", "effort": 0}
    monkeypatch.setattr("lifesynth.synth.tree.best.PLAIN", [lifesynth.plugin("rewrite", "none")])
    assert "unknot" in rules_of(spec, rules="own.rules", **options)
    guns = [lifesynth.synthesise(spec, rules=file, **options).guns for file in ("own.rules", None)]
    assert guns[0] < guns[1]


@pytest.mark.parametrize("command", ["synth", "flow"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ok: a -> a\nbad: x ^ y -> x | y", "own.rules:2: the rule `bad` is false for x=1, y=1"),
        ("never: 1 -> 0", "own.rules:1: the rule `never` is false"),
        ("a & b -> b & a", "own.rules:1: a rule starts with a short name"),
        ("r: a & b", "own.rules:1: the rule `r` has no `->`"),
        ("r: a -> a -> a", "has more than one `->`"),
        ("r: a -> ", "own.rules:1:8: expected an expression"),
        ("\nr: a -> a & & b", "own.rules:2:13: expected a name"),
        ("r: a -> __import__('os').getcwd()", "own.rules:1:"),
        ("r: a -> a" + " & a" * 100, "passes the limit"),
        ("r: a -> a\n" * 201, "own.rules:201: the file passes the limit of 200 rules"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_rule_is_refused_with_its_place(here, command, text, message):
    Path("own.rules").write_text(text)
    assert message in cli(command, EXAMPLES / "xor.bool", "--rules", "own.rules", status=2).err
    assert not Path("build").exists()


def test_names_that_sympy_knows_stay_variables_in_a_rule(here):
    Path("own.rules").write_text('r: ITE(E, I, "a->b#") -> E & I | ~E & "a->b#"\n')
    assert lifesynth.synthesise("a ^ b", rewrite="rules", rules=Path("own.rules")).guns == 4
