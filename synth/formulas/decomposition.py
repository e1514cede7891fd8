"""Finds formulas for a truth table by splitting it until the exact tables can take over."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from random import Random
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.synth.exact import lookup
from lifesynth.synth.exact import tables as exact
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.logic.splits import Split, expansions, guard_rows, or_splits, peel, xor_splits
from lifesynth.synth.logic.truth import Demand, space, without


class OutOfWorkError(Exception):
    """The search has used the work that it was allowed."""


class Work:
    """A budget, in steps of roughly a microsecond. It is counted, so every run stops alike."""

    def __init__(self, steps: float) -> None:
        self.left = steps

    def spend(self, steps: float, width: int = 0) -> None:
        """Charge for steps on truth tables of `width` variables, which slow as they grow."""
        self.left -= steps * (1 + (1 << width) / 4096)
        if self.left < 0:
            raise OutOfWorkError


class Solution(NamedTuple):
    literal: int
    table: int  # over the leaves of the function that was asked for


@dataclass(frozen=True)
class DecompositionTuning:
    table_chance: float = 0.6  # that `explore` takes the exact table's form, where there is one
    xor_chance: float = 0.15  # that it reads the XOR of two leaves, which no split would find
    bidecomposition_chance: float = 0.45  # that it looks for one of these; otherwise it expands
    growth: float = 1.8  # of a typical formula's size, with each variable that it needs
    kept_leaves: int = 3  # charged to an expansion whose rest still needs the variable


class Decomposer:
    """Splits functions recursively. Each split drops a leaf or some rows, so this ends."""

    tuning = DecompositionTuning()

    def __init__(self, formulas: Formulas, rng: Random, work: Work) -> None:
        self._table = lookup.exact_table(formulas.prices)
        self._formulas, self._rng, self._work = formulas, rng, work
        self._solved: dict[Demand, Solution] = {}

    def solve(self, function: Demand) -> Solution:
        """A good formula, by the most promising split at each level."""
        if not function.on:
            return Solution(FALSE, 0)
        if not function.off:
            return Solution(TRUE, space(len(function.leaves)).ones)
        solution = self._solved.get(function)
        if solution is None:
            solution = self._solved[function] = self._solve(function)
        return solution

    def explore(self, function: Demand) -> list[int]:
        """Formulas whose top split is chosen by chance."""
        rng, tuning = self._rng, self.tuning
        while (variable := self._needless(function, rng.random() < 0.5)) is not None:
            function = without(function, variable)
        width = len(function.leaves)
        if width <= 2 or (width <= exact.INPUTS and rng.random() < tuning.table_chance):
            return [solution.literal for solution in self._exact(function)]
        order = rng.sample(range(width), width)
        self._work.spend(10 * width, width)
        chance = rng.random()
        if chance < tuning.xor_chance:
            return [self._through_xor(function, order[0], order[1]).literal]
        splits = []
        if chance < tuning.xor_chance + tuning.bidecomposition_chance:
            found = *or_splits(function, order), *xor_splits(function, order)
            splits = [split for _, split in found]
        splits = splits or list(expansions(function, order[0]))
        return [self._build(function, rng.choice(splits)).literal]

    def _solve(self, function: Demand) -> Solution:
        width = len(function.leaves)
        if (variable := self._needless(function)) is not None:
            literal, table = self.solve(without(function, variable))
            return Solution(literal, space(width).widened(table, variable))
        order = self._heaviest_first(function)
        if width <= exact.INPUTS:
            return min(self._small(function, order[0]), key=self._weight)
        self._work.spend(3 * width, width)
        for variable in order:
            if split := peel(function, variable):
                return self._build(function, split)
        self._work.spend(6 * width * width, width)
        found = *or_splits(function, order), *xor_splits(function, order)
        apart, split = max(found, key=lambda pair: pair[0], default=(0, None))
        if apart < width and (solution := self._through_pair(function)):
            return solution
        return self._build(function, split or self._likeliest_expansion(function, order))

    def _weight(self, solution: Solution) -> float:
        return self._formulas.weight(solution.literal)

    def _heaviest_first(self, function: Demand) -> list[int]:
        weights = [self._formulas.weight(leaf) + self._rng.random() for leaf in function.leaves]
        return sorted(range(len(weights)), key=weights.__getitem__, reverse=True)

    def _needless(self, function: Demand, heaviest: bool = True) -> int | None:
        """A variable that the function can do without."""
        on, off, leaves = function
        rows = space(len(leaves))
        self._work.spend(4 + len(leaves), len(leaves))
        needless = [v for v in range(len(leaves)) if not rows.flipped(on, v) & off]
        if len(needless) < 2:
            return needless[0] if needless else None
        weight, random = self._formulas.weight, self._rng.random
        return max(needless, key=lambda variable: weight(leaves[variable]) * heaviest + random())

    def _exact(self, function: Demand) -> Iterator[Solution]:
        """The table's forms for the function and its negation, in each role."""
        formulas, ones = self._formulas, space(len(function.leaves)).ones
        for role in self._table.roles:
            for invert, wanted in enumerate((function, function.inverted())):
                self._work.spend(40)
                state = self._table.cheapest(wanted, role)
                literal = self._table.build(formulas, state, function.leaves)
                yield Solution(literal ^ invert, state & ones ^ ones * invert)

    def _small(self, function: Demand, heaviest: int) -> Iterator[Solution]:
        """The exact forms, which price all leaves alike, and expansions about a dear leaf."""
        solutions = list(self._exact(function))
        yield from solutions
        weights = [self._formulas.weight(leaf) for leaf in function.leaves]
        dearest = weights[heaviest]
        if (
            dearest > min(weights) + 2
            and min(map(self._weight, solutions)) > sum(weights) + dearest - 2
        ):
            for split in expansions(function, heaviest):
                if split.drop:
                    yield self._build(function, split)

    def _build(self, function: Demand, split: Split) -> Solution:
        self._work.spend(10, len(function.leaves))
        formulas, rows = self._formulas, space(len(function.leaves))
        on, off, leaves = function.inverted() if split.invert else function
        first, done = self.solve(Demand(split.on, split.off, leaves))
        if split.guard != TRUE:
            first = formulas.and_(first, leaves[split.guard // 2 - 1] ^ (split.guard & 1))
            done &= guard_rows(rows, split.guard)
        if split.is_xor:
            moved = (on | off) & done
            on, off = on ^ moved, off ^ moved
        else:
            on &= ~done
        on, off = rows.exists_all(on, split.drop), rows.exists_all(off, split.drop)
        rest, table = self.solve(Demand(on, off, leaves))
        if split.is_xor:
            literal, table = formulas.xor(first, rest), done ^ table
        else:
            literal, table = formulas.and_(first ^ 1, rest ^ 1) ^ 1, done | table
        return Solution(literal ^ split.invert, table ^ rows.ones * split.invert)

    def _likeliest_expansion(self, function: Demand, order: list[int]) -> Split:
        """The expansion whose parts depend on the fewest variables."""
        width = len(function.leaves)
        rows = space(width)
        self._work.spend(8 * width * width, width)

        def guess(on: int, off: int) -> float:
            return float(self.tuning.growth ** sum(1 for v in order if rows.flipped(on, v) & off))

        def guess_both(split: Split) -> float:
            elsewhere = guard_rows(rows, split.guard ^ 1)
            variable = split.guard // 2 - 1
            rest = (rows.exists(table & elsewhere, variable) for table in function[:2])
            kept = 0 if split.drop else self.tuning.kept_leaves
            return guess(split.on, split.off) + guess(*rest) + kept + split.is_xor

        splits = (s for v in order for s in expansions(function, v) if s.guard != TRUE)
        return min(splits, key=guess_both)

    def _through_pair(self, function: Demand) -> Solution | None:
        """A solution in which two variables matter only through one gate, if there are such."""
        on, off, leaves = function
        rows = space(len(leaves))
        for x, y in combinations(range(len(leaves)), 2):
            on_x = rows.flipped(on, x)
            along_x, along_y = on_x & off, rows.flipped(on, y) & off
            across = rows.flipped(on_x, y) & off
            if not across:
                return self._through_xor(function, x, y, drop=True)
            for not_x, not_y in product((0, 1), repeat=2):
                at_x, at_y = rows.where(x, not_x), rows.where(y, not_y)
                if not (along_x & ~at_y or along_y & ~at_x or across & (at_x ^ at_y)):
                    leaf = self._formulas.and_(leaves[x] ^ not_x, leaves[y] ^ not_y)
                    merged = _merged(function, x, y, at_x & at_y)
                    return self._substituted(merged, x, leaf, at_x & at_y)
        return None

    def _through_xor(self, function: Demand, x: int, y: int, drop: bool = False) -> Solution:
        """A solution that reads `x ^ y` in place of `x`."""
        on, off, leaves = function
        rows = space(len(leaves))
        on, off = (t & rows.low[y] | rows.flipped(t, x) & rows.high[y] for t in (on, off))
        if drop:
            on, off = rows.exists(on, y), rows.exists(off, y)
        leaf = self._formulas.xor(leaves[x], leaves[y])
        return self._substituted(Demand(on, off, leaves), x, leaf, rows.high[x] ^ rows.high[y])

    def _substituted(self, function: Demand, variable: int, leaf: int, where: int) -> Solution:
        """Solve with `leaf`, which is true on the rows `where`, standing for the variable."""
        on, off, leaves = function
        leaves = (*leaves[:variable], leaf, *leaves[variable + 1 :])
        literal, table = self.solve(Demand(on, off, leaves))
        low, high = space(len(leaves)).cofactors(table, variable)
        return Solution(literal, high & where | low & ~where)


def _merged(function: Demand, x: int, y: int, gate: int) -> Demand:
    """The function with `x` standing for a gate of `x` and `y` that is true on the rows `gate`."""
    rows = space(len(function.leaves))
    on, off = (
        rows.exists_all(table & gate, (x, y)) & rows.high[x]
        | rows.exists_all(table & ~gate, (x, y)) & rows.low[x]
        for table in (function.on, function.off)
    )
    return Demand(on, off, function.leaves)
