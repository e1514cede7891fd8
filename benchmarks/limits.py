"""Pass each limit on size under a cap on memory, and show how cost grows below the limits.

    python benchmarks/limits.py [--only TEXT]

Each command runs in a process of its own, with 6 GB of address space. A refusal must name the file
and the limit, and come within 10 s of CPU and 2 GB. Growth is the cost at ten times a usual size
over the cost at that size, both less the cost of a tiny input. Needs Linux, and Yosys for Verilog.
"""

import argparse
import gzip
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, repeat
from pathlib import Path
from typing import NamedTuple

from lifesynth.core import limits

CAP, SECONDS, MEGABYTES = 6_000_000 * 1024, 10, 2_000
MOST_GROWTH = 20  # for ten times the input; a square would give 100
BAD_INPUT, UNDECIDED = 2, 3
GUN = (
    "24bo$22bobo$12b2o6b2o12b2o$11bo3bo4b2o12b2o$2o8bo5bo3b2o$2o8bo3bob2o4bobo$10bo5bo7bo$"
    "11bo3bo$12b2o!"
)
STEP = "simulate {} --generations 1"
TICKED = "simulate {} --pins clocked"

# A file in pieces. A child's peak memory starts from its parent's, so no file is held whole.
Pieces = Iterable[str]


class Excess(NamedTuple):
    limit: str
    file: str
    text: Callable[[int], Pieces]  # from one more than the limit
    command: str
    status: int = BAD_INPUT


class Load(NamedTuple):
    file: str
    text: Callable[[int], Pieces]
    command: str
    usual: int
    unit: str


class Cost(NamedTuple):
    status: int
    said: str
    seconds: float
    megabytes: float


def times(piece: str, count: int, head: str = "", tail: str = "") -> Pieces:
    blocks, rest = divmod(count, 2**16)
    return chain([head], repeat(piece * 2**16, blocks), [piece * rest, tail])


def wide_or(inputs: int) -> Pieces:
    return chain(["f = a0"], (f" | a{i}" for i in range(1, inputs)))


def many_outputs(outputs: int) -> Pieces:
    return (f"f{i} = a{i % 250} & b{i // 250}\n" for i in range(outputs))


def verilog_and(bits: int) -> Pieces:
    vector = f"[{bits - 1}:0]"
    return [f"module m(input {vector} a, b, output {vector} y); assign y = a & b; endmodule\n"]


def blif_tower(levels: int, copies: int) -> Iterator[str]:
    for level in range(levels):
        yield f".model m{level}\n.inputs a n0\n.outputs n{copies}\n"
        for n in range(copies):
            yield f".subckt m{level + 1} a=a n0=n{n} n{copies}=n{n + 1}\n"
        yield ".end\n"
    yield f".model m{levels}\n.inputs a n0\n.outputs n{copies}\n.names a n0 n{copies}\n10 1\n.end\n"


def bench_chain(gates: int) -> Pieces:
    head = f"INPUT(a)\nINPUT(n0)\nOUTPUT(n{gates})\n"
    return chain([head], (f"n{n + 1}=XOR(a,n{n})\n" for n in range(gates)))


def blocks(cells: int) -> Pieces:
    """A still life of at least so many cells, in rows of a thousand blocks."""
    return repeat("2ob" * 1000 + "$" + "2ob" * 1000 + "2$\n", cells // 4000 + 1)


def macrocell_tower(quarters: str, top: int) -> Pieces:
    return ["[M2]\n*$\n", *(f"{n} {quarters.format(n - 3)}\n" for n in range(4, top + 1))]


def pins(read_at: int, **clock: int) -> str:
    ports = {"inputs": {}, "outputs": {"out": [0, 0]}}
    return json.dumps({"format": 1, "period": 30, "read_at": read_at, **ports, **clock})


EXCESSES = [
    Excess("FILE_BYTES", "a.bool", lambda n: times(" ", n), "synth {}"),
    Excess("FILE_BYTES", "a.rle", lambda n: times("b", n), STEP),
    Excess("FILE_BYTES", "a.rle.gz", lambda n: times("b", n), STEP),
    Excess("WORDS", "a.bool", lambda n: times("a^", n // 2 + 1, "f=", "b"), "synth {}"),
    Excess("WORDS", "a.pla", lambda n: times("1 1\n", n // 2, ".i 1\n.o 1\n"), "synth {}"),
    Excess("NESTING", "a.bool", lambda n: ["f=", "(" * n, "a", ")" * n], "synth {}"),
    Excess("NESTING", "a.blif", lambda n: blif_tower(n, 1), "synth {}"),
    Excess("NODES", "a.bool", lambda n: times("a^b^c^", n // 3 + 1, "f=", "d"), "synth {}"),
    Excess(
        "NODES",
        "a.eqn",
        lambda n: times("a*b+", n // 2 + 1, "INORDER=a b;OUTORDER=f;f=", "a;"),
        "synth {}",
    ),
    Excess("NODES", "a.v", lambda n: verilog_and(n * 7 // 20), "synth {}"),
    Excess("NODES", "a.blif", lambda n: blif_tower(n.bit_length(), 2), "synth {}"),
    Excess("NODES", "a.aag", lambda n: [f"aag {n} 0 0 1 {n}\n"], "synth {}"),
    Excess(
        "YOSYS_BYTES",
        "a.v",
        lambda n: [f"module m(input a, output y); assign y = a ^ (^{n}'b1); endmodule\n"],
        "synth {}",
    ),
    Excess("ROW_GUNS", "a.bool", wide_or, "flow {} --placer row"),
    Excess("TREE_GUNS", "a.bool", wide_or, "flow {} --placer packed"),
    Excess("ROUTED_GUNS", "a.bool", wide_or, "flow {}"),
    Excess("ROUTED_GUNS", "outputs.bool", many_outputs, "flow {}"),
    Excess("EXTENT", "a.rle", lambda n: [f"o{n - 2}bo!"], STEP),
    Excess("COORDINATE", "a.lif", lambda n: [f"#Life 1.06\n{n} 0\n"], STEP),
    Excess("COORDINATE", "a.mc", lambda n: macrocell_tower("{0} 0 0 0", n.bit_length() + 2), STEP),
    Excess("POPULATION", "a.rle", lambda n: times("ob", n), STEP),
    Excess("POPULATION", "a.cells", lambda n: times("O.O.O\n", n // 3 + 1), STEP),
    Excess("POPULATION", "a.lif", lambda n: times("0 0\n", n, "#Life 1.06\n"), STEP),
    Excess("POPULATION", "picture.lif", lambda n: times("***\n", n // 3 + 1, "#Life 1.05\n"), STEP),
    Excess(
        "POPULATION",
        "a.mcl",
        lambda n: times("#L " + "A." * 32 + "\n", n // 32 + 1, "#MCell\n"),
        STEP,
    ),
    Excess(
        "POPULATION", "a.mc", lambda n: macrocell_tower("{0} {0} {0} {0}", n.bit_length()), STEP
    ),
    Excess("POPULATION", "line.rle", lambda n: [f"{n // 50 * 49}o!"], STEP),
    Excess("POPULATION", "gun.rle", lambda _: [GUN], f"simulate {{}} --generations {10**12}"),
    Excess("PAGE_POPULATION", "a.rle", blocks, "view {} -o a.html"),
    Excess(
        "PROOF_POPULATION", "a.rle", blocks, "verify {} out=1 --pins pins --vectors 0", UNDECIDED
    ),
    Excess("DENSE_CELLS", "a.rle", lambda n: [f"o9999${n // 10_000}bo!"], f"{STEP} --engine scipy"),
    Excess("DENSE_CELLS", "line.rle", lambda n: [f"{n // 5 + 1}o!"], f"{STEP} --engine scipy"),
    Excess(
        "DENSE_WORK",
        "gun.rle",
        lambda _: [GUN],
        f"simulate {{}} --generations {10**12} --engine scipy",
    ),
    Excess("READ_AT", "a.json", lambda n: [pins(n)], "simulate cell.rle --pins {}"),
    Excess("VECTORS", "a.bool", lambda _: wide_or(32), f"flow {{}} --vectors {limits.VECTORS + 1}"),
    Excess("TICKS", "a.rle", lambda _: [GUN], f"{TICKED} --ticks {limits.TICKS + 1}"),
]
LOADS = [
    Load("a.bench", bench_chain, "synth {} --rewrite none", 20_000, "gates"),
    Load("a.bool", wide_or, "synth {} --rewrite none", 10_000, "inputs"),
    Load("a.v", verilog_and, "synth {} --rewrite none", 2_000, "bits"),
    Load("a.bool", wide_or, "flow {} --placer row --rewrite none --vectors 0", 190, "inputs"),
    Load("a.bool", wide_or, "flow {} --placer packed --vectors 0", 200, "inputs"),
    Load("a.bool", wide_or, "flow {} --placer routed --vectors 0", 50, "inputs"),
    Load("a.rle", blocks, f"{STEP} -o b.rle", 2_000_000, "cells"),
    Load("a.rle", blocks, f"{STEP} --engine scipy", 2_000_000, "cells"),
    Load("a.rle", blocks, "view {} -o a.html", 490_000, "cells"),
    Load(
        "a.bool", lambda _: wide_or(32), "flow {} --method simulate --vectors {n}", 5_000, "vectors"
    ),
    Load("a.rle", lambda _: blocks(1), f"{TICKED} --ticks {{n}} --trace a.vcd", 3_000, "ticks"),
]


def run(file: str, text: Pieces, command: str, size: int = 0) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pins").write_text(pins(0))
        Path(folder, "clocked").write_text(pins(60, format=2, start=0, tick=120))
        Path(folder, "cell.rle").write_text("o!")
        with (gzip.open if file.endswith(".gz") else open)(Path(folder, file), "wt") as target:
            target.writelines(text)
        with subprocess.Popen(
            [sys.executable, "-m", "lifesynth", *command.format(file, n=size).split()],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
        ) as process:
            said = process.stdout.read() if process.stdout else ""
            _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    return Cost(os.waitstatus_to_exitcode(status), said, seconds, usage.ru_maxrss * 1024 / 1e6)


def refusal(excess: Excess) -> bool:
    limit = getattr(limits, excess.limit)
    cost = run(excess.file, excess.text(limit + 1), excess.command)
    named = f"{limit:,}" in cost.said and (excess.file in cost.said or cost.status == UNDECIDED)
    good = cost.status == excess.status and named
    fault = "" if good else f"WRONG: {cost.said[-200:]!r}"
    fault = fault or "TOO COSTLY" * (cost.seconds > SECONDS or cost.megabytes > MEGABYTES)
    command = excess.command.format(excess.file)
    print(
        f"| `{excess.limit}` | `{command}` | {cost.seconds:.1f} | {cost.megabytes:,.0f} | {fault}"
    )
    return not fault


def growth(load: Load) -> bool:
    sizes = (2, 2, load.usual, 10 * load.usual)  # the first run may have to compile kernels
    _, tiny, usual, large = (run(load.file, load.text(n), load.command, n) for n in sizes)
    # The floors keep the noise in a small difference from deciding a ratio.
    time = (large.seconds - tiny.seconds) / max(usual.seconds - tiny.seconds, 0.2)
    memory = (large.megabytes - tiny.megabytes) / max(usual.megabytes - tiny.megabytes, 5)
    fault = f"WRONG: {large.said[-200:]!r}" if usual.status or large.status else ""
    fault = fault or "TOO STEEP" * (max(time, memory) > MOST_GROWTH)
    print(
        f"| `{load.command.format(load.file, n='N')}` | {10 * load.usual:,} {load.unit} "
        f"| {large.seconds:.1f} | {large.megabytes:,.0f} | {time:.1f} | {memory:.1f} | {fault}"
    )
    return not fault


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a limit, `growth`, or a piece of a command")
    only = parser.parse_args().only
    run("a.rle", [GUN], STEP)  # compiles the engine
    print("| Limit | Command | CPU, s | Peak, MB |\n|---|---|---|---|")
    passed = [refusal(e) for e in EXCESSES if only in f"{e.limit} {e.file} {e.command}"]
    print("\n| Command | Ten times the usual | CPU, s | Peak, MB | Time, x | Memory, x |")
    print("|---|---|---|---|---|---|")
    passed += [growth(load) for load in LOADS if only in f"growth {load.file} {load.command}"]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
