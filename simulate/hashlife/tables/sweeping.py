"""Freeing squares when a store is full.

A sweep keeps the squares that are held, and then those of the memo's entries from the highest rank
down, until it has kept its quota. The memo forgets every entry that names a square that is not
kept.
"""

from typing import Annotated

import numpy as np

from lifesynth.jit.structs import Int8, Int32, Rows, Struct
from lifesynth.simulate.hashlife.tables.buckets import PENDING, WAYS, read, write
from lifesynth.simulate.hashlife.tables.compiling import compiled, inlined
from lifesynth.simulate.hashlife.tables.memo import STEPS, Memo
from lifesynth.simulate.hashlife.tables.memory import larger
from lifesynth.simulate.hashlife.tables.squares import (
    ID_BITS,
    ID_MASK,
    LOW_HALF,
    TILE_WIDTH,
    Ids,
    Store,
    quarter_of,
    tile_row,
)

_HELD, _KEPT = 7, 8  # above every rank. Only _KEPT has its bit


class _Sweep(Struct):
    ranks: Rows[Int8]  # of each id: the highest of the entries that name it
    path: Annotated[Rows[Int32], 4 * STEPS]  # squares whose quarters are still to be kept
    nodes: int  # how many are kept
    tiles: int


def sweep(memo: Memo, nodes: Store, tiles: Store, held: list[Ids]) -> tuple[int, int]:
    """Keep the held squares, and others in up to half the rows. Gives the nodes and tiles kept."""
    ranks = np.zeros(ID_MASK + 1, dtype=np.int8)
    for ids in held:
        ranks[ids & ID_MASK] = _HELD
    ranks[0] = _KEPT
    state = _Sweep(ranks=ranks)
    _sweep(state, memo, nodes, tiles)
    return state.nodes, state.tiles


@inlined
def _named(north: int, south: int, value: int) -> tuple[int, int, int, int, int]:
    return north & LOW_HALF, north >> 32, south & LOW_HALF, south >> 32, value & ID_MASK


@compiled
def _sweep(state: _Sweep, memo: Memo, nodes: Store, tiles: Store) -> None:
    ranks, path, entries = state.ranks, state.path, WAYS * memo.length * memo.segments
    for entry in range(entries):
        north, south, value = read(memo.buckets, entry)
        rank = value >> ID_BITS if value < PENDING else 0
        for square in _named(north, south, value):
            ranks[square] = larger(ranks[square], rank)

    for rank in range(_HELD, 0, -1):
        for row in range(nodes.untouched + tiles.untouched):
            square = tile_row(row) if row < tiles.untouched else row - tiles.untouched
            if ranks[square] != rank:
                continue
            if rank < _HELD and (
                2 * state.nodes >= nodes.capacity or 2 * state.tiles >= tiles.capacity
            ):
                break
            ranks[square], path[0], depth = _KEPT, square, 1
            while depth:
                depth -= 1
                node = path[depth]
                if node >= nodes.capacity:
                    state.tiles += 1
                    continue
                state.nodes += 1
                for i in range(4):
                    quarter = quarter_of(nodes.rows, node, i)
                    path[depth] = quarter
                    depth += ranks[quarter] != _KEPT
                    ranks[quarter] = _KEPT

    for entry in range(entries):
        north, south, value = read(memo.buckets, entry)
        kept = _KEPT * (value < PENDING)
        for square in _named(north, south, value):
            kept &= ranks[square]
        if not kept:
            write(memo.buckets, entry, 0, 0, 0)

    for row in range(nodes.untouched):
        north, south, value = read(nodes.rows, row)
        is_kept, has_future = ranks[row] == _KEPT, ranks[value & ID_MASK] == _KEPT
        write(nodes.rows, row, north * is_kept, south * is_kept, value * (is_kept & has_future))
    for row in range(tiles.untouched):
        for word in range(TILE_WIDTH * (ranks[tile_row(row)] != _KEPT)):
            tiles.rows[TILE_WIDTH * row + word] = 0
    nodes.claimed[0] = tiles.claimed[0] = 0
