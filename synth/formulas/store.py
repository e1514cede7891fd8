"""A growing store of formulas, each priced in guns as it is built.

Equal formulas are stored once, but a price counts a part at each use, as a forest must build it.
Prices are floats, so that a tree of any size has one.
"""

from collections.abc import Iterable, Sequence

from lifesynth.synth.library.objectives import OBJECTIVES, Objective
from lifesynth.synth.library.prices import CONSTANT, FACTOR, STREAM, GatePrices, Quotes, quote_gate
from lifesynth.synth.logic.store import GateStore

_TIE = 2**-12  # of a gun: enough to settle a tie, and exact in a float


class Formulas(GateStore):
    def __init__(
        self,
        prices: GatePrices,
        leaves: Sequence[Quotes],
        objective: Objective = OBJECTIVES["guns"],
    ) -> None:
        super().__init__(len(leaves), has_xor=prices.free_mask)
        self.prices, self._objective = prices, objective
        self._mask_fee = objective.mask / 10 + _TIE
        self.leaf_guns = (
            1 if prices.free_inhibit else 1 + prices.and_
        )  # about what one more leaf adds
        self.quotes = [quote for pair in (CONSTANT, *leaves) for quote in pair]  # by literal
        self.size: list[float] = [0, *[1.0] * len(leaves)]  # by node: leaves in the tree
        self._levels = [0] * (len(leaves) + 1)  # of inhibition: close to the netlist's depth

    def xor(self, a: int, b: int) -> int:
        if self.has_xor:
            return super().xor(a, b)
        not_both_but_either = self.and_(self.and_(a, b) ^ 1, self.and_(a ^ 1, b ^ 1) ^ 1)
        return min(not_both_but_either, super().xor(a, b), key=self.weight)

    def _add(self, is_xor: bool, a: int, b: int) -> int:
        literal = GateStore._add(self, is_xor, a, b)
        if is_xor:
            a, b = a & ~1, b & ~1
        self.quotes += quote_gate(self.prices, is_xor, self.quotes, a, b, self._mask_fee)
        self.size.append(self.size[a >> 1] + self.size[b >> 1])
        level_a = self._levels[a >> 1] + (is_xor or a & 1)
        level_b = self._levels[b >> 1] + (is_xor or b & 1)
        self._levels.append(level_a if level_a > level_b else level_b)
        return literal

    def cone(self, roots: Iterable[int], stop: Iterable[int] = ()) -> list[int]:
        return sorted(super().cone(roots, stop))  # in the order in which they were made

    def guns(self, literal: int) -> float:
        return self.quotes[literal][STREAM]

    def weight(self, literal: int) -> float:
        """The mean price over roles and polarities, for a formula whose use is not yet known."""
        own, other = self.quotes[literal], self.quotes[literal ^ 1]
        if self.prices.free_inhibit:
            return (own[STREAM] + other[STREAM] + own[FACTOR] + other[FACTOR]) / 4
        return (own[STREAM] + other[STREAM]) / 2

    def score(self, literal: int) -> float:
        """The objective's price for a whole output."""
        levels = self._levels[literal >> 1] + (literal & 1)
        return self.quotes[literal][STREAM] + levels * (self._objective.depth / 10 + _TIE / 8)

    def over(self, leaves: Iterable[int]) -> "Formulas":
        """An empty store whose leaves are priced like these literals."""
        quotes = [(self.quotes[x], self.quotes[x ^ 1]) for x in leaves]
        return Formulas(self.prices, quotes, self._objective)
