"""Which ports a table's columns are, and which of them are outputs."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.tables.grid import DIVIDER, EXAMPLE, GridRow, TableText
from lifesynth.formats.logic.tables.values import LETTERS, heads_remarks, is_value, plain, readings
from lifesynth.formats.messages import check_nodes, listing, quote

_BUS = re.compile(r"(.+?)\s*[\[(<](\d{1,7})\s*(?:\.\.|:|-|downto)\s*(\d{1,7})[\])>]")
_WIDTH = re.compile(r"(.+)\[(\d{1,7})\]")  # Logisim's A[4], over four columns
_BIT = re.compile(r"(.+):(\d{1,7})")  # Logisim's A:3, which is one bit
_COUNTER = re.compile(r"#|n[or]\.?|row|line|index|m|minterm|dec(imal)?|", re.IGNORECASE)
_PHRASE = re.compile(r"(?i)^(?!don.?t care)\W*[^\W\d]\w*\W* .*[^\W\d]")  # of two words or more
_SPLIT_HINT = "Put an empty column, or one that holds `|`, between the inputs and the outputs."


class TableColumn(NamedTuple):
    ports: Sequence[str]  # from left to right
    place: int
    bus: str | None = None


class TableLayout(NamedTuple):
    inputs: list[TableColumn]
    outputs: list[TableColumn]


def layout(table: TableText, file: str, warnings: list[str]) -> TableLayout:
    at = Position(file, table.header.line)
    groups = [group for group in _groups(table, at) if group]
    if groups and _counts_rows(table, groups[0][0]) and (groups[0][1:] or groups[2:]):
        (name,), _, _ = groups[0].pop(0)
        groups = [group for group in groups if group]
        if not _COUNTER.fullmatch(name):
            warnings.append(f"{at}: {quote(name)} numbers the rows, and so is no port")
    columns = [column for group in groups for column in group]
    for column in columns:
        if not column.ports[0] or plain(column.ports[0]) in ("0", "1"):
            raise LifesynthError(f"column {column.place + 1} has no name", at, EXAMPLE)
    first_rows = (table.header, *table.rows[:1])
    dividers = {n for row in first_rows for n, cell in enumerate(row.cells) if cell == DIVIDER}
    if len(groups) == 2:
        count = len(groups[0])
    elif len(dividers) == 1:
        count = sum(column.place < min(dividers) for column in columns)
    else:
        count = _under_titles(table, columns) or _complete(table, columns, at, warnings)
    if not 0 < count < len(columns):
        raise LifesynthError("it is unclear which columns are outputs", at, _SPLIT_HINT)
    return TableLayout(columns[:count], columns[count:])


def without_remarks(table: TableText, file: str, warnings: list[str]) -> TableText:
    """The table without its columns of remarks: those headed so, or with phrases and no value."""
    width = max(len(row.cells) for row in (table.header, *table.rows))
    names, remarks = [*table.header.cells, *[""] * width][:width], set[int]()
    for place, name in enumerate(names):
        found = {*cells(table, place)} - {DIVIDER}
        words = [x for x in found if x and not is_value(x) and x.lower() not in LETTERS]
        is_prose = len(words) == len(found - {""}) and any(_PHRASE.search(x) for x in words)
        overflows = not name and place - 1 in remarks and words  # at a comma within a remark
        if (heads_remarks(name) and (words or found <= {""})) or is_prose or overflows:
            remarks.add(place)
            if not overflows:
                title = f"the column {quote(name)}" if name else f"column {place + 1}"
                warnings.append(f"{file}:{table.header.line}: {title} is taken for remarks")

    def kept(row: GridRow) -> GridRow:
        return GridRow(row.line, [x for place, x in enumerate(row.cells) if place not in remarks])

    if not remarks:
        return table
    titles = [kept(x) if len(x.cells) == len(table.header.cells) else x for x in table.titles]
    return TableText(titles, kept(table.header), [*map(kept, table.rows)], table.notes)


def cells(table: TableText, place: int) -> list[str]:
    return [row.cells[place] if place < len(row.cells) else "" for row in table.rows]


def _groups(table: TableText, at: Position) -> list[list[TableColumn]]:
    """The runs of columns between empty ones."""
    width = max(len(row.cells) for row in (table.header, *table.rows))
    names = [*table.header.cells, *[""] * width][:width]
    empty = [
        names[p] in ("", DIVIDER) and {*cells(table, p)} <= {"", DIVIDER} for p in range(width)
    ]
    unnamed = [not name and not blank for name, blank in zip(names, empty, strict=True)]
    groups: list[list[TableColumn]] = [[]]
    place = 0
    while place < width:
        if empty[place] or names[place] == DIVIDER:
            _check_blank(table, place, at)
            groups.append([])
            place += 1
            continue
        bus, ports = _ports(names[place], any(unnamed[place + 1 : place + 2]), at)
        if ports[1:] and unnamed[place + 1 : place + len(ports)] == [True] * (len(ports) - 1):
            groups[-1] += (TableColumn([port], place + n, bus) for n, port in enumerate(ports))
            place += len(ports)
        else:
            groups[-1].append(TableColumn(ports, place, bus))
            place += 1
    return groups


def _check_blank(table: TableText, place: int, at: Position) -> None:
    for row, cell in zip(table.rows, cells(table, place), strict=True):
        if cell not in ("", DIVIDER):
            cause = f"this row has {quote(cell)} where the names have `|`"
            hint = "Give each row the same columns."
            raise LifesynthError(cause, Position(at.file, row.line), hint)


def _ports(name: str, spans_columns: bool, at: Position) -> tuple[str | None, list[str]]:
    """Parse a heading into the name of its bus, if it is one, and its ports."""
    if bus := _BUS.fullmatch(name):
        left, right = int(bus[2]), int(bus[3])
    elif spans_columns and (bus := _WIDTH.fullmatch(name)) and int(bus[2]):
        left, right = int(bus[2]) - 1, 0
    else:
        return None, [_BIT.sub(r"\1[\2]", name) if _BIT.fullmatch(name) else name]
    check_nodes(abs(left - right), at)
    step = -1 if left > right else 1
    return bus[1], [f"{bus[1]}[{index}]" for index in range(left, right + step, step)]


def _counts_rows(table: TableText, column: TableColumn) -> bool:
    found = [plain(cell).removeprefix("m") for cell in cells(table, column.place)]
    runs = ([str(first + row) for row in range(len(found))] for first in (0, 1))
    return column.bus is None and len(found) > 2 and found in runs


def _under_titles(table: TableText, columns: Sequence[TableColumn]) -> int:
    """The number of input columns according to a title row such as `Inputs,,,Outputs`, or 0."""
    for row in table.titles[-1:]:
        words = [cell.lower().rstrip("s:") for cell in row.filled]
        if words == ["input", "output"] and row.cells.index(row.filled[0]) <= columns[0].place:
            place = row.cells.index(row.filled[1])
            if len(row.cells) == len(table.header.cells):  # and so not merely two words
                return sum(column.place < place for column in columns)
    return 0


def _complete(
    table: TableText, columns: Sequence[TableColumn], at: Position, warnings: list[str]
) -> int:
    """The number of leading columns that list every input vector exactly once, or 0."""
    vectors = [""] * len(table.rows)
    for count, column in enumerate(columns[:-1], 1):
        bits = column_bits(table, column, at.file)
        vectors = [vector + more for vector, more in zip(vectors, bits, strict=True)]
        if 1 << len(vectors[0]) == len(vectors) == len({v for v in vectors if "-" not in v}):
            outputs = listing([port for each in columns[count:] for port in each.ports])
            warnings.append(
                f"{at}: nothing says which columns are outputs; they are taken to be {outputs},"
                f" since the others list every input. {_SPLIT_HINT}"
            )
            return count
    return 0


def column_bits(table: TableText, column: TableColumn, file: str) -> list[str]:
    """For each row, a `0`, `1` or `-` for each of the column's ports."""
    found, width = cells(table, column.place), len(column.ports)
    name = quote(column.bus if column.bus and width > 1 else column.ports[0])
    bases = readings({*found}, width)
    whole = {base: meaning for base, meaning in bases.items() if all(meaning.values())}
    best = min(bases.values(), key=lambda meaning: [*meaning.values()].count(None))
    doubtful = {
        cell for meaning in whole.values() for cell in meaning if meaning[cell] != best[cell]
    }
    for row, cell in zip(table.rows, found, strict=True):
        if best[cell] is None:
            fault = f"{quote(cell)} is no value" if cell else "this row has no value"
            wide_hint = f"Write {width} bits, or a number that fits them."
            hint = "Write 0, 1, or x if it does not matter." if width == 1 else wide_hint
            raise LifesynthError(f"{fault} for {name}", Position(file, row.line), hint)
        if cell in doubtful:
            cause = f"{quote(cell)} under {name} may be {' or '.join(whole)}"
            hint = f"Write all {width} bits, or start the number with 0b or 0x."
            raise LifesynthError(cause, Position(file, row.line), hint)
    return [best[cell] or "" for cell in found]
