"""Packs finished trees into one box: each slides along a strip, as far left as it fits.

Shapes are taken row by row here, so that a small tree can nest in the hollows of large ones.
"""

import math
import random
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lifesynth.core.geometry import ORIENTATIONS, Transform
from lifesynth.jit import cached
from lifesynth.place.trees import octagons
from lifesynth.place.trees.octagons import EAST, FAR, NORTH, SOUTH, WEST, Ints
from lifesynth.place.trees.shapes import Shape
from lifesynth.place.trees.tuning import PACKER

_RUNS = 48  # occupied runs remembered in each row; older hollows count as filled
_SPANS_A_ROW = 600  # a large tree is tried only in every few rows: one more for so many spans


class Spot(NamedTuple):
    shape: Shape
    frame: Transform

    def moved(self, transform: Transform) -> "Spot":
        return Spot(self.shape, self.frame.then(transform))


class _Stance(NamedTuple):
    """A shape in one orientation, with the top-left corner of its box at (0, 0)."""

    spot: Spot
    width: int
    height: int
    spans: Ints  # (y, left, right), both ends included
    centre: float  # the mean x of its cells


def arrange(
    shapes: Mapping[int, Sequence[Shape]], forms: Sequence[int], trials: int, rng: random.Random
) -> list[Spot]:
    """A spot for each of `forms`, in one of its `shapes`: the smallest box of so many trials."""
    if len(forms) == 1:
        shape = min(shapes[forms[0]], key=lambda shape: shape.box)
        return _landscape([Spot(shape, Transform())], *shape.size)
    stances = {
        form: [_stance(s, o) for s in own for o in ORIENTATIONS] for form, own in shapes.items()
    }
    boxes = [min(shape.box for shape in shapes[form]) for form in forms]
    lowest = max(min(stance.height for stance in own) for own in stances.values())
    square = max(lowest, math.isqrt(sum(boxes)))
    least, best = FAR, []
    for trial in range(trials):
        sizes = [box * rng.uniform(*PACKER.jitter) for box in boxes] if trial else boxes
        order = sorted(range(len(forms)), key=sizes.__getitem__, reverse=True)
        queue = [stances[forms[index]] for index in order]
        rows = square
        if trial:  # the first tree sets the scene, so it is not left to the greedy choice
            rows = rng.randint(max(lowest, square // 2), square * 5 // 4)
            first = rng.choice([stance for stance in queue[0] if stance.height <= rows])
            queue[0] = [first]
            rows = max(lowest, first.height) if rng.random() < PACKER.tight_share else rows
        strip = _Strip(rows, greed=rng.uniform(*PACKER.greed))
        spots = {index: strip.add(own) for index, own in zip(order, queue, strict=True)}
        if strip.width * strip.height < least:
            least = strip.width * strip.height
            best = _landscape([spots[n] for n in range(len(forms))], strip.width, strip.height)
    return best


def _landscape(spots: list[Spot], width: int, height: int) -> list[Spot]:
    """Screens are wider than they are tall."""
    return spots if width >= height else [spot.moved(Transform(0, 1, 1, 0)) for spot in spots]


class _Strip:
    """A strip that puts each tree's centre furthest left. Widening it costs `greed` more."""

    def __init__(self, rows: int, greed: float) -> None:
        self.width = self.height = 0
        self._greed = greed
        self._runs = np.empty((rows, _RUNS + 1, 2), np.int64)  # (left, right), in order
        self._counts = np.zeros(rows, np.int64)
        self._front = np.zeros(rows, np.int64)

    def add(self, stances: Sequence[_Stance]) -> Spot:
        top, bottom = self._band(PACKER.band + 2 * max(stance.height for stance in stances))
        greed = self._greed
        least, choice = float(FAR), (stances[0], 0, 0)
        for stance in stances:
            spare = self.width - stance.width  # how far right it may stand without widening the box
            slack = least - stance.centre
            limit = int(min(slack, (slack + greed * spare) / (1 + greed)))  # the last x to win
            lowest = bottom - stance.height
            x, y = _leftmost(self._runs, self._counts, stance.spans, top, lowest, limit)
            score = x + stance.centre + greed * max(0, x - spare)
            if y >= 0 and score < least:
                least, choice = score, (stance, x, y)
        stance, x, y = choice
        _occupy(self._runs, self._counts, self._front, stance.spans, x, y)
        self.width = max(self.width, x + stance.width)
        self.height = max(self.height, y + stance.height)
        return stance.spot.moved(Transform(dx=x, dy=y))

    def _band(self, rows: int) -> tuple[int, int]:
        """The stretch of so many rows that is least filled."""
        if rows >= len(self._front):
            return 0, len(self._front)
        filled = np.concatenate([[0], self._front.cumsum()])
        top = int((filled[rows:] - filled[:-rows]).argmin())
        return top, top + rows


def _stance(shape: Shape, orientation: Transform) -> _Stance:
    hull = octagons.moved(shape.hull, orientation).tolist()
    frame = orientation.then(Transform(dx=hull[WEST], dy=hull[NORTH]))
    width, height = hull[WEST] + hull[EAST] + 1, hull[NORTH] + hull[SOUTH] + 1
    spans = octagons.spans(octagons.moved(shape.room, frame))
    lengths = spans[:, 2] - spans[:, 1] + 1
    centre = float(lengths @ (spans[:, 1] + spans[:, 2]) / (2 * lengths.sum()))
    # Neighbouring rows mostly fit or fail together, so a stride finds what is in the way sooner.
    scattered = np.argsort(np.arange(len(spans)) % (1 + len(spans) // 8), kind="stable")
    return _Stance(Spot(shape, frame), width, height, spans[scattered], centre)


@cached()
def _leftmost(
    runs: Ints, counts: Ints, spans: Ints, top: int, last: int, limit: int
) -> tuple[int, int]:
    """The free (x, y) with the least x up to `limit`, and y from `top` to `last`; else y is -1."""
    best = (0, -1)
    witness = 0  # the span that was last in the way
    for y in range(top, last + 1, 1 + len(spans) // _SPANS_A_ROW):
        x, i, unchecked = 0, witness, len(spans)
        while unchecked and x <= limit:
            row, left, right = y + spans[i, 0], spans[i, 1], spans[i, 2]
            n = counts[row] - 1
            while n >= 0 and runs[row, n, 0] > x + right:
                n -= 1
            if n >= 0 and runs[row, n, 1] >= x + left:
                x, witness, unchecked = runs[row, n, 1] + 1 - left, i, len(spans)
            else:
                i, unchecked = i + 1 if i + 1 < len(spans) else 0, unchecked - 1
        if x <= limit:
            best, limit = (x, y), x - 1
    return best


@cached()
def _occupy(runs: Ints, counts: Ints, front: Ints, spans: Ints, x: int, y: int) -> None:
    for i in range(len(spans)):
        row, left, right = y + spans[i, 0], x + spans[i, 1], x + spans[i, 2]
        own, n = runs[row], counts[row]
        while n and own[n - 1, 0] > left:
            own[n, 0], own[n, 1] = own[n - 1, 0], own[n - 1, 1]
            n -= 1
        # A span may land in a hollow that has just been given up. Right ends must stay in order.
        own[n, 0], own[n, 1] = left, max(right, own[n - 1, 1]) if n else right
        front[row] = max(front[row], right)
        if counts[row] < _RUNS:
            counts[row] += 1
        else:
            own[0, 1] = max(own[0, 1], own[1, 1])
            for n in range(1, _RUNS):
                own[n, 0], own[n, 1] = own[n + 1, 0], max(own[n + 1, 1], own[n - 1, 1])
