"""Proof and simulation of a clocked pattern, put together in one verdict.

The proof recovers a clocked circuit from the cells, and that is compared with the specification
for all time. A difference counts only once the cells have shown it.
"""

from collections.abc import Sequence
from dataclasses import replace

from lifesynth import progress
from lifesynth.core.cells import RETIMED
from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder
from lifesynth.core.errors import LifesynthError
from lifesynth.core.verdict import Trial, Verdict
from lifesynth.formal.clocked import compare_clocked, is_inductively_equal
from lifesynth.formal.memory_logic import flattened
from lifesynth.formal.sequential.signals import reduced
from lifesynth.formal.sequential.sweep import sweep
from lifesynth.formal.stepping import TickInputs, initial_state, run, run_cautiously
from lifesynth.simulate.batch import BatchEngine
from lifesynth.verify.budgets import BUDGETS, TickBudget
from lifesynth.verify.clocked.watch import random_ticks, watch
from lifesynth.verify.displays import with_scans
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.prover import confirmed, undecided
from lifesynth.verify.proof.recover import analyse
from lifesynth.verify.simulation.bench import Bench


def judge_clocked(
    bench: Bench, spec: Circuit, method: str, ticks: int | None, seed: int
) -> Verdict:
    """Judge a clocked pattern, whose pins have the spec's ports, with `ticks` random ticks."""

    def sample(budget: TickBudget) -> Verdict:
        affordable = min(max(budget.fewest, budget.work // _tick_work(bench)), budget.most)
        count = affordable if ticks is None else ticks
        return watch(bench, spec, list(random_ticks(spec.input_ports, count, seed)))

    if method == "simulate":
        return sample(BUDGETS.patient_ticks)
    proof = _prove(bench, spec, replay=ticks != 0)
    if proof.verdict == "failed" or (proof.verdict == "proved" and method == "prove") or ticks == 0:
        return proof
    seen = sample(BUDGETS.quick_ticks if proof.verdict == "proved" else BUDGETS.patient_ticks)
    if seen.verdict == "failed":
        return replace(seen, reason=seen.reason + f" ({proof.reason})" * bool(proof.reason))
    return replace(proof, vectors=proof.vectors + seen.vectors, table=seen.table)


def _tick_work(bench: Bench) -> int:
    assert bench.pins.clock
    shares = isinstance(bench.engine, BatchEngine)
    work = 1 + bench.pattern.population * bench.pins.clock.tick
    return work if shares else work * BUDGETS.unbatched_tick_cost


def _retimed_like(logic: Circuit, spec: Circuit) -> Circuit:
    """The specification, retimed if the pattern's registers have such names. Both do the same."""
    if not any(RETIMED in register.name for register in logic.registers):
        return spec
    from lifesynth.formal.sequential.retiming import retimed  # networkx is slow to load

    return retimed(spec)


def _prove(bench: Bench, spec: Circuit, *, replay: bool) -> Verdict:
    try:
        machine = analyse(bench.pattern, bench.pins)
        logic = machine.logic
        scanned = with_scans(spec, logic, machine.planes)
    except UnprovedError as error:
        return undecided(error.cause)
    with progress.task("Proving"):
        source = _retimed_like(logic, spec)
        if (smaller := reduced(source)) is not spec and is_inductively_equal(
            *with_scans(smaller, logic, machine.planes)
        ):
            return Verdict("proved", "prove", 0)
        answer = compare_clocked(*scanned)
        if answer.equal:
            return Verdict("proved", "prove", 0)
        answer = compare_clocked(spec, logic) if machine.planes else answer
    if answer.equal:
        return undecided(
            "its outputs are right, but a screen was not shown to have its memory's words"
        )
    if answer.equal is None:
        return undecided(
            "the pattern keeps every design rule, but its logic was shown neither to follow "
            "the specification for ever nor to differ from it"
        )
    last = len(answer.ticks) - 1
    differs = f"the pattern's logic differs from the specification in tick {last:,}"
    if not replay:
        reason = f"{differs}; this was not simulated"
        return Verdict("failed", "prove", 0, reason, _predict(spec, logic, answer.ticks))
    if len(answer.ticks) * _tick_work(bench) > BUDGETS.replay_work:
        return undecided(f"{differs}, which is too far to simulate; --vectors 0 gives the inputs")
    return confirmed(watch(bench, spec, answer.ticks, only_last=True))


def _predict(spec: Circuit, logic: Circuit, ticks: Sequence[TickInputs]) -> Trial:
    *_, (expected, seen) = zip(run_cautiously(spec, ticks), run(logic, ticks), strict=True)
    return Trial(ticks[-1], expected, {name: bool(seen[name]) for name in expected}, tuple(ticks))


def without_state(spec: Circuit) -> Circuit:
    """The combinational circuit that a clocked one always equals. It is an error if none does."""
    swept = sweep(spec)
    if not swept.is_clocked:
        return swept
    swept = flattened(swept)
    builder = CircuitBuilder(swept.input_ports)
    moved = builder.copy(swept, [*builder.inputs.values(), *initial_state(swept)])
    at_first = builder.build(spec.name, (port.mapped(moved) for port in swept.ports))
    if all(o.dont_care == FALSE for o in swept.outputs) and compare_clocked(swept, at_first).equal:
        return at_first
    raise LifesynthError(
        "the specification has registers, and the pattern has no clock",
        hint="Is this the specification that it was compiled from?",
    )
