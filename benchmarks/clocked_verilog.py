"""Holds the reading of random clocked Verilog against Icarus, tick by tick.

    python benchmarks/clocked_verilog.py 2000 [--first SEED] [--show]

Each module is read in three settings: with all tools, without Icarus, and with the extra alone.
Tools are hidden from the reader, though not from this script.
"""

import argparse
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from verilog import hidden
from verilog_machines import INPUTS, OUTPUT_BITS, MachineWriter, stimulus

from lifesynth import Circuit, LifesynthError
from lifesynth.core.contracts import Driving
from lifesynth.formal.stepping import run
from lifesynth.frontend.checking.verdict import SourceReading
from lifesynth.frontend.verilog.reader import VerilogReader
from lifesynth.frontend.verilog.yosys import FrontEnd, YosysReaders

TICKS = 120
SETTINGS = {"all": (), "yosys": ("icarus",), "pip": ("icarus", "yosys")}  # and what each hides


def simulate(path: Path, writer: MachineWriter, rows: Sequence[Mapping[str, int]]) -> list[str]:
    def given(row: Mapping[str, int]) -> str:
        return " ".join(f"{name} <= {value:d};" for name, value in row.items())

    move = "#10 clk <= ~clk; " * (2 if writer.plain else 1)
    ticks = "\n".join(f'#10 {given(row)} #10 $display("=%b%b", out, stray); {move}' for row in rows)
    declared = " ".join(f"reg [{width - 1}:0] {name};" for name, width in INPUTS.items())
    bench = path.with_name("judge.v")
    bench.write_text(
        f"module judge; reg clk = 0, live = 0; {declared} wire [{OUTPUT_BITS}:0] out;\n"
        "wire stray;\n"
        f"{writer.name} judged (.*);\n"
        f"initial begin #10 {given(rows[0])} #10 live = 1;\n{ticks} end endmodule\n"
    )
    program = path.with_name("judge")
    command = ["iverilog", "-g2012", "-DREFERENCE", "-s", "judge", "-o", program, path, bench]
    subprocess.run([*map(str, command)], check=True, capture_output=True)
    log = subprocess.check_output(["vvp", "-n", program], text=True, timeout=60)
    return re.findall(r"^=(\w+)$", log, re.MULTILINE)


@contextmanager
def readings_shared() -> Iterator[None]:
    """Each front end reads a module once, however many settings ask for it."""
    read = YosysReaders.read
    results: dict[FrontEnd, SourceReading | LifesynthError] = {}

    def once(readers: YosysReaders, front: FrontEnd) -> SourceReading:
        if front not in results:
            try:
                results[front] = read(readers, front)
            except LifesynthError as error:
                results[front] = error
        if isinstance(result := results[front], LifesynthError):
            raise result
        return result

    with mock.patch.object(YosysReaders, "read", once):
        yield


def outcomes(seed: int, settings: Iterable[Collection[str]]) -> Iterator[tuple[str, str]]:
    """For each list of hidden tools: `same`, `refused` or `DIFFERENT`, and the details."""
    writer = MachineWriter(seed)
    rows = stimulus(seed, TICKS, writer.keys)
    with tempfile.TemporaryDirectory() as folder, readings_shared():
        path = Path(folder, "random.v")
        path.write_text(writer.text())
        seen = simulate(path, writer, rows)
        for without in settings:
            try:
                with hidden(without):
                    circuit = VerilogReader().read_driven([path], Driving(clock="clk"))
            except LifesynthError as error:
                yield "refused", str(error).partition("\n")[0]
            else:
                yield compared(circuit, rows, seen)


def compared(
    circuit: Circuit, rows: Sequence[Mapping[str, int]], seen: Sequence[str]
) -> tuple[str, str]:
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
            if (value is None or f"{value:d}" != digit) and (name, digit) != ("stray", "x"):
                return "DIFFERENT", f"{name} is {value}, not {digit}, in tick {tick}"
    return "same", ""


def main() -> None:
    parser = argparse.ArgumentParser(description="Clocked Verilog against Icarus.")
    parser.add_argument("count", type=int, help="how many modules")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--show", action="store_true", help="print the modules that are not same")
    args = parser.parse_args()
    tallies = {setting: Counter[str]() for setting in SETTINGS}
    for seed in range(args.first, args.first + args.count):
        for setting, (result, details) in zip(
            SETTINGS, outcomes(seed, SETTINGS.values()), strict=True
        ):
            tallies[setting][result] += 1
            if result != "same":
                text = MachineWriter(seed).text() * args.show
                print(result, "seed", seed, setting, details, text, flush=True)
    for setting, tally in tallies.items():
        print(f"{setting}:", ", ".join(f"{n:,} {result}" for result, n in tally.most_common()))


if __name__ == "__main__":
    main()
