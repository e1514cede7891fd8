"""Area, tick, compile time and proof time of clocked designs, against their size.

    python benchmarks/clocked.py [DESIGN...] [--counters 4 8 16 32]

Size is the AND gates of the design as it is read, with an XOR as three, and two a register. Times
are CPU seconds. Compiling is synthesis, placement and routing; the proof starts from the cells.
"""

import argparse
import sys
import time
from pathlib import Path

import lifesynth
from lifesynth.core.circuit import Op
from lifesynth.pipeline import patterns
from lifesynth.pipeline.designs import Design, read_design
from lifesynth.pipeline.flow import run_flow
from lifesynth.pipeline.options import Options

PROOF_ALONE = Options(method="prove", vectors=0)
SAMPLE = 8  # ticks, to time the simulator by


def counter(width: int) -> Design:
    lines = ["input c0", "output " + ", ".join(f"q{i}" for i in range(width))]
    lines += [f"q{i} <= q{i} ^ c{i}" for i in range(width)]
    lines += [f"c{i + 1} = c{i} & q{i}" for i in range(width - 1)]
    return Design(f"counter of {width} bits", read_design("\n".join(lines), Options()).circuit)


def row(design: Design) -> tuple[str, bool]:
    circuit, started = design.circuit, time.process_time()
    size = 2 * len(circuit.registers) + sum(3 if gate.op is Op.XOR else 1 for gate in circuit.gates)
    result = run_flow(design, PROOF_ALONE)
    compiled = time.process_time()
    verdict = patterns.verify(result.pattern, result.pins, design, PROOF_ALONE)
    proved = time.process_time()
    patterns.verify(result.pattern, result.pins, design, Options(method="simulate", vectors=SAMPLE))
    tick, proof, report = (time.process_time() - proved) / SAMPLE, proved - compiled, result.report
    counts = size, report["registers"], report["area"], report["area"] // size, report["tick"] or 0
    times = f"{compiled - started - proof:.1f}", f"{proof:.1f}", f"{tick:.3f}"
    cells = design.name, *(f"{count:,}" for count in counts), *times, f"`{verdict.verdict}`"
    return f"| {' | '.join(cells)} |", verdict.verdict == "proved"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", type=Path, nargs="*")
    parser.add_argument("--counters", type=int, nargs="*", default=[4, 8, 16, 32], metavar="BITS")
    arguments = parser.parse_args()
    lifesynth.flow(counter(3).circuit)  # loads the compiled kernels
    designs = [*map(counter, arguments.counters)]
    designs += [read_design(path, Options()) for path in arguments.designs]
    print(
        "| Design | Size | Registers | Area | Area / size | Tick | Compile, s | Proof, s "
        "| Simulating a tick, s | Verdict |\n|---|" + "--:|" * 8 + "---|"
    )
    status = 0
    for design in designs:
        line, proved = row(design)
        print(line, flush=True)
        status |= not proved
    return status


if __name__ == "__main__":
    sys.exit(main())
