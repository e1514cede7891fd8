"""Compile random state machines, and run their cells beside a model that is not lifesynth's.

    python benchmarks/machines.py [--count 200] [--seed 0] [--referee SCRIPT]

Each machine is a table of moves, written as BLIF. It must be `proved`, and follow its table for
32 ticks in Golly. A referee is a further judge, run as `SCRIPT PATTERN.rle MACHINE.blif`.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from refereeing import refereed

import lifesynth

TICKS = 32


@dataclass(frozen=True)
class StateMachine:
    """Row `state << inputs | vector` has the next state, and above it the outputs."""

    inputs: int
    registers: int
    outputs: int
    initial: int
    rows: list[int]

    def blif(self) -> str:
        inputs, state = _names("x", self.inputs), _names("q", self.registers)
        outputs, columns = _names("y", self.outputs), inputs + state
        lines = [".model machine", " ".join([".inputs", *inputs]), " ".join([".outputs", *outputs])]
        lines += [f".latch d{i} q{i} {self.initial >> i & 1}" for i in range(self.registers)]
        for bit, name in enumerate(_names("d", self.registers) + outputs):
            true = {row for row, value in enumerate(self.rows) if value >> bit & 1}
            used = [i for i in range(len(columns)) if any(row ^ 1 << i not in true for row in true)]
            lines.append(" ".join([".names", *(columns[i] for i in used), name]))
            lines += sorted({"".join(str(row >> i & 1) for i in used) + " 1" for row in true})
        return "\n".join([*lines, ".end", ""])

    def run(self, vectors: list[int]) -> list[int]:
        state, outputs = self.initial, []
        for vector in vectors:
            output, state = divmod(self.rows[state << self.inputs | vector], 1 << self.registers)
            outputs.append(output)
        return outputs


def _names(stem: str, count: int) -> list[str]:
    return [f"{stem}{i}" for i in range(count)]


def random_machine(rng: random.Random, most_registers: int) -> StateMachine:
    """Each column of the table depends on a few bits. Those that depend on one give shift
    registers, inputs that are latched as they are, and outputs straight from a register."""
    inputs, outputs = rng.choice([0, 1, 1, 2, 2, 3]), rng.randint(1, 2)
    registers = rng.randint(1, most_registers)
    width = inputs + registers
    rows = [0] * (1 << width)
    for column in range(registers + outputs):
        support = rng.sample(range(width), min(width, rng.choice([1, 2, 2, 3, 3])))
        if column >= registers:  # an output that shows no register would test nothing
            support = [*{*support[1:], rng.randrange(inputs, width)}]
        table = rng.randrange(1, (1 << (1 << len(support))) - 1)
        for row in range(len(rows)):
            index = sum((row >> bit & 1) << place for place, bit in enumerate(support))
            rows[row] |= (table >> index & 1) << column
    return StateMachine(inputs, registers, outputs, rng.getrandbits(registers), rows)


def fault(seed: int, folder: Path, engine: str, most_registers: int) -> str:
    """What is wrong with the machine of this seed, if anything. It is left in `folder`."""
    rng = random.Random(seed)
    machine, source = random_machine(rng, most_registers), folder / "machine.blif"
    source.write_text(machine.blif())
    result = lifesynth.flow(source, method="prove", seed=seed)
    pattern = result.save(folder)["pattern"]
    if result.verdict.verdict != "proved":
        return f"{result.verdict.verdict}: {result.verdict.reason}"
    vectors = [rng.getrandbits(machine.inputs) for _ in range(TICKS)]
    stimulus = [{f"x{i}": vector >> i & 1 for i in range(machine.inputs)} for vector in vectors]
    ticks = lifesynth.run_ticks(pattern, stimulus=stimulus, engine=engine)
    for tick, expected in zip(ticks, machine.run(vectors), strict=True):
        if sum(tick.outputs[f"y{i}"] << i for i in range(machine.outputs)) != expected:
            return f"the outputs are wrong in tick {tick.number}"
    return ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="of the first machine")
    parser.add_argument("--registers", type=int, default=4, help="the most in a machine")
    parser.add_argument("--engine", default="golly")
    parser.add_argument("--referee", type=Path)
    arguments, passed = parser.parse_args(), Counter[bool]()
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        with tempfile.TemporaryDirectory() as folder:
            try:
                found = fault(seed, Path(folder), arguments.engine, arguments.registers)
            except lifesynth.LifesynthError as error:
                found = f"refused: {error.cause}"
            if arguments.referee and not found:
                files = Path(folder, "machine.rle"), Path(folder, "machine.blif")
                found = refereed(arguments.referee, *files, TICKS, seed)
        passed[not found] += 1
        print(f"seed {seed}: {found or 'right'}", flush=True)
    print(f"{passed[True]} of {arguments.count} machines are proved, and right for {TICKS} ticks")
    return int(passed[False] > 0)


if __name__ == "__main__":
    sys.exit(main())
