"""Operations on truth tables held in integers: bit r is the value on row r.

Variable i is bit i of the row's number, as in `truth_columns`.
"""

from collections.abc import Iterable, Sequence
from functools import cache

from lifesynth.core.circuit import truth_columns
from lifesynth.synth.logic.cones import Function


class Space:
    """The truth tables of so many variables."""

    def __init__(self, width: int) -> None:
        self.high, self.ones = truth_columns(width)  # the rows where each variable is true
        self.low = [column ^ self.ones for column in self.high]

    def where(self, variable: int, negated: int) -> int:
        """The rows on which the variable, or its negation, is true."""
        return self.low[variable] if negated else self.high[variable]

    def cofactors(self, table: int, variable: int) -> tuple[int, int]:
        """The table with the variable held false, and held true."""
        low, high, shift = table & self.low[variable], table & self.high[variable], 1 << variable
        return low | low << shift, high | high >> shift

    def flipped(self, table: int, variable: int) -> int:
        """The table with the variable negated."""
        low, shift = self.low[variable], 1 << variable
        return (table & low) << shift | table >> shift & low

    def exists(self, table: int, variable: int) -> int:
        """The rows that are in the table for some value of the variable."""
        low, shift = self.low[variable], 1 << variable
        half = (table | table >> shift) & low
        return half | half << shift

    def exists_all(self, table: int, variables: Iterable[int]) -> int:
        for variable in variables:
            table = self.exists(table, variable)
        return table

    def without(self, table: int, variable: int) -> int:
        """`exists`, in the next smaller space. The last variable takes the freed place."""
        half = (table | table >> (1 << variable)) & self.low[variable]
        last = len(self.low) - 1
        if variable == last:
            return half
        return half & self.low[last] | half >> (1 << last) << (1 << variable)

    def widened(self, table: int, variable: int) -> int:
        """A table of the next smaller space, brought back from `without`."""
        shift, last = 1 << variable, len(self.low) - 1
        half = table & self.low[variable] | (table & self.high[variable]) >> shift << (1 << last)
        return half | half << shift


@cache
def space(width: int) -> Space:
    return Space(width)


def without(function: Function, variable: int) -> Function:
    """The function, which must not need this variable, in the next smaller space."""
    on, off, leaves = function
    rows = space(len(leaves))
    leaves = (*leaves[:variable], leaves[-1], *leaves[variable + 1 :])[:-1]
    return Function(rows.without(on, variable), rows.without(off, variable), leaves)


def narrowed(function: Function) -> Function:
    """The function without the leaves that it does not need."""
    for variable in reversed(range(len(function.leaves))):
        if not space(len(function.leaves)).flipped(function.on, variable) & function.off:
            function = without(function, variable)
    return function


def projected(on: int, off: int, leaves: Sequence[int], tables: Sequence[int]) -> Function | None:
    """The same demand as a function of other leaves, with these tables, if they can meet it."""
    parts = [(0, on | off)]
    for variable, table in enumerate(tables):
        bit, split = 1 << variable, []
        for row, rows in parts:
            if high := rows & table:
                split.append((row | bit, high))
            if high != rows:
                split.append((row, rows ^ high))
        parts = split
    new_on = new_off = 0
    for row, rows in parts:
        true = rows & on
        if not true:
            new_off |= 1 << row
        elif true == rows:
            new_on |= 1 << row
        else:
            return None
    return Function(new_on, new_off, tuple(leaves))
