"""A clocked pattern run tick by tick, with its inputs changed as Golly's pencil would."""

from collections.abc import Collection, Iterable, Mapping
from typing import Protocol, runtime_checkable

import numpy as np

from lifesynth.core.contracts import Engine
from lifesynth.core.geometry import Cell
from lifesynth.core.pattern import Cells, Pattern, Pins
from lifesynth.core.verdict import Tick
from lifesynth.simulate import batch


@runtime_checkable
class Drawable(batch.Batch, Protocol):
    def draw(self, cells: Cells) -> None:
        """Set these cells alive in every copy."""

    def pattern(self, copy: int) -> Pattern: ...


class ClockedRun:
    """A run from the pattern's own generation, at which the inputs `raised` are already true."""

    def __init__(
        self, engine: Engine, pattern: Pattern, pins: Pins, raised: Collection[str] = ()
    ) -> None:
        if pins.clock is None:
            raise ValueError("the pins have no clock")
        self._pins, self._clock, self._corner = pins, pins.clock, pattern.corner
        self._probes = self._on_plane(pins.outputs.values())
        cells = batch.start(engine, pattern, [], np.zeros((1, 0), dtype=bool))
        self._cells = cells if isinstance(cells, Drawable) else batch.OneByOne(engine, [pattern])
        self.generation = pattern.generation
        self.inputs = {name: name in raised for name in pins.inputs}

    def advance_to(self, generation: int) -> None:
        if generation < self.generation:
            raise ValueError("Life does not run backwards")
        if generation > self.generation:
            self._cells.advance(generation - self.generation)
        self.generation = generation

    def set(self, tick: int, inputs: Mapping[str, bool]) -> None:
        """Change inputs as this tick begins. If none changes, nothing is run yet."""
        changes = {name: value for name, value in inputs.items() if value != self.inputs[name]}
        if changes:
            self.advance_to(self._clock.begins(tick))
            entries = {False: self._clock.lowers, True: self._pins.inputs}
            cells = (cell for name, value in changes.items() for cell in entries[value][name])
            self._cells.draw(self._on_plane(cells))
            self.inputs = self.inputs | changes

    def read(self, tick: int) -> Tick:
        self.advance_to(self._clock.begins(tick) + self._pins.read_at)
        seen = self._cells.alive(self._probes)[0].tolist()
        return Tick(tick, self.inputs, dict(zip(self._pins.outputs, seen, strict=True)))

    def alive(self, cells: Iterable[Cell]) -> list[bool]:
        """Whether each of these cells, measured as the pins are, is alive now."""
        return [*map(bool, self._cells.alive(self._on_plane(cells))[0])]

    def is_outside(self, box: batch.Box) -> bool:
        return bool(self._cells.outside(box)[0])

    def pattern(self) -> Pattern:
        cells = self._cells.pattern(0)
        return Pattern(cells.cells, cells.box[:2], generation=self.generation)

    def _on_plane(self, cells: Iterable[Cell]) -> Cells:
        return np.array(list(cells), dtype=np.int64).reshape(-1, 2) + self._corner
