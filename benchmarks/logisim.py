"""Compares the reading of `.circ` files with Logisim itself, tick by tick on random inputs.

    python benchmarks/logisim.py --random 500
    python benchmarks/logisim.py FOLDER... [--evolution JAR] [--every-circuit]

Debian's `logisim` judges the files of Logisim 2.7. Logisim-evolution's need its own jar.
"""

import argparse
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from logisim_circuits import CLASSIC, random_file

from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError
from lifesynth.formal.stepping import run
from lifesynth.frontend.logisim.drawing.project import Project
from lifesynth.frontend.logisim.drawing.releases import Release
from lifesynth.frontend.logisim.reader import LogisimReader

DEBIAN_JAR = "/usr/share/logisim/logisim.jar"
TICKS = 64


class Job(NamedTuple):
    path: Path
    top: str | None = None

    def __str__(self) -> str:
        return f"{self.path}{f' --top {self.top}' * bool(self.top)}"


class Outcome(NamedTuple):
    reading: str  # "agrees", "DIFFERS", "refused", or "read" if there is nothing to compare with
    logisim: str  # "runs", "leaves outputs undefined", "has no outputs", "not asked", or a fault
    detail: str = ""


def traces(jobs: Sequence[Job], jar: str = DEBIAN_JAR) -> list[str]:
    """Logisim's answer for each job, from one run of Java."""
    judge = Path(__file__).with_name("LogisimJudge.java")
    with TemporaryDirectory() as home:
        settings = ["-Djava.awt.headless=true", f"-Djava.util.prefs.userRoot={home}"]
        command = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", *settings]
        lines = "".join(f"{job.path}\t{job.top or ''}\t{TICKS}\n" for job in jobs)
        done = subprocess.run(
            [*command, "-cp", jar, judge], input=lines, capture_output=True, encoding="utf-8"
        )
    if len(answers := done.stdout.splitlines()) != len(jobs):
        raise RuntimeError(f"Logisim did not answer:\n{done.stderr[-2_000:]}")
    return answers


def difference(circuit: Circuit, trace: str) -> str:
    """The first one. An output that Logisim leaves undefined must have been warned of."""
    rows = [row.split(":") for row in trace.split()]
    warned = {text.partition(": the ")[0] for text in circuit.warnings if "don't-care" in text}
    if [*map(len, rows[0])] != [len(circuit.input_ports), len(circuit.output_ports)]:
        return "the ports differ"
    given = (
        dict(zip(circuit.input_ports, (x == "1" for x in row), strict=True)) for row, _ in rows
    )
    for tick, (outputs, (_, expected)) in enumerate(zip(run(circuit, given), rows, strict=True)):
        for (name, bit), wanted in zip(outputs.items(), expected, strict=True):
            found = {None: "x", False: "0", True: "1"}[bit]
            if found != wanted and not (wanted == "x" and str(circuit.positions[name]) in warned):
                return f"in tick {tick}, {name} is {found}, and Logisim has {wanted}"
    return ""


def outcome(job: Job, trace: str | None) -> Outcome:
    has_trace = trace is not None and not trace.startswith("!")
    logisim = "not asked" if trace is None else trace[2:].partition(":")[0]
    if trace and has_trace:
        logisim = "leaves outputs undefined" if "x" in trace else "runs"
        logisim = "has no outputs" if trace.endswith(": ") else logisim
    try:
        circuit = LogisimReader(job.top).read(job.path)
    except LifesynthError as error:
        return Outcome("refused", logisim, error.cause)
    if trace and has_trace:
        return Outcome(
            "DIFFERS" if (found := difference(circuit, trace)) else "agrees", logisim, found
        )
    return Outcome("DIFFERS" if logisim == "oscillates" else "read", logisim, trace or "")


def outcomes(jobs: Sequence[Job], jar: str | None) -> Iterator[Outcome]:
    return map(outcome, jobs, traces(jobs, jar) if jar and jobs else [None] * len(jobs))


def random_jobs(seeds: Sequence[int], folder: Path, release: Release = CLASSIC) -> list[Job]:
    jobs = [Job(folder / f"random_{seed}.circ") for seed in seeds]
    for seed, job in zip(seeds, jobs, strict=True):
        job.path.write_text(random_file(seed, release), encoding="utf-8")
    return jobs


def found_jobs(folders: Sequence[Path], every_circuit: bool) -> dict[bool, list[Job]]:
    """The files below these folders, by whether they are Logisim-evolution's."""
    jobs: dict[bool, list[Job]] = {False: [], True: []}
    for path in sorted(x for each in folders for x in [*each.rglob("*.circ")] or [each]):
        try:
            project = Project(path)
        except LifesynthError:
            jobs[False].append(Job(path))
            continue
        tops = project.circuits() if every_circuit else [None]
        jobs[project.release.is_evolution] += (Job(path, top) for top in tops)
    return jobs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--evolution", metavar="JAR", help="the class path of Logisim-evolution")
    parser.add_argument("--every-circuit", action="store_true", help="and not only the main ones")
    parser.add_argument("--random", type=int, default=0, metavar="N", help="random files to try")
    parser.add_argument("--seed", type=int, default=0, help="of the first random file")
    parser.add_argument("--version", help="of Logisim-evolution, to draw the random files for")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the random files")
    options, counts = parser.parse_args(), Counter[tuple[str, str, str]]()
    jobs = found_jobs(options.folders, options.every_circuit)
    release = (
        Release(True, (*map(int, options.version.split(".")),)) if options.version else CLASSIC
    )
    with TemporaryDirectory() as scratch:
        seeds = range(options.seed, options.seed + options.random)
        jobs[release.is_evolution] += random_jobs(seeds, options.keep or Path(scratch), release)
        for is_evolution, own in jobs.items():
            jar = options.evolution if is_evolution else DEBIAN_JAR
            for job, (reading, logisim, detail) in zip(own, outcomes(own, jar), strict=True):
                counts["Logisim" + "-evolution" * is_evolution, logisim, reading] += 1
                if reading != "agrees":
                    print(f"{job}: {reading} ({logisim}): {detail}", flush=True)
    for (program, logisim, reading), count in sorted(counts.items()):
        print(f"{count:5}  {program}: {logisim}; lifesynth: {reading}")
    return any(reading == "DIFFERS" for _, _, reading in counts)


if __name__ == "__main__":
    sys.exit(main())
