"""Guns, wires, delay and CPU time of synthesis for the routed placer, before placement.

python benchmarks/sharing.py FOLDER [NAME ...] [--effort 1] [--objective guns] [--against PYTHON]

FOLDER holds the ISCAS circuits as NAME.bench and the EPFL ones as NAME.aig, at any depth. Other
names are looked up in examples/. `--against` gives each figure as a ratio to that of another
installation too.
"""

import argparse
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import lifesynth
from lifesynth.synth.shared.cost import delay, routed_guns, wires

EXAMPLES = Path(__file__).parents[1] / "examples"
ENDINGS = ".bench", ".aig", ".bool"
DESIGNS = ["adder32", "mult4", "ctrl", "int2float", "c432", "c880", "c3540", "c7552"]
DESIGNS += ["s298", "s382", "s1196", "s1423", "s5378"]
COLUMNS = "Guns", "Wires", "Delay", "CPU seconds"


def find(folder: Path, name: str) -> Path:
    paths = sorted([*folder.rglob(f"{name}.*"), *EXAMPLES.glob(f"{name}.*")])
    readable = [path for path in paths if path.suffix in ENDINGS]
    if not readable:
        raise SystemExit(f"there is no circuit called {name} under {folder} or {EXAMPLES}")
    return readable[0].resolve()


def measure(path: Path, effort: int, objective: str) -> list[float]:
    """The figures of `COLUMNS`, after a small design has loaded the compiled kernels."""
    lifesynth.synthesise(EXAMPLES / "adder4.bool", placer="routed", effort=0)
    start = time.process_time()
    netlist = lifesynth.synthesise(
        path, placer="routed", effort=effort, objective=objective
    ).netlist
    seconds = time.process_time() - start
    return [routed_guns(netlist), wires(netlist), delay(netlist), seconds]


def measure_with(python: str, path: Path, options: argparse.Namespace) -> list[float]:
    command = [python, __file__, str(path), "--measure"]
    command += ["--effort", str(options.effort), "--objective", options.objective]
    figures: list[float] = json.loads(subprocess.check_output(command))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=DESIGNS)
    parser.add_argument("--effort", type=int, default=1)
    parser.add_argument("--objective", default="guns")
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        print(json.dumps(measure(options.folder, options.effort, options.objective)))
        return
    print(f"| Circuit | {' | '.join(COLUMNS)} |\n|---|{'--:|' * len(COLUMNS)}")
    times = []
    for name in options.names:
        path = find(options.folder, name)
        own = measure_with(sys.executable, path, options)
        cells = [*(f"{figure:,.0f}" for figure in own[:-1]), f"{own[-1]:.1f}"]
        if options.against:
            other = measure_with(options.against, path, options)
            rows = zip(cells, own, other, strict=True)
            cells = [f"{cell} ({a / b:.2f})" if b else cell for cell, a, b in rows]
            times.append(own[-1] / other[-1])
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    if times:
        print(f"\nGeometric mean: {statistics.geometric_mean(times):.2f} of the CPU time.")


if __name__ == "__main__":
    main()
