"""Shows that reading grows linearly in time and memory, in every logic format.

    python benchmarks/reading.py CIRCUITS

CIRCUITS is the folder of public circuits. c7552 is written once and ten times over in each format.
A very deep chain of gates shows that no reader recurses.
"""

import argparse
import gc
import os
import tempfile
import time
import tracemalloc
from pathlib import Path

from lifesynth.core.circuit import Circuit, CircuitBuilder, Output
from lifesynth.core.contracts import Exporter, Reader
from lifesynth.formats.logic import aiger, bench, blif, eqn
from lifesynth.formats.logic.equations.language import BoolExporter, BoolReader
from lifesynth.formats.logic.verilog import VerilogExporter
from lifesynth.formats.netlist import netlist_json
from lifesynth.frontend.blif.reader import BlifReader
from lifesynth.frontend.json_reader import JsonReader
from lifesynth.frontend.verilog.reader import VerilogReader
from lifesynth.synth.library.libraries import Collision

FORMATS: dict[str, tuple[Reader, Exporter | None]] = {
    ".bench": (bench.BenchReader(), None),
    ".blif": (BlifReader(), blif.BlifExporter()),
    ".aig": (aiger.AigerReader(), aiger.AigerExporter()),
    ".aag": (aiger.AigerReader(), aiger.AagExporter()),
    ".eqn": (eqn.EqnReader(), eqn.EqnExporter()),
    ".bool": (BoolReader(), BoolExporter()),
    ".json": (JsonReader(), netlist_json.JsonExporter()),
    ".v": (VerilogReader(), VerilogExporter()),
}
CHAIN_INPUTS = 16


def copies(circuit: Circuit, count: int) -> Circuit:
    """So many copies side by side, each with ports of its own, so that no gates merge."""
    builder = CircuitBuilder(f"c{copy}_{name}" for copy in range(count) for name in circuit.inputs)
    outputs = []
    for copy in range(count):
        inputs = [builder.inputs[f"c{copy}_{name}"] for name in circuit.inputs]
        for name, literal, _ in builder.include(circuit, inputs):
            outputs.append(Output(f"o{copy}_{name}", literal))
    return builder.build("copies", outputs)


def chain(depth: int) -> Circuit:
    builder = CircuitBuilder(f"x{index}" for index in range(CHAIN_INPUTS))
    inputs = list(builder.inputs.values())
    literal = inputs[-1]
    for level in range(depth):
        literal = builder.and_(inputs[level % CHAIN_INPUTS], literal ^ 1)
    return builder.build("chain", [Output("f", literal)])


def bench_text(circuit: Circuit) -> bytes:
    """The circuit in bench, users before their drivers. A net is named by its literal."""
    lines = [f"INPUT({literal})" for literal in range(2, 2 * circuit.first_gate, 2)]
    for name, literal, _ in circuit.outputs:
        lines += [f"OUTPUT({name})", f"{name} = BUFF({literal})"]
    for node, (op, a, b) in reversed(list(enumerate(circuit.gates, circuit.first_gate))):
        lines.append(f"{2 * node} = {op.name}({a}, {b})")
    used = {literal for _, a, b in circuit.gates for literal in (a, b)}
    used |= {output.literal for output in circuit.outputs}
    lines += (f"{literal} = NOT({literal - 1})" for literal in sorted(used) if literal & 1)
    return "\n".join([*lines, "0 = gnd"]).encode()


def cpu_seconds() -> float:
    """Of this process and of the Yosys that it runs."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def seconds(reader: Reader, path: Path, repeats: int) -> float:
    """The least CPU time of so many readings."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = cpu_seconds()
        reader.read(path)
        times.append(cpu_seconds() - start)
    return min(times)


def megabytes(reader: Reader, path: Path) -> float:
    """Python's peak allocation while reading."""
    tracemalloc.start()
    reader.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def write(circuit: Circuit, path: Path) -> Path:
    exporter = FORMATS[path.suffix][1]
    path.write_bytes(exporter.export(Collision().map(circuit)) if exporter else bench_text(circuit))
    return path


def row(suffix: str, circuits: list[Circuit], repeats: int) -> str:
    reader = FORMATS[suffix][0]
    with tempfile.TemporaryDirectory() as folder:
        *sizes, deep = (write(c, Path(folder, f"{i}{suffix}")) for i, c in enumerate(circuits))
        times = [seconds(reader, path, repeats) for path in sizes]
        peaks = [megabytes(reader, path) for path in sizes]
        cells = [
            f"{small:.2f} | {large:.2f} | {large / small:.1f}" for small, large in (times, peaks)
        ]
        return f"| `{suffix}` | {' | '.join(cells)} | {seconds(reader, deep, 1):.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Time and memory of the logic readers.")
    parser.add_argument("circuits", type=Path, help="the folder of public circuits")
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=list(FORMATS))
    parser.add_argument("--depth", type=int, default=100_000, help="of the chain")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    source = next(args.circuits.rglob("c7552.bench"), None)
    if source is None:
        parser.error(f"there is no c7552.bench under {args.circuits}")
    c7552 = bench.BenchReader().read(source)
    circuits = [copies(c7552, 1), copies(c7552, 10), chain(args.depth)]
    print(
        "Gates: c7552 {:,}, ten copies {:,}, chain {:,}\n".format(*(len(c.gates) for c in circuits))
    )
    print("| Format | c7552, s | 10x, s | Ratio | c7552, MB | 10x, MB | Ratio | Chain, s |")
    print("|---" * 8 + "|")
    for suffix in args.formats:
        print(row(suffix, circuits, args.repeats), flush=True)


if __name__ == "__main__":
    main()
