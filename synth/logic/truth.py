"""Operations on truth tables held in integers: bit r is the value on row r.

Variable i is bit i of the row's number, as in `truth_columns`.
"""

from collections.abc import Iterable, Sequence
from functools import cache, reduce
from typing import NamedTuple

from lifesynth.core.circuit import TRUE, truth_columns
from lifesynth.synth.logic.store import GateStore


class Demand(NamedTuple):
    """A truth table over the literals `leaves`. Rows in neither `on` nor `off` are don't-cares."""

    on: int
    off: int
    leaves: tuple[int, ...]

    def inverted(self) -> "Demand":
        return Demand(self.off, self.on, self.leaves)


class TruthTables:
    """Works out the truth tables of a store's gates, over the nodes `leaves`."""

    def __init__(self, store: GateStore, leaves: Sequence[int]) -> None:
        rows = space(len(leaves))
        self._gates, self.ones = store.gates, rows.ones
        self.known = dict(zip(leaves, rows.high, strict=True))  # by node

    def of(self, literal: int) -> int:
        if (table := self.known.get(literal >> 1)) is None:
            table = self.evaluate(literal >> 1) if literal > TRUE else 0
        return table ^ self.ones if literal & 1 else table

    def evaluate(self, node: int) -> int:
        """Work a gate's table out afresh, after those that it needs and are not yet known."""
        known, ones, stack = self.known, self.ones, [node]
        while stack:
            gate = self._gates[stack[-1]]
            assert gate, "the leaves are no cut"
            is_xor, a, b = gate
            if (x := known.get(a >> 1)) is None:
                stack.append(a >> 1)
            elif (y := known.get(b >> 1)) is None:
                stack.append(b >> 1)
            else:
                x, y = x ^ ones if a & 1 else x, y ^ ones if b & 1 else y
                known[stack.pop()] = x ^ y if is_xor else x & y
        return known[node]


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
        return reduce(self.exists, variables, table)

    def without(self, table: int, variable: int) -> int:
        """Quantify the variable out, as `exists` does, and move the last one into its place."""
        half = (table | table >> (1 << variable)) & self.low[variable]
        last = len(self.low) - 1
        if variable == last:
            return half
        return half & self.low[last] | half >> (1 << last) << (1 << variable)

    def widened(self, table: int, variable: int) -> int:
        """Undo `without`: bring a table of the next smaller space back into this one."""
        shift, last = 1 << variable, len(self.low) - 1
        half = table & self.low[variable] | (table & self.high[variable]) >> shift << (1 << last)
        return half | half << shift


@cache
def space(width: int) -> Space:
    return Space(width)


def without(function: Demand, variable: int) -> Demand:
    """The function, which must not need this variable, in the next smaller space."""
    on, off, leaves = function
    rows = space(len(leaves))
    leaves = (*leaves[:variable], leaves[-1], *leaves[variable + 1 :])[:-1]
    return Demand(rows.without(on, variable), rows.without(off, variable), leaves)


def narrowed(function: Demand) -> Demand:
    """The function without the leaves that it does not need."""
    for variable in reversed(range(len(function.leaves))):
        if not space(len(function.leaves)).flipped(function.on, variable) & function.off:
            function = without(function, variable)
    return function


def projected(on: int, off: int, leaves: Sequence[int], tables: Sequence[int]) -> Demand | None:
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
    return Demand(new_on, new_off, tuple(leaves))
