"""One compiled pattern on many input vectors, advanced in step.

An engine needs only `advance`. One that can share work between vectors also offers `batch`.
"""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.contracts import Engine
from lifesynth.core.pattern import Cells, Pattern

Flags = NDArray[np.bool_]  # one row for each vector


class Box(NamedTuple):
    """The cells with left <= x < right and top <= y < bottom."""

    left: int
    top: int
    right: int
    bottom: int


class Batch(Protocol):
    """Copies of a pattern, one for each vector."""

    def advance(self, generations: int) -> Flags:
        """Advance every copy, and tell which of them came back to exactly the cells they had."""

    def alive(self, cells: Cells) -> Flags:
        """For each copy, which of these cells are alive."""

    def outside(self, box: Box) -> Flags:
        """Which copies have a live cell outside the box."""

    def keep(self, wanted: Flags) -> None:
        """Keep these copies, and drop the others."""


@runtime_checkable
class BatchEngine(Protocol):
    def batch(self, pattern: Pattern, entries: Sequence[Cells], vectors: Flags) -> Batch:
        """Copy v is the pattern, and the cells `entries[i]` wherever `vectors[v, i]` is true."""


def start(engine: Engine, pattern: Pattern, entries: Sequence[Cells], vectors: Flags) -> Batch:
    """Start a batch as `BatchEngine.batch` does, on any engine."""
    if isinstance(engine, BatchEngine):
        return engine.batch(pattern, entries, vectors)
    cells = (np.concatenate([pattern.cells, *compress(entries, vector)]) for vector in vectors)
    return OneByOne(engine, [Pattern(copy) for copy in cells])


class OneByOne:
    def __init__(self, engine: Engine, copies: list[Pattern]) -> None:
        self._engine, self._copies = engine, copies

    def advance(self, generations: int) -> Flags:
        before = self._copies
        self._copies = [self._engine.advance(copy, generations) for copy in before]
        return np.array([a == b for a, b in zip(before, self._copies, strict=True)], dtype=bool)

    def alive(self, cells: Cells) -> Flags:
        found = [(copy.cells == cell).all(axis=1).any() for copy in self._copies for cell in cells]
        return np.array(found, dtype=bool).reshape(len(self._copies), len(cells))

    def outside(self, box: Box) -> Flags:
        strays = [((copy.cells < box[:2]) | (copy.cells >= box[2:])).any() for copy in self._copies]
        return np.array(strays, dtype=bool)

    def keep(self, wanted: Flags) -> None:
        self._copies = list(compress(self._copies, wanted))

    def draw(self, cells: Cells) -> None:
        self._copies = [Pattern(np.concatenate([copy.cells, cells])) for copy in self._copies]

    def pattern(self, copy: int) -> Pattern:
        return self._copies[copy]
