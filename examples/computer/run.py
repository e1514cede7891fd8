"""Assemble a RISC-V program, load it into the computer's cells, and print what the machine writes.

    pip install ".[computer]"
    python examples/computer/run.py examples/computer/hello.s

The first run compiles and proves the computer, which takes some minutes. Later runs only load it.
"""

import argparse
import csv
import subprocess
import sys
from pathlib import Path

import lifesynth

try:
    import pythondata_cpu_serv
    from bronzebeard.asm import AssemblerError, assemble
except ImportError:
    sys.exit('SERV or the assembler is missing: pip install ".[computer]"')

HERE = Path(__file__).parent
BYTES, REGISTER_BYTES = 512, 128  # as in computer.v


def sources() -> list[Path]:
    serv = Path(pythondata_cpu_serv.data_location)
    core = (path for path in serv.glob("rtl/*.v") if path.stem != "serv_synth_wrapper")
    return [HERE / "computer.v", *sorted(serv.glob("serving/*.v")), *sorted(core)]


def assembled(program: Path, folder: Path) -> Path:
    """The whole memory, as text for `$readmemh`."""
    if not program.is_file():  # the assembler would take its name for a program
        raise lifesynth.LifesynthError(f"{program}: no such file")
    code = assemble(str(program))
    if len(code) > (room := BYTES - REGISTER_BYTES):
        raise lifesynth.LifesynthError(f"{program}: it has {len(code):,} bytes, and {room} fit")
    folder.mkdir(parents=True, exist_ok=True)
    image = folder / f"{program.stem}.hex"
    image.write_text("".join(f"{byte:02x}\n" for byte in code.ljust(BYTES, b"\0")))
    return image


def command(*arguments: object, quiet: bool = False) -> None:
    line = [sys.executable, "-m", "lifesynth", *map(str, arguments)]
    output = subprocess.DEVNULL if quiet else sys.stderr
    if status := subprocess.run(line, stdout=output).returncode:
        sys.exit(status)


def computer(folder: Path) -> Path:
    pattern = folder / "computer.rle"
    if not pattern.exists():
        assembled(HERE / "fibonacci.s", folder)
        command("flow", *sources(), "--top=computer", "-I", folder, "--method=prove", "-o", folder)
    return pattern


def run(program: Path, folder: Path, ticks: int) -> None:
    image = assembled(program, folder / "programs")
    loaded = image.with_suffix(".rle")
    command("load", computer(folder), "--data", image, "-o", loaded)
    trace = image.with_suffix(".csv")
    command("simulate", loaded, "--ticks", ticks, "--trace", trace, quiet=True)  # shows progress
    for row in csv.DictReader(trace.read_text().splitlines()):
        if int(row["strobe"]):
            byte = sum(int(row[f"out[{bit}]"]) << bit for bit in range(8))
            letter = f"  {chr(byte)}" if ord("!") <= byte <= ord("~") else ""
            print(f"tick {row['tick']:>5}: {byte:3}{letter}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, nargs="?", default=HERE / "fibonacci.s")
    parser.add_argument("--ticks", type=int, default=1500)
    parser.add_argument("-o", "--output", type=Path, default=Path("build/computer"), help="folder")
    arguments = parser.parse_args()
    try:
        run(arguments.program, arguments.output.absolute(), arguments.ticks)
    except (lifesynth.LifesynthError, AssemblerError, OSError, UnicodeError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
