"""A TOML file, with the line of each key. `tomllib` parses it, but keeps no places."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.messages import quote
from lifesynth.formats.text import read_text

KeyPath = tuple[str, ...]

_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_MAY_END_A_VALUE = re.compile(r"[\]}]|\"{3}|'{3}")
# What a line that does not parse may hold, and what to write instead. The first match counts.
_SLIPS = (
    ("[“”‘’„]", "Use straight quotes."),
    (r'"[^"]*\\', "Write paths with /, or put a text that has \\ in single quotes."),
    (r"\b(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"^\s*(//|;)", "A comment starts with #."),
    (r"(^|[{,])\s*[\w.]+\[[^\]]*\]\s*=", 'Put a name with brackets in quotes: "a[7:2]" = 0.'),
    (r'(^|[{,])\s*("[^"]*"|\w+)\s*:', "Write = between a key and its value."),
    (r"\{[^}]*$", "Close { } on the same line, or write a table such as [design.tie]."),
    (r"[=\[,]\s*(\d+'\w|(?!true|false)[A-Za-z_.*])", 'Put a text in quotes: top = "cpu".'),
)


class TomlFile:
    def __init__(self, path: Path) -> None:
        self.file, text = str(path), read_text(path)
        self._lines = text.split("\n")
        try:
            self.document: dict[str, Any] = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise self._syntax_error(str(error)) from None
        except (RecursionError, ValueError):
            cause = "the TOML nests too deeply, or a number is too long"
            raise LimitError(cause, Position(self.file)) from None

    def at(self, *key: str, holding: str = "") -> Position:
        """Where a key is set. In a value of several lines, the line that is `holding` a text."""
        spans = [lines for path, lines in self._statements if path[: len(key)] == key]
        numbers = [number for lines in spans for number in lines]
        word = re.compile(rf"(?<!\w){re.escape(holding)}(?!\w)")
        found = (n for n in numbers if holding and word.search(self._lines[n - 1].split("#")[0]))
        return Position(self.file, next(found, min(numbers, default=None)))

    @cached_property
    def _statements(self) -> list[tuple[KeyPath, range]]:
        """Each key with the lines that set it: the fewest that parse, under the last header."""
        statements: list[tuple[KeyPath, range]] = []
        header, first = "", 1
        for number, line in enumerate(self._lines, 1):
            if number > first and not _MAY_END_A_VALUE.search(line):
                continue
            text = "\n".join(self._lines[first - 1 : number])
            is_header = text.lstrip().startswith("[")
            try:
                parsed = tomllib.loads(text if is_header else f"{header}\n{text}")
            except tomllib.TOMLDecodeError:
                continue
            if text.strip()[:1] not in "#":
                statements += ((path, range(first, number + 1)) for path in _paths(parsed))
            header, first = text if is_header else header, number + 1
        return statements

    def _syntax_error(self, message: str) -> LifesynthError:
        match = _PLACE.fullmatch(message)
        what, line, column = match.groups() if match else (message, None, None)
        number = int(line) if line else len("\n".join(self._lines).rstrip().split("\n"))
        text = self._lines[number - 1]
        hint = next((hint for slip, hint in _SLIPS if re.search(slip, text)), None)
        if "overwrite" in what:
            what, hint = f"{quote(text.partition('=')[0].strip())} is set twice", "Keep one."
        at = Position(self.file, number, int(column) if column else None)
        return LifesynthError(f"this is not TOML: {what[:1].lower()}{what[1:]}", at, hint)


def _paths(table: Mapping[str, object]) -> Iterator[KeyPath]:
    """The path of each value in a table, and of each empty table."""
    for key, value in table.items():
        inner = [*_paths(value)] if isinstance(value, dict) else []
        yield from ((key, *path) for path in inner or [()])
