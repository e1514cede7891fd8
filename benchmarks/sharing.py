"""Guns, routed streams, delay and CPU time of the mapping that weighs sharing, before placement.

python benchmarks/sharing.py FOLDER [NAME ...] [--effort 1] [--objective guns]

FOLDER holds the ISCAS-85 circuits as NAME.bench and the EPFL ones as NAME.aig, at any depth.
Other names are looked up in examples/.
"""

import argparse
import statistics
import time
from pathlib import Path

from lifesynth.core.circuit import Circuit
from lifesynth.formats.logic.aiger import AigerReader
from lifesynth.formats.logic.bench import BenchReader
from lifesynth.formats.logic.equations.language import BoolReader
from lifesynth.synth.library.libraries import Collision
from lifesynth.synth.shared.cost import delay, routed_guns, wires
from lifesynth.synth.shared.sharing import share

EXAMPLES = Path(__file__).parents[1] / "examples"
READERS = {".bench": BenchReader().read, ".aig": AigerReader().read, ".bool": BoolReader().read}
DESIGNS = ["adder4", "adder8", "adder16", "adder32", "mult4"]

# AND nodes after ABC's `strash; dc2; dc2; dc2`.
AND_NODES = {
    "c432": 128,
    "c499": 386,
    "c880": 306,
    "ctrl": 90,
    "int2float": 200,
    "c3540": 928,
    "c6288": 1_870,
    "c7552": 1_382,
}


def find(folder: Path, name: str) -> Circuit:
    paths = sorted([*folder.rglob(f"{name}.*"), *EXAMPLES.glob(f"{name}.*")])
    readable = [path for path in paths if path.suffix in READERS]
    if not readable:
        raise SystemExit(f"there is no circuit called {name} under {folder} or {EXAMPLES}")
    return READERS[readable[0].suffix](readable[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=[*DESIGNS, *AND_NODES])
    parser.add_argument("--effort", type=int, default=1)
    parser.add_argument("--objective", default="guns")
    options = parser.parse_args()
    library = Collision()
    print("| Circuit | Guns as written | Guns | Streams | Delay | Guns per AND | CPU seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ratios = []
    for name in options.names:
        circuit = find(options.folder, name)
        written = routed_guns(share(circuit, library, effort=0))
        start = time.process_time()
        netlist = share(circuit, library, options.effort, objective=options.objective)
        seconds = time.process_time() - start
        guns, ratio = routed_guns(netlist), ""
        if name in AND_NODES:
            ratios.append(guns / AND_NODES[name])
            ratio = f"{ratios[-1]:.2f}"
        counts = " | ".join(f"{n:,.0f}" for n in (written, guns, wires(netlist), delay(netlist)))
        row = f"{name} | {counts} | {ratio} | {seconds:.1f}"
        print(f"| {row} |", flush=True)
    if ratios:
        print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.2f} guns per AND node.")


if __name__ == "__main__":
    main()
