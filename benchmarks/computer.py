"""One clocked pattern, such as the computer, on tiles, bgolly and python-lifelib, on one core.

The inputs stay false. Each engine has a process of its own and one hash table for the whole run,
and the outputs in its cells must be those of the trace. Times are CPU seconds, with start-up and
reading the pattern. Needs Linux, `pip install '.[bench]'` and Golly.

tiles reads the outputs in every tick. The others read them only in the ticks where the trace
changes, in its row before each, and in its last, and leap over the rest.
"""

import argparse
import csv
import multiprocessing
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from simulators import peak_megabytes

from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.pins import pins_path, read_pins
from lifesynth.formats.traces.writers import column_name
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.simulate.tiles import LONG_RUN_MEGABYTES, Tiles


class Course(NamedTuple):
    """What every engine is to do."""

    path: Path
    pins: Pins
    expected: dict[int, list[bool]]  # the outputs in each tick that the trace has, in order
    megabytes: int  # for a hash table; tiles takes no more than in `simulate`
    longest: int  # a peer's longest step, in generations: a power of two
    limit: float  # an engine stops at its first reading after so many CPU seconds

    def marks(self) -> list[int]:
        """The ticks that every engine reads."""
        rows = self.expected
        changes = (pair for pair in pairwise(rows) if rows[pair[0]] != rows[pair[1]])
        return sorted({*chain.from_iterable(changes), max(rows)})

    def legs(self) -> Iterator[tuple[int, list[int]]]:
        """Each mark, and the steps to it from the one before.

        They are powers of two, the shortest first: a change of step costs Golly what it knows
        about longer ones.
        """
        assert self.pins.clock
        now = 0
        for tick in self.marks():
            then = self.pins.clock.begins(tick) + self.pins.read_at
            whole, rest = divmod(then - now, self.longest)
            short = [1 << bit for bit in range(rest.bit_length()) if rest >> bit & 1]
            yield tick, short + [self.longest] * whole
            now = then


class Reading(NamedTuple):
    tick: int
    outputs: list[bool]
    seconds: float


Readings = Generator[Reading, None, None]


def tiles(course: Course) -> Readings:
    run = ClockedRun(
        Tiles(min(course.megabytes, LONG_RUN_MEGABYTES)), read_pattern(course.path), course.pins
    )
    for tick in range(max(course.expected) + 1):
        yield Reading(tick, [*run.read(tick).outputs.values()], time.process_time())


def lifelib(course: Course) -> Readings:
    from lifelib import load_rules

    tree = load_rules("b3s23", verify_version=False).lifetree(course.megabytes, n_layers=1)
    cells, probes = tree.load(str(course.path)), np.array([*course.pins.outputs.values()])
    for tick, steps in course.legs():
        for step in steps:
            cells = cells[step]
        yield Reading(tick, [bool(state) for state in cells[probes]], time.process_time())


def bgolly(course: Course) -> Readings:
    """One process, driven by the commands of its `--exec`."""
    options = ["-a", "HashLife", "-M", str(course.megabytes), "--exec", "-"]
    command = ["bgolly", *options, str(course.path.absolute())]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as golly:
        assert golly.stdin and golly.stdout
        answers = (line for line in golly.stdout if b" -> " in line and b"At " in line)
        for tick, steps in course.legs():
            # A `step` also counts the population, so the equal ones are given as one. An odd
            # multiple of a power of two is run in steps of that power.
            whole = steps.count(course.longest)
            odd = max(whole - 1, 0) | bool(whole)
            joined = steps[: len(steps) - odd] + [odd * course.longest] * bool(odd)
            script = [f"step {step}\n" for step in joined]
            script += [f"get {x} {y}\n" for x, y in course.pins.outputs.values()]
            golly.stdin.write("".join(script).encode())
            golly.stdin.flush()
            lines = [next(answers, None) for _ in course.pins.outputs]
            if None in lines:
                raise LifesynthError(f"bgolly ended before tick {tick:,}")
            outputs = [line.split()[-1] == b"1" for line in lines if line]
            yield Reading(tick, outputs, seconds_of(golly.pid))


def seconds_of(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


ENGINES: dict[str, Callable[[Course], Readings]] = {
    "tiles": tiles,
    "bgolly": bgolly,
    "python-lifelib": lifelib,
}


def follow(name: str, course: Course) -> tuple[dict[int, float], float]:
    """The CPU seconds up to each mark that the engine reached, and its peak megabytes."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    marks, times = set(course.marks()), {}
    with closing(ENGINES[name](course)) as readings:
        for tick, outputs, seconds in readings:
            if outputs != course.expected.get(tick, outputs):
                wanted, seen = (bits(row) for row in (course.expected[tick], outputs))
                raise LifesynthError(f"{name} reads {seen} in tick {tick:,}, not {wanted}")
            if tick in marks:
                times[tick] = seconds
                print(f"{name}: tick {tick:,} is {bits(outputs)}, {seconds:.1f} s", file=sys.stderr)
                if seconds > course.limit:
                    break
    who = resource.RUSAGE_CHILDREN if name == "bgolly" else resource.RUSAGE_SELF
    return times, peak_megabytes(who)


def bits(outputs: list[bool]) -> str:
    return "".join(str(int(output)) for output in outputs)


def compile_engine(name: str) -> None:
    """Two of them compile on first use, and keep the result."""
    if name == "tiles":
        soup = np.argwhere(np.random.default_rng(0).random((300, 300)) < 0.4)
        Tiles(cache_megabytes=0).advance(Pattern(soup), 1000)  # so that it has to forget
    elif name == "python-lifelib":
        from lifelib import load_rules

        load_rules("b3s23", verify_version=False)


def read_trace(path: Path, pins: Pins, ticks: int | None) -> dict[int, list[bool]]:
    """The outputs in those of the first ticks that have a row."""
    with path.open(newline="", encoding="utf-8") as file:
        table = list(csv.DictReader(file))
    try:
        rows = {
            int(row["tick"]): [bool(int(row[column_name(name)])) for name in pins.outputs]
            for row in table
        }
        changing = any(int(row.get(column_name(name), 0)) for row in table for name in pins.inputs)
    except (KeyError, TypeError, ValueError) as error:
        raise LifesynthError(f"{path} needs a tick and every output in each row") from error
    if changing:
        raise LifesynthError(f"{path} has an input that is true")
    expected = {tick: rows[tick] for tick in sorted(rows) if ticks is None or tick < ticks}
    if not expected:
        raise LifesynthError(f"{path} has no row for the ticks that are to be run")
    return expected


def race(course: Course, names: list[str]) -> None:
    # The fork server is small, so the peak memory is the engine's own and not this process's.
    context, results = multiprocessing.get_context("forkserver"), {}
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as processes:
        for name in names:
            processes.submit(compile_engine, name).result()
            asked = course._replace(limit=np.inf) if name == "tiles" else course
            results[name] = processes.submit(follow, name, asked).result()
    print("| Engine | Ticks | CPU, s | Times tiles | Peak, MB |\n|---|--:|--:|--:|--:|")
    for name, (times, megabytes) in results.items():
        tick, seconds = max(times.items())
        ratio = f"{seconds / results['tiles'][0][tick]:,.1f}" if "tiles" in results else ""
        print(f"| {name} | {tick + 1:,} | {seconds:,.1f} | {ratio} | {megabytes:,.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", type=Path, help="an RLE as `flow` or `load` wrote it, with pins")
    parser.add_argument("trace", type=Path, help="a CSV trace, whose missing ticks go unchecked")
    parser.add_argument("--ticks", type=int, help="from tick 0; the whole trace if not given")
    parser.add_argument("--engines", nargs="+", choices=[*ENGINES], default=[*ENGINES])
    parser.add_argument("--megabytes", type=int, default=8000, help="for a hash table")
    parser.add_argument("--step", type=int, default=12, help="a peer's longest is 2 to this power")
    stop = "a peer stops at its first reading after this, and is compared with tiles up to there"
    parser.add_argument("--seconds", type=float, default=np.inf, help=stop)
    given = parser.parse_args()
    try:
        pins = read_pins(pins_path(given.pattern))
        if not pins.clock:
            raise LifesynthError(f"{given.pattern} has no clock")
        expected = read_trace(given.trace, pins, given.ticks)
        settings = given.megabytes, 1 << given.step, given.seconds
        race(Course(given.pattern, pins, expected, *settings), given.engines)
    except (LifesynthError, OSError) as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
