"""What the proof builds on: pieces of a pattern that evolve as if each were alone.

The proof describes every generation as a union of pieces: parts, free gliders and collisions.
`docs/proof.md` gives the argument.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

from lifesynth.core import life
from lifesynth.core.errors import LifesynthError
from lifesynth.core.geometry import Cell, Glider
from lifesynth.parts.ships import Ship

Piece = frozenset[Cell]
NOTHING: Piece = frozenset()
_REACH = -2, -1, 0, 1, 2


class UnprovedError(LifesynthError):
    """The pattern breaks a rule that the proof needs. It may still work."""


step = lru_cache(maxsize=4096)(life.step)


@lru_cache(maxsize=4096)
def reach(piece: Piece) -> Piece:
    """The cells that share a neighbour with the piece. Nothing further away can disturb it."""
    wide = {(x + n, y) for x, y in piece for n in _REACH}
    return frozenset([(x, y + n) for x, y in wide for n in _REACH])


@lru_cache(maxsize=4096)
def flying(glider: Glider | Ship, generation: int) -> Piece:
    return glider.cells(generation)


def independent(pieces: Sequence[Piece]) -> bool:
    """Whether, whichever of the pieces are there, each takes its next step as if it were alone."""
    by_size = sorted(pieces, key=len)  # the largest needs no reach
    close = [(a, b) for a, b in combinations(by_size, 2) if not reach(a).isdisjoint(b)]
    involved = list(dict.fromkeys(piece for pair in close for piece in pair))
    return all(
        step(NOTHING.union(*some)) == NOTHING.union(*map(step, some))
        for count in range(2, len(involved) + 1)
        for some in combinations(involved, count)
    )


def dying(piece: Piece, generations: int) -> tuple[Piece, ...] | None:
    """The piece in each generation of its life, or None if it outlives `generations`."""
    frames: list[Piece] = []
    while piece:
        if len(frames) == generations:
            return None
        frames.append(piece)
        piece = step(piece)
    return tuple(frames)


def cell_of(glider: Glider) -> Cell:
    """A cell at the glider's centre, for messages."""
    x, y = glider.point
    return int(x), int(y)
