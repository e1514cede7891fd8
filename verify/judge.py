"""Chooses between simulation and proof, and gives one verdict."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Engine
from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.core.verdict import Verdict
from lifesynth.simulate.batch import BatchEngine
from lifesynth.verify.proof.prove import prove
from lifesynth.verify.simulation.bench import Bench
from lifesynth.verify.simulation.run import check_by_simulation, matched_pins

_METHODS = ("auto", "simulate", "prove")

_UNBATCHED_COST = 1_000  # how much more a vector costs on an engine that shares no work
_FEWEST = 4  # vectors, however large the pattern


class _Budget(NamedTuple):
    """Work is live cells x generations x vectors, so that the choice is the same on any machine.

    The tiles engine does about 10**10 of it in a second, and more where vectors are many.
    """

    table_work: int
    table_rows: int
    sample_work: int
    sample_rows: int

    def vectors(self, bench: Bench) -> int:
        """The whole table if the budget pays for it, and otherwise the size of a sample."""
        table = 1 << len(bench.pins.inputs)
        cost = 1 + bench.pattern.population * bench.pins.read_at
        if not isinstance(bench.engine, BatchEngine):
            cost *= _UNBATCHED_COST
        if table <= min(self.table_work // cost, self.table_rows):
            return table
        return min(max(_FEWEST, self.sample_work // cost), self.sample_rows)


_QUICK = _Budget(2 * 10**10, 2**12, 2 * 10**10, 64)
_PATIENT = _Budget(4 * 10**12, 2**16, 2 * 10**11, 1024)  # where simulation is the only evidence


def judge(
    pattern: Pattern,
    pins: Pins,
    spec: Circuit,
    *,
    engine: Engine,
    method: str = "auto",
    vectors: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Verdict:
    """Check the pattern against the specification, simulating at most `vectors` vectors.

    `auto` simulates every vector where that is cheap, and otherwise proves and simulates a sample.
    `prove` simulates only to replay a counterexample, or to look for one when it finds no proof.
    """
    if method not in _METHODS:
        raise LifesynthError(f"there is no method {method!r}", hint=f"use {', '.join(_METHODS)}")
    if vectors is not None and vectors < 0:
        raise LifesynthError(f"--vectors must not be negative, but is {vectors}")
    bench = Bench(pattern, matched_pins(pins, spec), engine)
    simulate = partial(
        check_by_simulation,
        pattern,
        pins,
        spec,
        engine=engine,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
    )
    table = 1 << len(spec.inputs)
    quick, patient = (b.vectors(bench) if vectors is None else vectors for b in (_QUICK, _PATIENT))
    if method == "simulate":
        return simulate(vectors=patient)
    if method == "auto" and quick >= table:
        return simulate(vectors=quick)
    proof = prove(bench, spec, replay=vectors != 0)
    if proof.verdict == "undecided" and method == "auto" and patient >= table:
        return simulate(vectors=patient)
    settled = proof.verdict == "failed" or (proof.verdict == "proved" and method == "prove")
    if settled or quick <= proof.vectors:
        return proof
    return _combined(proof, simulate(vectors=quick - proof.vectors))


def _combined(proof: Verdict, sample: Verdict) -> Verdict:
    """A failure seen in the cells outranks anything; a clean sample adds nothing to a proof."""
    vectors = proof.vectors + sample.vectors
    if sample.verdict == "failed":
        reason = f"{sample.reason} ({proof.reason})" if proof.reason else sample.reason
        return replace(sample, vectors=vectors, reason=reason)
    return replace(proof, vectors=vectors, table=sample.table)
