"""Run-length encoded patterns, as Golly and LifeViewer read and write them."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.geometry import Cell
from lifesynth.core.pattern import Cells, Pattern
from lifesynth.formats.life.common import (
    check_rule,
    check_size,
    coordinate,
    frame,
    hash_comments,
    read_comment,
)

Numbers = NDArray[np.int64]

_CHUNK = 2**18  # characters or runs converted at a time, which bounds the scratch arrays
_NOTE = re.compile(r"^[ \t]*(#.*|[xX][ \t]*=.*)", re.MULTILINE)
_HEADER = re.compile(r"x=[0-9]+,?y=[0-9]+,?(?:rule=(.*))?", re.IGNORECASE)
_POSITION = re.compile(
    r"#(?:CXRLE\b.*?\bPos\s*=\s*([-+]?[0-9]+)\s*,\s*([-+]?[0-9]+)(?!\S)"
    r"|[PR]\s*([-+]?[0-9]+)\s+([-+]?[0-9]+)\s*$)"
)
# "." and "A" come from editors with more states. Old collections mark live cells with p to y.
_STRAY = re.compile(r"[^0-9b.oA$p-y \t\n]|(?<=[p-y])A")
_TAG = re.compile(rb"[^0-9]")
_LINE = re.compile(rb".{0,69}[bo$!]")
_POWERS = 10 ** np.arange(len(str(limits.EXTENT)), dtype=np.int64)


def parse_rle(text: str, file: str) -> Pattern:
    """The header is optional, and its size is ignored, as in Golly. So is the closing `!`."""
    body, notes, trailer = _split(text, file)
    corner: Cell = (0, 0)
    comments = []
    for note, at in notes:
        if not note.startswith("#"):
            _check_header(note, at)
        elif position := _POSITION.match(note):
            x, y = (coordinate(number, at) for number in position.groups() if number)
            corner = (x, y)
        elif note.startswith("#CXRLE"):
            if re.search(r"\bPos\b", note):
                raise LifesynthError("the position is damaged", at, "Write #CXRLE Pos=-5,7")
        elif re.match(r"#r\s+\S+\s*$", note):
            check_rule(note[2:], at)
        else:
            comments.append(read_comment(note))
    _check_body(body, file)
    if trailer is None and not body.strip() and all(note[0] == "#" for note, _ in notes):
        raise LifesynthError("the file holds no pattern", Position(file))
    for line in filter(None, map(str.strip, (trailer or "").split("\n"))):
        comments.append(read_comment(line))
    cells = _decode(body.encode("ascii").translate(None, b" \t\n"), Position(file))
    cells += corner
    return Pattern(cells, corner, tuple(comments))


def _split(text: str, file: str) -> tuple[str, list[tuple[str, Position]], str | None]:
    """The runs, on their own lines; the header and comments; and whatever follows the `!`."""
    pieces, notes = [], []
    start, line = 0, 1
    for note in _NOTE.finditer(text):
        if text.find("!", start, note.start()) >= 0:
            break
        pieces.append(text[start : note.start()])
        line += pieces[-1].count("\n")
        notes.append((note[1], Position(file, line)))
        start = note.end()
    last, closed, trailer = text[start:].partition("!")
    return "".join([*pieces, last]), notes, trailer if closed else None


def _check_header(line: str, at: Position) -> None:
    header = _HEADER.fullmatch("".join(line.split()))
    if not header:
        raise LifesynthError(
            "the header is damaged",
            at,
            "Write it on a line of its own: x = 3, y = 3, rule = B3/S23",
        )
    if header[1]:
        check_rule(header[1].rstrip(","), at)


def _check_body(body: str, file: str) -> None:
    if stray := _STRAY.search(body):
        index = stray.start()
        raise LifesynthError(
            f"{stray[0]!r} has no meaning in a two-state RLE pattern",
            Position(file, body.count("\n", 0, index) + 1, index - body.rfind("\n", 0, index)),
            "A run is a count and then b (dead), o (alive) or $ (end of row).",
        )
    body = body.rstrip()
    if body[-1:].isdigit():
        raise LifesynthError(
            "the last count has no b, o or $ after it",
            Position(file, body.count("\n") + 1),
            "The file may have been cut short.",
        )


def _decode(data: bytes, at: Position) -> Cells:
    """Every run is counted and measured before any cell is made."""
    population = 0
    for x, y, length in _live_runs(data, at):
        population += int(length.sum())
        check_size(at, population, max((x + length).max(initial=0), y.max(initial=0) + 1))
    cells = np.empty((population, 2), dtype=np.int64)
    done = 0
    for x, y, length in _live_runs(data, at):
        block = cells[done : done + length.sum()]
        block[:, 0] = np.repeat(x - (length.cumsum() - length), length) + np.arange(len(block))
        block[:, 1] = np.repeat(y, length)
        done += len(block)
    return cells


def _live_runs(data: bytes, at: Position) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
    """The x, y and length of the runs of live cells, a chunk at a time."""
    start = column = row = 0
    while start < len(data):
        tag = _TAG.search(data, start + _CHUNK)
        end = tag.end() if tag else len(data)
        tags, counts = _tokens(np.frombuffer(data, np.uint8, end - start, start), at)
        new_row = tags == ord("$")
        y = row + np.where(new_row, counts, 0).cumsum()
        x = column + np.where(new_row, 0, counts).cumsum()
        x -= np.maximum.accumulate(np.where(new_row, x, 0))
        alive = ~new_row & (tags != ord("b")) & (tags != ord("."))
        yield (x - counts)[alive], y[alive], counts[alive]
        start, column, row = end, int(x[-1]), int(y[-1])


def _tokens(chars: NDArray[np.uint8], at: Position) -> tuple[NDArray[np.uint8], Numbers]:
    """Each tag, and the count before it. Golly reads a count of 0 as 1."""
    where = np.flatnonzero((chars < ord("0")) | (chars > ord("9")))
    digits = np.diff(where, prepend=-1) - 1
    if digits.max() > len(_POWERS):
        check_size(at, extent=limits.EXTENT + 1)
    counts = np.zeros(len(where), dtype=np.int64)
    for place in range(digits.max()):
        long = digits > place
        counts[long] += (chars[where[long] - 1 - place] - ord("0")) * _POWERS[place]
    return chars[where], np.maximum(counts, 1)


def format_rle(pattern: Pattern) -> str:
    """Plain B3/S23 in lines of 70 characters, with `#CXRLE Pos` unless the corner is (0, 0)."""
    left, top, width, height = frame(pattern)
    lines = [f"#CXRLE Pos={left},{top}"] if left or top else []
    lines += hash_comments(pattern)
    lines.append(f"x = {width}, y = {height}, rule = B3/S23")
    data = b"".join(_encode(pattern.cells, left, top)) + b"!"
    lines.append(b"\n".join(_LINE.findall(data)).decode("ascii"))
    return "\n".join(lines) + "\n"


def _encode(cells: Cells, left: int, top: int) -> Iterator[bytes]:
    xs, ys = cells[:, 0], cells[:, 1]
    breaks = np.ones(len(cells) + 1, dtype=bool)
    breaks[1:-1] = (xs[1:] != xs[:-1] + 1) | (ys[1:] != ys[:-1])
    edges = np.flatnonzero(breaks)
    column, row = left, top
    for start in range(0, len(edges) - 1, _CHUNK):
        chunk = edges[start : start + _CHUNK + 1]
        x, y, length = xs[chunk[:-1]], ys[chunk[:-1]], np.diff(chunk)
        down = np.diff(y, prepend=row)
        gap = x - np.where(down > 0, left, np.append(column, (x + length)[:-1]))
        counts = np.column_stack((down, gap, length)).ravel()
        tags = np.frombuffer(b"$bo" * len(x), np.uint8)
        yield _spell(tags[counts > 0], counts[counts > 0])
        column, row = x[-1] + length[-1], y[-1]


def _spell(tags: NDArray[np.uint8], counts: Numbers) -> bytes:
    digits = np.where(counts > 1, np.searchsorted(_POWERS, counts, side="right"), 0)
    where = (digits + 1).cumsum() - 1
    chars = np.empty(where[-1] + 1, dtype=np.uint8)
    chars[where] = tags
    for place in range(digits.max()):
        long = digits > place
        chars[where[long] - 1 - place] = counts[long] // _POWERS[place] % 10 + ord("0")
    return chars.tobytes()
