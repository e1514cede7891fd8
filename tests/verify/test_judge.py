import random
import runpy
from dataclasses import replace
from pathlib import Path

import pytest
from helpers.handmade import Sketch

import lifesynth
from lifesynth.core.circuit import CircuitBuilder, Op
from lifesynth.core.errors import LifesynthError
from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.pattern import Pattern
from lifesynth.formal.equivalence import Equivalence
from lifesynth.formats.logic.equations.language import BoolReader
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.budgets import VerifierBudgets
from lifesynth.verify.judge import judge
from lifesynth.verify.proof import prover
from lifesynth.verify.simulation import bench

ROOT = Path(__file__).parents[2]
wrong_on = runpy.run_path(str(ROOT / "benchmarks" / "proof.py"))["wrong_on"]


class NoEngine:
    def advance(self, pattern, generations):
        raise AssertionError("nothing should be simulated")


def compiled(spec, **options):
    result = lifesynth.flow(spec, method="prove", **options)
    return result.pattern, result.pins, spec


@pytest.fixture(scope="module")
def adder():
    return compiled(BoolReader().read(ROOT / "examples" / "adder.bool"), placer="packed")


@pytest.fixture(scope="module")
def wide():
    """64 inputs: whether x and y have a bit in common."""
    b = CircuitBuilder(f"{side}{i}" for i in range(32) for side in "xy")
    both = [b.and_(b.inputs[f"x{i}"], b.inputs[f"y{i}"]) for i in range(32)]
    spec = b.build("wide", [lifesynth.Output("f", b.fold(Op.OR, both))])
    return compiled(spec, placer="packed", rewrite="none")


def random_vector(spec):
    rng = random.Random(0)
    return {name: rng.random() < 0.5 for name in spec.inputs}


def with_far_spark(pattern):
    """Harmless, since it dies at once, but no part."""
    return Pattern.of(pattern.to_set() | {(x, -40) for x in range(2)})


def outcome(verdict):
    return verdict.verdict, verdict.method, verdict.vectors


def test_auto_simulates_a_small_table_whole(adder):
    assert outcome(judge(*adder, engine=Tiles())) == ("proved", "simulate", 16)
    assert outcome(judge(*adder, engine=Tiles(), vectors=99)) == ("proved", "simulate", 16)


def test_auto_proves_a_wide_pattern_and_simulates_a_sample(wide):
    verdict = judge(*wide, engine=Tiles())
    assert outcome(verdict)[:2] == ("proved", "prove")
    assert 4 <= verdict.vectors == len(verdict.table) <= 64


def test_vectors_caps_the_simulation(adder):
    assert outcome(judge(*adder, engine=Tiles(), vectors=3)) == ("proved", "prove", 3)
    assert outcome(judge(*adder, engine=NoEngine(), vectors=0)) == ("proved", "prove", 0)


def test_a_proof_needs_no_engine_and_a_sample_is_no_proof(wide):
    assert outcome(judge(*wide, engine=NoEngine(), method="prove")) == ("proved", "prove", 0)
    sample = judge(*wide, engine=Tiles(), method="simulate", vectors=5)
    assert outcome(sample) == ("sampled", "simulate", 5)


@pytest.mark.parametrize(("method", "vectors"), [("auto", None), ("prove", None), ("prove", 0)])
def test_one_wrong_input_in_2_to_the_64_is_found(wide, method, vectors):
    pattern, pins, spec = wide
    vector = random_vector(spec)
    wrong = wrong_on(spec, vector)
    verdict = judge(pattern, pins, wrong, engine=Tiles(), method=method, vectors=vectors)
    assert outcome(verdict) == ("failed", "prove", 0 if vectors == 0 else 1)
    trial = verdict.counterexample
    assert (trial.inputs, trial.expected, trial.seen) == (vector, {"f": False}, {"f": True})


def test_dont_cares_are_not_checked(adder):
    pattern, pins, spec = adder
    wrong = wrong_on(spec, random_vector(spec))
    excused = replace(wrong, outputs=(*wrong.outputs[:-1], wrong.outputs[-1]._replace(dont_care=1)))
    assert judge(pattern, pins, wrong, engine=Tiles(), method="prove").verdict == "failed"
    assert judge(pattern, pins, excused, engine=Tiles(), method="prove").verdict == "proved"


def test_what_is_not_recognised_is_undecided_until_simulation_covers_it(adder, wide):
    for (pattern, pins, spec), method in ((wide, "auto"), (adder, "prove")):
        verdict = judge(with_far_spark(pattern), pins, spec, engine=Tiles(), method=method)
        assert verdict.verdict == "undecided" and verdict.vectors
        assert "(0, -40) belongs to no known part" in verdict.reason
    pattern, pins, spec = adder
    assert judge(with_far_spark(pattern), pins, spec, engine=Tiles()).verdict == "proved"


def test_a_sample_can_fail_what_the_proof_cannot_decide(wide):
    pattern, pins, spec = wide
    verdict = judge(Pattern(pattern.cells[1:]), pins, spec, engine=Tiles(), method="prove")
    assert verdict.verdict == "failed" and verdict.counterexample
    assert "no known part" in verdict.reason


def test_a_lane_that_fills_long_after_read_at_is_no_fault(monkeypatch):
    sketch = Sketch(read_at=120, period=30)
    lane = Glider(Heading.SE, 0, 0, 20)
    sketch.lane(lane, 2000, input="a")
    sketch.probe("f", lane, 30)
    b = CircuitBuilder("a")
    case = sketch.pattern, sketch.pins, b.build("wire", [lifesynth.Output("f", b.inputs["a"])])
    verdict = judge(*case, engine=Tiles(), method="prove", vectors=0)
    assert verdict.verdict == judge(*case, engine=Tiles(), method="simulate").verdict == "proved"
    monkeypatch.setattr(bench, "BUDGETS", VerifierBudgets(watched_periods=0))
    assert judge(*case, engine=Tiles(), method="simulate").verdict == "undecided"
    assert outcome(judge(*case, engine=Tiles())) == ("proved", "prove", 2)


@pytest.mark.parametrize("unsure", ["gives up", "errs"])
def test_a_solver_that_gives_up_or_errs_is_undecided(adder, monkeypatch, unsure):
    answer = (
        Equivalence(None) if unsure == "gives up" else Equivalence(False, random_vector(adder[2]))
    )
    monkeypatch.setattr(prover, "compare", lambda *_: answer)
    assert judge(*adder, engine=Tiles(), method="prove").verdict == "undecided"


@pytest.mark.parametrize("options", [{"method": "guess"}, {"vectors": -1}])
def test_bad_options_are_refused(adder, options):
    with pytest.raises(LifesynthError):
        judge(*adder, engine=NoEngine(), **options)
