"""The batch of the tiles engine: one square for each copy of a pattern, all in one cache."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lifesynth.core import limits
from lifesynth.core.errors import LimitError
from lifesynth.core.pattern import Cells, Pattern
from lifesynth.simulate.batch import Box, Flags
from lifesynth.simulate.hashlife.cache import Cache
from lifesynth.simulate.hashlife.folding import PLACE, advance_flat
from lifesynth.simulate.hashlife.framing import reframed
from lifesynth.simulate.hashlife.leap import generations_of, longest_step
from lifesynth.simulate.hashlife.planting import plant
from lifesynth.simulate.hashlife.rule import REACH, SIDE
from lifesynth.simulate.hashlife.tables.memo import STEPS
from lifesynth.simulate.hashlife.tables.squares import Ids

_DEEPEST = 56  # the level whose coordinates still fit 64 bits
_FIRST_STRIDE = REACH + 9  # the step of 7,680 generations
_FEW_PLACES, _MOST_PLACES = 2**8, 2**16  # of a sheet
_MARGIN = 2  # places around a pattern in a sheet: one for its sparks, and the edge
_FEWEST_COPIES, _FEWEST_PAIRS = 16, 2  # copies, and pairs of turns, that pay for unfolding
_CROSSINGS = 128  # of a sheet at the speed of light. In a longer run, leaps skip what repeats
_PLANTED = 2**18  # cells at a time, which bounds the scratch arrays


def _home(bounds: Cells, population: int) -> Box | None:
    """The box for sheets to cover. They would be wasted on a pattern that is mostly empty."""
    places = np.ptp(bounds, axis=0) // PLACE + 1 + 2 * _MARGIN
    if places.prod() > min(_FEW_PLACES + population, _MOST_PLACES):
        return None
    corner = bounds.min(axis=0) - _MARGIN * PLACE
    return Box(*corner.tolist(), *(corner + places * PLACE).tolist())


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
        self._home = _home(bounds, pattern.population) if len(vectors) >= _FEWEST_COPIES else None
        root = cache.hold([0])
        for start in range(0, pattern.population, _PLANTED):
            block = pattern.cells[start : start + _PLANTED] - low
            root = plant(cache, root, self._level, [block], np.ones((1, 1), dtype=bool))
        self._roots = cache.hold(root.repeat(len(vectors)))
        if entries:
            # Like vectors get neighbouring ids, and so take their leaps together: see `_leap`.
            order, groups = np.lexsort(vectors.T), [group - low for group in entries]
            self._roots[order] = plant(cache, self._roots, self._level, groups, vectors[order])

    def advance(self, generations: int) -> Flags:
        """If this is interrupted, every copy stays as it was."""
        cache = self._cache
        roots, level = self._by_sheets(generations) or self._by_leaps(generations)
        before, now = self._roots, roots
        if level > self._level:
            before, _ = reframed(cache, before, level - self._level)
        elif level < self._level:
            now, _ = reframed(cache, now, self._level - level)
        unchanged = np.array(before == now)
        self._roots, self._level = roots, level
        return unchanged

    def alive(self, cells: Cells) -> Flags:
        (x, y), (column, row) = np.divmod((cells - self._corner()).T, SIDE)
        squares = self._roots[:, None] * ((x | y) >> self._level == 0)
        levels = np.arange(self._level)[::-1, None]
        for which in 2 * (y >> levels & 1) + (x >> levels & 1):
            squares = self._cache.quarter(squares, which)
        return np.array(self._cache.words(squares, row) >> column & 1, dtype=bool)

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
            self._roots, self._level = reframed(self._cache, self._roots, 1)[0], self._level + 1
        everywhere = np.ones((len(self._roots), 1), dtype=bool)
        self._roots = plant(
            self._cache, self._roots, self._level, [cells - self._corner()], everywhere
        )

    def pattern(self, copy: int) -> Pattern:
        self._check_population(self._roots, self._level)
        squares, corners = self._roots[copy : copy + 1], self._corner()[None]
        for level in reversed(range(self._level)):
            _, squares, corners = self._quarters(squares, corners, level)
        return Pattern(self._tile_cells(squares, corners)[1])

    def _by_sheets(self, generations: int) -> tuple[Ids, int] | None:
        """As `_by_leaps`, for copies that stay near where they began. Gives None for others."""
        if not self._home or len(self._roots) < _FEWEST_COPIES:
            return None
        left, top, right, bottom = self._home
        if not _FEWEST_PAIRS * PLACE <= generations <= _CROSSINGS * (right - left + bottom - top):
            return None
        first, last = np.reshape(self._home, (2, 2)) - self._centre - [[0], [1]]
        level = max(self._level, int(max(*-first, *last) // SIDE).bit_length() + 1)
        first, last = (np.array([first, last]) + (SIDE << level - 1)) // PLACE
        window = Box(*first.tolist(), *(last + 1).tolist())
        order = np.argsort(self._roots)
        roots, _ = reframed(self._cache, self._roots[order], level - self._level)
        if not advance_flat(self._cache, roots, level, window, generations):
            self._home = None
            return None
        roots, levels = reframed(self._cache, roots, 1 - level)
        roots[order] = roots.copy()
        return roots, level + levels

    def _by_leaps(self, generations: int) -> tuple[Ids, int]:
        """The roots so many generations later, and their level."""
        cache, roots, level = self._cache, self._roots, self._level
        while generations and roots.any():
            step = min(longest_step(generations), self._stride)
            sweeps, finished = cache.sweeps, cache.crew.finished
            roots, level = self._leap(roots, level, step)
            generations -= generations_of(step)
            if cache.sweeps > sweeps:
                self._check_population(roots, level)
            # A leap that overflows the cache repeats its own work, so go by shorter ones.
            overflows = (cache.crew.finished - finished) // len(roots) // cache.entries
            if cache.sweeps > sweeps + 1 or overflows > 1:
                self._stride = max(REACH, step - 1)
            elif cache.sweeps == sweeps and not overflows and step == self._stride:
                self._stride = min(step + 1, STEPS - 1)
        return roots, level

    def _leap(self, roots: Ids, level: int, step: int) -> tuple[Ids, int]:
        """The roots one step later, and their level."""
        # The result is the middle half, so it is at least twice as wide as the pattern, and
        # leaves room on every side for growth at the speed of light.
        top = max(level, step - REACH) + 2
        # In the order of their ids, neighbours want the same futures while those are still at hand.
        order = np.argsort(roots)
        roots, _ = reframed(self._cache, roots[order], top - level)
        self._cache.leap(roots, top, step)
        roots, levels = reframed(self._cache, roots, 2 - top)
        if top - 1 + levels > _DEEPEST:
            raise LimitError(f"the pattern reaches more than 2^{_DEEPEST} tiles from its start")
        roots[order] = roots.copy()
        return roots, top - 1 + levels

    def _corner(self) -> NDArray[np.int64]:
        return np.array(self._centre - (SIDE << self._level - 1))

    def _quarters(
        self, squares: Ids, corners: Cells, level: int
    ) -> tuple[NDArray[np.intp], Ids, Cells]:
        """Split squares into their non-empty quarters. Gives their parents, ids and corners."""
        quarters = self._cache.quarters(squares)
        parents, which = np.nonzero(quarters)
        offsets = np.column_stack([which & 1, which >> 1]) * (SIDE << level)
        return parents, quarters[parents, which], corners[parents] + offsets

    def _tile_cells(self, tiles: Ids, corners: Cells) -> tuple[NDArray[np.intp], Cells]:
        """The live cells of these tiles, and the row of the tile that each is in."""
        words = self._cache.words(tiles, slice(SIDE))
        parents, ys = np.nonzero(words)
        octets = words[parents, ys].astype("<u4").view(np.uint8).reshape(-1, 4)
        rows, xs = np.nonzero(np.unpackbits(octets, axis=1, bitorder="little"))
        return parents[rows], corners[parents[rows]] + np.column_stack([xs, ys[rows]])

    def _check_population(self, squares: Ids, level: int) -> None:
        """Refuse too many live cells. They are counted on the shared squares, and not listed."""
        if (SIDE << level) ** 2 <= limits.POPULATION:
            return
        links = []
        for _ in range(level):
            squares, link = np.unique(self._cache.quarters(squares).ravel(), return_inverse=True)
            links.append(link.reshape(-1, 4))
        counts = np.bitwise_count(self._cache.words(squares, slice(SIDE))).sum(
            axis=1, dtype=np.float64
        )
        for link in reversed(links):
            counts = counts[link].sum(axis=1)
        if (counts > limits.POPULATION).any():
            cause = f"the pattern grows past the limit of {limits.POPULATION:,} live cells"
            raise LimitError(cause)
