"""A stimulus: a CSV table with a `tick` column, and a column for any port or vector."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.tables.values import WORDS, plain
from lifesynth.formats.messages import plural, quote

_EXAMPLE = "Write the names, such as `tick,enable`, and then rows such as `0,1` and `5,0`."
_SEPARATORS = ",;\t"
_LINE = re.compile(r".+|(?<![^\n])(?=\n)")
_COMMENT = re.compile(r"\s*(//|```|#(?!N/A|[A-Z/0]+[!?]|#+[,;\t]))")  # but #REF! is a cell
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[.,]000")  # which may also be decimals
_NUMBER = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,999})|0b[01]+|0o[0-7]+|0x[0-9a-f]+")
_VERILOG = re.compile(r"[0-9]*'(b[01]+|o[0-7]+|d[0-9]{1,1000}|h[0-9a-f]+)")
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}


class StimulusRow(NamedTuple):
    at: Position
    tick: int
    cells: list[str]  # one for each of the names; empty where the value stays


class Stimulus:
    """A stimulus file. Its rows are parsed anew on each iteration, and never stored."""

    def __init__(self, text: str, file: str) -> None:
        self._text, self._file = text, file
        for number, line in self._lines():
            for separator in _SEPARATORS:
                header = self._cells(line, number, separator)
                words = [name.casefold() for name in header]
                if "tick" in words:
                    self._separator, self._header = separator, header
                    self._column = words.index("tick")  # a later one is a port
                    self.at = Position(file, number)
                    self.names = header[: self._column] + header[self._column + 1 :]
                    return
        raise LifesynthError("the stimulus has no `tick` column", Position(file, 1), _EXAMPLE)

    def __iter__(self) -> Iterator[StimulusRow]:
        last, width = -1, len(self._header)
        for number, line in self._lines():
            if number <= (self.at.line or 0) or _COMMENT.match(line):
                continue
            at, cells = Position(self._file, number), self._cells(line, number, self._separator)
            if not any(cells) or cells == self._header:
                continue
            if any(cells[width:]):
                cause = f"this row has {len(cells)} cells, and the header {plural(width, 'name')}"
                raise LifesynthError(cause, at)
            cells = (cells + [""] * width)[:width]
            word = cells.pop(self._column)
            if not re.fullmatch("[0-9]{1,18}", _bare(word)):
                found = f"not {quote(word)}" if word else "and this row has none"
                raise LifesynthError(f"a tick is a whole number from 0 up, {found}", at)
            if (tick := int(plain(word))) <= last:
                cause = f"tick {tick} comes after tick {last}"
                raise LifesynthError(cause, at, "Give each tick at most once, in order.")
            yield StimulusRow(at, last := tick, cells)

    def _lines(self) -> Iterator[tuple[int, str]]:
        return enumerate((match[0] for match in _LINE.finditer(self._text)), 1)

    def _cells(self, line: str, number: int, separator: str) -> list[str]:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error as error:
            raise LifesynthError(f"this is no CSV: {error}", Position(self._file, number)) from None
        return [cell.strip() for cell in cells]


def is_number(cell: str) -> bool:
    """Whether a cell is meant as a value, rightly written or not, and so is no remark."""
    word = _bare(cell)
    return word in WORDS or re.fullmatch(r"[-+−]?[0-9][\w.,']*|'\w+", word) is not None


def _bare(cell: str) -> str:
    return cell if _THOUSANDS.fullmatch(cell) else plain(cell)


def cell_value(cell: str, name: str) -> int:
    """Parse a decimal number, one with a base as in Python or Verilog, or a word such as TRUE."""
    word = _bare(cell).replace("−", "-")
    if WORDS.get(word, "-") != "-":
        return int(WORDS[word])
    if sized := _VERILOG.fullmatch(cell.lower().replace("_", "")):
        return int(sized[1][1:], _BASES[sized[1][0]])
    if _NUMBER.fullmatch(word := word.replace("_", "")):
        return int(word, 0)
    if re.fullmatch("0+[01]", word):
        return int(word[-1])
    hint = "Leave a cell empty to keep the value as it was."
    if word.isdigit():
        hint = "Write a decimal number without zeros in front, and a binary one as 0b0110."
    raise LifesynthError(f"{quote(name)} takes a number, not {quote(cell)}", hint=hint)
