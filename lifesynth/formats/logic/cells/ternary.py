"""Verilog's 0, 1 and `x`, as gates.

A *trit* is two literals: its value, and whether it is `x`. Where it is `x` the value may be
anything, so each operator picks the one that takes the fewest gates.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op

Trit = tuple[int, int]
Trits = Sequence[Trit]  # lowest first

LOW: Trit = (FALSE, FALSE)
HIGH: Trit = (TRUE, FALSE)
UNKNOWN: Trit = (FALSE, TRUE)


class Hazard(NamedTuple):
    """Where `literal` is true, an `x` is made or decides something."""

    literal: int
    src: str
    what: str
    decides: bool = False


def inverted(a: Trit) -> Trit:
    return a[0] ^ 1, a[1]


def values(word: Trits) -> list[int]:
    return [value for value, _ in word]


def extended(word: Trits, width: int, signed: bool) -> list[Trit]:
    fill = word[-1] if signed and word else LOW
    return [*word[:width], *[fill] * (width - len(word))]


def choose(builder: CircuitBuilder, select: int, if_true: int, if_false: int) -> int:
    """A multiplexer, or the one gate that does as well."""
    if select <= TRUE or if_true == if_false:
        return if_true if select else if_false
    if if_true == if_false ^ 1:
        return builder.xor(select, if_false)
    if if_true in (TRUE, select):
        return builder.or_(select, if_false)
    if if_false in (TRUE, select ^ 1):
        return builder.or_(select ^ 1, if_true)
    return builder.mux(select, if_true, if_false)


class Ternary:
    """The operators on trits, which build their gates in `builder`."""

    def __init__(self, builder: CircuitBuilder) -> None:
        self.builder = builder
        self.hazards: list[Hazard] = []
        self.sums: dict[tuple[int, ...], tuple[list[int], list[int]]] = {}  # with their terms

    def note(self, literal: int, src: str, what: str, decides: bool = False) -> None:
        if literal != FALSE:
            self.hazards.append(Hazard(literal, src, what, decides))

    def any_unknown(self, word: Iterable[Trit]) -> int:
        return self.builder.fold(Op.OR, dict.fromkeys(unknown for _, unknown in word if unknown))

    def and_(self, a: Trit, b: Trit) -> Trit:
        return self._decided(Op.AND, a, b)

    def or_(self, a: Trit, b: Trit) -> Trit:
        return self._decided(Op.OR, a, b)

    def _decided(self, op: Op, a: Trit, b: Trit) -> Trit:
        """A known 0 decides an AND, and a known 1 an OR."""
        builder = self.builder
        value = builder.gate(op, a[0], b[0])
        if not (a[1] or b[1]):
            return value, FALSE
        undecided = [builder.or_(v ^ (op is Op.OR), unknown) for v, unknown in (a, b)]
        return value, builder.fold(Op.AND, [builder.or_(a[1], b[1]), *undecided])

    def xor(self, a: Trit, b: Trit) -> Trit:
        return self.builder.xor(a[0], b[0]), (a[1] or b[1]) and self.builder.or_(a[1], b[1])

    def every(self, word: Iterable[Trit]) -> Trit:
        result = HIGH
        for trit in word:
            result = self.and_(result, trit)
        return result

    def some(self, word: Iterable[Trit]) -> Trit:
        result = LOW
        for trit in word:
            result = self.or_(result, trit)
        return result

    def parity(self, word: Trits) -> Trit:
        return self.builder.fold(Op.XOR, values(word)), self.any_unknown(word)

    def identical(self, a: Trit, b: Trit) -> int:
        """`===`, to which `x` is a value like the others."""
        builder = self.builder
        same = builder.xor(a[0], b[0]) ^ 1
        if not (a[1] or b[1]):
            return same
        return choose(builder, builder.or_(a[1], b[1]), builder.and_(a[1], b[1]), same)

    def pick(self, select: int, if_true: Trit, if_false: Trit) -> Trit:
        """A choice by a literal, which is never `x`."""
        unknown = choose(self.builder, select, if_true[1], if_false[1])
        if TRUE in (if_true[1], if_false[1]):
            return (if_false if if_true[1] == TRUE else if_true)[0], unknown
        return choose(self.builder, select, if_true[0], if_false[0]), unknown

    def mux(self, select: Trit, if_true: Trit, if_false: Trit) -> Trit:
        """`?:`, which under an `x` gives what both sides agree on."""
        value, unknown = self.pick(select[0], if_true, if_false)
        if select[1]:
            differ = self.builder.or_(*self.xor(if_true, if_false))
            unknown = choose(self.builder, select[1], differ, unknown)
        return value, unknown

    def spoiled(self, word: Iterable[Trit], where: int) -> list[Trit]:
        """All `x` where that literal is true."""
        return [(value, self.builder.or_(unknown, where)) for value, unknown in word]

    def look_up(self, table: dict[int, Trits], address: Trits, width: int) -> list[Trit]:
        """The word at an address, or `x` if the table has none there."""
        missing = [UNKNOWN] * width
        for select, _ in address:
            halves = {
                row >> 1: (table.get(row | 1, missing), table.get(row & ~1, missing))
                for row in table
            }
            table = {
                row: [self.pick(select, *pair) for pair in zip(*both, strict=True)]
                for row, both in halves.items()
            }
        return self.spoiled(table.get(0, missing), self.any_unknown(address))
