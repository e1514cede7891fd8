"""Guns, area, latency, time and memory of routed circuits, alone or beside peers.

python benchmarks/routing.py SPEC... [--objective NAME] [--against PYTHON] [--random-start]

Each design is compiled and proved in a process of its own. `--against` names the interpreter of
another installation of lifesynth, such as an earlier release. `--random-start` also runs this one
with global placement started at random, and the same work after that.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import lifesynth

# ABC's AND nodes after `strash; dc2; dc2; dc2`: the yardstick for a circuit's size.
AND_NODES = {
    "c432": 128,
    "c499": 386,
    "c880": 306,
    "c3540": 928,
    "c6288": 1870,
    "c7552": 1382,
    "ctrl": 90,
    "int2float": 200,
}
FIGURES = ("guns", "area", "read_at", "seconds")
WARM_UP = Path(__file__).parents[1] / "examples" / "adder4.bool"


class Runner(NamedTuple):
    python: str
    placer: str

    def run(self, spec: Path, objective: str, keep: Path | None = None) -> dict[str, Any]:
        command = [self.python, __file__, str(spec), "--objective", objective]
        command += ["--measure", self.placer, *(["--keep", str(keep)] if keep else [])]
        return dict(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))


def measure(spec: Path, placer: str, objective: str, keep: Path | None) -> dict[str, Any]:
    started = time.process_time()
    result = lifesynth.flow(spec, placer=placer, objective=objective, method="prove")
    seconds = time.process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    if keep:
        result.save(keep)
    figures = {name: result.report[name] for name in ("guns", "area", "read_at", "verdict")}
    return figures | {"seconds": seconds, "megabytes": megabytes}


def row(design: str, by: str, run: dict[str, Any]) -> str:
    nodes = AND_NODES.get(design)
    density = f"{run['area'] // nodes:,}" if nodes else ""
    return (
        f"| {design} | {by} | {run['guns']:,} | {run['area']:,} | {density} | {run['read_at']:,} "
        f"| {run['seconds']:.0f} | {run['megabytes']:,} | `{run['verdict']}` |"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="+", type=Path)
    parser.add_argument("--objective", default="guns")
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--random-start", action="store_true")
    parser.add_argument("--keep", type=Path, help="a folder for the patterns")
    parser.add_argument("--measure", metavar="PLACER", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        print(json.dumps(measure(args.specs[0], args.measure, args.objective, args.keep)))
        return 0

    runners = {"this": Runner(sys.executable, "routed")}
    if args.against:
        runners["other"] = Runner(args.against, "routed")
    for runner in runners.values():
        runner.run(WARM_UP, args.objective)  # fills numba's cache
    if args.random_start:
        runners["random start"] = Runner(sys.executable, "routed:start=random")

    print("| Design | By | Guns | Area | Cells per AND | `read_at` | CPU s | MB | Verdict |")
    print("|---|---|--:|--:|--:|--:|--:|--:|---|")
    runs: dict[str, list[dict[str, Any]]] = {by: [] for by in runners}
    for spec in args.specs:
        for by, runner in runners.items():
            runs[by].append(runner.run(spec, args.objective, args.keep if by == "this" else None))
            print(row(spec.stem, by, runs[by][-1]), flush=True)
    for by in list(runs)[1:]:
        pairs = list(zip(runs["this"], runs[by], strict=True))
        means = (f"{f} {geometric_mean(a[f] / b[f] for a, b in pairs):.2f}" for f in FIGURES)
        print(f"\nThis over {by}, as geometric means: {', '.join(means)}")
    return int(any(run["verdict"] != "proved" for some in runs.values() for run in some))


if __name__ == "__main__":
    sys.exit(main())
