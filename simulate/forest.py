"""The batch of the tiles engine: one square for each copy of a pattern, all in one cache."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lifesynth.core import limits
from lifesynth.core.errors import LimitError
from lifesynth.core.pattern import Cells, Pattern
from lifesynth.simulate.batch import Box, Flags
from lifesynth.simulate.cache import Cache
from lifesynth.simulate.kernel import REACH, SIDE
from lifesynth.simulate.leap import generations_of, leap, longest_step
from lifesynth.simulate.planting import plant
from lifesynth.simulate.squares import FUTURE, Ids

_DEEPEST = 56  # the level whose coordinates still fit 64 bits
_FIRST_STRIDE = REACH + 9  # the step of 7,680 generations
_PLANTED = 2**18  # cells at a time, which bounds the scratch arrays
_INNER = ([0, 1, 2, 3], [3, 2, 1, 0])  # of each quarter, the quarter that touches the centre


class Forest:
    """A quadtree for each copy. The roots share a centre, and the lowest level that holds all."""

    def __init__(
        self, cache: Cache, pattern: Pattern, entries: Sequence[Cells], vectors: Flags
    ) -> None:
        left, top, width, height = pattern.box
        corners = [(left, top), (left + width - 1, top + height - 1)] * bool(pattern.population)
        bounds = np.concatenate([np.array(corners, dtype=np.int64).reshape(-1, 2), *entries])
        bounds = bounds if len(bounds) else np.zeros((1, 2), dtype=np.int64)
        low, extent = bounds.min(0).tolist(), int(np.ptp(bounds, axis=0).max()) + 1
        if extent > limits.EXTENT:
            raise LimitError(f"the pattern passes the limit of {limits.EXTENT:,} cells across")
        self._cache = cache
        self._level = max(1, ((extent - 1) // SIDE).bit_length())
        self._centre = np.array(low) + (SIDE << self._level - 1)
        self._stride = _FIRST_STRIDE
        root = cache.hold([0])
        for start in range(0, pattern.population, _PLANTED):
            block = pattern.cells[start : start + _PLANTED] - low
            plant(cache, root, self._level, [block], np.ones((1, 1), dtype=bool))
        self._roots = cache.hold(root.repeat(len(vectors)))
        plant(cache, self._roots, self._level, [group - low for group in entries], vectors)

    def advance(self, generations: int) -> Flags:
        before, level = self._roots, self._level
        while generations and self._roots.any():
            step = min(longest_step(generations), self._stride)
            sweeps = self._cache.sweeps
            self._leap(step)
            generations -= generations_of(step)
            # A leap that overflows the cache repeats its own work, so go by shorter ones.
            if self._cache.sweeps > sweeps:
                self._check_population()
            if self._cache.sweeps > sweeps + 1:
                self._stride = max(REACH, step - 1)
            elif self._cache.sweeps == sweeps and step == self._stride:
                self._stride += 1
        before = self._widened(before, self._level - level)
        now = self._widened(self._roots, level - self._level)
        return np.array(before == now)

    def alive(self, cells: Cells) -> Flags:
        nodes, _, tiles, _, _ = self._cache.table
        (x, y), (column, row) = np.divmod((cells - self._corner()).T, SIDE)
        squares = self._roots[:, None] * ((x | y) >> self._level == 0)
        for level in reversed(range(self._level)):
            squares = nodes[squares, 2 * (y >> level & 1) + (x >> level & 1)]
        return np.array(tiles[-squares, row] >> column & 1, dtype=bool)

    def outside(self, box: Box) -> Flags:
        """Which copies have a cell outside the box. Squares wholly within it are skipped."""
        found = np.zeros(len(self._roots), dtype=bool)
        copies = np.flatnonzero(self._roots)
        squares, corners = self._roots[copies], np.tile(self._corner(), (len(copies), 1))
        for level in reversed(range(self._level)):
            parents, squares, corners = self._quarters(squares, corners, level)
            copies, ends = copies[parents], corners + (SIDE << level)
            found[copies[((ends <= box[:2]) | (corners >= box[2:])).any(axis=1)]] = True
            unsure = ((corners < box[:2]) | (ends > box[2:])).any(axis=1) & ~found[copies]
            copies, squares, corners = copies[unsure], squares[unsure], corners[unsure]
        parents, cells = self._tile_cells(squares, corners)
        found[copies[parents[((cells < box[:2]) | (cells >= box[2:])).any(axis=1)]]] = True
        return found

    def keep(self, wanted: Flags) -> None:
        self._roots = self._cache.hold(self._roots[wanted])

    def draw(self, cells: Cells) -> None:
        while ((cells - self._corner()) // SIDE >> self._level).any():
            self._roots, self._level = self._widened(self._roots, 1), self._level + 1
        everywhere = np.ones((len(self._roots), 1), dtype=bool)
        plant(self._cache, self._roots, self._level, [cells - self._corner()], everywhere)

    def pattern(self, copy: int) -> Pattern:
        self._check_population()
        squares, corners = self._roots[copy : copy + 1], self._corner()[None]
        for level in reversed(range(self._level)):
            _, squares, corners = self._quarters(squares, corners, level)
        return Pattern(self._tile_cells(squares, corners)[1])

    def _leap(self, step: int) -> None:
        # The result is the middle half, so it is at least twice as wide as the pattern, and
        # leaves room on every side for growth at the speed of light.
        top = max(self._level, step - REACH) + 2
        roots = self._widened(self._roots, top - self._level)
        leap(self._cache, roots, top, step)
        self._roots, self._level = roots, top - 1
        self._narrow()
        if self._level > _DEEPEST:
            raise LimitError(f"the pattern reaches more than 2^{_DEEPEST} tiles from its start")

    def _widened(self, roots: Ids, levels: int) -> Ids:
        """The roots so many levels higher: the same cells, centred within an empty border."""
        for _ in range(levels):
            sixteenths = np.zeros((len(roots), 4, 4), dtype=np.int32)
            sixteenths[:, *_INNER] = self._cache.table.nodes[roots, :FUTURE]
            roots = self._cache.join(self._cache.join(sixteenths))
        return roots

    def _narrow(self) -> None:
        while self._level > 1:
            nodes = self._cache.table.nodes[:, :FUTURE]
            sixteenths = nodes[nodes[self._roots]]
            inner = sixteenths[:, *_INNER]
            if np.count_nonzero(inner) < np.count_nonzero(sixteenths):
                return
            self._roots, self._level = self._cache.join(inner), self._level - 1

    def _corner(self) -> NDArray[np.int64]:
        return np.array(self._centre - (SIDE << self._level - 1))

    def _quarters(
        self, squares: Ids, corners: Cells, level: int
    ) -> tuple[NDArray[np.intp], Ids, Cells]:
        """Split squares into their non-empty quarters. Gives their parents, ids and corners."""
        quarters = self._cache.table.nodes[squares, :FUTURE]
        parents, which = np.nonzero(quarters)
        offsets = np.column_stack([which & 1, which >> 1]) * (SIDE << level)
        return parents, quarters[parents, which], corners[parents] + offsets

    def _tile_cells(self, tiles: Ids, corners: Cells) -> tuple[NDArray[np.intp], Cells]:
        """The live cells of these tiles, and the row of the tile that each is in."""
        words = self._cache.table.tiles[-tiles]
        parents, ys = np.nonzero(words)
        octets = words[parents, ys].astype("<u4").view(np.uint8).reshape(-1, 4)
        rows, xs = np.nonzero(np.unpackbits(octets, axis=1, bitorder="little"))
        return parents[rows], corners[parents[rows]] + np.column_stack([xs, ys[rows]])

    def _check_population(self) -> None:
        """Refuse too many live cells. They are counted on the shared squares, and not listed."""
        nodes, _, tiles, _, _ = self._cache.table
        squares, links = self._roots, []
        for _ in range(self._level):
            squares, link = np.unique(nodes[squares, :FUTURE].ravel(), return_inverse=True)
            links.append(link.reshape(-1, 4))
        counts = np.bitwise_count(tiles[-squares]).sum(axis=1, dtype=np.float64)
        for link in reversed(links):
            counts = counts[link].sum(axis=1)
        if (counts > limits.POPULATION).any():
            cause = f"the pattern grows past the limit of {limits.POPULATION:,} live cells"
            raise LimitError(cause)
