"""The reference engine: the Life rule as one convolution, short enough to trust by reading."""

from dataclasses import dataclass

import numpy as np

from lifesynth.core import limits
from lifesynth.core.errors import LimitError
from lifesynth.core.pattern import Pattern

_TRIAL_WORK = 10**7  # work done before a long run is refused, since the pattern may die
_STEP_CELLS = 5_000  # what a generation costs besides its cells


@dataclass(frozen=True)
class Scipy:
    """The reference: scipy.signal on the whole bounding box, a generation at a time."""

    def advance(self, pattern: Pattern, generations: int) -> Pattern:
        if generations < 0:
            raise ValueError("Life does not run backwards")
        work = 0
        for left in range(generations, 0, -1):
            if not pattern.population:
                break
            work += (cells := _array_cells(pattern))
            if work > _TRIAL_WORK and work + cells * (left - 1) > limits.DENSE_WORK:
                raise LimitError(
                    f"{generations:,} generations pass the scipy engine's limit of "
                    f"{limits.DENSE_WORK:,} cells x generations",
                    hint="use --engine tiles",
                )
            pattern = _step(pattern)
        return Pattern(pattern.cells)


def _array_cells(pattern: Pattern) -> int:
    """The cost of a generation, in cells. However thin the box, its array is five cells thick."""
    _, _, width, height = pattern.box
    if max(width, 5) * max(height, 5) > limits.DENSE_CELLS:
        raise LimitError(
            f"a box of {width:,} x {height:,} passes the scipy engine's limit of "
            f"{limits.DENSE_CELLS:,} cells",
            hint="use --engine tiles",
        )
    return width * height + _STEP_CELLS


def _step(pattern: Pattern) -> Pattern:
    from scipy.signal import sepfir2d  # takes a second to import

    left, top, width, height = pattern.box
    # A dead border of two cells: one for births, and one for the filter to mirror at its edge.
    corner = np.array([left - 2, top - 2])
    grid = np.zeros((width + 4, height + 4), dtype=np.float32)
    grid[tuple((pattern.cells - corner).T)] = 1
    three = np.ones(3, dtype=np.float32)
    neighbours = sepfir2d(grid, three, three) - grid  # each 3 x 3 square, less its middle
    alive = (neighbours == 3) | ((neighbours == 2) & (grid == 1))
    if np.count_nonzero(alive) > limits.POPULATION:
        raise LimitError(f"the pattern grows past the limit of {limits.POPULATION:,} live cells")
    return Pattern(np.argwhere(alive) + corner)
