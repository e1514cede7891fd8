"""Verification by simulation: set the entry cells, evolve, and read the probe cells.

A bench that is checked against a specification must have its `matched_pins`.
"""

import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from lifesynth import progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Engine
from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.core.verdict import Trial, Verdict
from lifesynth.simulate.batch import BatchEngine
from lifesynth.simulate.inputs import input_vector
from lifesynth.simulate.workers import spread
from lifesynth.verify.budgets import BUDGETS
from lifesynth.verify.oracle import Oracle
from lifesynth.verify.simulation.bench import Bench, Chunk, ChunkResult
from lifesynth.verify.vectors import check_count, choose, digits, numbers

TABLE_ROWS = 64


def check_by_simulation(
    bench: Bench,
    spec: Circuit,
    vectors: int,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    oracle: Oracle | None = None,
) -> Verdict:
    """Simulate every vector if there are at most `vectors`, and otherwise a sample of that size.

    The first failing vector is the counterexample, however the work is spread.
    """
    check_count(vectors, len(spec.inputs), "simulate")
    chosen = choose(len(spec.inputs), vectors, seed)
    return _check(bench, oracle or Oracle(spec), chosen, jobs, scheduler)


def check_vectors(
    bench: Bench, spec: Circuit, given: Sequence[Mapping[str, bool]], oracle: Oracle | None = None
) -> Verdict:
    """Simulate just these vectors, such as a proof's counterexample."""
    rows = np.array([input_vector(bench.pins, inputs) for inputs in given], dtype=bool)
    vectors = numbers(rows.reshape(len(given), len(spec.inputs)))
    return _check(bench, oracle or Oracle(spec), list(dict.fromkeys(vectors)), 1, None)


def read_outputs(
    pattern: Pattern, pins: Pins, inputs: Mapping[str, bool], engine: Engine
) -> dict[str, bool]:
    """The probe cells at `read_at`. An input left out is false."""
    bench = Bench(pattern, pins, engine)
    copies = bench.start(np.array([input_vector(pins, inputs)], dtype=bool))
    copies.advance(pins.read_at)
    return dict(zip(pins.outputs, copies.alive(bench.probes())[0].tolist(), strict=True))


def matched_pins(pins: Pins, spec: Circuit) -> Pins:
    """The pins in the specification's order. The two must name the same ports."""
    sides = ("input", pins.inputs, spec.input_ports), ("output", pins.outputs, spec.output_ports)
    faults = [
        f"only the {owner} has the {kind}{'s' * (len(names) > 1)} {_listed(names)}"
        for kind, pinned, specified in sides
        for owner, names in (
            ("specification", [name for name in specified if name not in pinned]),
            ("pattern", sorted(set(pinned) - set(specified))),
        )
        if names
    ]
    if faults:
        hint = "ports are matched by name: is this the specification that it was compiled from?"
        raise LifesynthError("the ports differ: " + "; ".join(faults), hint=hint)
    inputs = {name: pins.inputs[name] for name in spec.input_ports}
    return replace(pins, inputs=inputs, outputs={n: pins.outputs[n] for n in spec.output_ports})


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")


def _check(
    bench: Bench, oracle: Oracle, vectors: Sequence[int], jobs: int, scheduler: str | None
) -> Verdict:
    table: list[Trial] = []
    done, restless = 0, False
    spec, chunks = oracle.spec, _chunks(bench, oracle, vectors)
    outcomes = _outcomes(bench, chunks, len(vectors), jobs, scheduler)
    with progress.task("Simulating", len(vectors)) as advance, closing(outcomes):
        for outcome in outcomes:
            count = len(outcome.seen)
            table += [_trial(spec, outcome, row) for row in range(min(count, TABLE_ROWS - done))]
            done += count
            if outcome.fault:
                failure = _trial(spec, outcome, count - 1)
                return Verdict("failed", "simulate", done, outcome.fault, failure, tuple(table))
            restless |= outcome.restless
            advance(count)
    if restless:
        reason = (
            f"the outputs are right and nothing has escaped, but by generation {bench.horizon():,} "
            f"the pattern does not repeat every {bench.pins.period} generations"
        )
        return Verdict("undecided", "simulate", done, reason, table=tuple(table))
    complete = done == 1 << len(spec.inputs)
    return Verdict("proved" if complete else "sampled", "simulate", done, table=tuple(table))


def _chunks(bench: Bench, oracle: Oracle, vectors: Sequence[int]) -> Iterator[Chunk]:
    """The vectors in chunks that start small, so that a broken pattern fails cheaply."""
    largest = min(BUDGETS.chunk_work // bench.work + 1, BUDGETS.chunk_vectors)
    if not isinstance(bench.engine, BatchEngine):
        largest = 1
    start = 0
    while start < len(vectors):
        part = vectors[start : start + min(start + 1, largest)]
        yield Chunk(digits(part, len(bench.pins.inputs)), *oracle.expect(part))
        start += len(part)


def _outcomes(
    bench: Bench, chunks: Iterator[Chunk], left: int, jobs: int, scheduler: str | None
) -> Generator[ChunkResult, None, None]:
    """Run the chunks, in this process until the rest is enough to pay for more processes."""
    while jobs > 1 and scheduler is None and (chunk := next(chunks, None)) is not None:
        started = time.perf_counter()
        yield bench.run(chunk)
        left -= len(chunk.inputs)
        if (time.perf_counter() - started) * left > BUDGETS.worth_spreading * len(chunk.inputs):
            break
    yield from spread(bench.run, chunks, jobs=jobs, scheduler=scheduler)


def _trial(spec: Circuit, outcome: ChunkResult, row: int) -> Trial:
    inputs, expected, cared = (rows[row].tolist() for rows in outcome.chunk)
    wanted = [value if matters else None for value, matters in zip(expected, cared, strict=True)]
    return Trial(
        dict(zip(spec.inputs, inputs, strict=True)),
        dict(zip(spec.output_names, wanted, strict=True)),
        dict(zip(spec.output_names, outcome.seen[row].tolist(), strict=True)),
    )
