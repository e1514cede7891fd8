"""The cheapest way to build a gate in each library, from the prices of its operands.

These rules choose polarities and lanes, so the search above them need only find good logic.
`sharing_mapping` builds the forms that they price.
"""

from collections.abc import Callable

from lifesynth.core.circuit import Op
from lifesynth.synth.shared.cost import GUN, P60, USE

# What it costs to have a literal as any stream, as a p60 stream, and ANDed onto another lane.
# These are plain tuples because the search makes millions.
Price = tuple[int, int, int]
STREAM, SLOW, FACTOR = range(3)  # a Price's fields
Prices = tuple[Price, Price]  # of a node, then of its complement
Rule = Callable[[Op, Price, Price, Price, Price], Prices]  # of op, a, ~a, b, ~b


def _with_complement(stream: int, slow: int) -> Prices:
    """A signal that is at hand in one polarity; the other is a gun that it inhibits."""
    return (stream, slow, stream + GUN), (stream + GUN, stream + GUN + P60, stream)


CONSTANT: Prices = (0, 0, 0), (GUN, GUN + P60, 0)
INPUT = _with_complement(GUN, GUN + P60)
SHARED = _with_complement(USE, USE)


def collision_prices(op: Op, a: Price, not_a: Price, b: Price, not_b: Price) -> Prices:
    """An AND runs on one operand's lane, which the other's factors cross. An XOR masks a gun."""
    if op is Op.XOR:
        differ = min(a[0] + not_b[0], not_a[0] + b[0])
        agree = min(a[0] + b[0], not_a[0] + not_b[0])
        return (differ + GUN, differ + GUN + P60, differ), (agree + GUN, agree + GUN + P60, agree)
    stream = min(a[0] + b[2], a[2] + b[0])
    slow = min(a[1] + b[2], a[2] + b[1])
    return (stream, slow, a[2] + b[2]), (stream + GUN, stream + GUN + P60, stream)


def paper_prices(_op: Op, a: Price, not_a: Price, b: Price, not_b: Price) -> Prices:
    """There are only ANDs. The complement of one is its NOT, or an OR by De Morgan's law."""
    stream = a[0] + b[0] + GUN
    slow = min(a[1] + b[0], a[0] + b[1]) + GUN
    complement = min(stream + GUN, not_a[0] + not_b[0] + 2 * GUN)
    return (stream, slow, stream + GUN), (complement, complement + P60, complement + GUN)
