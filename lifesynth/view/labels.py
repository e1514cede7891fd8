"""Port labels for a picture, placed so that none hides another and few hide a part."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import ceil, hypot
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.view.drawing import Line, Mark, Rectangle, Text
from lifesynth.view.fonts import text_width
from lifesynth.view.scene import Point, printable
from lifesynth.view.theme import COLOURS, shade

_AROUND = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))
_NAME_CHARS = 24


class Pin(NamedTuple):
    name: str
    role: str  # "input" or "output"
    at: Point
    repeat: bool  # whether it is a second or later entry cell of its input


class Label(NamedTuple):
    pin: Pin
    ring: float  # the radius of the circle round the cell
    size: float
    box: Rectangle | None  # None where there was no room


def place_labels(
    pins: Sequence[Pin], clutter: NDArray[np.uint8], area: Rectangle, ring: float, size: float
) -> list[Label]:
    """Place labels greedily, repeats last. `clutter` is above 0 on parts and lanes."""
    taken = np.ones(clutter.shape, dtype=bool)
    taken[_pixels(area)] = False
    for x, y in (pin.at for pin in pins):
        taken[_pixels(Rectangle(x - ring, y - ring, 2 * ring, 2 * ring))] = True
    labels = []
    for pin in sorted(pins, key=lambda pin: pin.repeat):
        best, least = None, np.inf
        for gap, box in _candidates(pin, ring, size):
            cost = gap / size
            if cost >= least:
                break
            window = _pixels(box)
            if taken[window].size and not taken[window].any():
                cost += 8 * np.count_nonzero(clutter[window]) / clutter[window].size
                if cost < least:
                    best, least = box, cost
        if best:
            taken[_pixels(best)] = True
        labels.append(Label(pin, ring, size, best))
    return labels


def _candidates(pin: Pin, ring: float, size: float) -> Iterator[tuple[float, Rectangle]]:
    """The boxes that a label may take, nearest first. A port's first label may stray far."""
    width, height = text_width(printable(pin.name, _NAME_CHARS), size) + 0.9 * size, 1.5 * size
    x, y = pin.at
    for step, (i, j) in product(range(3 if pin.repeat else 16), _AROUND):
        gap = ring + 3 + step * 0.7 * size
        left, top = x + i * (gap + width / 2) - width / 2, y + j * (gap + height / 2) - height / 2
        yield gap, Rectangle(left, top, width, height, radius=0.35 * size)


def _pixels(box: Rectangle) -> tuple[slice, slice]:
    """The rows and columns that a box covers, and one more on each side."""
    rows = slice(max(0, int(box.top) - 1), max(0, ceil(box.top + box.height) + 1))
    return rows, slice(max(0, int(box.left) - 1), max(0, ceil(box.left + box.width) + 1))


def leader_marks(label: Label) -> Iterator[Mark]:
    """The ring round the cell, and the line from it to the label."""
    (_, role, (x, y), _), ring, size, box = label
    width = min(size / 12, ring / 3)
    yield Rectangle(x - ring, y - ring, 2 * ring, 2 * ring, ring, None, COLOURS[role], width)
    if box:
        dx, dy = box.left + box.width / 2 - x, box.top + box.height / 2 - y
        rim = ring / hypot(dx, dy)
        yield Line([(x + dx * rim, y + dy * rim), (x + dx, y + dy)], shade(role, 0.8), width)


def tag_marks(label: Label, lit: bool) -> Iterator[Mark]:
    """The name in its box, which is filled when the port is true."""
    (name, role, _, _), _, size, box = label
    if box:
        colour, dark = COLOURS[role], COLOURS["background"]
        yield box._replace(fill=colour if lit else dark, stroke=colour, stroke_width=size / 12)
        x, y = box.left + box.width / 2, box.top + box.height / 2
        yield Text(x, y, printable(name, _NAME_CHARS), size, dark if lit else colour, "middle")
