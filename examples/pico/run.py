"""Compile a C program, run it in the cells of a PicoRV32 computer, and save what it draws.

    pip install ".[pico]"
    python examples/pico/run.py examples/pico/triangle.c

The first run compiles and proves the computer, which takes some minutes. Later runs only load it.
"""

import argparse
import shutil
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).absolute().parent
CORE_PACKAGE = "pythondata_cpu_picorv32"
GCC_PREFIXES = "riscv64-unknown-elf", "riscv32-unknown-elf", "riscv-none-elf", "riscv64-elf"
RV32I = "-march=rv32i", "-mabi=ilp32", "-nostdlib"


def compiler() -> tuple[list[str], list[str]]:
    """The command of the first C compiler that is installed, and what follows its sources."""
    for prefix in GCC_PREFIXES:
        if shutil.which(f"{prefix}-gcc"):
            return [f"{prefix}-gcc", *RV32I], ["-lgcc"]
    if shutil.which("clang") and shutil.which("ld.lld"):
        return ["clang", "--target=riscv32", "-fuse-ld=lld", *RV32I], []
    if find_spec("ziglang"):
        zig = sys.executable, "-m", "ziglang", "cc"
        return [*zig, "-target", "riscv32-freestanding", "-mcpu=generic_rv32"], []
    sys.exit(
        "error: there is no C compiler for RISC-V\n"
        "  Run `pip install ziglang`, or install gcc-riscv64-unknown-elf, or clang and lld."
    )


def call(*command: object, quiet: bool = False) -> None:
    done = subprocess.run([*map(str, command)], stdout=sys.stderr if quiet else None)
    if done.returncode:
        sys.exit(done.returncode)


def lifesynth(*arguments: object, quiet: bool = True) -> None:
    call(sys.executable, "-m", "lifesynth", *arguments, quiet=quiet)


def compiled(program: Path, folder: Path) -> Path:
    (command, libraries), elf = compiler(), folder / f"{program.stem}.elf"
    folder.mkdir(parents=True, exist_ok=True)
    options = "-O2", "-ffreestanding", "-I", HERE, "-T", HERE / "link.ld"
    call(*command, *options, HERE / "start.S", program, *libraries, "-o", elf, quiet=True)
    return elf


def computer(folder: Path) -> Path:
    if not (pattern := folder / "pico.rle").exists():
        if not find_spec(CORE_PACKAGE):
            sys.exit('error: PicoRV32 is missing\n  Run `pip install ".[pico]"`.')
        core = Path(import_module(CORE_PACKAGE).data_location) / "picorv32.v"
        options = "--top=pico", "--display=memory[992:1023]=screen", "--method=prove"
        lifesynth("flow", HERE / "pico.v", core, *options, "-o", folder)
    return pattern


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, nargs="?", default=HERE / "triangle.c")
    parser.add_argument("--ticks", type=int, default=10_000, help="the most to run")
    parser.add_argument("--keys", type=int, default=0, help="what the port reads")
    parser.add_argument("-o", "--output", type=Path, default=Path("build/pico"), help="folder")
    given = parser.parse_args()
    if not given.program.is_file():
        sys.exit(f"error: {given.program}: no such file")
    folder = given.output.absolute()
    elf = compiled(given.program.absolute(), folder / "programs")
    loaded = elf.with_suffix(".rle")
    lifesynth("load", computer(folder), "--memory=memory", "--data", elf, "-o", loaded)
    shown = "--console=out,strobe", "--picture", elf.with_suffix(".png")
    run = f"--ticks={given.ticks}", f"--set=keys={given.keys}"
    lifesynth("simulate", loaded, *run, *shown, quiet=False)


if __name__ == "__main__":
    main()
