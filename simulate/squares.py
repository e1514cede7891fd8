"""Squares of the plane, each stored once and known by its id.

A square of level 0 is a tile, and has a negative id: minus its row of `tiles`. A square of level
k + 1 is a node of four squares of level k, and has a positive id: its row of `nodes`. The empty
square of every level is 0. So two squares hold the same cells exactly when their ids are equal.

Nothing here checks for room. Callers ask `crowded` first, and hand back to Python if it is.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lifesynth.simulate.kernel import WORDS, compiled, helper, inlined, prefetch

Ids = NDArray[np.int32]
# Any of numba's integers. Unsigned ones are used as indexes, to spare a test for a negative one.
Whole: TypeAlias = Any

# After its four quarters, a node's row remembers its middle one STEP later; step 0 means nothing.
FUTURE, STEP, COLUMNS = 4, 5, 6
STEP_BITS, ERAS = 8, 23  # above the step is its history, a bit for each era: see `sweeping.py`
STEP_MASK = (1 << STEP_BITS) - 1
SPARE = 1024  # rows that may be used after `crowded` has said no
ID_BITS = 26  # an index entry is a row, and above it some bits of its hash

_ROW = (1 << ID_BITS) - 1
_MIX = np.uint64(0x9E3779B97F4A7C15)
_STIR = np.uint64(0xD6E8FEB86659FD93)
_HALF = np.uint64(32)


class Table(NamedTuple):
    """The squares and their indexes: open-addressed, a power of two long, at most half full."""

    nodes: Ids  # north-west, north-east, south-west, south-east, FUTURE, STEP
    node_index: NDArray[np.uint32]
    tiles: NDArray[np.uint32]
    tile_index: NDArray[np.uint32]
    used: NDArray[np.int64]  # rows in use, of nodes and of tiles; then `crowded`'s limits for each


@inlined
def crowded(table: Table) -> bool:
    return bool(table.used[0] >= table.used[2] or table.used[1] >= table.used[3])


@inlined
def this_era(table: Table) -> Whole:
    """The bit in STEP that marks a use in the present era."""
    return 1 << STEP_BITS + table.used[0] * ERAS // len(table.nodes)


@inlined
def node_hash(nw: int, ne: int, sw: int, se: int) -> Whole:
    north = np.uint64(nw + (ne << 32)) * _MIX
    south = np.uint64(sw + (se << 32))
    mixed = (north + (north >> _HALF) + south) * _STIR
    return np.int64((mixed ^ (mixed >> _HALF)) * _MIX >> _HALF)


@inlined
def tile_hash(table: Table, row: Whole) -> Whole:
    total = np.uint64(0)
    for word in range(0, WORDS, 2):
        pair = np.uint64(table.tiles[row, word]) | np.uint64(table.tiles[row, word + 1]) << _HALF
        total = (total + (total >> _HALF) + pair) * _MIX
    return np.int64((total ^ (total >> _HALF)) * _STIR >> _HALF)


@inlined
def _has_quarters(nodes: Ids, at: Whole, nw: int, ne: int, sw: int, se: int) -> Whole:
    north = (nodes[at, 0] ^ nw) | (nodes[at, 1] ^ ne)
    return north | (nodes[at, 2] ^ sw) | (nodes[at, 3] ^ se) == 0


@inlined
def join(table: Table, nw: int, ne: int, sw: int, se: int) -> Whole:
    """The id of the node with these quarters."""
    if nw | ne | sw | se == 0:
        return 0
    nodes, index = table.nodes, table.node_index
    code = node_hash(nw, ne, sw, se)
    mask = len(index) - 1
    slot = code & mask
    while index[np.uint64(slot)]:
        entry = np.int64(index[np.uint64(slot)])
        if entry ^ code <= _ROW and _has_quarters(nodes, np.uint64(entry & _ROW), nw, ne, sw, se):
            return entry & _ROW
        slot = (slot + 1) & mask
    row = table.used[0]
    table.used[0] = row + 1
    index[np.uint64(slot)] = code & ~_ROW | row
    at = np.uint64(row)
    nodes[at, 0], nodes[at, 1], nodes[at, 2], nodes[at, 3] = nw, ne, sw, se
    nodes[at, FUTURE] = nodes[at, STEP] = 0
    return row


@helper
def join_all(table: Table, quarters: Ids, joined: Ids, start: Whole, stop: Whole) -> None:
    """`join` these rows of `quarters` into the same rows of `joined`, fetching ahead."""
    nodes, index, rows = table.nodes, table.node_index, range(np.uint64(start), np.uint64(stop))
    mask = len(index) - 1
    for row in rows:
        code = node_hash(quarters[row, 0], quarters[row, 1], quarters[row, 2], quarters[row, 3])
        joined[row] = code
        prefetch(index, code & mask)
    for row in rows:  # guess each from the bits of its hash in the index
        code = np.int64(np.uint32(joined[row]))
        slot = code & mask
        while index[np.uint64(slot)] and index[np.uint64(slot)] ^ code > _ROW:
            slot = (slot + 1) & mask
        joined[row] = index[np.uint64(slot)] & _ROW
        fetch(nodes, joined[row])
    for row in rows:
        nw, ne, sw, se = quarters[row, 0], quarters[row, 1], quarters[row, 2], quarters[row, 3]
        if not _has_quarters(nodes, np.uint32(joined[row]), nw, ne, sw, se):
            joined[row] = join(table, nw, ne, sw, se)


@inlined
def fetch(nodes: Ids, node: Whole) -> None:
    """Start to fetch this row, which may lie across two lines of the processor's cache."""
    prefetch(nodes, COLUMNS * node)
    prefetch(nodes, COLUMNS * node + STEP)


@inlined
def keep_draft(table: Table) -> Whole:
    """Intern the draft, the tile just written to the first unused row of `tiles`. Gives its id."""
    tiles, index = table.tiles, table.tile_index
    draft = np.uint64(table.used[1])
    alive = 0
    for word in range(WORDS):
        alive |= tiles[draft, word]
    if not alive:
        return 0
    code = tile_hash(table, draft)
    mask = len(index) - 1
    slot = code & mask
    while index[np.uint64(slot)]:
        entry = np.int64(index[np.uint64(slot)])
        if entry ^ code <= _ROW:
            differ = 0
            for word in range(WORDS):
                differ |= tiles[np.uint64(entry & _ROW), word] ^ tiles[draft, word]
            if not differ:
                return -(entry & _ROW)
        slot = (slot + 1) & mask
    index[np.uint64(slot)] = code & ~_ROW | table.used[1]
    table.used[1] += 1
    return 1 - table.used[1]


@compiled
def join_rows(table: Table, quarters: Ids, joined: Ids, cursor: NDArray[np.int64]) -> bool:
    """`join` each row of `quarters` from `cursor[0]` on. Gives False if it must be resumed."""
    for start in range(cursor[0], len(joined), SPARE // 2):
        if crowded(table):
            cursor[0] = start
            return False
        join_all(table, quarters, joined, start, min(start + SPARE // 2, len(joined)))
    return True


def fill_index(table: Table, of_tiles: bool) -> None:
    """Enter every row in one of the two indexes, which must be empty."""
    _fill_index(table, of_tiles, np.empty(SPARE // 4, dtype=np.int64))


@compiled
def _fill_index(table: Table, of_tiles: bool, codes: NDArray[np.int64]) -> None:
    nodes, index = table.nodes, table.tile_index if of_tiles else table.node_index
    mask = len(index) - 1
    rows = table.used[1] if of_tiles else table.used[0]
    for start in range(1, rows, len(codes)):
        count = min(len(codes), rows - start)
        for i in range(count):
            row = np.uint64(start + i)
            if of_tiles:
                codes[i] = tile_hash(table, row)
            else:
                codes[i] = node_hash(nodes[row, 0], nodes[row, 1], nodes[row, 2], nodes[row, 3])
            prefetch(index, codes[i] & mask)
        for i in range(count):
            slot = codes[i] & mask
            while index[np.uint64(slot)]:
                slot = (slot + 1) & mask
            index[np.uint64(slot)] = codes[i] & ~_ROW | start + i
