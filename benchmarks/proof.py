"""Time the proof against the size of the pattern, beside the simulation of one vector.

python benchmarks/proof.py SPEC... [--placer routed]

Each pattern is also set against a specification that differs from its own on a single input
vector, which the proof must find.
"""

import argparse
import random
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import lifesynth
from lifesynth.core.circuit import Circuit, CircuitBuilder, Op, Output
from lifesynth.core.verdict import Verdict
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.judge import judge
from lifesynth.verify.proof.recover import recover


def wrong_on(spec: Circuit, vector: Mapping[str, bool]) -> Circuit:
    """The specification, with its last output inverted on that vector alone."""
    builder = CircuitBuilder(spec.inputs)
    *others, last = builder.include(spec, list(builder.inputs.values()))
    hit = builder.fold(Op.AND, (builder.inputs[n] ^ (not value) for n, value in vector.items()))
    flipped = Output(last.name, builder.xor(last.literal, hit), last.dont_care)
    return builder.build(spec.name, [*others, flipped])


def timed(result: lifesynth.Result, spec: Circuit, **options: Any) -> tuple[Verdict, float]:
    started = time.process_time()
    verdict = judge(result.pattern, result.pins, spec, engine=Tiles(), **options)
    return verdict, time.process_time() - started


def measure(path: Path, placer: str) -> bool:
    result = lifesynth.flow(path, placer=placer, method="prove")
    spec = read_design(path, Options()).circuit
    proof, proving = timed(result, spec, method="prove")
    _, simulating = timed(result, spec, method="simulate", vectors=1)
    rng = random.Random(0)
    vector = {name: rng.random() < 0.5 for name in spec.inputs}
    refutation, refuting = timed(result, wrong_on(spec, vector), method="prove")
    found = refutation.counterexample is not None and refutation.counterexample.inputs == vector
    parts = len(recover(result.pattern, result.pins).parts)
    print(
        f"| {path.stem} | {len(spec.inputs)} | {parts:,} | {result.pattern.population:,} "
        f"| `{proof.verdict}` | {proving:.1f} | {simulating:.1f} "
        f"| {f'{refuting:.1f}' if found else 'not found'} |",
        flush=True,
    )
    return proof.verdict == "proved" and found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="+", type=Path)
    parser.add_argument("--placer", default="routed")
    arguments = parser.parse_args()
    print("| Design | Inputs | Parts | Live cells | Verdict | Proof, s | One vector, s |", end="")
    print(" One wrong input found and replayed, s |")
    print("|---|---:|---:|---:|---|---:|---:|---:|")
    passed = [measure(path, arguments.placer) for path in arguments.specs]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
