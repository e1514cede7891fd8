"""Advancing many copies as sheets: their trees are unfolded, turned, and folded up again."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lifesynth.jit.structs import Int32, Rows, Struct
from lifesynth.simulate.batch import Box
from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.leap import generations_of, longest_step
from lifesynth.simulate.hashlife.rule import SIDE
from lifesynth.simulate.hashlife.sheets import LANES
from lifesynth.simulate.hashlife.tables.compiling import compiled
from lifesynth.simulate.hashlife.tables.memory import pair_at
from lifesynth.simulate.hashlife.tables.squares import Ids, Reserve, have_room, join

_LEVEL = 1  # of the squares in a sheet. Those above differ too often from copy to copy
PLACE = SIDE << _LEVEL  # cells along such a square, and generations in a pair of full turns
_PORTION = 2**21  # squares that are unfolded at a time
_JOINS_A_TASK = 16  # so many take about as long as one task


class _Joining(Struct):
    quarters: Rows[Int32]
    nodes: Rows[Int32]
    done: int
    end: int


def advance_flat(cache: Cache, roots: Ids, level: int, window: Box, generations: int) -> bool:
    """Advance held roots in place, within a window that is counted in places from their corner.

    Gives False, and leaves them spoilt, if a copy has or gets a cell along its edges or beyond.
    """
    places = (window.right - window.left) * (window.bottom - window.top)
    portion = max(_PORTION // places // LANES, cache.crew.threads) * LANES
    for start in range(0, len(roots), portion):
        part = roots[start : start + portion]
        sheets = _unfolded(cache, part, level - _LEVEL, window)
        if sheets is None:
            return False
        for steps, pairs in _turns(generations):
            if not cache.turn(sheets, _LEVEL + 1, steps, pairs):
                return False
        part[:] = _folded(cache, sheets, level - _LEVEL, window).ravel()[: len(part)]
    return True


def _turns(generations: int) -> Iterator[tuple[tuple[int, int], int]]:
    """The steps of a pair of turns, and how many such pairs, until the generations are spent."""
    while generations:
        first = longest_step(min(generations, PLACE // 2))
        second = longest_step(min(generations - generations_of(first), PLACE // 2))
        pairs, generations = divmod(generations, generations_of(first) + generations_of(second))
        yield (first, second), pairs


def _unfolded(cache: Cache, roots: Ids, levels: int, window: Box) -> Ids | None:
    """Held sheets of the squares so many levels below the roots, by sheet, row, column and lane.

    Gives None unless all their cells lie within the window's edges. Lanes that are left over
    repeat the last copy.
    """
    sheets = np.pad(roots, (0, -len(roots) % LANES), mode="edge").reshape(-1, 1, 1, LANES)
    for below in reversed(range(levels)):
        count, rows, columns, _ = sheets.shape
        quarters = cache.quarters(sheets).reshape(count, rows, columns, LANES, 2, 2)
        whole = quarters.transpose(0, 1, 4, 2, 5, 3).reshape(count, 2 * rows, 2 * columns, LANES)
        sheets = whole[_within_parents(window, below)]
        kept = sheets if below else sheets[:, 1:-1, 1:-1]
        if np.count_nonzero(kept) < np.count_nonzero(whole):
            return None
    return cache.hold(sheets)


def _folded(cache: Cache, sheets: Ids, levels: int, window: Box) -> Ids:
    """The root of each lane of what `_unfolded` gave, as held ids."""
    for below in range(levels):
        _, down, across = _within_parents(window, below)
        count, rows, columns = len(sheets), (down.stop + 1) // 2, (across.stop + 1) // 2
        whole = np.zeros((count, 2 * rows, 2 * columns, LANES), dtype=np.int32)
        whole[:, down, across] = sheets
        quarters = whole.reshape(count, rows, 2, columns, 2, LANES).transpose(0, 1, 3, 5, 2, 4)
        sheets = _joined(cache, cache.hold(quarters))
    return sheets


def _within_parents(window: Box, levels: int) -> tuple[slice, slice, slice]:
    """Where the window lies, so many levels up, among the quarters of the next level's window."""

    def span(start: int, end: int) -> slice:
        first, last = start >> levels, end - 1 >> levels
        return slice(first & 1, last + 1 - (first & ~1))

    return slice(None), span(window.top, window.bottom), span(window.left, window.right)


def _joined(cache: Cache, quarters: Ids) -> Ids:
    """The held nodes with these held quarters, which lie along the last two axes."""
    nodes = cache.hold(np.zeros(quarters.shape[:-2], dtype=np.int32))
    threads = len(cache.crew.enlist(nodes.size // _JOINS_A_TASK))
    bounds = pairwise(nodes.size * part // threads for part in range(threads + 1))
    cache.finish(
        _join, [_Joining(quarters=quarters, nodes=nodes, done=a, end=b) for a, b in bounds]
    )
    return nodes


@compiled
def _join(nodes: Reserve, tiles: Reserve, work: _Joining) -> bool:
    """Gives False if it must be resumed once there is room."""
    north = south = node = 0
    while work.done < work.end:
        first = 4 * work.done
        if pair_at(work.quarters, first) ^ north | pair_at(work.quarters, first + 2) ^ south:
            if not (nodes.count or have_room(nodes, tiles)):
                return False
            north, south = pair_at(work.quarters, first), pair_at(work.quarters, first + 2)
            node = join(nodes, north, south)
        work.nodes[work.done] = node
        work.done += 1
    return True
