"""The rows of a PLA or a truth table, and the check that no two of them disagree."""

from collections.abc import Sequence
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import quote

_OPPOSITE = {"0": "1", "1": "0"}


class CubeRow(NamedTuple):
    cube: str
    marks: str  # for each output: 1, 0, - or ~
    at: Position


def contradiction(output: str, at: Position, other: Position, hint: str) -> LifesynthError:
    return LifesynthError(
        f"{quote(output)} is both 0 and 1: this row contradicts {other}", at, hint
    )


def refuse_contradictions(rows: Sequence[CubeRow], outputs: Sequence[str], hint: str) -> None:
    """Refuse two rows that share a vector, where one gives an output 1 and the other 0."""
    # For each column, the rows that hold 0 and the rows that hold 1: bit k is row k.
    columns = [
        {mark: int("".join("01"[c == mark] for c in reversed(column)), 2) for mark in "01"}
        for column in zip(*(row.cube + row.marks for row in rows), strict=True)
    ]
    minterms: set[str] = set()
    for cube, marks, at in rows:
        # A new minterm can only meet a wider cube, and that cube's own turn finds it.
        if "-" not in cube and cube not in minterms:
            minterms.add(cube)
            continue
        apart = 0
        for column, value in zip(columns, cube, strict=False):
            apart |= column.get(_OPPOSITE.get(value, ""), 0)
        for name, column, mark in zip(outputs, columns[len(cube) :], marks, strict=True):
            if clash := column.get(_OPPOSITE.get(mark, ""), 0) & ~apart:
                raise contradiction(name, at, rows[clash.bit_length() - 1].at, hint)
