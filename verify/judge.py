"""Chooses between simulation and proof, and gives one verdict."""

from collections.abc import Callable, Container
from dataclasses import replace
from functools import partial

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Engine
from lifesynth.core.displays import grid_boxes, lamp_boxes, with_pixels, with_segments
from lifesynth.core.equations import Equations
from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import PanelPort, Pattern, Pins
from lifesynth.core.verdict import Trial, Verdict
from lifesynth.formal.equivalence import Equivalence
from lifesynth.simulate.batch import BatchEngine
from lifesynth.verify.budgets import BUDGETS, VectorBudget
from lifesynth.verify.clocked.judge import judge_clocked, without_state
from lifesynth.verify.displays import equations_with_lamps, equations_with_segments, with_lamps
from lifesynth.verify.oracle import Oracle
from lifesynth.verify.proof.prover import prove
from lifesynth.verify.simulation.bench import Bench
from lifesynth.verify.simulation.checker import check_by_simulation, matched_pins
from lifesynth.verify.vectors import check_count

_METHODS = ("auto", "simulate", "prove")


def judge(
    pattern: Pattern,
    pins: Pins,
    spec: Circuit,
    *,
    engine: Engine,
    equations: Equations | None = None,
    method: str = "auto",
    vectors: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Verdict:
    """Check the pattern against the specification, simulating at most `vectors` vectors.

    `auto` simulates every vector where that is cheap, and otherwise proves and simulates a sample.
    `prove` simulates only to replay a counterexample, or to look for one when it finds no proof.
    With the `equations` that `spec` was built from, it is they that the pattern must meet.
    For a clocked pattern, a vector is a tick.
    """
    if method not in _METHODS:
        raise LifesynthError(f"there is no method {method!r}", hint=f"use {', '.join(_METHODS)}")
    if vectors is not None and vectors < 0:
        raise LifesynthError(f"--vectors must not be negative, but is {vectors}")
    check_count(vectors, None if pins.clock else len(spec.input_ports), method)
    bench = Bench(pattern, matched_pins(pins, spec), engine)
    if len(pins.digits) != len(pins.displays):
        hint = "`lifesynth flow` writes both."
        raise LifesynthError('the pins need one of "digits" for each of "displays"', hint=hint)
    if pins.digits:
        spec = with_segments(spec, pins.digits)
        equations = equations and equations_with_segments(equations, pins.digits, spec)
    grids = [screen.shown for screen in pins.screens if screen.shown.ports]
    if pins.lamps or grids:
        spec = with_pixels(with_lamps(spec, pins.lamps), grids)
        lamps = {port.lamp: port for port in pins.lamps}
        lamps |= {x: PanelPort("output", port) for grid in grids for x, port in grid.pixels.items()}
        equations = equations and equations_with_lamps(equations, lamps, spec)
    if pins.clock:
        verdict = _audited(judge_clocked(bench, spec, method, vectors, seed), spec, equations)
        return _of_ports(verdict, pins)
    if spec.is_clocked:
        spec, equations = without_state(spec), None
    oracle = Oracle(spec, equations)
    simulate = partial(
        check_by_simulation, bench, spec, seed=seed, jobs=jobs, scheduler=scheduler, oracle=oracle
    )
    verdict = _by_method(bench, oracle, simulate, method, vectors)
    return _of_ports(replace(verdict, oracle=oracle.name), pins)


def _of_ports(verdict: Verdict, pins: Pins) -> Verdict:
    """The verdict without the lamps in its trials, except those that a counterexample got wrong."""
    lamps = {*lamp_boxes(pins), *grid_boxes(pins)}

    def without(trial: Trial, names: Container[str]) -> Trial:
        expected = {name: bit for name, bit in trial.expected.items() if name not in names}
        seen = {name: bit for name, bit in trial.seen.items() if name not in names}
        return replace(trial, expected=expected, seen=seen)

    if not lamps:
        return verdict
    if trial := verdict.counterexample:
        verdict = replace(
            verdict, counterexample=without(trial, lamps.difference(trial.wrong_outputs()))
        )
    return replace(verdict, table=tuple(without(row, lamps) for row in verdict.table))


def _audited(verdict: Verdict, spec: Circuit, equations: Equations | None) -> Verdict:
    """A clocked verdict, if the source's equations bear out the `spec` that it rests on."""
    verdict, oracle = replace(verdict, clocked=True), Oracle(spec, equations)
    if oracle.review(Equivalence(True), spec).equal:
        return replace(verdict, oracle=oracle.name)
    reason = "no proof: the source's own equations do not bear out the circuit read from them"
    return Verdict("undecided", verdict.method, verdict.vectors, reason, clocked=True)


def _by_method(
    bench: Bench, oracle: Oracle, simulate: Callable[..., Verdict], method: str, vectors: int | None
) -> Verdict:
    table = 1 << len(oracle.spec.inputs)
    quick = _affordable(BUDGETS.quick, bench) if vectors is None else vectors
    patient = _affordable(BUDGETS.patient, bench) if vectors is None else vectors
    if method == "simulate":
        return simulate(vectors=patient)
    if method == "auto" and quick >= table:
        whole = simulate(vectors=quick)
        if whole.verdict != "undecided":
            return whole
        proof = prove(bench, oracle)
        return whole if proof.verdict == "undecided" else _combined(proof, whole)
    proof = prove(bench, oracle, replay=vectors != 0)
    if proof.verdict == "undecided" and method == "auto" and patient >= table:
        return simulate(vectors=patient)
    settled = proof.verdict == "failed" or (proof.verdict == "proved" and method == "prove")
    if settled or quick <= proof.vectors:
        return proof
    return _combined(proof, simulate(vectors=quick - proof.vectors))


def _affordable(budget: VectorBudget, bench: Bench) -> int:
    """The whole table if the budget pays for it, and otherwise the size of a sample."""
    table = 1 << len(bench.pins.inputs)
    cost = bench.work * (1 if isinstance(bench.engine, BatchEngine) else BUDGETS.unbatched_cost)
    if table <= min(budget.table_work // cost, budget.table_rows):
        return table
    return min(max(BUDGETS.fewest_vectors, budget.sample_work // cost), budget.sample_rows)


def _combined(proof: Verdict, sample: Verdict) -> Verdict:
    """Join two verdicts. A failure in the cells outranks all; a clean sample proves nothing."""
    vectors = proof.vectors + sample.vectors
    if sample.verdict == "failed":
        reason = f"{sample.reason} ({proof.reason})" if proof.reason else sample.reason
        return replace(sample, vectors=vectors, reason=reason)
    return replace(proof, vectors=vectors, table=sample.table)
