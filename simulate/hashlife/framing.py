"""The same cells in a larger or a smaller square about the same centre."""

import numpy as np
from numpy.typing import NDArray

from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.tables.compiling import compiled
from lifesynth.simulate.hashlife.tables.squares import (
    Ids,
    Reserve,
    have_room,
    join,
    quarter_of,
)

# The roots, and two counters: the levels to go up, or down if negative, and the roots that are
# done. A struct would take longer to make than a root takes to move.
_Framing = tuple[Ids, NDArray[np.int64]]
_LEVELS, _DONE = range(2)


def reframed(cache: Cache, roots: Ids, levels: int) -> tuple[Ids, int]:
    """Held squares so many levels higher, or at most so many lower; and the levels that it went.

    They go lower only as far as none of them loses a cell.
    """
    framed, counters = cache.hold(roots), np.array([levels, 0], dtype=np.int64)
    if levels:
        cache.finish(_reframe, [(framed, counters)])
    return framed, int(counters[_LEVELS])


@compiled
def _reframe(nodes: Reserve, tiles: Reserve, work: _Framing) -> bool:
    """Each quarter is moved by itself, and keeps the corner that touches the centre."""
    rows, (roots, counters) = nodes.store.rows, work
    levels = counters[_LEVELS]
    for i in range(4 * counters[_DONE], 4 * len(roots) if levels < 0 else 0):
        corner = 3 - (i & 3)
        square, depth = quarter_of(rows, roots[i >> 2], i & 3), 0
        while depth < -levels:
            outer = 0
            for which in range(4):
                outer |= quarter_of(rows, square, which) * (which != corner)
            if outer:
                break
            square, depth = quarter_of(rows, square, corner), depth + 1
        counters[_LEVELS] = levels = -depth
    for root in range(counters[_DONE], len(roots)):
        north = south = 0
        for which in range(4):
            corner = 3 - which
            square = quarter_of(rows, roots[root], which)
            if not have_room(nodes, tiles):
                return False
            for _ in range(-levels):
                square = quarter_of(rows, square, corner)
            for _ in range(levels):
                pair = square << 32 * (corner & 1)
                square = join(nodes, pair * (corner < 2), pair * (corner >= 2))
            pair = square << 32 * (which & 1)
            north, south = north | pair * (which < 2), south | pair * (which >= 2)
        roots[root], counters[_DONE] = join(nodes, north, south), root + 1
    return True
