"""Verification by proof: recover the pattern's logic, and compare it with the specification."""

from collections.abc import Mapping
from dataclasses import replace

from lifesynth import progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.verdict import Trial, Verdict
from lifesynth.formal.equivalence import CONFLICTS, compare
from lifesynth.verify.oracle import Oracle
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recover import analyse
from lifesynth.verify.simulation.bench import Bench
from lifesynth.verify.simulation.checker import check_vectors


def prove(bench: Bench, oracle: Oracle, *, replay: bool = True) -> Verdict:
    """Prove that the pattern meets the oracle's spec. Only a counterexample is ever simulated.

    The bench's pins must have the specification's ports.
    """
    try:
        machine = analyse(bench.pattern, bench.pins)
    except UnprovedError as error:
        return undecided(error.cause)
    logic, spec = machine.logic, oracle.spec
    with progress.task("Proving"):
        claim = compare(spec, logic, CONFLICTS)
        answer = oracle.review(claim, logic)
    if answer.counterexample is not None:
        if replay:
            return confirmed(check_vectors(bench, spec, [answer.counterexample], oracle))
        reason = "the pattern's logic differs from the specification; this was not simulated"
        return Verdict("failed", "prove", 0, reason, _predict(logic, oracle, answer.counterexample))
    if answer.equal is None and claim.equal is not None:
        return undecided("the source's own equations do not bear out the circuit read from them")
    if not answer.equal:
        return undecided(f"the SAT solver gave up after {CONFLICTS:,} conflicts")
    return Verdict("proved", "prove", 0)


def undecided(cause: str, vectors: int = 0) -> Verdict:
    return Verdict("undecided", "prove", vectors, f"no proof: {cause}")


def confirmed(seen: Verdict) -> Verdict:
    """A proof's verdict, given that of simulating its counterexample."""
    if seen.verdict != "failed":
        return undecided("the simulator does not confirm the counterexample", seen.vectors)
    return replace(seen, method="prove")


def _predict(logic: Circuit, oracle: Oracle, inputs: Mapping[str, bool]) -> Trial:
    values = logic.evaluate([inputs[name] for name in logic.inputs])
    seen = {name: bool(value) for name, (value, _) in zip(logic.output_names, values, strict=True)}
    return Trial(inputs, oracle.expected(inputs), seen)
