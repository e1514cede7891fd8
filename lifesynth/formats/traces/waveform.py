"""Reads a Value Change Dump (IEEE 1364) as a stream, so that memory does not grow with it.

pyvcd's reader goes byte by byte in Python, and would take minutes over a long dump.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.messages import plural, quote
from lifesynth.formats.text import streamed, tidy

_PIECE = 2**16  # characters that are read at a time
_RANGE = re.compile(r"(.+?)\s*\[(-?[0-9]{1,9})(?::(-?[0-9]{1,9}))?\]")
# VHDL's weak levels count as strong ones, and its other values as unknown.
_LEVELS = str.maketrans("lLhHXzZuUwW-", "0011xxxxxxxx")
_SCALARS = frozenset("01xXzZlLhHuUwW-")
_HOW = "Have the simulator write one, as with `$dumpvars`. For FST, run `fst2vcd` first."

Words = Iterator[tuple[int, str]]  # each with its line


class WaveVariable(NamedTuple):
    scope: tuple[str, ...]
    name: str  # without its range
    indices: range | None  # from the lowest bit up, if a range is given
    width: int
    code: str
    kind: str  # such as `wire` or `reg`


class Sample(NamedTuple):
    """The values just before a moment."""

    line: int
    time: int
    values: Mapping[str, str]  # by code: `0`, `1` or `x` for each bit, the lowest first


def is_waveform(path: Path) -> bool:
    return path.name.lower().endswith((".vcd", ".vcd.gz", ".fst"))


class Waveform:
    """A VCD file. Only the variables whose names are `wanted` are kept."""

    def __init__(self, path: Path, wanted: Callable[[str], bool]) -> None:
        self._path, self.file = path, str(path)
        self.variables: list[WaveVariable] = []
        self.writer = ""  # the program that it names
        scope: list[str] = []
        for line, keyword, words in self._declarations(self._words()):
            if keyword == "$version":
                self.writer = " ".join(words)
            elif keyword == "$scope":
                scope.append(" ".join(words[1:]).removeprefix("\\"))
            elif keyword == "$upscope":
                del scope[-1:]
            elif keyword == "$var":
                variable = self._variable(tuple(scope), words, line)
                if wanted(variable.name) and variable.kind not in ("real", "string", "event"):
                    self.variables.append(variable)

    def before_edges(self, clock: str, levels: str, codes: Collection[str]) -> Iterator[Sample]:
        """A sample for each change of a clock to one of these levels. Its first value is none."""
        start, level = None, "x"
        for sample, code, value in self._changes({*codes, clock}):
            start = sample.time if start is None else start
            if code == clock and value not in ("x", level):
                if value in levels and sample.time != start:
                    yield sample._replace(values=dict(sample.values))
                level = value

    def each_step(self, codes: Collection[str]) -> Iterator[Sample]:
        """A sample for each unit of time, taken as it ends."""
        done = 0
        for sample, code, _ in self._changes(codes, with_times=True):
            while not code and done < sample.time:
                yield Sample(sample.line, done, dict(sample.values))
                done += 1

    def _changes(
        self, codes: Collection[str], with_times: bool = False
    ) -> Iterator[tuple[Sample, str, str]]:
        """Each change of these variables, and `with_times` each new time, with an empty code."""
        widths = {each.code: each.width for each in self.variables if each.code in codes}
        before = {code: "x" * width for code, width in widths.items()}
        changed: dict[str, str] = {}
        words, time, paused = self._words(), 0, False
        for _ in self._declarations(words):
            pass
        for line, word in words:
            first = word[0]
            if first in _SCALARS:
                value, code = first, word[1:] or self._code(word, words, line)
            elif first in "bBrRsS":
                value, code = word[1:], self._code(word, words, line)
            elif first == "#":
                if (later := self._time(word, time, line)) > time:
                    time = later
                    if changed:
                        before.update(changed)
                        changed.clear()
                    if with_times:
                        yield Sample(line, time, before), "", ""
                continue
            elif first == "$":
                if word == "$dumpon" and paused:
                    hint = "Leave out `$dumpoff`, since every tick is needed."
                    raise LifesynthError("the dump has a gap up to here", self._at(line), hint)
                paused |= word == "$dumpoff"
                if word == "$comment":
                    self._until_end(word, words, line)
                continue
            else:
                raise LifesynthError(f"{quote(word)} is no time and no change", self._at(line))
            if code in widths:
                changed[code] = bits = self._bits(value, widths[code], line)
                yield Sample(line, time, before), code, bits

    def _code(self, value: str, words: Words, line: int) -> str:
        following, code = next(words, (0, ""))
        if following != line:
            raise LifesynthError(f"the value {quote(value)} has no variable", self._at(line))
        return code

    def _bits(self, value: str, width: int, line: int) -> str:
        bits = value.translate(_LEVELS)[::-1]
        if not bits or bits.strip("01x") or "1" in bits[width:]:
            cause = f"{quote(value)} is no value for {plural(width, 'bit')}"
            raise LifesynthError(cause, self._at(line))
        return bits[:width].ljust(width, "x" if bits[-1] == "x" else "0")

    def _time(self, word: str, before: int, line: int) -> int:
        digits = word[1:].removesuffix(".0")
        if not (digits.isascii() and digits.isdigit() and len(digits) < 40):
            raise LifesynthError(f"{quote(word)} is no time", self._at(line))
        if int(digits) < before:
            raise LifesynthError(f"time {digits} comes after time {before}", self._at(line))
        return int(digits)

    def _declarations(self, words: Words) -> Iterator[tuple[int, str, list[str]]]:
        """The commands of the header, each with its line and its words."""
        for line, keyword in words:
            if keyword.startswith("$"):
                own = self._until_end(keyword, words, line)
                if keyword == "$enddefinitions":
                    return
                yield line, keyword, own
        raise LifesynthError("this is no VCD: it has no `$enddefinitions`", self._at(None), _HOW)

    def _until_end(self, keyword: str, words: Words, line: int) -> list[str]:
        own: list[str] = []
        for _, word in words:
            if word == "$end":
                return own
            own += [word] * (len(own) < 16)  # a comment may be of any length
        raise LifesynthError(f"{quote(keyword)} has no `$end`", self._at(line), _HOW)

    def _variable(self, scope: tuple[str, ...], words: list[str], line: int) -> WaveVariable:
        if len(words) < 4 or not re.fullmatch("[0-9]{1,9}", words[1]):
            cause = "a `$var` needs a type, a width, a code and a name"
            raise LifesynthError(cause, self._at(line))
        kind, width, code = words[0], int(words[1]), words[2]
        if width > limits.NODES:
            kind, width = "string", 0  # no port is so wide
        name, indices = " ".join(words[3:]).removeprefix("\\"), None
        if part := _RANGE.fullmatch(name):
            left, right = int(part[2]), int(part[3] or part[2])
            if abs(left - right) + 1 == width:
                step = 1 if left >= right else -1
                name, indices = part[1], range(right, left + step, step)
            elif part[3]:  # of several dimensions
                name = part[1].partition("[")[0].strip()
        return WaveVariable(scope, name, indices, width, code, kind)

    def _words(self) -> Words:
        line, rest = 1, ""
        with streamed(self._path) as file:
            for piece in iter(partial(file.read, _PIECE), ""):
                *lines, last = (rest + (piece if piece.isascii() else tidy(piece))).split("\n")
                for text in lines:
                    for word in text.split():
                        yield line, word
                    line += 1
                words = last.split()
                rest = words.pop() if words and not last[-1].isspace() else ""
                if len(rest) > limits.NODES:
                    raise LimitError("a word passes every limit", self._at(line), _HOW)
                yield from ((line, word) for word in words)
        if rest := rest.rstrip("\0\x1a"):
            yield line, rest

    def _at(self, line: int | None) -> Position:
        return Position(self.file, line)
