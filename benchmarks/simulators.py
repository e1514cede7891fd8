"""The tiles engine beside python-lifelib, bgolly and an earlier lifesynth.

Every simulator sets the inputs, runs to `read_at` and reads the probe cells, on the same random
vectors, and their readings must agree. Each run has a new process and an empty cache. Times are
CPU seconds on one core without start-up; two threads are compared with one by the clock. Needs
`pip install '.[bench]'` and Golly.

A clocked pattern is run on tiles only: `computer.py` runs it beside the others.
"""

import argparse
import multiprocessing
import pickle
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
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
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.simulate.tiles import LONG_RUN_MEGABYTES, Tiles
from lifesynth.verify.simulation.bench import Bench

EXAMPLES = Path(__file__).parent.parent / "examples"
BGOLLY_VECTORS = 4  # it shares nothing between vectors, so a few give its time for each


class Run(NamedTuple):
    seconds: float  # for each vector or tick
    megabytes: float  # the peak of the process
    readings: Flags | None
    wall: float = 0.0  # the same seconds by the clock


Simulator = Callable[[Pattern, Pins, Flags], Run]


def tiles(
    pattern: Pattern, pins: Pins, vectors: Flags, threads: int = 1, megabytes: int = 0
) -> Run:
    """A clocked pattern runs for a tick for each vector, with its inputs false."""
    soup = Pattern(np.argwhere(np.random.default_rng(0).random((300, 300)) < 0.4))
    for small in (0, 4):  # loads the code that sweeps the cache, and that which grows it
        Tiles(cache_megabytes=small).advance(soup, 1000)
    block = np.argwhere(np.ones((2, 2)))
    Tiles(4).batch(Pattern(block), [block + 9], np.ones((32, 1), dtype=bool)).advance(300)  # sheets
    megabytes = megabytes or (LONG_RUN_MEGABYTES if pins.clock else int(Tiles.cache_megabytes))
    engine = (
        replace(Tiles(megabytes), threads=threads)
        if hasattr(Tiles, "threads")
        else Tiles(megabytes)
    )
    started = np.array([time.process_time(), time.perf_counter()])
    if pins.clock:
        run = ClockedRun(engine, pattern, pins)
        readings = np.array([[*run.read(tick).outputs.values()] for tick in range(len(vectors))])
    else:
        bench = Bench(pattern, pins, engine)
        copies = bench.start(vectors)
        copies.advance(pins.read_at)
        readings = copies.alive(bench.probes())
    seconds, wall = ([time.process_time(), time.perf_counter()] - started) / len(vectors)
    return Run(seconds, peak_megabytes(), readings, wall)


def earlier(python: Path, path: Path, _pattern: Pattern, _pins: Pins, vectors: Flags) -> Run:
    """`tiles`, with the lifesynth that is installed for another Python. That reads the files."""
    script = (
        "import pickle, sys; from simulators import *;"
        "path, vectors = pickle.load(sys.stdin.buffer);"
        "run = tiles(read_pattern(path), read_pins(pins_path(path)), vectors);"
        "pickle.dump(tuple(run), sys.stdout.buffer)"
    )
    command, given = [str(python.absolute()), "-c", script], (path.absolute(), vectors)
    answer = subprocess.check_output(command, input=pickle.dumps(given), cwd=Path(__file__).parent)
    return Run(*pickle.loads(answer))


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


TWO_THREADS = "tiles, two threads"
PEERS: dict[str, Simulator] = {
    "python-lifelib": lifelib,
    "bgolly HashLife": partial(bgolly, "HashLife"),
}


def measure(simulator: Simulator, pattern: Pattern, pins: Pins, vectors: Flags) -> Run:
    # The fork server is small, so the peak memory is the simulator's own and not this process's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
        return process.submit(simulator, pattern, pins, vectors).result()


def race(
    path: Path, placer: str, counts: list[int], simulators: dict[str, Simulator], repeats: int
) -> None:
    if path.suffix == ".rle":
        pattern, pins = read_pattern(path), read_pins(pins_path(path))
    else:
        result = lifesynth.flow(path, placer=placer, method="simulate", vectors=1)
        pattern, pins = result.pattern, result.pins
    _, _, width, height = pattern.box
    unit = "tick" if pins.clock else "vector"
    print(f"\n{path.stem}, {placer}: {width:,} x {height:,} cells, read at {pins.read_at:,}\n")
    print(f"| {unit.title()}s | Simulator | ms a {unit} | Times tiles | Peak MB |")
    print("|--:|---|--:|--:|--:|")
    for count in counts:
        vectors = np.random.default_rng(0).random((count, len(pins.inputs))) < 0.5
        # They take turns, so that a slow spell of the machine falls on all of them.
        turns = [
            [measure(each, pattern, pins, vectors) for each in simulators.values()]
            for _ in range(repeats)
        ]
        best = [
            min(runs, key=lambda run: run.wall if name == TWO_THREADS else run.seconds)
            for name, runs in zip(simulators, zip(*turns, strict=True), strict=True)
        ]
        for name, run in zip(simulators, best, strict=True):
            if run.readings is not None and not np.all(run.readings == best[0].readings):
                raise SystemExit(f"{name} and tiles read different outputs")
            seconds, ours = run.seconds, best[0].seconds
            if name == TWO_THREADS:
                seconds, ours = run.wall, min(turn[0].wall for turn in turns)
            figures = f"{1000 * seconds:,.2f} | {seconds / ours:,.2f} | {run.megabytes:,.0f}"
            print(f"| {count:,} | {name} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    kind = "a specification, or an RLE with its pins"
    parser.add_argument("--packed", type=Path, default=EXAMPLES / "adder8.bool", help=kind)
    parser.add_argument("--routed", type=Path, default=EXAMPLES / "adder32.bool", help=kind)
    parser.add_argument("--clocked", type=Path, help="an RLE with its pins, for a long run")
    parser.add_argument("--ticks", type=int, default=1935, help="of the long run")
    parser.add_argument("--earlier", type=Path, help="a Python with another lifesynth, for RLEs")
    parser.add_argument("--only", choices=["packed", "routed", "clocked"])
    parser.add_argument("--no-bgolly", action="store_true")
    parser.add_argument("--no-threads", action="store_true", help="if two cores are not free")
    parser.add_argument("--repeats", type=int, default=3, help="the best run counts")
    given = parser.parse_args()

    def own(path: Path) -> dict[str, Simulator]:
        versions: dict[str, Simulator] = {"tiles": tiles}
        if not given.no_threads:
            versions[TWO_THREADS] = partial(tiles, threads=2)
        if given.earlier and path.suffix == ".rle":
            versions["earlier tiles"] = partial(earlier, given.earlier, path)
        return versions

    peers = {"python-lifelib": lifelib} if given.no_bgolly else PEERS
    if given.only in (None, "packed"):
        # QuickLife takes minutes for each vector of a routed circuit.
        quick = {} if given.no_bgolly else {"bgolly QuickLife": partial(bgolly, "QuickLife")}
        race(
            given.packed,
            "packed",
            [1, 8192],
            {**own(given.packed), **peers, **quick},
            given.repeats,
        )
    if given.only in (None, "routed"):
        race(given.routed, "routed", [1, 64], {**own(given.routed), **peers}, given.repeats)
    if given.only in (None, "clocked") and given.clocked:
        small = {"tiles, 512 MB": partial(tiles, megabytes=512)}
        race(
            given.clocked, "clocked", [given.ticks], {**own(given.clocked), **small}, given.repeats
        )


if __name__ == "__main__":
    main()
