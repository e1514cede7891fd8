"""The arrays behind a store of squares."""

import numpy as np

from lifesynth.simulate.hashlife.tables.buckets import Bucket
from lifesynth.simulate.hashlife.tables.memory import fill
from lifesynth.simulate.hashlife.tables.squares import BLOCK, Store, fill_index

_FIRST_ROWS = 4096
_SLOTS_A_ROW = 2


class Shelf:
    """A store and its memory. It is fit for compiled code only after `reindex`.

    Whenever Ctrl-C stops one of these methods, the rows still hold every square.
    """

    def __init__(self, width: int) -> None:
        self.store = Store(width=width)
        self.rows = np.zeros((0, width), dtype=np.int64)
        self.row_bytes = self.rows.itemsize * width + 4 * _SLOTS_A_ROW
        self._claimed = self.store.claimed  # a view, which is quicker to read than a field
        self._is_indexed = False
        self.grow(_FIRST_ROWS)

    @property
    def is_full(self) -> bool:
        return self._claimed[0] > len(self.rows)

    def grow(self, more: int) -> None:
        """Add about so many free rows."""
        self.drop_index()
        old, width = self.rows.shape
        self.store.claimed[0] = min(self.store.claimed[0], old)
        lines = (old + more) // BLOCK * BLOCK * width * self.rows.itemsize // Bucket.dtype.itemsize
        rows = Bucket.zeros(lines).view(np.int64).reshape(-1, width)
        rows[:old] = self.rows
        self.rows = rows

    def drop_index(self) -> None:
        """Free the index, so that its memory can serve for growing or sweeping."""
        store, self._is_indexed = self.store, False
        untouched = max(store.untouched, min(store.claimed[0], len(self.rows)))
        fill(store, rows=self.rows, capacity=len(self.rows), untouched=untouched)
        fill(store, index=np.zeros(0, dtype=np.int32))

    def reindex(self) -> None:
        if not self._is_indexed:
            self.drop_index()
            fill(self.store, index=np.zeros(_SLOTS_A_ROW * len(self.rows), dtype=np.int32))
            if self.store.untouched:
                fill_index(self.store)
            self._is_indexed = True
