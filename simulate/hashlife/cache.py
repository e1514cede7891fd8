"""The stores of squares and the memo, within one bound on their memory.

They start small and grow. At the bound the memo overwrites what is least used, and a full store is
swept. That costs time and never exactness. The bound is passed only for a pattern that itself needs
more. Wherever Ctrl-C stops it, the cache keeps the held squares, and can be used again.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.errors import LimitError
from lifesynth.simulate.hashlife.crew import Crew, Member
from lifesynth.simulate.hashlife.tables.buckets import WAYS, Bucket
from lifesynth.simulate.hashlife.tables.memo import (
    MOST_SEGMENTS,
    SHORTEST_SEGMENT,
    Memo,
    split_segments,
)
from lifesynth.simulate.hashlife.tables.memory import fill
from lifesynth.simulate.hashlife.tables.shelves import Shelf
from lifesynth.simulate.hashlife.tables.squares import (
    ID_BITS,
    ID_MASK,
    NODE_WIDTH,
    RESERVED,
    TILE_WIDTH,
    Ids,
    Reserve,
    tile_rows,
)
from lifesynth.simulate.hashlife.tables.sweeping import sweep

Work = TypeVar("Work")

# The memo takes at most the first share of a small bound, and the second of what is beyond that: a
# sweep forgets far more than a full memo does. A quarter of its most is kept for it.
_SMALL_BOUND, _MEMO_SHARES = 2**29, (0.44, 0.78)
_MEMO_LOAD = 0.6  # it doubles when it has been given so many futures for each entry
_FEW_SEGMENTS = 8  # a memo that outgrows these gets the address space for its full size
_SMALL_STORE = 2**24  # bytes, up to which a store grows fourfold
_BUCKET_BYTES = Bucket.dtype.itemsize
_BUCKETS_A_TASK = 16  # splitting so many takes about as long as one task
_NEVER = 2**62


class Cache:
    """Squares and their futures. Only the ids from `hold` are sure to outlast a sweep."""

    def __init__(self, megabytes: float, threads: int = 1) -> None:
        self._budget = megabytes * 2**20
        self._held: WeakValueDictionary[int, Ids] = WeakValueDictionary()
        self.sweeps = 0  # how often it has had to free squares
        self._nodes, self._tiles = Shelf(NODE_WIDTH), Shelf(TILE_WIDTH)
        small = min(self._budget, _SMALL_BOUND)
        wanted = np.dot(_MEMO_SHARES, (small, self._budget - small)) / _BUCKET_BYTES
        self._most_buckets = int(
            np.clip(wanted, SHORTEST_SEGMENT, SHORTEST_SEGMENT * MOST_SEGMENTS)
        )
        doublings = (self._most_buckets // SHORTEST_SEGMENT).bit_length() - 1
        self._buckets = Bucket.zeros(self._most_buckets >> doublings)
        self._memo = Memo(buckets=self._buckets, length=len(self._buckets), segments=1)
        self.crew = Crew(threads, self._memo, self._nodes.store, self._tiles.store)

    @property
    def entries(self) -> int:
        """How many futures the memo has room for."""
        return WAYS * self._memo.length * self._memo.segments

    @property
    def size(self) -> int:
        """The size of the tables, in bytes."""
        return self._store_bytes() + self.entries // WAYS * _BUCKET_BYTES

    def quarters(self, nodes: Ids) -> Ids:
        """The four quarters of each of these nodes, along a further axis."""
        return self._nodes.rows.view(np.int32).take(nodes, axis=0) & ID_MASK

    def quarter(self, nodes: Ids, which: NDArray[np.int64]) -> Ids:
        return np.asarray(self._nodes.rows.view(np.int32)[nodes, which] & ID_MASK)

    def words(self, tiles: Ids, rows: NDArray[np.int64] | slice) -> NDArray[np.uint32]:
        """These rows of cells of these tiles, each as a word."""
        return np.asarray(self._tiles.rows.view(np.uint32)[tile_rows(tiles), rows])

    def hold(self, ids: object) -> Ids:
        """Copy `ids` into an array that keeps its squares from being freed."""
        held = np.array(ids, dtype=np.int32, order="C")
        self._held[id(held)] = held
        return held

    def leap(self, roots: Ids, level: int, step: int) -> None:
        """Replace held nodes by their middles one step later."""
        self.crew.leap(roots, level, step, self._make_room)

    def turn(self, sheets: Ids, level: int, steps: tuple[int, int], pairs: int) -> bool:
        """Take held sheets through so many pairs of turns, unless a cell comes to an edge."""
        return self.crew.turn(sheets, level, steps, pairs, self._make_room)

    def finish(
        self, kernel: Callable[[Reserve, Reserve, Work], bool], parts: Sequence[Work]
    ) -> None:
        """Call `kernel(nodes, tiles, part)` until each part is done, making room in between.

        Each part has a member of the crew.
        """
        left = dict(zip(self.crew.members, parts, strict=False))

        def attempt(member: Member) -> None:
            if kernel(member.nodes, member.tiles, left[member]):
                del left[member]

        while left:
            self._tend_stores()
            self.crew.together([partial(attempt, member) for member in left])

    def _make_room(self) -> int:
        self._tend_stores()
        return self._tend_memo()

    def _store_bytes(self) -> int:
        return sum(len(shelf.rows) * shelf.row_bytes for shelf in (self._nodes, self._tiles))

    def _tend_stores(self) -> None:
        self.crew.dismiss()
        for shelf in (self._nodes, self._tiles):
            if shelf.is_full:
                self._relieve(shelf)
        self._nodes.reindex()
        self._tiles.reindex()

    def _relieve(self, shelf: Shelf) -> None:
        """Grow a full store if the bound allows it, and otherwise sweep."""
        rows, members = len(shelf.rows), self.crew.members
        unnumbered = (1 << ID_BITS) - len(self._nodes.rows) - len(self._tiles.rows)
        for_memo = max(self.entries // WAYS, self._most_buckets // 4) * _BUCKET_BYTES
        affordable = (self._budget - for_memo - self._store_bytes()) / shelf.row_bytes
        wanted = 3 * rows if 4 * rows * shelf.row_bytes <= _SMALL_STORE else rows
        if (more := int(min(wanted, affordable * 2 / 3, unnumbered * 2 / 3))) >= rows // 8:
            shelf.grow(more)
            return
        held = [*self._held.values(), *(ids for member in members for ids in member.squares())]
        for member in members:
            member.nodes.count = member.tiles.count = 0
        self._nodes.drop_index()
        self._tiles.drop_index()
        fill(self._memo, buckets=self._buckets)
        kept = sweep(self._memo, self._nodes.store, self._tiles.store, held)[shelf is self._tiles]
        self.sweeps += 1
        if kept + 2 * RESERVED * len(members) > rows * 3 // 4:  # all of them are held
            if unnumbered < rows // 8:
                cause = "the pattern has more different parts than the tiles engine can hold"
                raise LimitError(cause)
            shelf.grow(min(rows, unnumbered))

    def _tend_memo(self) -> int:
        """Double the memo if it is due. Gives the tasks after which it will be due again."""
        memo = self._memo
        fill(memo, buckets=self._buckets)
        while 2 * (half := self.entries // WAYS) <= self._most_buckets:
            if 8 * half > self._most_buckets and self.size + half * _BUCKET_BYTES > self._budget:
                break
            if (room := int(_MEMO_LOAD * self.entries) - self.crew.finished) > 0:
                return room
            if half == len(self._buckets):
                count = memo.length * _FEW_SEGMENTS if memo.segments == 1 else self._most_buckets
                buckets = Bucket.zeros(min(count, self._most_buckets))
                buckets[:half].view(np.int64)[:] = self._buckets.view(np.int64)
                self._buckets = buckets
                fill(memo, buckets=buckets)
            parts = len(self.crew.enlist(half // _BUCKETS_A_TASK))
            self.crew.together([partial(split_segments, memo, n, parts) for n in range(parts)])
            memo.segments *= 2
        return _NEVER
