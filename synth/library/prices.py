"""The cost model: what a library's gates cost, and from that the cheapest way to build a gate.

The rules here choose polarities and lanes, so the searches need only find good logic.
"""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from lifesynth.core.errors import LifesynthError

P60 = 1  # guns; a SHARE's lane must be p60, so its gun is doubled unless it starts at a SHARE
_DEAREST = 8  # guns of one gate; the exact search has a level for each count

# The guns that it takes to have a literal as any stream, as a p60 stream, and as a *factor*:
# ANDed onto a lane that exists. These are plain tuples because the searches make millions.
Quote = tuple[float, float, float]
STREAM, SLOW, FACTOR = range(3)  # a Quote's fields
Quotes = tuple[Quote, Quote]  # of a node, then of its negation
CONSTANT: Quotes = (0, 0, 0), (1, 1 + P60, 0)


@dataclass(frozen=True, kw_only=True)
class GatePrices:
    """The guns that a library's gates add to those of their operands. The default is `paper`."""

    not_: int = 1
    and_: int = 1
    or_: int = 2
    free_inhibit: bool = False  # p & ~q adds none, and the three gates above are made of it
    free_mask: bool = False  # t & ~(p ^ q) adds none either

    def __post_init__(self) -> None:
        guns = self.not_, self.and_, self.or_
        if not all(isinstance(each, int) and 1 <= each <= _DEAREST for each in guns):
            raise LifesynthError(f"not_, and_ and or_ must be whole numbers from 1 to {_DEAREST}")
        if self.free_inhibit and guns != (1, 1, 2):
            raise LifesynthError("free_inhibit settles not_, and_ and or_: leave them out")
        if self.free_mask and not self.free_inhibit:
            raise LifesynthError("free_mask needs free_inhibit")


PAPER = GatePrices()
COLLISION = GatePrices(free_inhibit=True, free_mask=True)


@runtime_checkable
class PricedLibrary(Protocol):
    prices: GatePrices


def prices_of(library: object) -> GatePrices | None:
    """The prices that a library states, if it does."""
    prices = library.prices if isinstance(library, PricedLibrary) else None
    return prices if isinstance(prices, GatePrices) else None


def quote_leaf(prices: GatePrices, stream: float = 1.0, slow: float = 1.0 + P60) -> Quotes:
    """The quotes of a signal that is at hand in one polarity, by default an input."""
    negated = stream + prices.not_
    return (stream, slow, stream + prices.and_), (negated, negated + P60, stream)


def quote_gate(
    prices: GatePrices, is_xor: bool, quotes: list[Quote], a: int, b: int, fee: float = 0
) -> Quotes:
    """The quotes of a gate, whose operands `a` and `b` index `quotes`. A mask costs `fee`."""
    (x, slow_x, factor_x), (y, slow_y, factor_y) = quotes[a], quotes[b]
    if prices.free_inhibit and not is_xor:  # on one operand's lane, which the other's hits cross
        on_x, on_y = x + factor_y, y + factor_x
        slow_x, slow_y = slow_x + factor_y, slow_y + factor_x
        both, slow = on_x if on_x < on_y else on_y, slow_x if slow_x < slow_y else slow_y
        return (both, slow, factor_x + factor_y), (both + 1, both + 1 + P60, both)
    not_x, not_y = quotes[a ^ 1][STREAM], quotes[b ^ 1][STREAM]
    if is_xor:  # a masked gun
        differ, agree = min(x + not_y, not_x + y) + fee, min(x + y, not_x + not_y) + fee
        return (differ + 1, differ + 1 + P60, differ), (agree + 1, agree + 1 + P60, agree)
    # An AND gate, or an OR gate by De Morgan's law, or the NOT of the other.
    and_, not_ = prices.and_, prices.not_
    both, either = x + y + and_, not_x + not_y + prices.or_
    slow = (slow_x + y if slow_x + y < x + slow_y else x + slow_y) + and_
    if either + not_ < both:
        both, slow = either + not_, either + not_ + P60
    elif both + not_ < either:
        either = both + not_
    return (both, slow, both + and_), (either, either + P60, either + and_)
