"""Logisim's four values, 0, 1, floating and error, as literals."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op
from lifesynth.formal.ternary import Ternary


class Value(NamedTuple):
    """One bit. Where it is `undefined` its `level` means nothing, and it floats or is an error."""

    level: int
    undefined: int = FALSE
    floating: int = FALSE


Word = Sequence[Value]  # the lowest bit first
LOW, HIGH = Value(FALSE), Value(TRUE)
FLOATING, ERROR = Value(FALSE, TRUE, TRUE), Value(FALSE, TRUE, FALSE)


def levels(word: Word) -> list[int]:
    return [value.level for value in word]


def defined(literals: Iterable[int]) -> list[Value]:
    return [*map(Value, literals)]


def literals_of(number: int, width: int) -> list[int]:
    return [number >> place & 1 for place in range(width)]


def inverted(value: Value) -> Value:
    return ERROR if value.undefined == TRUE else Value(value.level ^ 1, value.undefined)


class FourValued:
    """The operators on values, which build their gates in `builder`."""

    def __init__(self, builder: CircuitBuilder) -> None:
        self.builder, self._ternary = builder, Ternary(builder)

    def some(self, literals: Iterable[int]) -> int:
        return self.builder.fold(Op.OR, dict.fromkeys(literals))

    def every(self, literals: Iterable[int]) -> int:
        return self.builder.fold(Op.AND, dict.fromkeys(literals))

    def is_high(self, value: Value) -> int:
        return self.builder.and_(value.level, value.undefined ^ 1)

    def is_low(self, value: Value) -> int:
        return self.builder.and_(value.level ^ 1, value.undefined ^ 1)

    def is_error(self, value: Value) -> int:
        return self.builder.and_(value.undefined, value.floating ^ 1)

    def any_undefined(self, word: Iterable[Value]) -> int:
        return self.some(value.undefined for value in word)

    def any_error(self, word: Iterable[Value]) -> int:
        return self.some(map(self.is_error, word))

    def equals(self, literals: Sequence[int], number: int) -> int:
        """Decoded from the highest bit down, so that neighbouring numbers share gates."""
        wanted = literals_of(number, len(literals))
        return self.every(x ^ bit ^ 1 for x, bit in zip(literals[::-1], wanted[::-1], strict=True))

    def differ(self, first: Word, second: Word) -> int:
        xor, changes = self.builder.xor, list[int]()
        for a, b in zip(first, second, strict=True):
            if a != b:
                changes.append(xor(self.is_high(a), self.is_high(b)))
                changes += xor(a.undefined, b.undefined), xor(a.floating, b.floating)
        return self.some(changes)

    def edge(self, trigger: str, before: Value, now: Value) -> int:
        """Whether a clock has made a `rising` or a `falling` edge, or one of `both`."""
        rises = self.builder.and_(self.is_low(before), self.is_high(now))
        falls = self.builder.and_(self.is_high(before), self.is_low(now))
        return self.some([rises * (trigger != "falling"), falls * (trigger != "rising")])

    def gate(self, op: Op, inputs: Word) -> Value:
        """An AND, OR or XOR. An undefined input gives an error, unless another one decides."""
        if len(inputs) == 1:
            return inputs[0]
        ternary = self._ternary
        operator = {Op.AND: ternary.and_, Op.OR: ternary.or_, Op.XOR: ternary.xor}[op]
        level, undefined = reduce(operator, ((value.level, value.undefined) for value in inputs))
        return ERROR if undefined == TRUE else Value(level, undefined)

    def pick(self, select: int, if_true: Value, if_false: Value) -> Value:
        if select <= TRUE:
            return if_true if select else if_false
        level, undefined = self._ternary.pick(select, if_true[:2], if_false[:2])
        floating = self.builder.choose(select, if_true.floating, if_false.floating)
        return Value(FALSE if undefined == TRUE else level, undefined, floating)

    def pick_word(self, select: int, if_true: Word, if_false: Word) -> list[Value]:
        return [self.pick(select, *pair) for pair in zip(if_true, if_false, strict=True)]

    def select(self, address: Sequence[int], words: dict[int, Word], missing: Word) -> Word:
        """The word at an address, by a tree of multiplexers."""
        for bit in address:
            words = {
                row: self.pick_word(bit, *(words.get(2 * row + x, missing) for x in (1, 0)))
                for row in dict.fromkeys(row >> 1 for row in words)
            }
        return words.get(0, missing)

    def forced(self, where: int, value: Value, word: Iterable[Value]) -> list[Value]:
        """The word, with every bit replaced by `value` where that literal is true."""
        return [self.pick(where, value, each) for each in word]

    def spoiled(self, inputs: Word, word: Iterable[Value]) -> list[Value]:
        """The word, but an error if one of these inputs is, or else floating if one floats."""
        word = self.forced(self.any_undefined(inputs), FLOATING, word)
        return self.forced(self.any_error(inputs), ERROR, word)

    def pulled(self, value: Value, towards: Value) -> Value:
        return self.pick(value.floating, towards, value._replace(floating=FALSE))

    def joined(self, drivers: Word) -> Value:
        """The value of a net with these drivers."""
        drivers = [value for value in drivers if value.floating != TRUE]
        if len(drivers) <= 1:
            return drivers[0] if drivers else FLOATING
        high, low = self.some(map(self.is_high, drivers)), self.some(map(self.is_low, drivers))
        floating = self.every(value.floating for value in drivers)
        undefined = self.some([floating, self.any_error(drivers), self.builder.and_(high, low)])
        return Value(FALSE if undefined == TRUE else high, undefined, floating)
