"""The rows of a CSV stimulus, with its columns matched to a pattern's ports."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Pins
from lifesynth.formats.logic.tables.values import WORDS, heads_remarks
from lifesynth.formats.messages import errors_at, listing, quote, suggestion
from lifesynth.formats.text import read_text
from lifesynth.formats.traces.stimulus import Stimulus, cell_value, is_number
from lifesynth.formats.traces.writers import column_name
from lifesynth.pipeline.settings import set_bits
from lifesynth.pipeline.traces.registers import source_registers
from lifesynth.pipeline.traces.rows import TickRow
from lifesynth.view.buses import PortNames

_INPUT, _OUTPUT, _REGISTER = "input", "output", "register"


class _Column(NamedTuple):
    side: str
    name: str  # of a port, a vector or a slice; empty if the column has no heading


class TableRows:
    """A CSV file's rows. Columns of outputs are read only if they are `expected`."""

    def __init__(self, path: Path, pins: Pins, expected: bool) -> None:
        self._pins, self._rows = pins, Stimulus(read_text(path), str(path))
        self.notes: list[str] = []
        ports = {_INPUT: pins.inputs, _OUTPUT: pins.outputs, _REGISTER: source_registers(pins)}
        self._ports: dict[str, Collection[str]] = {**ports}
        self._names = {side: PortNames(names, pins.buses) for side, names in ports.items()}
        self._spellings = {
            spelling: name
            for names in self._names.values()
            for name in names.known
            for spelling in (column_name(name).strip(), name)  # as a CSV trace has it, too
        }
        columns: dict[int, _Column] = {}
        for index, heading in enumerate(self._rows.names):
            if column := self._column(index, heading, columns.values()):
                columns[index] = column
        stored = [column.name for column in columns.values() if column.side == _REGISTER]
        if expected and stored:
            self.notes.append(f"{self._rows.at}: registers are not compared: {listing(stored)}")
        read = (_INPUT, _OUTPUT) if expected else (_INPUT,)
        self._columns = {index: each for index, each in columns.items() if each.side in read}
        self._bits = lru_cache(4096)(self._parse)

    def __iter__(self) -> Iterator[TickRow]:
        for at, tick, cells in self._rows:
            sides: dict[str, dict[str, bool]] = {_INPUT: {}, _OUTPUT: {}}
            with errors_at(at):
                for index, column in self._columns.items():
                    for port, bit in self._bits(column, cells[index]) if cells[index] else ():
                        if sides[column.side].setdefault(port, bit) != bit:
                            raise LifesynthError(f"{quote(port)} is set to both 0 and 1")
            yield TickRow(tick, sides[_INPUT], sides[_OUTPUT], at)

    def _parse(self, column: _Column, cell: str) -> list[tuple[str, bool]]:
        side, name = column
        if not name:
            raise LifesynthError(f"{quote(cell)} stands in a column that has no name")
        if side == _OUTPUT and (WORDS.get(cell) == "-" or not cell.lower().strip("xz")):
            return []
        setting = name, cell_value(cell, name)
        return [*set_bits(self._ports[side], self._pins.buses, [setting]).items()]

    def _column(self, index: int, heading: str, earlier: Collection[_Column]) -> _Column | None:
        """What a column holds, or None for remarks. A name's second column is the output's."""
        if not heading:
            return _Column(_INPUT, "")
        alike = {
            x
            for spelling, x in self._spellings.items()
            if spelling.casefold() == heading.casefold()
        }
        name = alike.pop() if len(alike) == 1 else self._spellings.get(heading, heading)
        stem, bracket, rest = name.partition("[")
        for spelling in name, stem.lower() + bracket + rest:  # spreadsheets add capitals
            found = [_Column(side, spelling) for side, x in self._names.items() if x.get(spelling)]
            if fresh := [x for x in found if x.side != _INPUT or x not in earlier]:
                return fresh[0]
            if found:
                raise LifesynthError(f"two columns are named {quote(name)}", self._rows.at)
        close = suggestion(name, self._spellings)
        if heads_remarks(heading) or not (close or self._has_numbers(index)):
            self.notes.append(f"{self._rows.at}: the column {quote(heading)} is taken for remarks")
            return None
        known = f"Its inputs: {listing([*self._pins.inputs]) or 'none'}."
        raise LifesynthError(
            f"the pattern has no port {quote(name)}", self._rows.at, close or known
        )

    def _has_numbers(self, index: int) -> bool:
        """Whether at least half of the column's cells that are filled hold values."""
        return sum(1 if is_number(x) else -1 for row in self._rows if (x := row.cells[index])) >= 0
