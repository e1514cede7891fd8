"""Setting cells alive in squares."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.pattern import Cells
from lifesynth.simulate.batch import Flags
from lifesynth.simulate.cache import Cache
from lifesynth.simulate.kernel import SIDE, WORDS, compiled
from lifesynth.simulate.squares import Ids, Table, crowded, join, keep_draft


def plant(cache: Cache, roots: Ids, level: int, groups: Sequence[Cells], chosen: Flags) -> None:
    """Add `groups[i]` to the held square `roots[v]` wherever `chosen[v, i]` is true.

    Cells are measured from the squares' top-left corner.
    """
    cells = np.concatenate([np.empty((0, 2), dtype=np.int64), *groups])
    owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    order = np.argsort(_z_order(cells // SIDE), kind="stable")
    path, cursor = np.zeros((level + 1, 4), dtype=np.int32), np.zeros(2, dtype=np.int64)
    cache.finish(_plant, roots, cells[order], owners[order], chosen.copy(), path, cursor)


def _z_order(tiles: Cells) -> NDArray[np.int64]:
    """A key under which the tiles of any one square are next to each other."""
    spread = tiles & (2**31 - 1)
    for bits in (16, 8, 4, 2, 1):
        spread = (spread | spread << bits) & ((2**64 - 1) // (2**bits + 1))
    return spread[:, 0] | spread[:, 1] << 1


@compiled
def _plant(
    table: Table,
    roots: Ids,
    cells: Cells,
    owners: NDArray[np.int64],
    chosen: Flags,
    path: Ids,
    cursor: NDArray[np.int64],
) -> bool:
    """Set the cells tile by tile, climbing only as far as the square that holds both tiles.

    `path[k]` has the quarters of the open square of level k, and the open tile is the draft of
    `keep_draft`. `cursor` is the root and the cell to resume at. Gives False if it must be resumed.
    """
    top = len(path) - 1
    for root in range(cursor[0], len(roots)):
        square, level = roots[root], top
        x = y = 0  # the open tile
        for cell in range(cursor[1], len(cells) + 1):
            closing = cell == len(cells) or crowded(table)
            if not closing and not chosen[root, owners[cell]]:
                continue
            next_x, next_y = (
                (-1, -1) if closing else (cells[cell, 0] // SIDE, cells[cell, 1] // SIDE)
            )
            while level < top and ((x ^ next_x) | (y ^ next_y)) >> level:
                if level == 0:
                    square = keep_draft(table)
                path[level + 1, 2 * (y >> level & 1) + (x >> level & 1)] = square
                level += 1
                square = join(table, path[level, 0], path[level, 1], path[level, 2], path[level, 3])
            if closing:
                roots[root] = square
                if crowded(table):
                    cursor[0], cursor[1] = root, cell
                    return False
                break
            x, y = next_x, next_y
            while level > 0:
                for quarter in range(4):
                    path[level, quarter] = table.nodes[square, quarter]
                level -= 1
                square = path[level + 1, 2 * (y >> level & 1) + (x >> level & 1)]
                if level == 0:
                    for word in range(WORDS):
                        table.tiles[table.used[1], word] = table.tiles[-square, word]
            table.tiles[table.used[1], cells[cell, 1] % SIDE] |= 1 << cells[cell, 0] % SIDE
        cursor[1] = 0
    return True
