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
    generation_count,
    hash_comments,
    read_comment,
    state_warnings,
    stray_error,
)

Numbers = NDArray[np.int64]

_CHUNK = 2**18  # characters or runs converted at a time, which bounds the scratch arrays
_NOTE = re.compile(r"^[ \t]*(#.*|[xX][ \t]*=.*)", re.MULTILINE)
_HEADER = re.compile(
    r"x\s*=\s*-?[0-9]+[\s,]*y\s*=\s*-?[0-9]+[\s,]*(?:(?!rule)[a-z]+\s*=\s*[-\w]+[\s,]*)*+"
    r"(?:rule\s*=?([^$!]*))?",
    re.IGNORECASE,
)
_HEIGHT = re.compile(r"y\s*=\s*([0-9]{1,18})", re.IGNORECASE)
_GENERATION = re.compile(r"#CXRLE\b.*?\bGen\s*=\s*([0-9]+)")
_POSITION = re.compile(
    r"#(?:CXRLE\b.*?\bPos\s*=\s*([-+]?[0-9]+)\s*,\s*([-+]?[0-9]+)(?!\S)"
    r"|[PR]\s*([-+]?[0-9]+)\s+([-+]?[0-9]+)\s*$)"
)
# "." and "A" come from editors with more states. Old collections mark live cells with p to y.
_STRAY = {
    2: re.compile(r"[^0-9b.oA$p-y \t\n]|(?<=[p-y])A"),
    7: re.compile(r"[^0-9b.oA-F$p-y \t\n]|(?<=[p-y])[A-F]"),
    26: re.compile(r"[^0-9b.oA-X$p-y \t\n]|(?<=[q-y])[A-X]|(?<=p)[B-X]"),
}
_EVEN_STATES = bytes.maketrans(b".BDFHJLNPRTVX", b"b" * 13)
_TAG = re.compile(rb"[^0-9]")
_LINE = re.compile(rb".{0,69}[bo$!]")
_POWERS = 10 ** np.arange(len(str(limits.EXTENT)), dtype=np.int64)


def parse_rle(text: str, file: str) -> Pattern:
    """Parse RLE. As in Golly, the header and the `!` are optional, and the size is no bound."""
    body, notes, trailer = _split(text, file)
    corner: Cell = (0, 0)
    comments = []
    states, generation, height = 2, 0, 0
    for note, at in notes:
        if count := _GENERATION.match(note):
            generation = generation_count(count[1], at)
        if not note.startswith("#"):
            states = max(states, _check_header(note, at))
            height = int(size[1]) if (size := _HEIGHT.search(note)) else 0
        elif position := _POSITION.match(note):
            x, y = (coordinate(number, at) for number in position.groups() if number)
            corner = (x, y)
        elif note.startswith("#CXRLE"):
            if re.search(r"\bPos\b", note):
                raise LifesynthError("the position is damaged", at, "Write #CXRLE Pos=-5,7")
        elif re.match(r"#r(\s+\S|[BbSs]?[0-9/])", note):
            states = max(states, check_rule(note[2:], at))
        else:
            comments.append(read_comment(note))
    _check_body(body, states, file)
    if trailer is None and not body.strip() and all(note[0] == "#" for note, _ in notes):
        raise LifesynthError("the file holds no pattern", Position(file))
    for line in filter(None, map(str.strip, (trailer or "").split("\n"))):
        comments.append(read_comment(line))
    cells = decode_runs(body, corner, Position(file))
    warnings = state_warnings([6] if "F" in body else [], file)
    rows = int(cells[-1, 1]) - corner[1] + 1 if len(cells) else 0
    if is_cut_short := trailer is None and rows < height:
        lost = f"it has no `!`, and only {rows:,} of its {height:,} rows"
        warnings += (f"{file}: the file seems to be cut short: {lost}",)
    return Pattern(cells, corner, tuple(comments), generation, warnings, is_cut_short)


def _split(text: str, file: str) -> tuple[str, list[tuple[str, Position]], str | None]:
    """Split a file into its runs, its header and comments, and whatever follows the `!`."""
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


def _check_header(line: str, at: Position) -> int:
    """Check the header, and give the number of states of its rule."""
    if not (header := _HEADER.fullmatch(line)):
        hint = "Write it on a line of its own: x = 3, y = 3, rule = B3/S23"
        raise LifesynthError("the header is damaged", at, hint)
    return check_rule((header[1] or "").rstrip(", \t"), at)


def _check_body(body: str, states: int, file: str) -> None:
    plain = body.isascii() and not body.encode().translate(None, b"0123456789bo$ \t\n")
    if not plain and (stray := _STRAY[states].search(body)):
        kind = f"{'two' if states == 2 else states}-state RLE"
        hint = "A run is a count and then b (dead), o (alive) or $ (end of row)."
        raise stray_error(body, stray.start(), file, kind, hint)
    body = body.rstrip()
    if body[-1:].isdigit():
        at, hint = Position(file, body.count("\n") + 1), "The file may have been cut short."
        raise LifesynthError("the last count has no b, o or $ after it", at, hint)


def decode_runs(body: str, corner: Cell, at: Position) -> Cells:
    """Decode runs into the cells of odd state. The limits are checked before any cell is made."""
    data = body.encode("ascii").translate(_EVEN_STATES, b" \t\n").replace(b"pA", b"o")
    check_size(at, data.count(b"o") + data.count(b"A"))
    population = 0
    for x, y, length in _live_runs(data, at):
        population += int(length.sum())
        check_size(at, population, max((x + length).max(initial=0), y.max(initial=0) + 1))
    cells = np.empty((population, 2), dtype=np.int64)
    done = 0
    for x, y, length in _live_runs(data, at):
        if len(length):  # write each cell's step from the one before, and sum the steps in place
            block, firsts = cells[done : done + length.sum()], length.cumsum() - length
            block[:, 0], block[:, 1] = 1, 0
            block[firsts, 0] = x - np.append(-corner[0], (x + length - 1)[:-1])
            block[firsts, 1] = np.diff(y, prepend=-corner[1])
            for axis in block.T:
                np.cumsum(axis, out=axis)
            done += len(block)
    cells.flags.writeable = False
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
        alive = ~new_row & (tags != ord("b"))
        yield (x - counts)[alive], y[alive], counts[alive]
        start, column, row = end, int(x[-1]), int(y[-1])


def _tokens(chars: NDArray[np.uint8], at: Position) -> tuple[NDArray[np.uint8], Numbers]:
    """Split runs into their tags (`b`, `o`, `$`) and counts. Golly reads a count of 0 as 1."""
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
    """Write lines of 70 characters. A `#CXRLE` line gives any corner or generation but 0."""
    left, top, width, height = frame(pattern)
    count = f" Gen={pattern.generation}" if pattern.generation else ""
    lines = [f"#CXRLE Pos={left},{top}{count}"] if left or top or count else []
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
