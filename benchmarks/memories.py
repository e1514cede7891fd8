"""Compile random memories, and run their cells beside a model that is not lifesynth's.

    python benchmarks/memories.py [--count 30] [--seed 0] [--referee SCRIPT] [--logic]

Each must be `proved`, and follow both the model and Icarus for `--ticks`. A referee is a further
judge, run as `SCRIPT PATTERN.rle TRACE.csv` on the model's trace. With `--logic` nothing is placed:
the circuit that is read must follow them for 500 ticks, and its netlist must be proved equal to it.
"""

import argparse
import csv
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from refereeing import refereed

import lifesynth
from lifesynth.formal.clocked import compare_clocked
from lifesynth.formal.stepping import run
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

TICKS, LOGIC_TICKS = 32, 500
READS = ("asynchronous", "read first", "write first", "enabled")


@dataclass(frozen=True)
class RandomMemory:
    """Each port names its address, so that some share one. A write has an enable for each lane."""

    width: int
    rows: range
    initial: Mapping[int, int]
    reads: list[tuple[str, str]]  # the kind, and the address
    writes: list[tuple[list[range], str]]  # the lanes, and the address
    edge: str
    feedback: bool = False  # a write takes its data's XOR with the word at the address `a0`
    chained: bool = False  # the first read's address is XORed with that word

    @property
    def _has_a0(self) -> bool:
        return self.feedback or self.chained

    @property
    def inputs(self) -> dict[str, int]:
        """With their widths."""
        named = [address for _, address in (*self.reads, *self.writes)] + ["a0"] * self._has_a0
        inputs = dict.fromkeys(named, self.rows[-1].bit_length())
        inputs |= {f"r{n}": 1 for n, (kind, _) in enumerate(self.reads) if kind == "enabled"}
        for n, (lanes, _) in enumerate(self.writes):
            inputs |= {f"d{n}": self.width, f"w{n}": len(lanes)}
        return inputs

    def verilog(self) -> str:
        word = f"[{self.width - 1}:0]"
        ports = [f"input [{size - 1}:0] {name}" for name, size in self.inputs.items()]
        body = [f"reg {word} words [{self.rows[0]}:{self.rows[-1]}];"]
        body += [f"initial words[{row}] = {self.width}'d{x};" for row, x in self.initial.items()]
        for n, (kind, address) in enumerate(self.reads):
            if self.chained and n == 0:
                body.append(f"wire [{self.inputs[address] - 1}:0] far = {address} ^ words[a0];")
            size, address = self.inputs[address], "far" if self.chained and n == 0 else address
            ports.append(f"output {word} q{n}")
            always = f"always @({self.edge} clk)"
            if kind == "asynchronous":
                body.append(f"assign q{n} = words[{address}];")
            elif kind == "write first":
                body.append(f"reg [{size - 1}:0] at{n} = {self.rows[0]};")
                body += f"{always} at{n} <= {address};", f"assign q{n} = words[at{n}];"
            else:
                when = f"if (r{n}) " * (kind == "enabled")
                body += f"reg {word} held{n} = 0;", f"{always} {when}held{n} <= words[{address}];"
                body.append(f"assign q{n} = held{n};")
        body.append(f"always @({self.edge} clk) begin")
        for n, (lanes, address) in enumerate(self.writes):
            for index, lane in enumerate(lanes):
                part = f"[{lane[-1]}:{lane[0]}]"
                data = f"d{n}{part}" + f" ^ words[a0]{part}" * self.feedback
                body.append(f"  if (w{n}[{index}]) words[{address}]{part} <= {data};")
        lines = [f"module memory(input clk, {', '.join(ports)});", *body, "end"]
        return "\n  ".join(lines) + "\nendmodule\n"

    def stimulus(self, rng: random.Random, ticks: int) -> list[dict[str, int]]:
        """A few addresses recur, so that what is written is read; one may be out of range."""
        pool = [*rng.choices(self.rows, k=3), self.rows[0], self.rows[-1]]
        pool.append(rng.getrandbits(self.rows[-1].bit_length()))
        return [
            {
                name: rng.choice(pool) if name[0] == "a" else rng.getrandbits(size)
                for name, size in self.inputs.items()
            }
            for _ in range(ticks)
        ]

    def run(self, stimulus: list[dict[str, int]]) -> Iterator[list[int | None]]:
        """The words shown in each tick. None is one that was read out of range."""
        words = {row: self.initial.get(row, 0) for row in self.rows}
        held: list[int | None] = [0] * len(self.reads)
        last = [self.rows[0]] * len(self.reads)
        for given in stimulus:
            shown, rows = list(held), [given[address] for _, address in self.reads]
            fed = words[given["a0"]] if self._has_a0 else 0
            rows[0] ^= fed % len(self.rows) * self.chained
            for n, (kind, _) in enumerate(self.reads):
                if kind in ("asynchronous", "write first"):
                    shown[n] = words.get((last if kind == "write first" else rows)[n])
                elif given.get(f"r{n}", 1):
                    held[n] = words.get(rows[n])
            yield shown
            for n, (lanes, address) in enumerate(self.writes):
                on = (lane for index, lane in enumerate(lanes) if given[f"w{n}"] >> index & 1)
                mask, row = sum(1 << bit for lane in on for bit in lane), given[address]
                if row in words:
                    data = given[f"d{n}"] ^ fed * self.feedback
                    words[row] = words[row] & ~mask | data & mask
            last = rows


def random_memory(rng: random.Random, widest: int = 8) -> RandomMemory:
    width, first = rng.randint(1, widest), rng.choice([0, 0, 0, 1, 5, 64])
    writes = rng.choice([0, 1, 1, 1, 2])
    depth = rng.choice(
        [3, 24, 32, 64, 100, 128, 200, 256, 512, 1024] if writes else [40, 1000, 1024]
    )
    # A word that is fed back may never be `x`, so every address must have one.
    feedback, chained = (rng.random() < odds * (depth.bit_count() == 1) for odds in (0.6, 0.25))
    first = 0 if feedback or chained else first
    rows, addresses = range(first, first + depth), ["a0", "a0", "a1", "a2"]

    def lanes() -> list[range]:
        cut = rng.choice([0, rng.randrange(width)])
        return [lane for lane in (range(cut), range(cut, width)) if lane]

    filled = rng.choice([rows, rows[::3], ()]) if writes and not (feedback or chained) else rows
    kinds = rng.choices(READS if writes else READS[1:], k=rng.choice([1, 1, 2]))
    return RandomMemory(
        width,
        rows,
        {row: rng.getrandbits(width) for row in filled},
        [(kind, rng.choice(addresses)) for kind in kinds],
        [(lanes(), rng.choice(addresses)) for _ in range(writes)],
        rng.choice(["posedge", "posedge", "negedge"]),
        feedback and bool(writes),
        chained,
    )


def _bits(name: str, size: int) -> list[str]:
    return [f"{name}[{bit}]" for bit in range(size)] if size > 1 else [name]


def _write_trace(memory: RandomMemory, stimulus: list[dict[str, int]], path: Path) -> None:
    """A column for each bit of a port. That of a word read out of range is left empty."""
    sizes = memory.inputs | {f"q{n}": memory.width for n in range(len(memory.reads))}
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["tick", *(bit for name, n in sizes.items() for bit in _bits(name, n))])
        for tick, (given, shown) in enumerate(zip(stimulus, memory.run(stimulus), strict=True)):
            words = zip([*given.values(), *shown], sizes.values(), strict=True)
            bits = ("" if x is None else x >> i & 1 for x, n in words for i in range(n))
            rows.writerow([tick, *bits])


def _in_icarus(memory: RandomMemory, stimulus: list[dict[str, int]], source: Path) -> list[str]:
    """A line for each tick, with each read's word in binary. A bit may be `x`."""
    reads = [f"q{n}" for n in range(len(memory.reads))]
    lines = [f"module bench; reg clk = {int(memory.edge == 'negedge')};"]
    lines += [f"reg [{size - 1}:0] {name};" for name, size in memory.inputs.items()]
    lines += f"wire [{memory.width - 1}:0] {', '.join(reads)};", "memory judged (.*); initial begin"
    for given in stimulus:
        lines += (f"#1 {name} = {value};" for name, value in given.items())
        lines.append(f'#1 $display("{" %b" * len(reads)}", {", ".join(reads)});')
        lines.append("clk = !clk; #1 clk = !clk;")
    bench, program = source.with_name("bench.v"), source.with_name("bench")
    bench.write_text("\n".join([*lines, "end endmodule"]))
    subprocess.run(["iverilog", "-g2012", "-o", program, bench, source], check=True)
    return subprocess.check_output(["vvp", "-n", program], text=True).splitlines()


def fault(seed: int, folder: Path, engine: str | None, widest: int = 8, length: int = TICKS) -> str:
    """What is wrong with the memory of this seed, if anything. Without an engine, in its logic."""
    rng = random.Random(seed)
    memory, source = random_memory(rng, widest), folder / "memory.v"
    source.write_text(memory.verilog())
    stimulus = memory.stimulus(rng, length if engine else LOGIC_TICKS)
    _write_trace(memory, stimulus, folder / "memory.csv")
    sizes = memory.inputs.items()
    ticks = [
        {x: bool(given[name] >> i & 1) for name, n in sizes for i, x in enumerate(_bits(name, n))}
        for given in stimulus
    ]
    seen: list[Mapping[str, bool | None]]
    if engine:
        result = lifesynth.flow(source, method="prove", seed=seed)
        if result.verdict.verdict != "proved":
            return f"{result.verdict.verdict}: {result.verdict.reason}"
        pattern = result.save(folder)["pattern"]
        seen = [x.outputs for x in lifesynth.run_ticks(pattern, stimulus=ticks, engine=engine)]
    else:
        circuit = read_design(source, Options()).circuit
        netlist = lifesynth.synthesise(circuit, rewrite="none").netlist
        if not compare_clocked(circuit, netlist.to_circuit()).equal:
            return "the netlist is not proved"
        seen = [*run(circuit, ticks)]
    judged = zip(seen, memory.run(stimulus), _in_icarus(memory, stimulus, source), strict=True)
    for tick, (outputs, words, line) in enumerate(judged):
        for n, (word, digits) in enumerate(zip(words, line.split(), strict=True)):
            bits = [outputs[name] for name in _bits(f"q{n}", memory.width)]
            if word is not None and bits != [word >> i & 1 for i in range(memory.width)]:
                return f"q{n} is wrong in tick {tick}"
            if any(x != "x" and int(x) != bit for x, bit in zip(digits[::-1], bits, strict=True)):
                return f"q{n} differs from Icarus in tick {tick}"
    return ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0, help="of the first memory")
    parser.add_argument("--width", type=int, default=8, help="the most bits in a word")
    parser.add_argument("--ticks", type=int, default=TICKS)
    parser.add_argument("--engine", default="tiles")
    parser.add_argument("--referee", type=Path)
    parser.add_argument("--referee-ticks", type=int, default=8, help="Golly takes long over each")
    parser.add_argument("--logic", action="store_true", help="place nothing")
    arguments, right = parser.parse_args(), 0
    engine = None if arguments.logic else arguments.engine
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        with tempfile.TemporaryDirectory() as folder:
            try:
                found = fault(seed, Path(folder), engine, arguments.width, arguments.ticks)
            except lifesynth.LifesynthError as error:
                found = f"refused: {error.cause}"
            if arguments.referee and engine and not found:
                files = Path(folder, "memory.rle"), Path(folder, "memory.csv")
                found = refereed(arguments.referee, *files, arguments.referee_ticks, seed)
        right += not found
        print(f"seed {seed}: {found or 'right'}", flush=True)
    print(f"{right} of {arguments.count} memories are proved and right")
    return int(right < arguments.count)


if __name__ == "__main__":
    sys.exit(main())
