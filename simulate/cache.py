"""The hash tables of squares. They grow up to a bound, and then evict what is least used.

Eviction costs time and never exactness. The bound is passed only for a pattern that itself needs
more.
"""

from collections.abc import Callable
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.errors import LimitError
from lifesynth.simulate.kernel import WORDS
from lifesynth.simulate.squares import (
    COLUMNS,
    ID_BITS,
    SPARE,
    Ids,
    Table,
    fill_index,
    join_rows,
)
from lifesynth.simulate.sweeping import sweep

_FIRST_ROWS, _MOST_ROWS = 4 * SPARE, 1 << ID_BITS
_ROWS_A_CALL = 2**20  # compiled code returns to Python this often, so that Ctrl-C works


class Cache:
    """A bounded table of squares. Eviction changes ids: only those from `hold` stay valid."""

    def __init__(self, megabytes: float) -> None:
        self._budget = megabytes * 2**20
        self._held: WeakValueDictionary[int, Ids] = WeakValueDictionary()
        self.sweeps = 0  # how often it has had to evict
        self.sound = True  # false for good, if Ctrl-C or an error stopped it while making room
        self.table = Table(
            np.zeros((_FIRST_ROWS, COLUMNS), dtype=np.int32),
            _empty_index(_FIRST_ROWS),
            np.zeros((_FIRST_ROWS, WORDS), dtype=np.uint32),
            _empty_index(_FIRST_ROWS),
            np.array([1, 1, 0, 0], dtype=np.int64),
        )
        self._make_room()

    @property
    def size(self) -> int:
        """The size of the tables, in bytes."""
        return sum(array.nbytes for array in self.table)

    def hold(self, ids: object) -> Ids:
        """Copy `ids` into an array that keeps its squares from eviction, and its ids valid."""
        held = np.array(ids, dtype=np.int32, order="C")
        self._held[id(held)] = held
        return held

    def finish(self, work: Callable[..., bool], *arguments: object) -> None:
        """Call `work(table, *arguments)` until it is done, making room in between."""
        while not work(self.table, *arguments):
            self._make_room()

    def join(self, quarters: Ids) -> Ids:
        """Make the nodes whose quarters lie along the last axis, and give their held ids."""
        rows, joined = self.hold(quarters.reshape(-1, 4)), self.hold(np.zeros(quarters.shape[:-1]))
        self.finish(join_rows, rows, joined.reshape(-1), np.zeros(1, dtype=np.int64))
        return joined

    def _make_room(self) -> None:
        sound, self.sound = self.sound, False
        for of_tiles in (False, True):
            rows = len(self._side(of_tiles)[0])
            if self.table.used[int(of_tiles)] < rows - SPARE:
                continue
            if (affordable := self._affordable(of_tiles)) >= rows * 3 // 2:
                self._grow(of_tiles, affordable)
                continue
            sweep(self.table, list(self._held.values()))
            self.sweeps += 1
            if self.table.used[int(of_tiles)] > rows // 2:  # and all of them are held
                if rows == _MOST_ROWS:
                    cause = "the pattern has more different parts than the tiles engine can hold"
                    raise LimitError(cause)
                self._grow(of_tiles, min(2 * rows, _MOST_ROWS))
        nodes, _, tiles, _, used = self.table
        used[2:] = np.minimum(used[:2] + _ROWS_A_CALL, (len(nodes) - SPARE, len(tiles) - SPARE))
        self.sound = sound

    def _side(self, of_tiles: bool) -> tuple[NDArray[np.integer], NDArray[np.uint32]]:
        nodes, node_index, tiles, tile_index, _ = self.table
        return (tiles, tile_index) if of_tiles else (nodes, node_index)

    def _affordable(self, of_tiles: bool) -> int:
        """The rows that the tiles, or the nodes, may grow to. They share the bound by their use.

        Growth is in large steps, to copy and index the rows less often. Unused rows cost nothing.
        """
        rows, index = self._side(of_tiles)
        own = rows.nbytes + index.nbytes
        filled = self.table.used[:2] * (COLUMNS, WORDS)
        share = np.clip(filled[int(of_tiles)] / filled.sum(), 1 / 8, 7 / 8)
        room = min(share * self._budget, self._budget - (self.size - own))
        if 8 * own <= min(room, 2**29):
            return min(4 * len(rows), _MOST_ROWS)
        halves = 1 << np.arange(ID_BITS + 1)  # the most rows for each size of index
        return int(np.minimum(halves, (room - 2 * halves * index.itemsize) // rows[0].nbytes).max())

    def _grow(self, of_tiles: bool, count: int) -> None:
        """Grow the tiles or the nodes. The old index is freed first, to stay within the bound."""
        if of_tiles:
            self.table = self.table._replace(tile_index=_empty_index(count))
            self.table = self.table._replace(tiles=_longer(self.table.tiles, count))
        else:
            self.table = self.table._replace(node_index=_empty_index(count))
            self.table = self.table._replace(nodes=_longer(self.table.nodes, count))
        fill_index(self.table, of_tiles)


def _longer(old: NDArray[Any], count: int) -> NDArray[Any]:
    rows = np.empty((count, old.shape[1]), dtype=old.dtype)
    rows[: len(old)] = old
    return rows


def _empty_index(rows: int) -> NDArray[np.uint32]:
    return np.zeros(2 << (rows - 1).bit_length(), dtype=np.uint32)
