"""Improves one formula by simulated annealing, rewriting a subformula at a time.

In a tree each subformula has a single use, so the rows on which it matters (its *care* set) are
known exactly from the path above it. Every move keeps the subformula's values on those rows.
"""

import math
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from random import Random
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.synth.formulas.decomposition import Decomposer, OutOfWorkError, Work
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.logic.cuts import growing_cuts
from lifesynth.synth.logic.truth import Demand, TruthTables, projected
from lifesynth.synth.tree.tuning import TreeTuning


class _Above(NamedTuple):
    """One gate on the path from the root to a subformula."""

    is_xor: bool
    flip: int
    sibling: int
    care: int


class _Subformula(NamedTuple):
    literal: int
    care: int
    path: list[_Above]


class TreeAnnealer:
    def __init__(self, formulas: Formulas, rng: Random, work: Work, tuning: TreeTuning) -> None:
        self._formulas, self._rng, self._work, self._tuning = formulas, rng, work, tuning
        self._decomposer = Decomposer(formulas, rng, work)
        self._width = len(formulas.leaves)
        tables = TruthTables(formulas, range(1, self._width + 1))
        self.table = cache(tables.of)  # of a formula, over the store's leaves

    def anneal(self, root: int, care: int, price: Callable[[int], float]) -> int:
        """The cheapest formula met that agrees with `root` on `care`, once the work is spent."""
        best, budget, hot, cold = root, self._work.left, self._tuning.hot, self._tuning.cold
        with suppress(OutOfWorkError):
            while root > TRUE and self._work.left > 0:
                heat = self._formulas.leaf_guns * (cold + (hot - cold) * self._work.left / budget)
                slack = -heat * math.log(1 - self._rng.random())
                moved = min(self._moves(self._pick(root, care), slack), key=price, default=root)
                if price(moved) <= price(root) + slack:
                    root = moved
                    best = min(best, root, key=price)
        return best

    def _pick(self, literal: int, care: int) -> _Subformula:
        """Walk down to a random subformula, regrouping runs of one operator on the way."""
        formulas, random, size = self._formulas, self._rng.random, self._formulas.size
        path = []
        while (gate := formulas.gates[literal >> 1]) and random() * size[literal >> 1] > 1.5:
            is_xor, a, b = gate
            if random() * size[literal >> 1] > size[a >> 1]:
                a, b = b, a
            inner = formulas.gates[a >> 1]
            if inner and inner[0] == is_xor and (is_xor or not a & 1) and random() < 0.5:
                join = formulas.xor if is_xor else formulas.and_
                kept, moved = inner[1:] if random() < 0.5 else inner[:0:-1]
                a, b = join(kept, b), moved
            path.append(_Above(is_xor, literal & 1, b, care))
            literal, care = a, care if is_xor else care & self.table(b)
        self._work.spend(10 + 4 * len(path), self._width)
        return _Subformula(literal, care, path)

    def _moves(self, site: _Subformula, slack: float) -> list[int]:
        """Whole formulas, each with the site rewritten."""
        formulas, tuning, chance = self._formulas, self._tuning, self._rng.random()
        node = site.literal >> 1
        on = self.table(site.literal) & site.care
        off = on ^ site.care
        if not on or not off:
            found = [TRUE if on else FALSE]
        elif chance < tuning.divisor_chance or not formulas.gates[node]:
            found = self._with_divisor(site, on, off)
        elif chance > 1 - tuning.afresh_chance and formulas.size[node] <= tuning.afresh_leaves:
            found = self._decomposer.explore(Demand(on, off, formulas.leaves))
        else:
            function = self._over_cut(site, on, off)
            found = self._decomposer.explore(function) if function else []
        limit = formulas.weight(site.literal) + slack + 3 * formulas.leaf_guns
        others = (x for x in dict.fromkeys(found) if x != site.literal)
        return [self._replaced(site, x) for x in others if formulas.weight(x) <= limit]

    def _divisor(self, site: _Subformula) -> int:
        """A random small formula: a leaf, or a part of the site or of one of its siblings."""
        formulas, rng, size = self._formulas, self._rng, self._formulas.size
        if rng.random() < 0.3:
            return rng.choice(formulas.leaves)
        index = rng.randrange(len(site.path) + 1)
        literal = site.path[index].sibling if index < len(site.path) else site.literal
        while (gate := formulas.gates[literal >> 1]) and rng.random() * size[literal >> 1] > 1.3:
            literal = gate[1 + (rng.random() < 0.5)]
        return literal & ~1

    def _with_divisor(self, site: _Subformula, on: int, off: int) -> list[int]:
        """The site ANDed or ORed with a divisor that changes nothing, less the parts it frees."""
        formulas = self._formulas
        self._work.spend(25 + self._width, self._width)
        options = []
        for divisor in *formulas.leaves, *(self._divisor(site) for _ in range(4)):
            for literal in divisor, divisor ^ 1:
                table = self.table(literal)
                if on & table == on:
                    options.append((literal, 0))
                if off & table == off:
                    options.append((literal, 1))
        options = [o for o in options if o[0] >> 1 != site.literal >> 1]
        if not options:
            return []
        divisor, flip = self._rng.choice(options)
        rest = self._pruned(site.literal ^ flip, site.care & self.table(divisor))
        return [formulas.and_(divisor, rest) ^ flip]

    def _over_cut(self, site: _Subformula, on: int, off: int) -> Demand | None:
        """The site's demand in terms of a random cut below it, and perhaps some other divisors."""
        formulas, rng = self._formulas, self._rng
        width = rng.choice(self._tuning.move_leaves)

        def choose(cut: Collection[int]) -> int | None:
            inner = [n for n in cut if formulas.gates[n]] if len(cut) <= width else []
            return rng.choice(inner) if inner else None

        cuts = growing_cuts(formulas, site.literal >> 1, choose, steps=sys.maxsize)
        cut = {2 * n: None for n in [cut for cut, _ in cuts if len(cut) <= width][-1]}
        cut |= {self._divisor(site): None for _ in range(rng.choice((0, 1, 2)))}
        leaves = rng.sample(list(cut), len(cut))
        self._work.spend(20 + (1 << len(leaves)), self._width)
        return projected(on, off, leaves, [self.table(leaf) for leaf in leaves])

    def _replaced(self, site: _Subformula, literal: int) -> int:
        """The whole formula with `literal` at the site, less what that makes redundant."""
        formulas, changed = self._formulas, self.table(literal) != self.table(site.literal)
        for is_xor, flip, sibling, care in reversed(site.path):
            if is_xor:
                literal = formulas.xor(literal, sibling) ^ flip
                continue
            if changed:
                sibling = self._pruned(sibling, care & self.table(literal))
            literal = formulas.and_(literal, sibling) ^ flip
        self._work.spend(4 * len(site.path), self._width)
        return literal

    def _pruned(self, literal: int, care: int) -> int:
        size = self._formulas.size[literal >> 1]
        if size > self._tuning.pruned_leaves:
            return literal
        self._work.spend(2 * size, self._width)
        return self._prune(literal, care)

    def _prune(self, literal: int, care: int) -> int:
        """The formula without the parts that are constant where they matter."""
        on = self.table(literal) & care
        if not on or on == care:
            return TRUE if on else FALSE
        gate = self._formulas.gates[literal >> 1]
        if gate is None:
            return literal
        is_xor, a, b = gate
        x = self._prune(a, care if is_xor else care & self.table(b))
        y = self._prune(b, care if is_xor else care & self.table(x))
        if x == a and y == b:
            return literal
        return (self._formulas.xor if is_xor else self._formulas.and_)(x, y) ^ (literal & 1)
