"""The test bench: runs a pattern on a chunk of vectors, and watches its cells.

A vector passes when its probe cells are right at `read_at` and after each further period, until
the whole pattern repeats. From then on they cannot change. It fails on a wrong probe cell, or on
cells beyond the fence. One that has done neither when the watch ends is *restless*.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifesynth.core.contracts import Engine
from lifesynth.core.displays import grid_boxes, lamp_boxes
from lifesynth.core.geometry import Cell
from lifesynth.core.pattern import Cells, Pattern, Pins
from lifesynth.simulate import batch
from lifesynth.simulate.batch import Box, Flags
from lifesynth.verify.budgets import BUDGETS

_SPARE_PERIODS = 8
_CLEARANCE = 64  # cells: more than any part reaches beyond its cells at generation 0
FIRST_LOOK = 7_680  # a long run is searched for escapes here, and at each doubling of it


class Chunk(NamedTuple):
    """A batch of vectors, one in each row. Ports are in the pins' order, and lamps follow."""

    inputs: Flags
    expected: Flags
    cared: Flags


class ChunkResult(NamedTuple):
    """The results of a chunk, which is cut off after its first failing vector."""

    chunk: Chunk
    seen: Flags
    fault: str | None
    restless: bool = False  # whether any vector is restless


@dataclass(frozen=True)
class Bench:
    pattern: Pattern
    pins: Pins
    engine: Engine

    def run(self, chunk: Chunk) -> ChunkResult:
        return _Run(self, chunk).outcome()

    def start(self, inputs: Flags) -> batch.Batch:
        entries = [self._on_plane(cells) for cells in self.pins.inputs.values()]
        return batch.start(self.engine, self.pattern, entries, inputs)

    def probes(self) -> Cells:
        return self._on_plane(list(self.pins.outputs.values()))

    def lit(self, cells: Pattern) -> dict[str, bool]:
        """For each lamp and each pixel of a grid, whether its box holds one of these cells."""
        own, boxes = (
            cells.cells - self.pattern.corner,
            {**lamp_boxes(self.pins), **grid_boxes(self.pins)},
        )
        return {
            name: bool(((own >= (x, y)) & (own < (x + width, y + height))).all(axis=1).any())
            for name, (x, y, width, height) in boxes.items()
        }

    def segments(self) -> list[Cells]:
        """The cells in the box of each lamp."""
        return [
            np.indices((width, height)).reshape(2, -1).T + self._on_plane([(x, y)])
            for x, y, width, height in lamp_boxes(self.pins).values()
        ]

    @property
    def work(self) -> int:
        """What one vector costs: live cells x generations, and never 0."""
        return 1 + self.pattern.population * self.pins.read_at

    def horizon(self) -> int:
        """Where the watch ends: at twice `read_at`, and time to cross the fenced box and back."""
        period, read_at = self.pins.period, self.pins.read_at
        left, top, right, bottom = self.fence()
        crossings = 2 * read_at + 8 * (right - left + bottom - top)
        patience = min(crossings // period, BUDGETS.watched_periods)
        return read_at + period * (read_at // period + _SPARE_PERIODS + patience)

    def fence(self) -> Box:
        """A box beyond which no two of the pattern's gliders can meet, so none is stopped."""
        left, top, width, height = self.pattern.box
        across, down = height // 2 + _CLEARANCE, width // 2 + _CLEARANCE
        return Box(left - across, top - down, left + width + across, top + height + down)

    def _on_plane(self, cells: Sequence[Cell]) -> Cells:
        return np.array(cells, dtype=np.int64).reshape(-1, 2) + self.pattern.corner


class _Run:
    """A run of one chunk. Only its first failing vector counts, so later ones are dropped.

    What happens to a vector never depends on the others, nor on the engine.
    """

    def __init__(self, bench: Bench, chunk: Chunk) -> None:
        self._bench, self._chunk = bench, chunk
        self._probes, self._fence = bench.probes(), bench.fence()
        self._segments = bench.segments()
        self._copies = bench.start(chunk.inputs)
        self._running = np.arange(len(chunk.inputs))  # the row of each copy
        self._seen = np.zeros_like(chunk.expected)
        self._end = len(chunk.inputs)
        self._fault: str | None = None

    def outcome(self) -> ChunkResult:
        self._approach()
        self._watch()
        chunk = Chunk(*(rows[: self._end] for rows in self._chunk))
        return ChunkResult(chunk, self._seen[: self._end], self._fault, len(self._running) > 0)

    def _approach(self) -> None:
        """Run to `read_at`, giving up early on a pattern that throws gliders out."""
        now, look = 0, FIRST_LOOK
        while 2 * look <= self._bench.pins.read_at and len(self._running):
            self._copies.advance(look - now)
            self._check_fence(look)
            now, look = look, 2 * look
        self._copies.advance(self._bench.pins.read_at - now)
        self._seen[self._running] = self._read()

    def _watch(self) -> None:
        period, horizon = self._bench.pins.period, self._bench.horizon()
        for turn, now in enumerate(range(self._bench.pins.read_at, horizon + 1, period)):
            self._check_outputs(now)
            if turn >= _SPARE_PERIODS and turn.bit_count() == 1:
                self._check_fence(now)
            if not len(self._running):
                return
            self._keep(~self._copies.advance(period))
        self._check_fence(horizon + period)

    def _read(self) -> Flags:
        """For each copy, its probes, and then which segments are lit."""
        copies, rows = self._copies, len(self._running)
        lit = np.zeros((rows, len(self._segments)), dtype=bool)
        if self._segments and isinstance(copies, batch.OneByOne):  # which looks up cells slowly
            for copy in range(rows):
                lit[copy] = [*self._bench.lit(copies.pattern(copy)).values()]
        else:
            for segment, box in enumerate(self._segments):
                lit[:, segment] = copies.alive(box).any(axis=1)
        return np.hstack([copies.alive(self._probes), lit])

    def _check_outputs(self, now: int) -> None:
        seen = self._read()
        wrong = (seen != self._chunk.expected[self._running]) & self._chunk.cared[self._running]
        if wrong.any():
            copy, output = np.argwhere(wrong)[0]
            pins = self._bench.pins
            name, value = [*pins.outputs, *lamp_boxes(pins)][output], int(seen[copy, output])
            fault = f"output {name} is {value} at generation {now:,}, and should be {1 - value}"
            self._fail(wrong.any(axis=1), fault)

    def _check_fence(self, now: int) -> None:
        fault = f"the pattern does not settle: something has escaped by generation {now:,}"
        self._fail(self._copies.outside(self._fence), fault)

    def _fail(self, failing: Flags, fault: str) -> None:
        if failing.any():
            copy = int(failing.argmax())
            row = int(self._running[copy])
            self._seen[row] = self._read()[copy]
            self._end, self._fault = row + 1, fault
            self._keep(self._running < row)

    def _keep(self, wanted: Flags) -> None:
        self._copies.keep(wanted)
        self._running = self._running[wanted]
