"""Maps of the layout by the corners of its tiles. Places and lengths are in tiles."""

from itertools import product

import numpy as np

from lifesynth.place.routed.db.packed import Indices, Reals


def grid_of(size: Reals, tile: float) -> Indices:
    """How many tiles of about this side lie along the width, and along the height."""
    return np.maximum(np.round(size / tile), 2).astype(np.int64)


def spread_points(tiles: Indices, places: Reals, loads: Reals) -> Reals:
    """Each load, shared among the four corners round its place."""
    places = np.clip(places, 0, tiles - 0.001)
    size, (i, j), (x, y) = tiles[1] + 1, places.T.astype(np.int64), (places % 1).T
    shares = (0, (1 - x) * (1 - y)), (1, (1 - x) * y), (size, x * (1 - y)), (size + 1, x * y)
    count = (tiles + 1).prod()
    total = sum(np.bincount(i * size + j + n, loads * part, count) for n, part in shares)
    return np.reshape(total, tiles + 1)


def spread_blocks(tiles: Indices, places: Reals, loads: Reals, radii: Reals) -> Reals:
    """Each load at its place or, if it has a radius, in nine equal parts so far apart."""
    wide = radii > 0
    parts = places[wide, None] + radii[wide, None, None] * np.array(
        [*product((-1, 0, 1), repeat=2)]
    )
    places = np.r_[places[~wide], parts.reshape(-1, 2)]
    return spread_points(tiles, places, np.r_[loads[~wide], np.repeat(loads[wide] / 9, 9)])


def spread_lines(tiles: Indices, starts: Reals, ways: Reals, loads: Reals) -> Reals:
    """Each load, shared evenly along a line."""
    pieces = np.abs(ways).max(axis=1, initial=0).astype(np.int64) + 1
    line = np.repeat(np.arange(len(pieces)), pieces)
    along = (np.arange(len(line)) - (pieces.cumsum() - pieces)[line] + 0.5) / pieces[line]
    return spread_points(tiles, starts[line] + along[:, None] * ways[line], (loads / pieces)[line])


def corner_room(tiles: Indices, shares: tuple[float, float] = (1, 1)) -> Reals:
    """How much of a tile round each corner lies in the layout, or in these shares of its sides."""
    corners = (np.arange(count + 1) for count in tiles)
    spans = (
        np.clip(own[-1] * share - own, -0.5, 0.5) + np.minimum(own, 0.5)
        for own, share in zip(corners, shares, strict=True)
    )
    return np.asarray(np.outer(*spans))
