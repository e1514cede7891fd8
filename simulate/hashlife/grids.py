"""The vector instructions that look up all the squares of a grid at once.

A grid is 4 x 4 ids, of which a smaller grid uses the top-left corner. A *cell* is a place in it,
from 0 to 15, and also stands for the 2 x 2 square that has its north-west quarter there.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types

from lifesynth.jit.structs import Rows
from lifesynth.simulate.hashlife.tables.buckets import (
    LINE,
    PENDING,
    RANK,
    WAYS,
    Bucket,
    in_every_lane,
    likely_entry,
    load_entry,
    load_line,
    store_line,
    values_of,
)
from lifesynth.simulate.hashlife.tables.compiling import instruction
from lifesynth.simulate.hashlife.tables.memo import hashes, places_of
from lifesynth.simulate.hashlife.tables.memory import (
    I32,
    I64,
    address,
    fetch_line,
    joined,
    shuffled,
)
from lifesynth.simulate.hashlife.tables.squares import ID_MASK

CELLS = 16
CORNERS = (0, 2, 8, 10)  # a node's own quarters, whose futures are in their rows
CROSS = (1, 4, 6, 9, 5)  # the others of the nine
FOUR = (0, 1, 4, 5)

_FLAGS = ir.VectorType(ir.IntType(1), CELLS)


def _lanes(cells: tuple[int, ...]) -> list[int]:
    return [cell + quarter for cell in cells for quarter in FOUR]


def _bits(b: Any, flags: Any) -> Any:
    return b.zext(b.bitcast(flags, ir.IntType(CELLS)), I64)


def _unfold(_typing: Any, rows: Any, _nw: Any, _ne: Any, _sw: Any, _se: Any, grid: Any) -> Any:
    def build(context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        entries = joined(b, [load_entry(b, arguments[0], node) for node in arguments[1:5]])
        order = [_lanes(CORNERS).index(cell) for cell in range(CELLS)]
        store_line(b, shuffled(b, entries, order), arguments[5])
        return context.get_dummy_value()

    return types.none(rows, *[types.int64] * 4, grid), build


def _aim(_typing: Any, grid: Any, _step: Any, _length: Any, _segments: Any, places: Any) -> Any:
    def build(context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        codes = hashes(b, b.and_(load_line(b, arguments[0]), LINE(ID_MASK)), 4)
        store_line(b, places_of(b, codes, arguments[1:4]), arguments[4])
        return context.get_dummy_value()

    return types.none(grid, *[types.int64] * 3, places), build


def _shrinking(searched: tuple[int, ...]) -> Any:
    def typer(
        _typing: Any, buckets: Any, places: Any, later: Any, grid: Any, old: Any, _: Any
    ) -> Any:
        return types.int64(buckets, places, later, grid, old, types.int64), build

    def build(_context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        buckets, places, later, grid, old, corner_mask = arguments

        def bucket(among: Any, cell: int) -> Any:
            place = b.zext(b.load(address(b, among, I64(cell), 4, I32)), I64)
            return address(b, buckets, place, Bucket.dtype.itemsize, ir.IntType(8))

        def put(cells: tuple[int, ...], values: Any, into: Any) -> Any:
            order = [4 * cells.index(cell) if cell in cells else 0 for cell in range(CELLS)]
            chosen = _FLAGS([cell in cells for cell in range(CELLS)])
            return b.select(chosen, shuffled(b, values, order), into)

        unfolded = load_line(b, grid)
        ids, found = b.and_(unfolded, LINE(ID_MASK)), LINE(RANK)
        store_line(b, ids, old)
        if searched == CROSS:
            values = values_of(b, shuffled(b, unfolded, _lanes(CORNERS)))
            found = put(CORNERS, b.and_(values, in_every_lane(b, corner_mask, LINE)), found)
        for cells in filter(None, (searched[:4], searched[4:])):
            entries = []
            for cell in cells:
                fetch_line(b, bucket(later, cell))
                node = shuffled(b, ids, _lanes((cell,)) * WAYS)
                entries.append(likely_entry(b, bucket(places, cell), node)[1])
            values = values_of(b, joined(b, entries), shuffled(b, ids, _lanes(cells)))
            found = put(cells, values, found)
        unknown = b.icmp_unsigned(">=", b.sub(found, LINE(RANK)), LINE(PENDING - RANK))
        store_line(b, b.select(unknown, LINE(0), b.and_(found, LINE(ID_MASK))), grid)
        alive = _bits(b, b.icmp_unsigned("!=", ids, LINE(0)))
        for shift in 1, 4:
            alive = b.or_(alive, b.lshr(alive, I64(shift)))
        return b.and_(alive, _bits(b, unknown))

    return instruction(typer)


_Cells = Rows[int]

# unfold(rows, nw, ne, sw, se, grid) fills a grid from those four nodes, values and all.
unfold: Callable[[Rows[int], int, int, int, int, _Cells], None] = instruction(_unfold)
# aim(grid, step, length, segments, places) gives each cell its bucket in a memo of that shape.
aim: Callable[[_Cells, int, int, int, _Cells], None] = instruction(_aim)
# shrink_to_three(buckets, places, later, grid, old, corner_mask) copies the grid's ids to `old`,
# and replaces each of its nine squares by its future. It gives a bit for each cell whose future is
# unknown, and leaves 0 there. Meanwhile it starts to fetch the buckets at the places `later`.
# A corner's value counts if `corner_mask` is -1, and not if it is 0.
_Shrink = Callable[[Rows[Bucket], _Cells, _Cells, _Cells, _Cells, int], int]
shrink_to_three: _Shrink = _shrinking(CROSS)
shrink_to_two: _Shrink = _shrinking(FOUR)
