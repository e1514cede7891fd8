"""Runs the design in Icarus Verilog, whose answers are what a simulator means by it."""

import random
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lifesynth.core import progress
from lifesynth.core.circuit import Circuit
from lifesynth.formats.logic.cells.lowering import Lowered
from lifesynth.formats.logic.clocking.events import moments
from lifesynth.formats.logic.clocking.ticks import Ticked
from lifesynth.formats.logic.verilog import clocked_bench
from lifesynth.formats.logic.verilog.edits import TOP
from lifesynth.formats.logic.verilog.sources import SOURCE, StagedDesign
from lifesynth.formats.logic.verilog.tools import run_tool

_SECONDS = 60  # after which Icarus has no opinion
_STOPPABLE = "lifesynth_stoppable.sv"
_WORK = 2**19  # gates and ports, times vectors
_FEWEST, _MOST = 64, 2**14  # vectors
_SETTLING = 10**9  # time units, to outlast any delay in the design
# A design that calls anything else is not run, for it might touch files.
_PURE = re.compile(
    r"\$(readmem[bh]|(un)?signed|clog2|bits|size|left|right|low|high|increment|(unpacked_)?dimensions"
    r"|count(ones|bits)|onehot0?|isunknown|error|fatal|warning|info|rtoi|itor|ceil|floor|sqrt|pow|ln"
    r"|log10|exp|a?(sin|cos|tan)h?|atan2|hypot)"
)
_BENCH = """
module lifesynth_bench;
  reg [{width}:0] vectors [0:{last}];
  reg [{width}:0] in;
  wire [{height}:0] out;
  integer row;
  {top} tested ({connections});
  initial begin
    $readmemb("lifesynth_vectors.txt", vectors);
    for (row = 0; row <= {last}; row = row + 1) begin
      #1 in = vectors[row];
      #{settling} $display("row %b", out);
    end
    $finish;
  end
endmodule
"""


class Mismatch(NamedTuple):
    inputs: Mapping[str, bool]
    output: str
    theirs: str  # 0, 1 or x
    ours: str
    row: int = 0  # of the vectors
    ticks: Sequence[Mapping[str, bool]] | None = None  # in a clocked design, the inputs so far


class IcarusOpinion(NamedTuple):
    mismatch: Mismatch | None
    vectors: int
    definite: bool  # whether it gave 0 or 1 wherever the circuit does


def vectors_for(logic: Lowered) -> list[int]:
    """Every input if they are few, changing one bit at a time; or else a seeded sample.

    The first input is a vector's highest bit.
    """
    circuit, rng = logic.machine.logic, random.Random(0)
    width = len(circuit.inputs)
    count = _WORK // (len(circuit.gates) + width + len(circuit.outputs))
    count = min(max(count, _FEWEST), _MOST)
    if 1 << width <= 2 * count:
        return [row ^ row >> 1 for row in range(1 << width)]
    sizes = [len(port.bits) for port in logic.ports if port.direction == "input"]
    vectors = [0, (1 << width) - 1]
    while len(vectors) < min(count, _MOST // 8):
        vector = 0
        for size in sizes:  # with each port often at one of its extremes, or small
            any_value, top = rng.getrandbits(size), 1 << size - 1
            choices = (0, 2 * top - 1, top, top - 1, any_value >> rng.randrange(size))
            vector = vector << size | (rng.choice(choices) if rng.random() < 0.3 else any_value)
        vectors += vector, vector ^ 1 << rng.randrange(width)
    return vectors


class Icarus:
    def __init__(self, design: StagedDesign) -> None:
        self.design = design
        self.programs = shutil.which("iverilog"), shutil.which("vvp")
        calls = set(re.findall(r"(?<![\w$])\$[\w$]+", re.sub(r"\\\S+", "", design.text)))
        self.usable = all(self.programs) and all(map(_PURE.fullmatch, calls))

    def judge(self, logic: Lowered, vectors: Sequence[int]) -> IcarusOpinion | None:
        """None if Icarus is not installed, or cannot run the design."""
        bench = _bench(_BENCH, logic, len(vectors))
        rows = self._simulate(SOURCE, bench, [f"{v:b}" for v in vectors]) if self.usable else None
        self.usable = rows is not None
        return None if rows is None else _compare(logic.machine.logic, vectors, rows)

    def follow(
        self, logic: Lowered, ticked: Ticked, ticks: Sequence[Mapping[str, bool]]
    ) -> IcarusOpinion | None:
        """As `judge`, for a design with registers. The opinion counts ticks."""
        if not self.usable:
            return None
        seen = [*moments(logic.machine, ticked.waveform(ticks), logic.doubt)]
        text = clocked_bench.stoppable(self.design.text)
        (self.design.folder / _STOPPABLE).write_bytes(text.encode("utf-8", "replace"))
        bench = _bench(clocked_bench.BENCH, logic, len(seen), **clocked_bench.fields(logic))
        rows = self._simulate(_STOPPABLE, bench, [*clocked_bench.rows(logic, seen)])
        self.usable = bool(rows)
        if not rows:
            return None
        rows = ["x" * len(row) if x.doubted else row for row, x in zip(rows, seen, strict=True)]
        vectors = [int("".join(map(str, moment.values)), 2) for moment in seen]
        mismatch, _, definite = _compare(logic.machine.logic, vectors, rows)
        if mismatch:
            mismatch = mismatch._replace(ticks=ticks[: ticked.ticks_in(seen[mismatch.row].step)])
        return IcarusOpinion(mismatch, ticked.ticks_in(seen[-1].step), definite)

    def _simulate(self, source: str, bench: str, vectors: Sequence[str]) -> list[str] | None:
        folder, (compiler, runner) = self.design.folder, map(str, self.programs)
        (folder / "lifesynth_bench.sv").write_text(bench, "utf-8")
        (folder / "lifesynth_vectors.txt").write_text("".join(f"{v}\n" for v in vectors), "utf-8")
        sources = ["-s", "lifesynth_bench", source, "lifesynth_bench.sv"]
        try:
            with progress.task("Running the Verilog in Icarus"):
                command = [compiler, "-g2012", "-o", "lifesynth_bench.vvp", *sources]
                if run_tool(command, folder, _SECONDS)[0]:
                    return None
                _, log = run_tool([runner, "-n", "lifesynth_bench.vvp"], folder, _SECONDS)
        except (subprocess.TimeoutExpired, OSError):
            return None
        rows: list[str] = re.findall(r"^row ([01xz]+)$", log, re.MULTILINE)
        return rows if len(rows) == len(vectors) else None


def _bench(template: str, logic: Lowered, count: int, **more: object) -> str:
    sizes = {"input": len(logic.machine.ports), "output": len(logic.machine.logic.outputs)}
    left, connections = dict(sizes), []
    for port in logic.ports:
        high = left[port.direction] - 1
        left[port.direction] -= len(port.bits)
        bits = f"{port.direction.removesuffix('put')}[{high}:{left[port.direction]}]"
        connections.append(f".\\{port.title} ({bits})")
    return template.format(
        width=max(sizes["input"] - 1, 0),
        height=sizes["output"] - 1,
        last=count - 1,
        top=TOP,
        connections=",\n".join(connections),
        settling=_SETTLING,
        **more,
    )


def _compare(circuit: Circuit, vectors: Sequence[int], rows: Sequence[str]) -> IcarusOpinion:
    """Where Icarus gives `x`, any value will do. Where it does not, a don't-care will not."""
    width, ones, definite = len(circuit.inputs), (1 << len(vectors)) - 1, True
    texts = [f"{vector:0{width}b}"[:width] for vector in vectors]
    columns = [int("".join(column)[::-1], 2) for column in zip(*texts, strict=True)]
    seen = ("".join(column) for column in zip(*rows, strict=True))
    results = zip(circuit.output_names, circuit.evaluate(columns, ones), seen, strict=True)
    for name, (values, cared), column in results:
        high, known = (
            int(column[::-1].translate(str.maketrans("01xz", x)), 2) for x in ("0100", "1100")
        )
        definite &= not cared & ~known
        if wrong := known & (~cared | values ^ high):
            row = (wrong & -wrong).bit_length() - 1
            inputs = {
                port: bit == "1" for port, bit in zip(circuit.inputs, texts[row], strict=True)
            }
            ours = str(values >> row & 1) if cared >> row & 1 else "x"
            mismatch = Mismatch(inputs, name, column[row], ours, row)
            return IcarusOpinion(mismatch, len(vectors), False)
    return IcarusOpinion(None, len(vectors), definite)
