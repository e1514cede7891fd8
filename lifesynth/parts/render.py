"""Draws placed parts as live cells, and finds their ports."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from lifesynth.core.geometry import Glider, Transform, carrying
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.pattern import Cells, Pattern
from lifesynth.parts.catalogue import PARTS


def firing(kind: str, glider: Glider) -> Placed:
    """The part whose first outlet is `glider`."""
    return Placed(kind, carrying(PARTS[kind].outlets[0], glider))


def taking(kind: str, glider: Glider, port: str | None = None) -> Placed:
    """The part whose inlet is `glider`."""
    return Placed(kind, carrying(_own_inlet(kind), glider), port)


def _own_inlet(kind: str) -> Glider:
    glider = PARTS[kind].inlet
    if glider is None:
        raise ValueError(f"a {kind} has no inlet")
    return glider


def inlet(placed: Placed) -> Glider:
    return placed.transform.glider(_own_inlet(placed.kind))


def outlets(placed: Placed) -> tuple[Glider, ...]:
    return tuple(map(placed.transform.glider, PARTS[placed.kind].outlets))


def initial_cells(parts: Iterable[Placed]) -> Cells:
    """The live cells at generation 0: every part idle, and every lane empty."""
    cells = [np.empty((0, 2), dtype=np.int64)]
    for kind, transform, _ in parts:
        phase = -transform.delay % PARTS[kind].period
        shift = transform.dx, transform.dy
        cells.append(_turned(kind, phase, transform.orientation) + shift)
    return np.concatenate(cells)


@cache
def _turned(kind: str, phase: int, orientation: Transform) -> Cells:
    return np.array(sorted(orientation.cells(PARTS[kind].phases[phase])), dtype=np.int64)


def render(layout: Layout) -> Pattern:
    return Pattern(initial_cells(layout.parts))


def count_guns(layout: Layout) -> int:
    """The gun engines that stand in the pattern, those inside other parts included."""
    return sum(PARTS[placed.kind].guns for placed in layout.parts)
