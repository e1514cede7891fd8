"""Setting cells alive in squares."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.pattern import Cells
from lifesynth.jit.structs import Int8, Int32, Rows, Struct
from lifesynth.simulate.batch import Flags
from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.rule import SIDE
from lifesynth.simulate.hashlife.tables.compiling import compiled
from lifesynth.simulate.hashlife.tables.memory import from_row, pair_at, set_pair
from lifesynth.simulate.hashlife.tables.squares import (
    NODE_WIDTH,
    PAIR_MASK,
    TILE_WIDTH,
    Ids,
    Reserve,
    hash_of,
    have_room,
    intern,
    join,
    tile_row,
)

_LEVELS = 64


class _Planting(Struct):
    roots: Rows[Int32]
    level: int
    cells: Rows[int]  # x and y of each
    owners: Rows[int]  # the group of each
    count: int
    chosen: Rows[Int8]  # a row for each root
    groups: int
    root: int  # where to begin or resume
    cell: int
    end: int  # of the roots that are to be done
    path: Annotated[Rows[Int32], 4 * _LEVELS]  # the quarters of the open square of each level
    draft: Annotated[Rows[int], TILE_WIDTH]  # the open tile


def plant(cache: Cache, roots: Ids, level: int, groups: Sequence[Cells], chosen: Flags) -> Ids:
    """The squares `roots[v]`, with `groups[i]` added wherever `chosen[v, i]` is true, as held ids.

    Cells are measured from the squares' top-left corner.
    """
    cells = np.concatenate([np.empty((0, 2), dtype=np.int64), *groups])
    owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    order = np.argsort(_z_order(cells // SIDE), kind="stable")
    planted = cache.hold(roots)
    cells, owners = cells.take(order, axis=0), owners[order]
    threads = min(len(cache.crew.enlist(len(roots) * len(groups))), len(roots)) or 1
    shared: dict[str, object] = {
        "level": level,
        "cells": cells,
        "owners": owners,
        "count": len(cells),
    }
    shared.update(chosen=np.ascontiguousarray(chosen, dtype=bool), groups=len(groups))
    bounds = pairwise(len(roots) * part // threads for part in range(threads + 1))
    cache.finish(_plant, [_Planting(roots=planted, root=a, end=b, **shared) for a, b in bounds])
    return planted


def _z_order(tiles: Cells) -> NDArray[np.int64]:
    """A key under which the tiles of any one square are next to each other."""
    spread = tiles & (2**31 - 1)
    for bits in (16, 8, 4, 2, 1):
        spread = (spread | spread << bits) & ((2**64 - 1) // (2**bits + 1))
    return spread[:, 0] | spread[:, 1] << 1


@compiled
def _plant(nodes: Reserve, tiles: Reserve, work: _Planting) -> bool:
    """Set the cells tile by tile, climbing only as far as the square that holds both tiles.

    Gives False if it must be resumed once there is room.
    """
    top, path, draft = work.level, work.path, work.draft
    for root in range(work.root, work.end):
        square, level, chosen = work.roots[root], top, from_row(work.chosen, root * work.groups)
        x = y = 0  # the open tile
        for cell in range(work.cell, work.count + 1):
            closing = cell == work.count
            if not closing and not chosen[work.owners[cell]]:
                continue
            crowded = (nodes.count < 2 * top or tiles.count < 2) and not have_room(nodes, tiles)
            next_x = next_y = -1
            if not (closing or crowded):
                next_x, next_y = work.cells[2 * cell] // SIDE, work.cells[2 * cell + 1] // SIDE
            while level < top and ((x ^ next_x) | (y ^ next_y)) >> level:
                if level == 0:
                    square = tile_row(intern(tiles, draft, hash_of(draft, tiles.store.width)))
                path[4 * level + 2 * (y >> level & 1) + (x >> level & 1)] = square
                square = join(nodes, pair_at(path, 4 * level), pair_at(path, 4 * level + 2))
                level += 1
            if closing or crowded:
                work.roots[root] = square
                if crowded:
                    work.root, work.cell = root, cell
                    return False
                break
            x, y = next_x, next_y
            while level > 0:
                level -= 1
                set_pair(path, 4 * level, nodes.store.rows[NODE_WIDTH * square] & PAIR_MASK)
                set_pair(path, 4 * level + 2, nodes.store.rows[NODE_WIDTH * square + 1] & PAIR_MASK)
                square = path[4 * level + 2 * (y >> level & 1) + (x >> level & 1)]
                if level == 0:
                    for word in range(TILE_WIDTH):
                        draft[word] = tiles.store.rows[TILE_WIDTH * tile_row(square) + word]
            column, row = work.cells[2 * cell] - SIDE * x, work.cells[2 * cell + 1] - SIDE * y
            draft[row >> 1] |= 1 << 32 * (row & 1) + column
        work.cell = 0
    return True
