"""Plaintext `.cells`: a picture in `.` and `O` under comments that start with `!`.

Golly reads two more kinds of picture: dblife, which adds counts to these, and bare text.
"""

import re

import numpy as np

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.pattern import Cells, Pattern
from lifesynth.formats.life.common import check_size, comment_lines, frame, stray_error
from lifesynth.formats.life.rle import decode_runs

_FIELDS = {"Name:": "#N", "Author:": "#O"}
_COMMENT = re.compile(r"^[ \t]*!(.*)\n?", re.MULTILINE)
_STRAY = re.compile(r"^[ \t]*+(?!!)(?:[.Oo* \t]++|[0-9]++[.O])*+([^\n])", re.MULTILINE)
_ALIVE = np.isin(np.arange(256), list(b"Oo*"))


def parse_plaintext(text: str, file: str) -> Pattern:
    """Parse a picture. Short rows end in dead cells, and a blank line is an empty row."""
    if not text.strip():
        raise LifesynthError("the file holds no pattern", Position(file))
    if stray := _STRAY.search(text):
        hint = "Write . for a dead cell and O for a live one, and start a comment with !"
        raise stray_error(text, stray.start(1), file, "plaintext", hint)
    picture = _COMMENT.sub("", text).lstrip("\n")
    comments = tuple(_read_comment(line) for line in _COMMENT.findall(text))
    if any(digit in picture for digit in "0123456789"):
        runs = picture.translate(str.maketrans("O*\n", "oo$"))
        return Pattern(decode_runs(runs, (0, 0), Position(file)), (0, 0), comments)
    check_size(Position(file), sum(map(picture.count, "Oo*")))
    return Pattern(picture_cells(picture), (0, 0), comments)


def is_bare_picture(text: str) -> bool:
    """Whether text is a picture without a header: one with at most two kinds of live mark."""
    if re.match(r"\s*+([#x]|\Z)", text):
        return False
    rest = 0
    known = r"., \t\n$"
    for _ in range(3):
        if not (mark := re.compile(f"[^{known}]").search(text, rest)):
            return True
        if not re.match("[oxA-Z*@+#]", mark[0]):
            break
        known, rest = known + mark[0], mark.end()
    return False


def parse_bare_picture(text: str, file: str) -> Pattern:
    """Parse as Golly does: `.`, `,` and spaces are dead, `$` is ten dead cells, the rest live."""
    picture = re.sub(r"\A\s*\n", "", text)
    marks = {code: "O" for code in range(128) if chr(code) not in "., \t\n$"}
    picture = picture.translate(marks)
    check_size(Position(file), picture.count("O"))
    if "$" not in picture:
        return Pattern(picture_cells(picture))
    runs = picture.replace("$", "10b").translate(str.maketrans("O, \t\n", "obbb$"))
    return Pattern(decode_runs(runs, (0, 0), Position(file)))


def picture_cells(picture: str) -> Cells:
    """The places of `O`, `o` and `*` in lines of ASCII."""
    chars = np.frombuffer(picture.encode("ascii"), np.uint8)
    alive = np.flatnonzero(_ALIVE[chars])
    row_starts = np.append(0, np.flatnonzero(chars == ord("\n")) + 1)
    rows = np.searchsorted(row_starts, alive, side="right") - 1
    return np.column_stack((alive - row_starts[rows], rows)).astype(np.int64, copy=False)


def _read_comment(line: str) -> str:
    line = line.removeprefix(" ").rstrip()
    for field, tag in _FIELDS.items():
        if line.startswith(field):
            return f"{tag} {line.removeprefix(field).strip()}"
    return line


def _write_comment(line: str) -> str:
    for field, tag in _FIELDS.items():
        if line.startswith(f"{tag} "):
            return f"!{field}{line.removeprefix(tag)}\n"
    return f"! {line}\n" if line else "!\n"


def format_plaintext(pattern: Pattern) -> str:
    """Write a picture. The format has no position, so the corner becomes (0, 0)."""
    left, top, width, height = frame(pattern)
    width, height = max(width, 1), max(height, 1)
    if (width + 1) * height > limits.FILE_BYTES:
        raise LimitError(
            f"{width:,} × {height:,} cells as plaintext would pass the limit of "
            f"{limits.FILE_BYTES:,} bytes",
            hint="Write .rle or .mc instead.",
        )
    picture = np.full((height, width + 1), ord("."), dtype=np.uint8)
    picture[:, -1] = ord("\n")
    picture[pattern.cells[:, 1] - top, pattern.cells[:, 0] - left] = ord("O")
    return "".join(map(_write_comment, comment_lines(pattern))) + picture.tobytes().decode("ascii")
