"""Verification by proof: recover the pattern's logic, and compare it with the specification."""

from collections.abc import Mapping
from dataclasses import replace

from lifesynth.core import progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.equivalence import CONFLICTS, compare
from lifesynth.core.verdict import Trial, Verdict
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recover import analyse
from lifesynth.verify.simulation.bench import Bench
from lifesynth.verify.simulation.checker import check_vectors


def prove(bench: Bench, spec: Circuit, *, replay: bool = True) -> Verdict:
    """`proved`, `failed` or `undecided`. The engine serves only to replay a counterexample.

    The bench's pins must have the specification's ports.
    """
    try:
        machine = analyse(bench.pattern, bench.pins)
    except UnprovedError as error:
        return _undecided(error.cause)
    logic = machine.logic
    with progress.task("Proving"):
        answer = compare(spec, logic, CONFLICTS)
    if answer.counterexample is not None:
        if replay:
            return _replay(bench, spec, answer.counterexample)
        reason = "the pattern's logic differs from the specification; this was not simulated"
        return Verdict("failed", "prove", 0, reason, _predict(logic, spec, answer.counterexample))
    if not answer.equal:
        return _undecided(f"the SAT solver gave up after {CONFLICTS:,} conflicts")
    if (settled := machine.signals.periodic_from()) > bench.horizon():
        return _undecided(
            f"stray lanes may take until generation {settled:,} to settle, "
            f"but the pattern must repeat by generation {bench.horizon():,}"
        )
    return Verdict("proved", "prove", 0)


def _undecided(cause: str, vectors: int = 0) -> Verdict:
    return Verdict("undecided", "prove", vectors, f"no proof: {cause}")


def _replay(bench: Bench, spec: Circuit, inputs: Mapping[str, bool]) -> Verdict:
    seen = check_vectors(bench, spec, [inputs])
    if seen.verdict != "failed":
        return _undecided("the simulator does not confirm the counterexample", seen.vectors)
    return replace(seen, method="prove")


def _predict(logic: Circuit, spec: Circuit, inputs: Mapping[str, bool]) -> Trial:
    def outputs(circuit: Circuit) -> dict[str, tuple[int, int]]:
        values = circuit.evaluate([inputs[name] for name in circuit.inputs])
        return dict(zip(circuit.output_names, values, strict=True))

    expected = {n: bool(value) if cared else None for n, (value, cared) in outputs(spec).items()}
    return Trial(inputs, expected, {n: bool(value) for n, (value, _) in outputs(logic).items()})
