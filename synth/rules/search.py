"""The search for one formula: walks that may pass through dearer forms, and remember their way.

It sets out from the formula as it stands and from sympy's normal forms of it. Each round gives
every start an equal share of the work, and then drops the dearer half.
"""

from collections.abc import Callable
from itertools import islice
from math import inf, log
from typing import NamedTuple

from lifesynth.core.circuit import TRUE
from lifesynth.synth.logic.truth import Demand
from lifesynth.synth.rules.moves import Moves
from lifesynth.synth.rules.tuning import RuleTuning


class Trail(NamedTuple):
    """A term, and how it was reached."""

    price: float
    length: int
    term: int
    rule: str = ""
    before: "Trail | None" = None

    def steps(self) -> list[tuple[str, int]]:
        """Each rule with the term after it, from the first term on, whose rule is empty."""
        steps, trail = [(self.rule, self.term)], self
        while trail.before:
            trail = trail.before
            steps.append((trail.rule, trail.term))
        return steps[::-1]


def rank(trail: Trail) -> tuple[float, int]:
    return trail.price, trail.length


class RuleSearch:
    """Minimises the `price` of a term, whose value matters only where `care` is true."""

    def __init__(
        self, moves: Moves, tuning: RuleTuning, price: Callable[[int], float], care: int = TRUE
    ) -> None:
        self._moves, self._terms, self._tuning = moves, moves.terms, tuning
        self._price, self._care = price, care

    def starts(self, root: int, function: Demand | None, work: float) -> list[Trail]:
        """The forms to walk from. A whole output's `function` adds sympy's normal forms."""
        source = Trail(self._price(root), 0, root)
        forms = list(self._moves.simplifiers.starts(function, work / 2)) if function else []
        descent = min(work / 2, self._tuning.descent_work if forms else inf)
        trails = [self._descended(source, self._terms.work + descent)]
        for name, term in forms:
            if all(term != trail.term for trail in trails):
                trails.append(Trail(self._price(term), 1, term, name, source))
        return trails

    def wanted(self, trail: Trail) -> float:
        """The work that a formula deserves. One that reads each input once cannot be bettered."""
        terms, tuning = self._terms, self._tuning
        inputs = terms.support(trail.term).bit_count()
        repeats = terms.size(trail.term) - inputs + (self._care != TRUE and inputs > 1)
        if terms.prices.free_mask:
            return min(tuning.work_a_repeat * repeats, tuning.work_a_pair * inputs**2)
        return min(tuning.maskless_work_a_repeat * repeats, tuning.maskless_work_a_pair * inputs**2)

    def run(self, starts: list[Trail], work: float) -> Trail:
        terms, rounds = self._terms, self._tuning.rounds
        begun, trails = terms.work, list(starts)
        for index, trail in enumerate(starts):  # a walk would take long to do the obvious
            if terms.size(trail.term) > self._tuning.bulky_size:
                trails[index] = self._descended(trail, begun + work / 2, thorough=False)
        for done in range(1, rounds + 1):
            walked: list[Trail] = []
            for trail in trails:
                left = begun + work * done / rounds - terms.work
                walked.append(self._walked(trail, terms.work + left / (len(trails) - len(walked))))
                if not self.wanted(walked[-1]):
                    return min(*walked, *trails, key=rank)
            trails = sorted(walked, key=rank)[: (len(walked) + 1) // 2]
        return self._descended(trails[0], terms.work + work / 20)

    def _descended(self, trail: Trail, end: float, thorough: bool = True) -> Trail:
        """Take the best of the first few steps that save guns, for as long as there are any."""
        while True:
            steps = self._moves.promising(trail.term, end, thorough)
            onward = (Trail(self._price(x), trail.length + 1, x, name, trail) for name, x in steps)
            cheaper = (each for each in onward if each.price < trail.price)
            best = min(islice(cheaper, self._tuning.descent_choices), key=rank, default=None)
            if best is None:
                return trail
            trail = best

    def _walked(self, best: Trail, end: float) -> Trail:
        """Metropolis's walk, which goes back to the best form whenever it has strayed for long."""
        moves, here = self._moves, best
        while self._terms.work < end:
            allowed = -moves.heat * log(1 - moves.rng.random())
            step = moves.any(here.term, self._care, allowed)
            if step and (price := self._price(step[1])) <= here.price + allowed:
                here = Trail(price, here.length + 1, step[1], step[0], here)
                if price < best.price:
                    best = here
                    if not self.wanted(best):
                        break
                elif here.length > best.length + self._tuning.patience:
                    here = best
        return best


def shortened(moves: Moves, steps: list[tuple[str, int]], work: float) -> list[tuple[str, int]]:
    """The same way without its loops, and without detours that one rule cuts off."""
    last = {term: index for index, (_, term) in enumerate(steps)}
    kept, end = steps[:1], moves.terms.work + work
    while (index := last[kept[-1][1]]) < len(steps) - 1:
        onward = [*moves.every(kept[-1][1], end), steps[index + 1]]
        kept.append(max(onward, key=lambda step: last.get(step[1], -1)))
    return kept
