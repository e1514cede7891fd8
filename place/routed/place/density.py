"""Maps of the square by the corners of its tiles. Places and lengths are in tiles."""

import numpy as np

from lifesynth.place.routed.db.packed import Reals


def spread_points(tiles: int, places: Reals, loads: Reals) -> Reals:
    """Each load, shared among the four corners round its place. A side has so many `tiles`."""
    places = np.clip(places, 0, tiles - 0.001)
    size, (i, j), (x, y) = tiles + 1, places.T.astype(np.int64), (places % 1).T
    shares = (0, (1 - x) * (1 - y)), (1, (1 - x) * y), (size, x * (1 - y)), (size + 1, x * y)
    total = sum(np.bincount(i * size + j + n, loads * part, size * size) for n, part in shares)
    return np.reshape(total, (size, size))


def spread_lines(tiles: int, starts: Reals, ways: Reals, loads: Reals) -> Reals:
    """Each load, shared evenly along a line."""
    pieces = np.abs(ways).max(axis=1, initial=0).astype(np.int64) + 1
    line = np.repeat(np.arange(len(pieces)), pieces)
    along = (np.arange(len(line)) - (pieces.cumsum() - pieces)[line] + 0.5) / pieces[line]
    return spread_points(tiles, starts[line] + along[:, None] * ways[line], (loads / pieces)[line])


def corner_room(tiles: int, shares: tuple[float, float] = (1, 1)) -> Reals:
    """How much of a tile round each corner lies in the square, or in these shares of its sides."""
    corners = np.arange(tiles + 1)
    spans = (
        np.clip(tiles * share - corners, -0.5, 0.5) + np.minimum(corners, 0.5) for share in shares
    )
    return np.asarray(np.outer(*spans))
