"""The same cells in a larger or a smaller square about the same centre."""

from lifesynth.jit.structs import Int32, Rows, Struct
from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.tables.compiling import compiled
from lifesynth.simulate.hashlife.tables.squares import (
    Ids,
    Reserve,
    have_room,
    join,
    quarter_of,
)


class _Framing(Struct):
    roots: Rows[Int32]
    count: int
    levels: int  # to go up, or down if negative
    done: int


def reframed(cache: Cache, roots: Ids, levels: int) -> tuple[Ids, int]:
    """Held squares so many levels higher, or at most so many lower; and the levels that it went.

    They go lower only as far as none of them loses a cell.
    """
    framed = cache.hold(roots)
    work = _Framing(roots=framed, count=len(roots), levels=levels)
    if levels:
        cache.finish(_reframe, [work])
    return framed, work.levels


@compiled
def _reframe(nodes: Reserve, tiles: Reserve, work: _Framing) -> bool:
    """Each quarter is moved by itself, and keeps the corner that touches the centre."""
    rows = nodes.store.rows
    for i in range(4 * work.done, 4 * work.count if work.levels < 0 else 0):
        corner = 3 - (i & 3)
        square, depth = quarter_of(rows, work.roots[i >> 2], i & 3), 0
        while depth < -work.levels:
            outer = 0
            for which in range(4):
                outer |= quarter_of(rows, square, which) * (which != corner)
            if outer:
                break
            square, depth = quarter_of(rows, square, corner), depth + 1
        work.levels = -depth
    while work.done < work.count:
        north = south = 0
        for which in range(4):
            corner = 3 - which
            square = quarter_of(rows, work.roots[work.done], which)
            if not have_room(nodes, tiles):
                return False
            for _ in range(-work.levels):
                square = quarter_of(rows, square, corner)
            for _ in range(work.levels):
                pair = square << 32 * (corner & 1)
                square = join(nodes, pair * (corner < 2), pair * (corner >= 2))
            pair = square << 32 * (which & 1)
            north, south = north | pair * (which < 2), south | pair * (which >= 2)
        work.roots[work.done] = join(nodes, north, south)
        work.done += 1
    return True
