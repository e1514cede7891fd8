"""Splits text into a table's titles, header and rows, whatever separates the cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.tables.values import LETTERS, is_value

DIVIDER = "|"
EXAMPLE = "Write the names `A,B,,F`, and then a row such as `0,1,,1` for each input."

_SEPARATORS = (",", ";", "\t", ":", " ")  # the earlier wins a tie
_SAMPLE = 200  # lines that decide the separator
_RULE = re.compile(r"(?=.*[~=_─═+:]|.*---|.*--\||.*\|-)[\s|+:,;~=_─═┼╪-]+")
# A spreadsheet's error, such as #DIV/0! or #N/A, is a cell and no comment.
_COMMENT = re.compile(r"(?:^|\s)(?:#(?![,;\t]|N/?[AV]\b|[A-Z/0]+[!?][,;\t|])|//).*")

_is_value = lru_cache(1024)(is_value)


class GridRow(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell and cell != DIVIDER]


class TableText(NamedTuple):
    titles: list[GridRow]
    header: GridRow
    rows: list[GridRow]
    notes: list[GridRow]  # lines among the rows, or after them, that hold no values


def read_grid(text: str, file: str) -> TableText:
    lines = [
        _COMMENT.sub("", line).replace("│", "|").replace("║", "||") for line in text.split("\n")
    ]
    try:
        barred = any(line.count(DIVIDER) > 1 for line in lines[:_SAMPLE])
        separator = max([*[DIVIDER] * barred, *_SEPARATORS], key=lambda each: _score(lines, each))
        rows = list(_rows(lines, separator))
    except csv.Error as error:
        raise LifesynthError(f"this is no truth table: {error}", Position(file), EXAMPLE) from None
    first = next((index for index, row in enumerate(rows) if _holds_values(row)), None)
    if first is None:  # the values may be letters such as T and F, under a row of names
        first = next((n for n, row in enumerate(rows) if n and _holds_letters(row)), None)
    if first is None:
        cause = "this is no truth table: it has no rows of 0 and 1"
        raise LifesynthError(cause, Position(file), EXAMPLE)
    while first > 1 and {*rows[first - 1].filled} <= {"x", "X"}:
        first -= 1
    if not first:
        at = Position(file, rows[0].line)
        raise LifesynthError("no row of names stands above this one", at, EXAMPLE)
    header, body, notes = rows[first - 1], list[GridRow](), list[GridRow]()
    for row in rows[first:]:
        if row.cells != header.cells:
            words = len(row.filled) < len(header.filled) and not any(map(_is_value, row.filled))
            (notes if words else body).append(row)
    return TableText(rows[: first - 1], header, body, notes)


def _holds_values(row: GridRow) -> bool:
    """Whether a row is mostly values. One that has only `X` for a value may be the header."""
    values = [cell for cell in row.filled if _is_value(cell)]
    hexadecimal = sum(bool(re.fullmatch("[a-fA-F][0-9a-fA-FxX]*", cell)) for cell in row.filled)
    mostly = 2 * len(values) > len(row.filled) or len(values) + hexadecimal == len(row.filled)
    return mostly and len(row.filled) > 1 and not {*values} <= {"x", "X"}


def _holds_letters(row: GridRow) -> bool:
    return len(row.filled) > 1 and all(c.lower() in LETTERS or _is_value(c) for c in row.filled)


def _score(lines: Sequence[str], separator: str) -> int:
    rows = islice(_rows(lines, separator), _SAMPLE)
    return sum(len(row.filled) for row in rows if _holds_values(row) or _holds_letters(row))


def _rows(lines: Sequence[str], separator: str) -> Iterator[GridRow]:
    """The rows that are not blank. Each `|` becomes a cell of its own."""
    for number, line in enumerate(lines, 1):
        if _RULE.fullmatch(line):  # a row of only don't-cares would say nothing either
            continue
        if separator == " ":
            line = re.sub(r"\|+", " | ", line.replace("\t", " ")).strip()
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        if separator != DIVIDER and DIVIDER in line:
            cells = [part for cell in cells for part in _around_divider(cell)]
        row = GridRow(number, [cell.strip() for cell in cells])
        if row.filled:
            yield row


def _around_divider(cell: str) -> list[str]:
    parts = (part for part in re.split(r"(\|+)", cell) if part.strip())
    return [DIVIDER if part.startswith(DIVIDER) else part for part in parts] or [""]
