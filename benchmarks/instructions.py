"""Run the RV32I instruction tests of PicoRV32's package on a compiled `pico.v`.

    python benchmarks/instructions.py build/pico/pico.rle [TEST...] [--cells]

Each test is loaded into the pattern. Icarus then runs the circuit that `extract` recovers from it,
or with `--cells` the pattern itself is evolved. The test `wrong` has a wrong sum, and must fail.
"""

import argparse
import gc
import io
import runpy
import shutil
import subprocess
import sys
import tempfile
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

import lifesynth
from lifesynth.cli.app import run

RUN = Path(__file__).parents[1] / "examples" / "pico" / "run.py"
MOST_TICKS = 20_000
_NOT_RV32I = "mul", "div", "rem"

# The package's own header prints to another address than that of our port.
_HEADER = """
#define RVTEST_RV32U
#define TESTNUM x28
#define RVTEST_CODE_BEGIN .text; .globl main; main:
#define SAY(letter) li a0, 0x40000000; li a1, letter; sw a1, 0(a0); li a1, 4; sw a1, 0(a0); j .;
#define RVTEST_PASS SAY('P')
#define RVTEST_FAIL SAY('F')
#define RVTEST_CODE_END
#define RVTEST_DATA_BEGIN .balign 4;
#define RVTEST_DATA_END
"""
_WRONG = """
#include "riscv_test.h"
#include "test_macros.h"
RVTEST_CODE_BEGIN
TEST_RR_OP(2, add, 3, 1, 1);
TEST_PASSFAIL
"""
_BENCH = f"""
module bench;
  reg clk = 0;
  wire [7:0] out;
  wire strobe;
  pico computer (.clk(clk), .keys(4'b0), .out(out), .strobe(strobe));
  initial repeat ({MOST_TICKS}) begin
    #1 if (strobe) begin $display("%c", out); $finish; end
    clk = 1;
    #1 clk = 0;
  end
endmodule
"""


def sources(folder: Path) -> dict[str, Path]:
    """The tests by name, in this folder."""
    package = Path(import_module("pythondata_cpu_picorv32").data_location)
    shutil.copytree(package / "tests", folder, dirs_exist_ok=True)
    (folder / "riscv_test.h").write_text(_HEADER)
    (folder / "wrong.S").write_text(_WRONG)
    return {x.stem: x for x in sorted(folder.glob("*.S")) if not x.stem.startswith(_NOT_RV32I)}


def printed(*command: object) -> str:
    return subprocess.check_output([*map(str, command)], text=True).strip()


def in_icarus(pattern: Path) -> str:
    circuit, bench, program = (pattern.with_name(name) for name in ("pico.v", "bench.v", "bench"))
    lifesynth.extract(pattern, circuit)
    bench.write_text(_BENCH)
    printed("iverilog", "-o", program, bench, circuit)
    return printed("vvp", "-n", program)


def in_cells(pattern: Path) -> str:
    options = f"--ticks={MOST_TICKS}", "--console=out,strobe"
    return printed(sys.executable, "-m", "lifesynth", "simulate", pattern, *options)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", type=Path)
    parser.add_argument("tests", nargs="*", help="all, if none is named")
    parser.add_argument("--cells", action="store_true")
    given, compiled = parser.parse_args(), runpy.run_path(str(RUN))["compiled"]
    gc.set_threshold(100_000, 20, 20)  # as the command does
    surprises = 0
    with tempfile.TemporaryDirectory() as name:
        tests, pattern = sources(Path(name)), given.pattern
        for number, test in enumerate(given.tests or tests):
            # Loading onto the last pattern, in this process, spares tracing it a second time.
            last, pattern = pattern, Path(name, f"loaded{number % 2}.rle")
            data = "--memory=memory", "--data", compiled(tests[test], Path(name))
            with redirect_stdout(io.StringIO()):
                if run([*map(str, ("load", last, *data, "-o", pattern))]):
                    return 1
            letter = (in_cells if given.cells else in_icarus)(pattern)[:1]
            print(test, {"P": "passes", "F": "fails"}.get(letter, "gives no answer"), flush=True)
            surprises += letter != ("F" if test == "wrong" else "P")
    return int(surprises > 0)


if __name__ == "__main__":
    sys.exit(main())
