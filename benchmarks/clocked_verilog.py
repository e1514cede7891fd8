"""Holds the reading of random clocked Verilog against Icarus, tick by tick.

    python benchmarks/clocked_verilog.py 500 [--without icarus extra] [--show]

`--without` hides tools from the reader, though not from this script.
"""

import argparse
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from verilog import TOOLS, hidden
from verilog_machines import INPUTS, OUTPUT_BITS, MachineWriter, stimulus

from lifesynth import LifesynthError
from lifesynth.core.sequential.stepping import run
from lifesynth.formats.logic.clocking.ticks import Driving
from lifesynth.formats.logic.verilog.reader import VerilogReader

TICKS = 120


def simulate(path: Path, writer: MachineWriter, rows: Sequence[Mapping[str, int]]) -> list[str]:
    def given(row: Mapping[str, int]) -> str:
        return " ".join(f"{name} <= {value:d};" for name, value in row.items())

    move = "#10 clk <= ~clk; " * (2 if writer.plain else 1)
    ticks = "\n".join(f'#10 {given(row)} #10 $display("=%b", out); {move}' for row in rows)
    declared = " ".join(f"reg [{width - 1}:0] {name};" for name, width in INPUTS.items())
    bench = path.with_name("judge.v")
    bench.write_text(
        f"module judge; reg clk = 0, live = 0; {declared} wire [{OUTPUT_BITS}:0] out;\n"
        f"{writer.name} judged (.*);\n"
        f"initial begin #10 {given(rows[0])} #10 live = 1;\n{ticks} end endmodule\n"
    )
    program = path.with_name("judge")
    command = ["iverilog", "-g2012", "-DREFERENCE", "-s", "judge", "-o", program, path, bench]
    subprocess.run([*map(str, command)], check=True, capture_output=True)
    log = subprocess.check_output(["vvp", "-n", program], text=True, timeout=60)
    return re.findall(r"^=(\w+)$", log, re.MULTILINE)


def outcome(seed: int, without: Collection[str] = ()) -> tuple[str, str]:
    """`same`, `refused` or `DIFFERENT`, and the details."""
    writer, rows = MachineWriter(seed), stimulus(seed, TICKS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "random.v")
        path.write_text(writer.text())
        try:
            with hidden(without):
                circuit = VerilogReader().read_driven([path], Driving(clock="clk"))
        except LifesynthError as error:
            return "refused", str(error).partition("\n")[0]
        seen = simulate(path, writer, rows)
    ticks = (
        {
            f"{name}[{place}]" if width > 1 else name: bool(row[name] >> place & 1)
            for name, width in INPUTS.items()
            for place in range(width)
        }
        for row in rows
    )
    for tick, (ours, theirs) in enumerate(zip(run(circuit, ticks), seen, strict=True)):
        for (name, value), digit in zip(ours.items(), theirs, strict=True):
            if value is None or f"{value:d}" != digit:
                return "DIFFERENT", f"{name} is {value}, not {digit}, in tick {tick}"
    return "same", ""


def main() -> None:
    parser = argparse.ArgumentParser(description="Clocked Verilog against Icarus.")
    parser.add_argument("count", type=int, help="how many modules")
    parser.add_argument("--without", nargs="+", choices=TOOLS, default=[])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--show", action="store_true", help="print the modules that are not same")
    args = parser.parse_args()
    tally: Counter[str] = Counter()
    for seed in range(args.first, args.first + args.count):
        result, details = outcome(seed, args.without)
        tally[result] += 1
        if result != "same":
            print(result, "seed", seed, details, MachineWriter(seed).text() * args.show, flush=True)
    print(", ".join(f"{count:,} {result}" for result, count in tally.most_common()))


if __name__ == "__main__":
    main()
