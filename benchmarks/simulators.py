"""The tiles engine beside python-lifelib and bgolly, on one core.

Every simulator sets the inputs, runs to `read_at` and reads the probe cells, on the same random
vectors, and their readings must agree. Each run has a new process and an empty cache. Times are
CPU seconds without start-up. Needs `pip install '.[bench]'` and Golly.
"""

import argparse
import multiprocessing
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import lifesynth
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.pins import pins_path, read_pins
from lifesynth.formats.life.rle import format_rle
from lifesynth.simulate.batch import Flags
from lifesynth.simulate.inputs import with_inputs
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.simulation.bench import Bench

EXAMPLES = Path(__file__).parent.parent / "examples"
BGOLLY_VECTORS = 4  # it shares nothing between vectors, so a few give its time for each


class Run(NamedTuple):
    seconds: float  # for each vector
    megabytes: float  # the peak of the process
    readings: Flags | None


Simulator = Callable[[Pattern, Pins, Flags], Run]


def tiles(pattern: Pattern, pins: Pins, vectors: Flags) -> Run:
    Tiles(cache_megabytes=1).advance(Pattern.of([(0, 0), (1, 0), (2, 0)]), 1)  # loads the code
    bench = Bench(pattern, pins, Tiles())
    started = time.process_time()
    copies = bench.start(vectors)
    copies.advance(pins.read_at)
    readings = copies.alive(bench.probes())
    return Run((time.process_time() - started) / len(vectors), peak_megabytes(), readings)


def lifelib(pattern: Pattern, pins: Pins, vectors: Flags) -> Run:
    from lifelib import load_rules

    tree = load_rules("b3s23", verify_version=False).lifetree(memory=4000, n_layers=1)
    entries = [np.array(cells, dtype=np.int64).reshape(-1, 2) for cells in pins.inputs.values()]
    owners = np.repeat(np.arange(len(entries)), [len(cells) for cells in entries])
    entry_cells, probes = np.concatenate(entries), np.array(list(pins.outputs.values()))
    started = time.process_time()
    idle = tree.pattern()
    idle[pattern.cells - pattern.corner] = np.ones(pattern.population)
    readings = []
    for vector in vectors:
        lit, cells = tree.pattern(), entry_cells[vector[owners]]
        lit[cells] = np.ones(len(cells))
        readings.append((idle + lit)[pins.read_at][probes])
    seconds = (time.process_time() - started) / len(vectors)
    return Run(seconds, peak_megabytes(), np.array(readings, dtype=bool))


def bgolly(algorithm: str, pattern: Pattern, pins: Pins, vectors: Flags) -> Run:
    """It only runs the pattern. The same command for no generations is taken as its start-up."""
    vectors = vectors[:BGOLLY_VECTORS]
    seconds = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "vector.rle")
        for vector in vectors:
            inputs = dict(zip(pins.inputs, vector, strict=True))
            path.write_text(format_rle(with_inputs(pattern, pins, inputs)))
            command = ["bgolly", "-q", "-q", "-a", algorithm, "-M", "4000", "-m"]
            seconds += child_seconds([*command, str(pins.read_at), str(path)])
            seconds -= child_seconds([*command, "0", str(path)])
    return Run(seconds / len(vectors), peak_megabytes(resource.RUSAGE_CHILDREN), None)


def child_seconds(command: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def peak_megabytes(who: int = resource.RUSAGE_SELF) -> float:
    return resource.getrusage(who).ru_maxrss / 1024


SIMULATORS: dict[str, Simulator] = {
    "tiles": tiles,
    "python-lifelib": lifelib,
    "bgolly HashLife": partial(bgolly, "HashLife"),
    "bgolly QuickLife": partial(bgolly, "QuickLife"),
}


def measure(simulator: Simulator, pattern: Pattern, pins: Pins, vectors: Flags) -> Run:
    # The fork server is small, so the peak memory is the simulator's own and not this process's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
        return process.submit(simulator, pattern, pins, vectors).result()


def race(path: Path, placer: str, counts: list[int], names: list[str], repeats: int) -> None:
    if path.suffix == ".rle":
        pattern, pins = read_pattern(path), read_pins(pins_path(path))
    else:
        result = lifesynth.flow(path, placer=placer, method="simulate", vectors=1)
        pattern, pins = result.pattern, result.pins
    _, _, width, height = pattern.box
    print(f"\n{path.stem}, {placer}: {width:,} x {height:,} cells, read at {pins.read_at:,}\n")
    print("| Vectors | Simulator | ms a vector | Times tiles | Peak MB |\n|--:|---|--:|--:|--:|")
    for count in counts:
        vectors = np.random.default_rng(0).random((count, len(pins.inputs))) < 0.5
        ours = None
        for name in names:
            runs = [measure(SIMULATORS[name], pattern, pins, vectors) for _ in range(repeats)]
            run = min(runs, key=lambda each: each.seconds)
            ours = ours or run
            if run.readings is not None and not np.all(run.readings == ours.readings):
                raise SystemExit(f"{name} and tiles read different outputs")
            figures = f"{1000 * run.seconds:,.2f} | {run.seconds / ours.seconds:,.1f}"
            print(f"| {count:,} | {name} | {figures} | {run.megabytes:,.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    kind = "a specification, or an RLE with its pins"
    parser.add_argument("--packed", type=Path, default=EXAMPLES / "adder8.bool", help=kind)
    parser.add_argument("--routed", type=Path, default=EXAMPLES / "adder32.bool", help=kind)
    parser.add_argument("--only", choices=["packed", "routed"])
    parser.add_argument("--no-bgolly", action="store_true")
    parser.add_argument("--repeats", type=int, default=3, help="the best run counts")
    arguments = parser.parse_args()
    names = list(SIMULATORS)[: 2 if arguments.no_bgolly else None]
    if arguments.only != "routed":
        race(arguments.packed, "packed", [1, 1024], names, arguments.repeats)
    if arguments.only != "packed":
        # QuickLife takes minutes for each vector of a routed circuit.
        race(arguments.routed, "routed", [1, 64], names[:3], arguments.repeats)


if __name__ == "__main__":
    main()
