"""The steps that lead on from a term: a rule or a simplifier, applied at one place in it."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, combinations, islice
from math import exp, inf
from random import Random
from typing import NamedTuple

from lifesynth.core.circuit import TRUE, Op
from lifesynth.synth.rules.matching import Matcher, build
from lifesynth.synth.rules.rulebook import Rule, builtin_rules
from lifesynth.synth.rules.simplifiers import Simplifiers
from lifesynth.synth.rules.terms import Terms, inputs_of
from lifesynth.synth.rules.tuning import RuleTuning

_GROUPS = 300  # of one run, that are all tried: the pairs of its operands, then the threes, ...
_COMPARED = 128  # operands of one run, among which alike ones are looked for

# From the root down: each run on the way, with those of its operands that are to be replaced.
Descent = list[tuple[int, tuple[int, ...]]]


class _Offer(NamedTuple):
    dearer: float  # guns, as far as the part alone shows
    rank: int  # of the rule
    term: int


class Moves:
    def __init__(self, terms: Terms, rules: tuple[Rule, ...], tuning: RuleTuning) -> None:
        self.terms, self.rng, self._rules, self._tuning = terms, Random(0), rules, tuning
        self.simplifiers = Simplifiers(terms, self.rng, tuning)
        self.heat = tuning.heat * (1 if terms.prices.free_inhibit else 1 + terms.prices.and_)
        self._matcher = Matcher(terms, rules)
        # A user's rule is always tried, since it may fold away what it seems to add.
        self._most_growth = [tuning.most_growth if r in builtin_rules() else inf for r in rules]
        self._offers: dict[int, tuple[list[_Offer], list[float]]] = {}
        self._pairs: dict[int, list[tuple[int, ...]]] = {}
        self.focus(TRUE)
        self.reopen()

    def focus(self, root: int) -> None:
        """Turn to this formula, from whose inputs a rule may draw new variables."""
        self._inputs = inputs_of(self.terms.support(root)) or [TRUE]

    def close(self, term: int) -> None:
        """Close a term: from now on, a rule may look into it, but not act inside it."""
        nodes = self.terms.cone([term], self._closed)
        self._closed.update(nodes)
        self._sizes |= dict.fromkeys(nodes, 1.0)

    def reopen(self) -> None:
        self._closed: set[int] = set()
        self._sizes = dict.fromkeys(range(self.terms.first_run), 1.0)  # a closed term is one read

    def every(self, root: int, end: float) -> Iterator[tuple[str, int]]:
        """Every step that the rules offer from this term, until the work reaches `end`."""
        for path, part in self._places(root, end, thorough=True):
            for _, rank, new in self._offered(part)[0]:
                yield self._rules[rank].name, self._put(path, new)

    def promising(self, root: int, end: float, thorough: bool) -> Iterator[tuple[str, int]]:
        """The best step at each place, where it may save guns, the likeliest places first."""
        for path, part in self._places(root, end, thorough):
            for dearer, rank, new in self._offered(part)[0][:1]:
                if dearer < 0:
                    yield self._rules[rank].name, self._put(path, new)

    def _places(self, root: int, end: float, thorough: bool) -> Iterator[tuple[Descent, int]]:
        terms = self.terms
        stack: list[tuple[int, Descent]] = [(root, [])] if root >> 1 >= terms.first_run else []
        while stack:
            term, path = stack.pop()
            kind, operands = terms.kinds[term >> 1], terms.operands[term >> 1]
            groups: Iterable[tuple[int, ...]] = self._alike_pairs(term >> 1)
            if thorough:
                more = (combinations(operands, size) for size in range(2, len(operands)))
                groups = chain(groups, [operands], islice(chain.from_iterable(more), _GROUPS))
            for group in dict.fromkeys(groups):
                if terms.work >= end:
                    return
                yield [*path, (term, group)], terms.run(kind, group)
            inner = (x for x in operands if x >> 1 >= terms.first_run)
            terms.work += len(path) * len(operands)
            stack += ((x, [*path, (term, (x,))]) for x in inner if x >> 1 not in self._closed)

    def _alike_pairs(self, node: int) -> list[tuple[int, ...]]:
        """A few pairs of a run's operands: those that have most in common, and least else."""
        if node not in self._pairs:
            terms, operands = self.terms, self.terms.operands[node][:_COMPARED]
            parts = {x: {*terms.operands[x >> 1][:_COMPARED]} or {x} for x in operands}
            nodes = {x: {y >> 1 for y in parts[x]} for x in operands}
            terms.work += len(operands) ** 2 // 2
            scored = sorted(
                (-len(parts[x] & parts[y]), len(nodes[x] ^ nodes[y]), (x, y))
                for x, y in combinations(operands, 2)
                if not nodes[x].isdisjoint(nodes[y])
            )
            self._pairs[node] = [pair for *_, pair in scored[: len(operands)]]
        return self._pairs[node]

    def any(self, root: int, care: int, allowed: float) -> tuple[str, int] | None:
        """A step drawn at random, unless it plainly adds more guns than `allowed`.

        The term's value matters only where `care` is true.
        """
        terms, random = self.terms, self.rng.random
        path, part = self._place(root)
        terms.work += 5 + 2 * len(path)
        if random() < self._tuning.simplifier_chance:
            ands = (each for each in reversed(path) if terms.kinds[each[0] >> 1] is Op.AND)
            given = [x for run, group in ands for x in terms.others(run, group)]
            step = self.simplifiers.two_level(part, given + [care] * (care != TRUE))
            if step is None or step[1] == part:
                return None
            name, new = step
            dearer = terms.weight(new) - terms.weight(part)
        else:
            offers, odds = self._offered(part)
            if not offers:
                return None
            dearer, rank, new = offers[min(bisect(odds, random() * odds[-1]), len(odds) - 1)]
            name = self._rules[rank].name
        return (name, self._put(path, new)) if dearer <= allowed + self._tuning.slack else None

    def _place(self, root: int) -> tuple[Descent, int]:
        """Pick a gate at random. Gives the way down to it, and the part to replace."""
        terms, random, sizes = self.terms, self.rng.random, self._sizes
        path: Descent = []
        term = root
        terms.size(root, sizes)
        while operands := terms.operands[term >> 1]:
            gates = [sizes[x >> 1] - 1 or self._tuning.leaf_chance for x in operands]
            terms.work += len(operands) // 16
            drawn = random() * (sum(gates) + len(operands) - 1)
            for operand, share in zip(operands, gates, strict=True):
                if (drawn := drawn - share) < 0:
                    path.append((term, (operand,)))
                    term = operand
                    break
            else:
                group, count = operands, 2
                while count < len(operands) and random() < self._tuning.larger_group_chance:
                    count += 1
                if count < len(operands):
                    group = tuple(sorted(self.rng.sample(operands, count)))
                return [*path, (term, group)], terms.run(terms.kinds[term >> 1], group)
            if term >> 1 in self._closed:
                break
        return path, term

    def _put(self, path: Descent, new: int) -> int:
        for run, group in reversed(path):
            new = self.terms.replaced(run, group, new)
        return new

    def _offered(self, part: int) -> tuple[list[_Offer], list[float]]:
        """What the rules make of just this part, the cheapest first, and their running odds."""
        if part not in self._offers:
            ranks = self._rewritten(part)
            weight, alike = self.terms.weight(part), Counter(ranks.values())
            offers = sorted(_Offer(self.terms.weight(x) - weight, r, x) for x, r in ranks.items())
            odds = (
                exp((offers[0].dearer - o.dearer) / self.heat / 2) / alike[o.rank] for o in offers
            )
            self._offers[part] = offers, list(accumulate(odds))
        return self._offers[part]

    def _rewritten(self, part: int) -> dict[int, int]:
        """Each new term, with the first rule that gives it."""
        terms, work = self.terms, self._tuning.match_work
        ranks: dict[int, int] = {}
        # A left side is never negated, so an AND matches as itself, and an XOR either way.
        for sign in (0, 1) if terms.kinds[part >> 1] is Op.XOR else (part & 1,):
            matches = self._matcher.matches(part ^ sign, work)
            end = terms.work + work
            matches.sort(key=lambda match: match[0].rank)
            for (rank, _, right, slots, growth), registers in matches:
                values = [
                    self._input() if x is None else registers[x >> 1] ^ (x & 1) for x in slots
                ]
                added = sum([n * terms.size(x) for n, x in zip(growth, values, strict=True) if n])
                if added <= self._most_growth[rank] and terms.work < end:
                    ranks.setdefault(build(terms, right, values) ^ sign, rank)
        ranks.pop(part, None)
        return ranks

    def _input(self) -> int:
        """A random input, for a variable that only a rule's right side has."""
        return self.rng.choice(self._inputs)
