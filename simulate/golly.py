"""Golly's command-line program as an engine.

Cells go in as RLE. They come back as macrocell, because bgolly's RLE loses their position.
"""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.pattern import Cells, Pattern

_WIDEST = 10**9  # Golly reads RLE coordinates into 32 bits
_BLOCK = 2**16  # cells written at a time
_DEEPEST = 62  # the macrocell level whose coordinates still fit 64 bits


@dataclass(frozen=True)
class Golly:
    """An installed bgolly, running HashLife."""

    def advance(self, pattern: Pattern, generations: int) -> Pattern:
        if generations < 0:
            raise ValueError("Life does not run backwards")
        program = shutil.which("bgolly")
        if program is None:
            hint = "install Golly (Debian: apt install golly), or use --engine tiles"
            raise LifesynthError("the golly engine needs bgolly on the PATH", hint=hint)
        if not generations or not pattern.population:
            return Pattern(pattern.cells)
        left, top, width, height = pattern.box
        if max(width, height) > _WIDEST:
            cause = f"Golly reads no pattern more than {_WIDEST:,} cells across"
            raise LimitError(cause, hint="use --engine tiles")
        with tempfile.TemporaryDirectory(prefix="lifesynth-") as folder:
            source, target = Path(folder, "before.rle"), Path(folder, "after.mc")
            with source.open("w", encoding="ascii") as file:
                file.writelines(_rle(pattern.cells, left, top))
            options = ["-q", "-q", "-a", "HashLife", "-M", "4000", "-m", str(generations)]
            run = subprocess.run(
                [program, *options, "-o", target, source],
                capture_output=True,
                text=True,
                errors="replace",
            )
            if run.returncode or not target.exists():
                said = run.stderr.strip().rpartition("\n")[2]
                raise LifesynthError(f"bgolly failed with exit status {run.returncode}: {said}")
            return Pattern(_macrocell(target.read_text(encoding="ascii")) + np.array([left, top]))


def _rle(cells: Cells, left: int, top: int) -> Iterator[str]:
    """Write cells, which are in reading order, as RLE with this corner at the origin."""
    yield "#CXRLE Pos=0,0\nx = 0, y = 0, rule = B3/S23\n"
    x, y = left, top
    for start in range(0, len(cells), _BLOCK):
        block = cells[start : start + _BLOCK]
        firsts = np.flatnonzero(np.append(True, (np.diff(block, axis=0) != (1, 0)).any(axis=1)))
        lengths = np.diff(firsts, append=len(block))
        for (column, row), length in zip(block[firsts].tolist(), lengths.tolist(), strict=True):
            if row > y:
                yield f"{row - y}$"
                x, y = left, row
            yield f"{column - x}b" * (column > x) + f"{length}o\n"
            x = column + length
    yield "!\n"


def _macrocell(text: str) -> Cells:
    """Parse macrocell: 8 x 8 leaves, and nodes of four earlier lines. The last is the root."""
    lines = [line for line in text.splitlines() if line and line[0] not in "[#"]
    bits = np.zeros((len(lines) + 1, 8, 8), dtype=bool)
    quarters = np.zeros((len(lines) + 1, 4), dtype=np.int64)
    populations = [0]
    level = 3
    for number, line in enumerate(lines, 1):
        if line[0].isdigit():
            level, *parts = map(int, line.split())
            quarters[number] = parts
            populations.append(sum(populations[part] for part in parts))
            continue
        for y, row in enumerate(line.split("$")[:8]):
            bits[number, y, : len(row)] = [mark == "*" for mark in row]
        populations.append(line.count("*"))
    if populations[-1] > limits.POPULATION:
        raise LimitError(f"the pattern grows past the limit of {limits.POPULATION:,} live cells")
    if level > _DEEPEST:
        raise LimitError(f"the pattern reaches more than 2^{_DEEPEST - 1} cells from its start")

    half = 1 << (level - 1)
    nodes, corners = np.array([len(lines)]), np.array([[-half, 1 - half]])
    for below in reversed(range(3, level)):
        parent, quarter = np.nonzero(quarters[nodes])
        corners = corners[parent] + (np.column_stack([quarter & 1, quarter >> 1]) << below)
        nodes = quarters[nodes[parent], quarter]
    leaf, ys, xs = np.nonzero(bits[nodes])
    cells: Cells = corners[leaf] + np.column_stack([xs, ys])
    return cells
