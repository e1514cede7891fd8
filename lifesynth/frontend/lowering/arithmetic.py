"""Arithmetic on words of literals, lowest bit first.

Carries ripple, since looking ahead costs several times the guns.
"""

from collections.abc import Sequence

from lifesynth.core import limits
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op
from lifesynth.core.errors import LimitError

Literals = Sequence[int]
_ADDER_GATES = 5


def carries(builder: CircuitBuilder, a: Literals, b: Literals, carry: int) -> list[int]:
    """The carry into each bit of `a + b + carry`, and then the carry out."""
    chain = [carry]
    for x, y in zip(a, b, strict=True):
        constant, *others = sorted((x, y, chain[-1]))
        if constant <= TRUE:
            chain.append(builder.gate(Op.OR if constant else Op.AND, *others))
        else:
            generated = builder.and_(x, y)
            chain.append(builder.or_(generated, builder.and_(builder.xor(x, y), chain[-1])))
    return chain


def add(builder: CircuitBuilder, a: Literals, b: Literals, carry: int = FALSE) -> list[int]:
    places = zip(a, b, carries(builder, a[:-1], b[:-1], carry), strict=False)
    return [builder.fold(Op.XOR, place) for place in places]


def subtract(builder: CircuitBuilder, a: Literals, b: Literals) -> list[int]:
    return add(builder, a, [bit ^ 1 for bit in b], TRUE)


def negated_if(builder: CircuitBuilder, a: Literals, condition: int) -> list[int]:
    return add(builder, [builder.xor(bit, condition) for bit in a], [FALSE] * len(a), condition)


def less(builder: CircuitBuilder, a: Literals, b: Literals, signed: bool) -> int:
    if signed:
        width = max(len(_significant(a)), len(_significant(b)))
        a, b = ([*word[: width - 1], word[width - 1] ^ 1] for word in (a, b))
    return carries(builder, [bit ^ 1 for bit in a], b, FALSE)[-1]


def _significant(word: Literals) -> Literals:
    """A signed number without the copies of its sign."""
    width = len(word)
    while width > 1 and word[width - 1] == word[width - 2]:
        width -= 1
    return word[:width]


def _check_array(a: Literals, b: Literals) -> None:
    """Refuse a multiplier or divider that is too large. At least half its array is built."""
    rows, columns = (len({bit for bit in word if bit > TRUE}) for word in (a, b))
    if rows * columns * _ADDER_GATES // 2 > limits.NODES:
        raise LimitError(f"the circuit passes the limit of {limits.NODES:,} nodes")


def multiply(builder: CircuitBuilder, a: Literals, b: Literals) -> list[int]:
    """The product modulo the width, so that signed numbers need only be extended to it."""
    _check_array(a, b)
    if all(bit <= TRUE for bit in a):
        a, b = b, a
    rows = _significant(b)
    total = [FALSE] * len(a)
    for place, bit in enumerate(rows):
        if bit != FALSE:
            row = [builder.and_(x, bit) for x in a[: len(a) - place]]
            is_sign = place == len(rows) - 1 and len(rows) < len(b)
            total[place:] = (subtract if is_sign else add)(builder, total[place:], row)
    return total


def divide(
    builder: CircuitBuilder, a: Literals, b: Literals, signed: bool, floor: bool = False
) -> tuple[list[int], list[int]]:
    """The quotient, rounded towards zero or else down, and the remainder."""
    if not signed:
        return _divide_unsigned(builder, a, b)
    sizes = (negated_if(builder, _significant(word), word[-1]) for word in (a, b))
    dividend, divisor = ([*size, *[FALSE] * (len(a) - len(size))] for size in sizes)
    quotient, rest = _divide_unsigned(builder, dividend, divisor)
    negative = builder.xor(a[-1], b[-1])
    down = builder.and_(negative, builder.fold(Op.OR, rest)) if floor else FALSE
    quotient = add(builder, negated_if(builder, quotient, negative), [down] * len(a))
    rest = add(builder, negated_if(builder, rest, a[-1]), [builder.and_(x, down) for x in b])
    return quotient, rest


def _divide_unsigned(
    builder: CircuitBuilder, a: Literals, b: Literals
) -> tuple[list[int], list[int]]:
    _check_array(a, b)
    most = max((place + 1 for place, bit in enumerate(b) if bit != FALSE), default=1)
    top = max((place + 1 for place, bit in enumerate(a) if bit != FALSE), default=0)
    quotient = [FALSE] * len(a)
    rest: list[int] = []
    for place in reversed(range(top)):
        rest = [a[place], *rest[:most]]
        divisor = [*b[: len(rest)], FALSE][: len(rest)]
        small = builder.fold(Op.OR, b[len(rest) : most]) ^ 1
        fits = carries(builder, rest, [bit ^ 1 for bit in divisor], TRUE)[-1]
        quotient[place] = builder.and_(small, fits)
        pairs = zip(subtract(builder, rest, divisor), rest, strict=True)
        rest = [builder.choose(quotient[place], *pair) for pair in pairs]
    return quotient, [*rest[:most], *[FALSE] * len(a)][: len(a)]


def power(builder: CircuitBuilder, base: Literals, exponent: Literals) -> list[int]:
    """The power, by repeated squaring. After `width` squarings a number is its lowest bit."""
    one = [TRUE, *[FALSE] * (len(base) - 1)]
    result = one
    while exponent and exponent[-1] == FALSE:
        exponent = exponent[:-1]
    for place, bit in enumerate(exponent):
        if place:
            base = multiply(builder, base, base) if place < len(one) else [base[0], *one[1:]]
        factor = [builder.choose(bit, *pair) for pair in zip(base, one, strict=True)]
        result = multiply(builder, result, factor)
    return result
