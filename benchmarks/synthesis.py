"""Guns and CPU time of `--rewrite best` on public circuits, beside the best of six ABC scripts.

python benchmarks/synthesis.py FOLDER [--effort 1] [--library collision] [--only NAME ...]

FOLDER holds the MCNC circuits as NAME.blif, at any depth. Circuits named with --only may be any
.blif, .pla or .bench files under it.
"""

import argparse
import statistics
import time
from pathlib import Path

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.formats.logic.bench import BenchReader
from lifesynth.formats.logic.pla import PlaReader
from lifesynth.frontend.blif.reader import BlifReader
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.synthesis import synthesise
from lifesynth.synth.tree.best import Best

# Unshared guns with free P & ~Q collisions, taking for each output the best of six ABC scripts.
ABC_ALONE = {
    "C17": 16,
    "b1": 18,
    "majority": 15,
    "xor5": 45,
    "cm82a": 61,
    "cm42a": 57,
    "cm85a": 65,
    "con1": 26,
    "misex1": 129,
    "rd53": 110,
    "z4ml": 121,
    "squar5": 99,
    "decod": 112,
    "cm151a": 63,
    "cu": 101,
    "x2": 80,
    "5xp1": 262,
    "parity": 342,
}
LIBRARIES: dict[str, Library] = {"collision": Collision(), "paper": Paper()}


def find(folder: Path, name: str) -> Circuit:
    for reader in BlifReader(), PlaReader(), BenchReader():
        for suffix in reader.suffixes:
            for path in sorted(folder.rglob(name + suffix)):
                return reader.read(path)
    raise SystemExit(f"there is no circuit called {name} under {folder}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--effort", type=int, default=1)
    parser.add_argument("--library", choices=LIBRARIES, default="collision")
    parser.add_argument("--only", nargs="+", default=list(ABC_ALONE))
    options = parser.parse_args()
    library = LIBRARIES[options.library]
    print("| Circuit | As written | `best` | ABC alone | Ratio | CPU seconds |")
    print("|---|--:|--:|--:|--:|--:|")
    ratios = []
    for name in options.only:
        circuit = find(options.folder, name)
        start = time.process_time()
        guns = synthesise(circuit, library, Best(effort=options.effort)).guns
        seconds = time.process_time() - start
        peer = "|"
        if options.library == "collision" and name in ABC_ALONE:
            ratios.append(guns / ABC_ALONE[name])
            peer = f"{ABC_ALONE[name]} | {ratios[-1]:.2f}"
        written = library.map(circuit).guns
        print(f"| {name} | {written:,} | {guns:,} | {peer} | {seconds:.1f} |", flush=True)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\nGeometric mean of the ratios {mean:.3f}; the highest {max(ratios):.2f}.")


if __name__ == "__main__":
    main()
