"""Guns, area, latency, time and memory of routed circuits, alone or beside peers.

python benchmarks/routing.py SPEC... [--against PYTHON] [--nextpnr] [--quick] [--random-start]

Each design goes through the whole of `lifesynth flow` in a process of its own. `--against` names
the interpreter of another installation of lifesynth, such as an earlier release. `--nextpnr` times
Yosys and nextpnr-ice40 on the same design. `--quick` also runs this installation at effort 0, and
`--random-start` with global placement started at random.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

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
FIGURES = ("guns", "area", "delay", "wall", "cpu")
WARM_UP = Path(__file__).parents[1] / "examples" / "adder4.bool"


def timed(command: list[str], folder: Path) -> dict[str, Any]:
    """A command's status, what it printed, its wall and CPU seconds, and its peak memory."""
    started = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = {"wall": time.perf_counter() - started, "cpu": usage.ru_utime + usage.ru_stime}
    return {"status": status, "printed": printed, "megabytes": usage.ru_maxrss // 1024, **seconds}


class Runner(NamedTuple):
    python: str
    options: tuple[str, ...] = ("--placer", "routed")

    def run(self, spec: Path, objective: str, folder: Path) -> dict[str, Any]:
        flow = [self.python, "-m", "lifesynth", "flow", str(spec.resolve()), *self.options]
        run = timed([*flow, "--objective", objective, "-o", ".", "--json"], folder)
        run |= json.loads(run["printed"])
        if "error" in run:
            raise SystemExit(f"{spec}: {run['error']}")
        return run | {"delay": run["tick"] or run["read_at"]}


def fpga_seconds(spec: Path, folder: Path) -> str:
    """For the design's gates as they are written, on the largest iCE40."""
    export = [
        "export",
        str(spec.resolve()),
        "--rewrite",
        "none",
        "--placer",
        "routed",
        "-o",
        "gates.v",
    ]
    timed([sys.executable, "-m", "lifesynth", *export], folder)
    steps = (
        ["yosys", "-q", "-p", "synth_ice40 -json gates.json", "gates.v"],
        ["nextpnr-ice40", "-q", "--hx8k", "--package", "ct256", "--json", "gates.json"],
    )
    runs = [timed(step, folder) for step in steps]
    if any(run["status"] for run in runs):
        return "does not fit | "
    return " | ".join(f"{sum(run[kind] for run in runs):.0f}" for kind in ("wall", "cpu"))


def row(design: str, by: str, run: dict[str, Any]) -> str:
    nodes = AND_NODES.get(design)
    density = f"{run['area'] // nodes:,}" if nodes else ""
    return (
        f"| {design} | {by} | {run['guns']:,} | {run['area']:,} | {density} | {run['delay']:,} "
        f"| {run['wall']:.0f} | {run['cpu']:.0f} | {run['megabytes']:,} | `{run['verdict']}` |"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="+", type=Path)
    parser.add_argument("--objective", default="guns")
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--nextpnr", action="store_true")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--random-start", action="store_true")
    parser.add_argument("--keep", type=Path, help="a folder for the patterns")
    args = parser.parse_args()

    runners = {"this": Runner(sys.executable)}
    if args.against:
        runners["other"] = Runner(args.against)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (kept := args.keep or scratch).mkdir(parents=True, exist_ok=True)
        for runner in runners.values():
            runner.run(WARM_UP, args.objective, scratch)  # fills numba's cache
        if args.quick:
            runners["effort 0"] = Runner(sys.executable, ("--placer", "routed", "--effort", "0"))
        if args.random_start:
            runners["random start"] = Runner(sys.executable, ("--placer", "routed:start=random"))

        print("| Design | By | Guns | Area | Cells per AND | Tick or `read_at` ", end="")
        print("| Wall s | CPU s | MB | Verdict |\n|---|---|--:|--:|--:|--:|--:|--:|--:|---|")
        runs: dict[str, list[dict[str, Any]]] = {by: [] for by in runners}
        for spec in args.specs:
            for by, runner in runners.items():
                runs[by].append(runner.run(spec, args.objective, kept if by == "this" else scratch))
                print(row(spec.stem, by, runs[by][-1]), flush=True)
            if args.nextpnr:
                print(
                    f"| {spec.stem} | Yosys and nextpnr | | | | |"
                    f" {fpga_seconds(spec, scratch)} | | |"
                )
    for by in list(runs)[1:]:
        pairs = list(zip(runs["this"], runs[by], strict=True))
        means = (f"{f} {geometric_mean(a[f] / b[f] for a, b in pairs):.2f}" for f in FIGURES)
        print(f"\nThis over {by}, as geometric means: {', '.join(means)}")
    return int(any(run["verdict"] != "proved" for some in runs.values() for run in some))


if __name__ == "__main__":
    sys.exit(main())
