"""Reads a truth table. An input that no row lists is a don't-care."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.numbers import Bus
from lifesynth.formats.logic.cubes import CubeRow, contradiction, refuse_contradictions
from lifesynth.formats.logic.nets import product
from lifesynth.formats.logic.tables.columns import TableColumn, column_bits, layout, without_remarks
from lifesynth.formats.logic.tables.grid import TableText, read_grid
from lifesynth.formats.messages import check_nodes, listing, quote
from lifesynth.formats.text import read_logic

_AS_WRITTEN = 256  # the most rows for which an output is built as a sum of products
_SPELLED_OUT = 2**18  # the most extra vectors to which rows with don't-cares are expanded
_HINT = "Correct one of the two rows."


@dataclass(frozen=True)
class TableReader:
    """Truth tables, as Digital, Logisim and spreadsheets save them."""

    suffixes: ClassVar[tuple[str, ...]] = (".csv", ".tsv", ".txt")

    def read(self, path: Path) -> Circuit:
        file = str(path)
        table = read_grid(read_logic(path), file)
        warnings = [
            f"{file}:{row.line}: this line holds no values, and is skipped"
            for row in table.notes[:3]
        ]
        table = without_remarks(table, file, warnings)
        sides = layout(table, file, warnings)
        inputs, outputs = ([port for column in side for port in column.ports] for side in sides)
        at = Position(file, table.header.line)
        check_nodes(len(inputs) + len(outputs), at)
        for name, times in Counter(inputs + outputs).items():
            if times > 1:
                raise LifesynthError(f"two columns have the name {quote(name)}", at)
        places = (Position(file, row.line) for row in table.rows)
        rows = list(map(CubeRow, *(_bits(table, side, file) for side in sides), places))
        _refuse_outputs_first(rows, inputs, at)
        builder = CircuitBuilder(inputs)
        functions, missing = _functions(builder, rows, outputs)
        if missing:
            warnings.append(
                f"{at}: the rows leave out some inputs, on which the outputs may be anything"
            )
        circuit = builder.build(path.stem, functions, dict.fromkeys(inputs + outputs, at), warnings)
        return replace(circuit, buses=_buses([*sides.inputs, *sides.outputs]))

    def claims(self, path: Path) -> bool:
        """Whether the file has a truth table's header, and a first row that fits it."""
        with suppress(LifesynthError):
            table = without_remarks(read_grid(read_logic(path), str(path)), str(path), [])
            sides = layout(table, str(path), [])
            _bits(table._replace(rows=table.rows[:1]), [*sides.inputs, *sides.outputs], str(path))
            return True
        return False


def _refuse_outputs_first(rows: Sequence[CubeRow], left: Sequence[str], at: Position) -> None:
    """Refuse a table whose left side does not decide its right, which lists each vector once."""
    rights = {row.marks for row in rows if "-" not in row.marks}
    is_listing = len(rows) > 2 and len(rights) == len(rows) == 1 << len(rows[0].marks)
    if is_listing and len({row.cube for row in rows}) < len(rows):
        cause = f"the outputs seem to be on the left: {listing(left)}"
        raise LifesynthError(cause, at, "Move the columns of the inputs to the left of them.")


def _bits(table: TableText, columns: Sequence[TableColumn], file: str) -> list[str]:
    return list(map("".join, zip(*(column_bits(table, c, file) for c in columns), strict=True)))


def _buses(columns: Sequence[TableColumn]) -> dict[str, Bus]:
    ports: dict[str, list[str]] = {}
    for column in columns:
        if column.bus:
            ports.setdefault(column.bus, []).extend(column.ports)
    names = {port for column in columns for port in column.ports}
    parts = Counter(column.bus for column in columns if column.ports[1:])
    whole = (name for name in ports if name not in names and parts[name] <= 1)
    return {name: Bus(tuple(ports[name][::-1])) for name in whole if ports[name][1:]}


def _functions(
    builder: CircuitBuilder, rows: Sequence[CubeRow], names: Sequence[str]
) -> tuple[list[Output], bool]:
    """Build the outputs. Also say whether some input vector is known to have no row."""
    literals = list(builder.inputs.values())
    covered = sum(1 << row.cube.count("-") for row in rows)
    table = _spelled_out(rows, names) if covered <= len(rows) + _SPELLED_OUT else None
    if table is None:
        refuse_contradictions(rows, names, _HINT)
    as_written = table is None or len(rows) <= _AS_WRITTEN
    terms = [product(builder, row.cube, literals) for row in rows] if as_written else []

    def marked(column: int, marks: str) -> int:
        """The literal that is true where this output has one of these marks."""
        if table is None or (as_written and marks == "1"):
            pairs = zip(terms, rows, strict=True)
            return builder.fold(Op.OR, [term for term, row in pairs if row.marks[column] in marks])
        return _diagram(builder, [n for n, row in table.items() if row[column] in marks], literals)

    outputs = [Output(name, marked(n, "1"), marked(n, "01") ^ 1) for n, name in enumerate(names)]
    listed = covered if table is None else len(table)
    return outputs, listed < 1 << len(literals)


def _vectors(cube: str) -> Iterator[int]:
    fixed, free = int(cube.replace("-", "0"), 2), int(cube.replace("1", "0").replace("-", "1"), 2)
    subset = free
    while subset:
        yield fixed | subset
        subset = subset - 1 & free
    yield fixed


def _spelled_out(rows: Sequence[CubeRow], names: Sequence[str]) -> dict[int, str]:
    """Expand the rows into the outputs' marks for each vector. A 0 or 1 wins over a `-`."""
    table: dict[int, str] = {}
    for row in rows:
        for vector in _vectors(row.cube):
            marks = table.setdefault(vector, row.marks)
            if marks == row.marks:
                continue
            pairs = list(zip(marks, row.marks, strict=True))
            for column, (old, new) in enumerate(pairs):
                if old + new in ("01", "10"):
                    others = (other for other in rows if other.marks[column] == old)
                    other = next(other for other in others if vector in _vectors(other.cube))
                    raise contradiction(names[column], row.at, other.at, _HINT)
            table[vector] = "".join(map(max, pairs))
    return table


def _diagram(builder: CircuitBuilder, vectors: Sequence[int], literals: Sequence[int]) -> int:
    """Build a decision diagram that is true on these vectors. The builder merges equal nodes."""
    level = dict.fromkeys(vectors, TRUE)
    for literal in reversed(literals):
        halves = dict.fromkeys(vector >> 1 for vector in level)
        branches = ((n, level.get(2 * n + 1, FALSE), level.get(2 * n, FALSE)) for n in halves)
        level = {n: builder.choose(literal, high, low) for n, high, low in branches}
    return level.get(0, FALSE)
