"""Formulas without order, grouping or De Morgan's choices: what the rules are matched against.

A *term* is a literal, numbered as in a Circuit. Its node is an input, or a *run*: the AND or the
XOR of a set of operands, none of them a run of the same kind. An OR is a negated AND, and the
operands of an XOR are not negated. So formulas that differ only in those ways are one term.
"""

from collections.abc import Container, Iterable, Sequence
from functools import reduce
from heapq import heapify, heappop, heappush
from operator import or_

from lifesynth.core.circuit import FALSE, TRUE, Op
from lifesynth.synth.library.prices import (
    CONSTANT,
    FACTOR,
    P60,
    STREAM,
    GatePrices,
    Quotes,
    quote_gate,
    quote_leaf,
)


class Terms:
    """A growing store of terms. `work` counts the operands that it and its users handle."""

    def __init__(self, inputs: int, prices: GatePrices) -> None:
        self.prices, self.work = prices, 0
        self.first_run = inputs + 1
        self.xor_reads = 1 if prices.free_mask else 2  # how often an XOR reads each operand
        self.operands: list[tuple[int, ...]] = [()] * self.first_run  # by node, sorted
        self.kinds: list[Op | None] = [None] * self.first_run
        self._known: tuple[dict[tuple[int, ...], int], ...] = {}, {}  # ANDs, and XORs
        # Matching makes many runs that are never priced, so these are filled as they are needed.
        self._quotes = {0: CONSTANT} | dict.fromkeys(range(1, self.first_run), quote_leaf(prices))
        self._supports = {0: 0} | {node: 1 << node for node in range(1, self.first_run)}
        self._sizes = {0: 0.0} | dict.fromkeys(range(1, self.first_run), 1.0)

    def all_of(self, terms: Iterable[int]) -> int:
        kinds, parts = self.kinds, set[int]()
        for term in terms:
            if not term & 1 and kinds[term >> 1] is Op.AND:
                parts.update(self.operands[term >> 1])
            else:
                parts.add(term)
        parts.discard(TRUE)
        for part in parts:
            if part == FALSE or part ^ 1 in parts:
                return FALSE
        return self.run(Op.AND, tuple(sorted(parts))) if parts else TRUE

    def parity(self, terms: Iterable[int]) -> int:
        sign, parts = 0, set[int]()
        for term in terms:
            sign ^= term & 1
            if self.kinds[term >> 1] is Op.XOR:
                parts.symmetric_difference_update(self.operands[term >> 1])
            elif term > TRUE:
                parts ^= {term & ~1}
        return (self.run(Op.XOR, tuple(sorted(parts))) if parts else FALSE) ^ sign

    def joined(self, kind: Op | None, terms: Iterable[int]) -> int:
        return self.parity(terms) if kind is Op.XOR else self.all_of(terms)

    def run(self, kind: Op | None, operands: tuple[int, ...]) -> int:
        """The term for some operands of a run of this kind. They must be sorted, and not empty."""
        self.work += len(operands)
        if len(operands) == 1:
            return operands[0]
        known = self._known[kind is Op.XOR]
        if (term := known.get(operands)) is None:
            term = known[operands] = 2 * len(self.kinds)
            self.kinds.append(kind)
            self.operands.append(operands)
        return term

    def replaced(self, term: int, old: Sequence[int], new: int) -> int:
        """The run with `new` in place of its operands `old`."""
        return self.joined(self.kinds[term >> 1], (*self.others(term, old), new)) ^ (term & 1)

    def others(self, term: int, some: Sequence[int]) -> tuple[int, ...]:
        """The run's operands that are not among `some`."""
        skipped = set(some) if len(some) > 8 else some
        return tuple([x for x in self.operands[term >> 1] if x not in skipped])

    def cone(self, roots: Iterable[int], known: Container[int] = ()) -> list[int]:
        """The runs under these terms, and above the nodes that are `known`, operands first."""
        found, stack = set(), [root >> 1 for root in roots]
        while stack:
            node = stack.pop()
            if node >= self.first_run and node not in found and node not in known:
                found.add(node)
                stack += [x >> 1 for x in self.operands[node]]
        return sorted(found)

    def guns(self, term: int) -> float:
        return self.quotes(term >> 1)[term & 1][STREAM]

    def weight(self, term: int) -> float:
        """The mean price over roles and polarities, for a term whose use is not known."""
        own, other = self.quotes(term >> 1)
        streams = (own[STREAM] + other[STREAM]) / 2
        factors = (own[FACTOR] + other[FACTOR]) / 2
        return (streams + factors) / 2 if self.prices.free_inhibit else streams

    def quotes(self, node: int) -> Quotes:
        known = self._quotes
        if node not in known:
            for run in self._missing(node, known):
                self.work += 2 * len(self.operands[run])
                known[run] = self._quote_run(run)
        return known[node]

    def support(self, term: int) -> int:
        """The inputs that the term reads, as a mask with bit n set for node n."""
        known = self._supports
        if term >> 1 not in known:
            for run in self._missing(term >> 1, known):
                known[run] = reduce(or_, [known[x >> 1] for x in self.operands[run]])
        return known[term >> 1]

    def size(self, term: int, known: dict[int, float] | None = None) -> float:
        """How many times the term reads an input. `known` is a cache that has every input."""
        known = self._sizes if known is None else known
        if term >> 1 not in known:
            for run in self._missing(term >> 1, known):
                times = self.xor_reads if self.kinds[run] is Op.XOR else 1
                known[run] = sum([known[x >> 1] for x in self.operands[run]]) * times
        return known[term >> 1]

    def _missing(self, node: int, known: Container[int]) -> list[int]:
        for operand in self.operands[node]:
            if operand >> 1 not in known:
                return self.cone([2 * node], known)
        return [node]

    def _quote_run(self, node: int) -> Quotes:
        prices, known, is_xor = self.prices, self._quotes, self.kinds[node] is Op.XOR
        first, *others = self.operands[node]
        if is_xor and not prices.free_mask:
            guns = [min(known[x >> 1])[STREAM] for x in (first, *others)]
            heapify(guns)  # the classical XOR reads each operand twice: the cheapest go deepest
            gates = 2 * prices.not_ + 2 * prices.and_ + prices.or_
            while len(guns) > 1:
                heappush(guns, 2 * (heappop(guns) + heappop(guns)) + gates)
            return (quote_leaf(prices, guns[0], guns[0] + P60)[0],) * 2
        total, sign = known[first >> 1], first & 1
        for x in others:
            total = quote_gate(prices, is_xor, [*total, *known[x >> 1]], sign, 2 + (x & 1))
            sign = 0
        return total


def inputs_of(support: int) -> list[int]:
    """The terms of the inputs in a support, in their order."""
    inputs = []
    while support:
        inputs.append(2 * (support.bit_length() - 1))
        support ^= 1 << (inputs[-1] >> 1)
    return inputs[::-1]
