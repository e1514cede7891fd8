"""From live cells to parts: any kind in the catalogue, in any orientation and phase.

Cells that are left over may be *bystanders*: still lifes and oscillators, such as a signature
beside the circuit. Each is run alone until it repeats, and the rules on distance then cover it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from lifesynth.core import limits
from lifesynth.core.geometry import ORIENTATIONS, Cell, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.life import step
from lifesynth.core.pattern import Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.verify.proof.pieces import Piece, UnprovedError

# A cell is coded as y * _ROW + x, so that codes sort in reading order and offsets add.
_ROW = 2 * limits.EXTENT
_MOST_STRAYS = 20_000  # cells of all bystanders together
_GAP = 5  # cells that lie this close are run together, as the halves of a pentadecathlon must be
_LONGEST_PERIOD = 120
_MOST_GROWTH = 8  # times its first size, after which a piece is given up
_AROUND = [*product(range(-_GAP, _GAP + 1), repeat=2)]


class Picture(NamedTuple):
    offsets: list[int]  # of its cells in reading order, from the first
    part: Placed  # with that first cell at (0, 0)
    own: Piece  # the cells, in the part's own coordinates


class Prefix:
    """The pictures that share their first `depth` cells: a trie, grown only where it is walked."""

    def __init__(self, pictures: list[Picture], depth: int) -> None:
        self._pictures, self.depth = pictures, depth
        self.whole = next((p for p in pictures if len(p.offsets) == depth), None)

    @cached_property
    def branches(self) -> list[tuple[int, list[int], "Prefix"]]:
        """Each next cell, the cells that must then follow it, and the prefix after those."""
        by_next_cell = defaultdict(list)
        for picture in self._pictures:
            if len(picture.offsets) > self.depth:
                by_next_cell[picture.offsets[self.depth]].append(picture)
        branches = []
        for cell, group in by_next_cell.items():
            shared = _common_start([picture.offsets for picture in group])
            branches.append((cell, shared[self.depth + 1 :], Prefix(group, len(shared))))
        return branches


def _common_start(lists: list[list[int]]) -> list[int]:
    pairs = zip(min(lists), max(lists), strict=False)
    return [a for a, _ in takewhile(lambda pair: pair[0] == pair[1], pairs)]


def recognise(
    pattern: Pattern, clocked: bool = False, strays: list[Cell] | None = None
) -> list[Placed]:
    """Parts whose cells are, together, exactly the pattern's. Coordinates are those of the pins.

    Kinds that share their cells, such as eater and stopper, come back as the first of them.
    Only a `clocked` pattern is searched for parts that remember. `strays` is as in
    `whole_matches`.
    """
    return [placed for placed, _ in whole_matches(pattern, _pictures(clocked), strays)]


def whole_matches(
    pattern: Pattern, pictures: Prefix, strays: list[Cell] | None = None
) -> Iterator[tuple[Placed, Piece]]:
    """Each thing in the pattern, with its own cells.

    Any other cell raises UnprovedError, unless the caller gives `strays` to collect them in.
    """
    for (x, y), picture in _matches(pattern, pictures):
        if picture:
            yield picture.part.moved(Transform(dx=x, dy=y)), picture.own
        elif strays is not None and len(strays) < _MOST_STRAYS:
            strays.append((x, y))
        else:
            raise _unknown_cell(strays[0] if strays else (x, y))


def survey(pattern: Pattern, clocked: bool = False) -> Iterator[Placed | Cell]:
    """The parts, and each cell that belongs to none, in reading order."""
    for cell, picture in _matches(pattern, _pictures(clocked)):
        yield picture.part.moved(Transform(dx=cell[0], dy=cell[1])) if picture else cell


def _matches(pattern: Pattern, pictures: Prefix) -> Iterator[tuple[Cell, Picture | None]]:
    """The first cell of each thing in the pattern, and its picture if it has one."""
    left, top, width, height = pattern.box
    if max(width, height) > limits.EXTENT or pattern.population > limits.PROOF_POPULATION:
        raise UnprovedError(
            f"the pattern passes the proof's limits of {limits.PROOF_POPULATION:,} live cells "
            f"and {limits.EXTENT:,} cells across"
        )
    codes: list[int] = ((pattern.cells - (left, top)) @ np.array([1, _ROW])).tolist()
    unclaimed = set(codes)
    for code in codes:
        if code in unclaimed:  # then it is the first cell of its part
            x, y = code % _ROW + left - pattern.corner[0], code // _ROW + top - pattern.corner[1]
            match = _largest_match(code, unclaimed, pictures)
            if match and match.part.kind == "block" and _is_touched(code, match, unclaimed):
                match = None  # four cells of something larger
            if match:
                unclaimed.difference_update([code + offset for offset in match.offsets])
            yield (x, y), match


def _is_touched(first: int, picture: Picture, unclaimed: set[int]) -> bool:
    around = {
        x + dx + dy * _ROW for x in picture.offsets for dx, dy in product((-1, 0, 1), repeat=2)
    }
    return any(first + offset in unclaimed for offset in around.difference(picture.offsets))


def _largest_match(first: int, unclaimed: set[int], pictures: Prefix) -> Picture | None:
    """The largest picture that starts at this cell, since a part may contain smaller ones."""
    best = pictures
    stack = [best]
    while stack:
        prefix = stack.pop()
        if prefix.whole and prefix.depth > best.depth:
            best = prefix
        for offset, rest, longer in prefix.branches:
            if first + offset in unclaimed and unclaimed.issuperset(map(first.__add__, rest)):
                stack.append(longer)
    return best.whole


@cache
def _pictures(clocked: bool) -> Prefix:
    return Prefix(idle_pictures(clocked), 0)


def idle_pictures(clocked: bool) -> list[Picture]:
    return [
        picture
        for kind, part in PARTS.items()
        if clocked or not part.automaton
        for phase, cells in enumerate(part.phases)
        for picture in pictures_of(kind, phase, cells)
    ]


def pictures_of(kind: str, phase: int, cells: Piece) -> Iterator[Picture]:
    """The pictures of these cells in all eight orientations."""
    array = np.array(list(cells))
    for xx, xy, yx, yy, *_ in ORIENTATIONS:
        codes = np.sort(array @ (xx + yx * _ROW, xy + yy * _ROW))
        top, left = divmod(int(codes[0]) + _ROW // 2, _ROW)
        at = Transform(xx, xy, yx, yy, _ROW // 2 - left, -top, -phase)
        yield Picture((codes - codes[0]).tolist(), Placed(kind, at), cells)


@dataclass(frozen=True, eq=False)
class Bystander:
    first: Cell
    zone: Piece  # the cells that are ever alive

    def __str__(self) -> str:
        return f"the still life or oscillator at {self.first}"


def _unknown_cell(cell: Cell) -> UnprovedError:
    return UnprovedError(f"the live cell at {cell} belongs to no known part")


def bystanders_of(strays: Iterable[Cell]) -> list[Bystander]:
    """Account for the cells that belong to no part. Raises UnprovedError unless each repeats."""
    return [Bystander(first, _zone(first, cells)) for first, cells in _clusters(strays)]


def _clusters(strays: Iterable[Cell]) -> Iterator[tuple[Cell, Piece]]:
    left = dict.fromkeys(strays, True)
    while left:
        cluster = [next(iter(left))]
        del left[cluster[0]]
        for x, y in cluster:  # the list grows
            cluster += [c for dx, dy in _AROUND if left.pop(c := (x + dx, y + dy), False)]
        yield cluster[0], frozenset(cluster)


def _zone(first: Cell, cells: Piece) -> Piece:
    zone = now = cells
    for _ in range(_LONGEST_PERIOD):
        if (now := step(now)) == cells:
            return zone
        if len(now) > _MOST_GROWTH * len(cells):
            break
        zone |= now
    raise _unknown_cell(first)
