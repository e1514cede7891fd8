"""Numbers that take only some of the values of their bits, as VHDL's integers and enumerations
do."""

from collections.abc import Iterator
from typing import NamedTuple

from lifesynth.frontend.checking.covering import Goal


class Bounds(NamedTuple):
    """The range of a number among the inputs of a machine. It is signed if it can be negative."""

    places: tuple[int, ...]  # of its bits in a vector, the lowest first
    low: int
    high: int

    def folded(self, vector: int) -> int:
        """The vector with this number moved into its range, if it is outside."""
        value = sum((vector >> place & 1) << bit for bit, place in enumerate(self.places))
        value = self.low + (value - self.low) % (1 << len(self.places)) % (self.high - self.low + 1)
        for bit, place in enumerate(self.places):
            vector = vector & ~(1 << place) | (value >> bit & 1) << place
        return vector

    def outside(self) -> Iterator[Goal]:
        """Cubes that together hold just the values out of range."""
        span, pending = 1 << len(self.places), [(0, len(self.places))]
        for first, free in pending:  # the values that differ from `first` only in its low bits
            low = first - span * (self.low < 0 and 2 * first >= span)
            high = low + (1 << free) - 1
            if free < len(self.places) and (high < self.low or low > self.high):
                fixed = [*enumerate(self.places)][free:]
                yield tuple(2 * place + 3 - (first >> bit & 1) for bit, place in fixed)
            elif low < self.low or high > self.high:
                pending += (first, free - 1), (first | 1 << free - 1, free - 1)
