"""Where the scalars of a signal or variable lie among the bits of GHDL's netlist."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from lifesynth.frontend.rtlil.modules import ONE, ZERO, BitList, X

_LEVELS = {2: 0, 3: 1, 6: 0, 7: 1}  # the positions of '0', '1', 'L' and 'H' in `std_ulogic`


class Scalar(NamedTuple):
    """A bit, an integer or an enumeration. Its values are given as their positions."""

    low: int
    high: int
    initial: int
    is_logic: bool  # it is a `std_ulogic`, and has the bounds 0 and 1

    @property
    def width(self) -> int:
        if self.low >= 0:
            return self.high.bit_length()
        return max((-1 - self.low).bit_length(), max(self.high, 0).bit_length()) + 1

    def bits_of(self, position: int) -> int | None:
        """A value in binary, or None if it is neither 0 nor 1."""
        return _LEVELS.get(position) if self.is_logic else position % (1 << self.width)

    def position_of(self, bits: int, given: int) -> int:
        """A value within the bounds that has these bits where the mask `given` says, if any has."""
        if self.is_logic:
            return 2 + bits
        span = 1 << self.width
        for others in (0, self.low, self.high):
            value = (bits | others & ~given) % span
            value -= span * (self.low < 0 and 2 * value >= span)
            if self.low <= value <= self.high:
                return value
        return self.low


@dataclass(frozen=True)
class Layout:
    """An object as GHDL's simulator has elaborated it."""

    scalars: Sequence[Scalar]  # from the highest bits to the lowest
    indices: range | None  # from left to right, if it is an array that integers index

    @cached_property
    def offsets(self) -> list[int]:
        """The place of each scalar's lowest bit."""
        widths = (scalar.width for scalar in reversed(self.scalars))
        return [*accumulate(widths, initial=0)][-2::-1]

    @cached_property
    def width(self) -> int:
        return sum(scalar.width for scalar in self.scalars)

    @cached_property
    def owners(self) -> list[int]:
        """For each bit from the lowest, the number of its scalar."""
        return [n for n, scalar in enumerate(self.scalars) for _ in range(scalar.width)][::-1]

    @property
    def is_ascending(self) -> bool:
        return self.indices is not None and self.indices.step > 0

    def initial(self) -> BitList:
        bits: list[int] = []
        for scalar in reversed(self.scalars):
            value = scalar.bits_of(scalar.initial)
            places = range(scalar.width)
            bits += [X] if value is None else [(ZERO, ONE)[value >> n & 1] for n in places]
        return bits
