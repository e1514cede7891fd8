"""Converts between rows of bits, as the cross-check has them, and the slots of the simulator."""

from collections.abc import Iterable, Iterator

from lifesynth.frontend.checking.bounds import Bounds
from lifesynth.frontend.checking.comparing import Observed
from lifesynth.frontend.vhdl.netlist.layouts import Layout, Scalar

# The first slot of an object, its layout, the place of a bit in it, and that bit's place in a row.
BitPlace = tuple[int, Layout, int, int]


class Channel:
    """The slots of some bits."""

    def __init__(self, bits: Iterable[BitPlace]) -> None:
        # For each slot: its scalar, and for each of its bits that is here the place in a row.
        self._scalars: dict[int, tuple[Scalar, dict[int, int]]] = {}
        for first, layout, place, column in bits:
            number = layout.owners[place]
            _, columns = self._scalars.setdefault(first + number, (layout.scalars[number], {}))
            columns[place - layout.offsets[number]] = column
        self.slots = [*self._scalars]

    def values(self, row: int) -> Iterator[tuple[int, int]]:
        """Each slot, with the value that the row gives it."""
        for slot, (scalar, columns) in self._scalars.items():
            bits = given = 0
            for place, column in columns.items():
                bits, given = bits | (row >> column & 1) << place, given | 1 << place
            yield slot, scalar.position_of(bits, given)

    def observed(self, results: Iterator[int]) -> Observed:
        """The row that the next results spell."""
        value = known = 0
        for (scalar, columns), position in zip(self._scalars.values(), results, strict=False):
            if (bits := scalar.bits_of(position)) is not None:
                for place, column in columns.items():
                    value, known = value | (bits >> place & 1) << column, known | 1 << column
        return Observed(value, known)

    def bounds(self) -> Iterator[Bounds]:
        """Those of the scalars that are here whole, and have fewer values than their bits."""
        for scalar, columns in self._scalars.values():
            if len(columns) == scalar.width and scalar.high - scalar.low + 1 < 1 << scalar.width:
                places = tuple(columns[place] for place in range(scalar.width))
                yield Bounds(places, scalar.low, scalar.high)
