"""Squares of the plane, each stored once and known by its id.

A square of level 0 is a tile. A square of level k + 1 is a node of four squares of level k, its
quarters. The empty square of every level is 0, so two squares of a level hold the same cells
exactly when their ids are equal. A node's id is its row in the store of nodes. Tiles take their ids
from the other end of the range: see `tile_row`.

Compiled code handles a node as two words: `north` has the ids of its north-west and north-east
quarters, in the low and high halves, and `south` those of the other two. A node's row is an entry,
as `buckets.py` describes, whose value is its future once that has been wanted.

Rows never move, and one that is free is all zero. Any thread may add a square at any time, in one
of the free rows that it has reserved.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from lifesynth.jit.instructions import fetch_add
from lifesynth.jit.structs import Int32, Rows, Struct
from lifesynth.simulate.hashlife.tables.compiling import compiled, helper, inlined
from lifesynth.simulate.hashlife.tables.memory import (
    acquire,
    exchanged,
    from_row,
    larger,
    prefetch,
    smaller,
)

Ids = NDArray[np.int32]

ID_BITS = 25
ID_MASK = (1 << ID_BITS) - 1
PAIR_MASK = ID_MASK << 32 | ID_MASK
NODE_WIDTH, TILE_WIDTH = 2, 16  # of a row, in words of 64 bits
RESERVED = 256  # rows, which is more than there are levels
LOW_HALF = 2**32 - 1

_MIX, _STIR, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93), np.uint64(32)
_CHECK = 63 << ID_BITS  # above its row, an index entry has these bits of the row's hash
BLOCK = 128  # rows that a thread claims at a time


class Store(Struct):
    """The nodes or the tiles, and their index, which is open-addressed and at most half full."""

    rows: Rows[int]
    index: Rows[Int32]
    width: int
    capacity: int  # in rows. The index has twice as many slots
    untouched: int  # the rows from here on have not been used before the present round of claims
    codes: Annotated[Rows[int], BLOCK]  # scratch, which also keeps the next field on another line
    claimed: Annotated[Rows[int], 1]  # the rows before this have gone to some thread


class Reserve(Struct):
    """The free rows of a store that one thread may fill."""

    store: Annotated[Store, "pointer"]
    count: int
    draft: Annotated[Rows[int], NODE_WIDTH]
    rows: Annotated[Rows[Int32], RESERVED + BLOCK]


def tile_rows(ids: Ids) -> Ids:
    """The rows of these tiles, or the ids of these rows."""
    return -ids & ID_MASK


@inlined
def tile_row(tile: int) -> int:
    """The row of a tile, or the id of a row."""
    return -tile & ID_MASK


@helper
def have_room(nodes: Reserve, tiles: Reserve) -> bool:
    """See that each has RESERVED free rows, unless a store runs out."""
    for reserve in (nodes, tiles):
        store = reserve.store
        while reserve.count < RESERVED:
            start = fetch_add(store.claimed, 0, BLOCK)
            if start >= store.capacity:
                return False
            for row in range(start + BLOCK - 1, larger(start - 1, 0), -1):
                taken = 0
                for word in range(store.width * (row < store.untouched)):
                    taken |= store.rows[store.width * row + word]
                reserve.rows[reserve.count] = row
                reserve.count += taken == 0
    return True


@inlined
def hash_of(words: Rows[int], width: int) -> int:
    # Unsigned, since LLVM may assume that a signed product does not overflow.
    total, mask = np.uint64(0), PAIR_MASK if width == NODE_WIDTH else -1
    for word in range(width):
        total = (total + (total >> _HALF) + np.uint64(words[word] & mask)) * _MIX
    return np.int64((total ^ total >> _HALF) * _STIR)  # type: ignore[return-value]


@inlined
def first_slot(store: Store, code: int) -> int:
    return (code >> 32 & LOW_HALF) * store.capacity >> 31


@inlined
def likely_row(store: Store, code: int) -> int:
    """The first row whose entry in the index fits this hash, or 0."""
    slot = first_slot(store, code)
    while True:
        entry = acquire(store.index, slot)
        if entry == 0 or (entry ^ code) & _CHECK == 0:
            return entry & ID_MASK
        slot = slot + 1 if slot + 1 < 2 * store.capacity else 0


@helper
def intern(reserve: Reserve, words: Rows[int], code: int) -> int:
    """The row that has these words, whose hash is `code`. It may take one reserved row."""
    store = reserve.store
    rows, index, width = store.rows, store.index, store.width
    slot, spare = first_slot(store, code), reserve.rows[reserve.count - 1]
    while code or not _same(rows, words, width):  # row 0 is the empty square
        entry = acquire(index, slot)
        if not entry:
            for word in range(width):
                rows[width * spare + word] = words[word]
            if exchanged(index, slot, 0, code & _CHECK | spare):
                reserve.count -= 1
                return spare
            for word in range(width):  # another thread took the slot, perhaps for this square
                rows[width * spare + word] = 0
            continue
        row = entry & ID_MASK
        if not (entry ^ code) & _CHECK and _same(from_row(rows, width * row), words, width):
            return row
        slot = slot + 1 if slot + 1 < 2 * store.capacity else 0
    return 0


@inlined
def _same(first: Rows[int], second: Rows[int], width: int) -> bool:
    if width == NODE_WIDTH:
        return (first[0] ^ second[0] | first[1] ^ second[1]) & PAIR_MASK == 0
    differences = 0
    for word in range(TILE_WIDTH):
        differences |= first[word] ^ second[word]
    return differences == 0


@helper
def join(nodes: Reserve, north: int, south: int) -> int:
    """The id of the node with these quarters. It may take one reserved row."""
    nodes.draft[0], nodes.draft[1] = north, south
    return intern(nodes, nodes.draft, hash_of(nodes.draft, NODE_WIDTH))


@inlined
def quarter_of(rows: Rows[int], node: int, which: int) -> int:
    """Quarters are numbered in reading order."""
    return rows[NODE_WIDTH * node + (which >> 1)] >> 32 * (which & 1) & ID_MASK


@compiled
def fill_index(store: Store) -> None:
    """Enter every row in the index, which must be empty."""
    index, width, end, codes = store.index, store.width, store.untouched, store.codes
    for start in range(0, end, BLOCK):
        count = smaller(BLOCK, end - start)
        for i in range(count):
            codes[i] = hash_of(from_row(store.rows, width * (start + i)), width)
            prefetch(index, first_slot(store, codes[i]))
        for i in range(count):
            if codes[i] or not _same(store.rows, from_row(store.rows, width * (start + i)), width):
                slot = first_slot(store, codes[i])
                while index[slot]:
                    slot = slot + 1 if slot + 1 < 2 * store.capacity else 0
                index[slot] = codes[i] & _CHECK | start + i
