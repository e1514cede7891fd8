"""The eviction policy of a full cache.

A long run meets the same squares again and again, among many that it meets only once. So each
future has a *history*, with a bit for every *era* in which it was wanted, and those with the
longest are kept. An era is the time in which a fixed share of the rows is filled.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.simulate.kernel import REACH, WORDS, bit_count, compiled, inlined
from lifesynth.simulate.squares import (
    FUTURE,
    STEP,
    STEP_BITS,
    STEP_MASK,
    Ids,
    Table,
    Whole,
    fill_index,
)

_HELD = 255  # the highest rank
_LOW_LEVELS = 8  # below this level, the smaller a square is, the likelier it is to come again
_LEVELS_AN_ERA = 3  # in rank, being so much smaller is worth as much as one more era


class _Ranks(NamedTuple):
    """How much each row is worth keeping. No square ranks below one that it is part of."""

    nodes: NDArray[np.uint8]
    tiles: NDArray[np.uint8]


def sweep(table: Table, held: list[Ids]) -> None:
    """Evict all but the held squares and the best others, up to half the rows. Ids change."""
    # The indexes must be filled again anyway. Until then, each has the new rows and the ranks.
    indexes, used = (table.node_index, table.tile_index), table.used[:2].tolist()
    table.node_index[:] = table.tile_index[:] = 0
    ranks = _Ranks(*(x[n:].view(np.uint8)[:n] for x, n in zip(indexes, used, strict=True)))
    for ids in held:
        ranks.nodes[ids[ids > 0]] = ranks.tiles[-ids[ids < 0]] = _HELD
    counts = np.zeros((2, _HELD + 1), dtype=np.int64)
    _rank(table, ranks, counts)
    at_least = counts[:, ::-1].cumsum(axis=1)[:, ::-1]
    too_many = (at_least[0] >= len(table.nodes) // 2) | (at_least[1] >= len(table.tiles) // 2)
    _compact(table, ranks, int(np.clip(too_many.sum(), 1, _HELD)))
    for ids in held:
        nodes, tiles = table.node_index[ids.clip(min=0)], table.tile_index[-ids.clip(max=0)]
        ids[...] = nodes.astype(np.int32) - tiles.astype(np.int32)
    table.node_index[:] = table.tile_index[:] = 0
    fill_index(table, False)
    fill_index(table, True)


@compiled
def _rank(table: Table, ranks: _Ranks, counts: NDArray[np.int64]) -> None:
    """Rank every square, and count the nodes and the tiles of each rank."""
    nodes = table.nodes
    for node in range(np.uint64(1), np.uint64(table.used[0])):
        step = nodes[node, STEP] & STEP_MASK
        if step:
            level = min(max(step - REACH, 0), _LOW_LEVELS)
            rank = _LEVELS_AN_ERA * _eras(nodes, node) + _LOW_LEVELS - level
            _raise(ranks, np.int64(node), rank)
            _raise(ranks, nodes[node, FUTURE], rank)
    for node in range(table.used[0] - 1, 0, -1):  # a node's row comes after those of its quarters
        rank = ranks.nodes[np.uint64(node)]
        counts[0, rank] += 1
        for quarter in range(4):
            _raise(ranks, nodes[np.uint64(node), quarter], rank)
    for tile in range(1, table.used[1]):
        counts[1, ranks.tiles[tile]] += 1


@inlined
def _raise(ranks: _Ranks, square: Whole, rank: Whole) -> None:
    if square < 0:
        ranks.tiles[np.uint32(-square)] = max(ranks.tiles[np.uint32(-square)], rank)
    else:
        ranks.nodes[np.uint32(square)] = max(ranks.nodes[np.uint32(square)], rank)


@inlined
def _eras(nodes: Ids, node: Whole) -> Whole:
    """The number of eras in which this node's future was wanted."""
    return bit_count(nodes[node, STEP] >> STEP_BITS)


@compiled
def _compact(table: Table, ranks: _Ranks, lowest: int) -> None:
    """Move up the rows of at least this rank. Each index then maps old rows to new ones, or 0."""
    nodes, node_rows, tiles, tile_rows, used = table
    kept_nodes = kept_tiles = 1
    for tile in range(1, used[1]):
        if ranks.tiles[tile] >= lowest:
            for word in range(WORDS):
                tiles[kept_tiles, word] = tiles[tile, word]
            tile_rows[tile] = kept_tiles
            kept_tiles += 1
    for node in range(np.uint64(1), np.uint64(used[0])):
        wanted = ranks.nodes[node] >= lowest
        node_rows[node] = kept_nodes * wanted
        kept_nodes += wanted
    for node in range(np.uint64(1), np.uint64(used[0])):
        row = node_rows[node]
        if row:
            step, future = nodes[node, STEP] & STEP_MASK, nodes[node, FUTURE]
            # Old uses count for half. They take the first eras, whose rows are filled already.
            history = (1 << _eras(nodes, node) // 2) - 1
            for quarter in range(4):
                nodes[row, quarter] = _renamed(table, nodes[node, quarter])
            nodes[row, FUTURE] = _renamed(table, future) if step else 0
            known = step and (nodes[row, FUTURE] or not future)
            nodes[row, STEP] = history << STEP_BITS | step if known else 0
    used[0], used[1] = kept_nodes, kept_tiles


@inlined
def _renamed(table: Table, square: Whole) -> Whole:
    if square < 0:
        return -np.int64(table.tile_index[np.uint32(-square)])
    return np.int64(table.node_index[np.uint32(square)])
