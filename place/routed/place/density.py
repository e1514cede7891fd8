"""Where the square is crowded. Maps are by the corners of its bins, and places are in bins."""

import numpy as np
from scipy.ndimage import gaussian_filter

from lifesynth.place.routed.timing import Reals


def spread_points(bins: int, places: Reals, loads: Reals) -> Reals:
    """Each load, shared among the four corners round its place."""
    places = np.clip(places, 0, bins - 0.001)
    size, (i, j), (x, y) = bins + 1, places.T.astype(np.int64), (places % 1).T
    shares = (0, (1 - x) * (1 - y)), (1, (1 - x) * y), (size, x * (1 - y)), (size + 1, x * y)
    total = sum(np.bincount(i * size + j + n, loads * part, size * size) for n, part in shares)
    return np.reshape(total, (size, size))


def spread_lines(bins: int, starts: Reals, ways: Reals, loads: Reals) -> Reals:
    """Each load, shared evenly along a line."""
    pieces = np.abs(ways).max(axis=1, initial=0).astype(np.int64) + 1
    line = np.repeat(np.arange(len(pieces)), pieces)
    along = (np.arange(len(line)) - (pieces.cumsum() - pieces)[line] + 0.5) / pieces[line]
    return spread_points(bins, starts[line] + along[:, None] * ways[line], (loads / pieces)[line])


def corner_room(bins: int) -> Reals:
    """A corner on the edge has half the room of others."""
    edge = np.r_[0.5, np.ones(bins - 1), 0.5]
    return np.outer(edge, edge)


def crowding(loads: Reals, blur: float) -> Reals:
    """The load round each corner, over the average."""
    room = corner_room(len(loads) - 1)
    return gaussian_filter(loads / room * (room.sum() / loads.sum()), blur)  # type: ignore[no-any-return]
