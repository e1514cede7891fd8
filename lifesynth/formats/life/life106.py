"""Life 1.06, a list of coordinates, and Life 1.05, the pictures that share its `.lif` ending."""

import re

import numpy as np

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.common import (
    boxed,
    check_rule,
    check_size,
    coordinate,
    read_comment,
    stray_error,
)
from lifesynth.formats.life.plaintext import picture_cells
from lifesynth.formats.messages import position_at

_CHUNK = 2**20  # characters
_NOTE = re.compile(r"^[ \t]*(#.*)", re.MULTILINE)
_PAIR = r"([-+]?[0-9]+)[ \t]+([-+]?[0-9]+)"
# Numbers with fewer digits than the limit are within it, and need no closer look.
_SHORT = rf"[-+]?[0-9]{{1,{len(str(limits.COORDINATE)) - 1}}}"
_UNUSUAL = re.compile(rf"^(?![ \t]*+(?:{_SHORT}[ \t]+{_SHORT}[ \t]*)?$).*", re.MULTILINE)
_NOT_PICTURE = re.compile(r"^[ \t]*+(?!#)[.*Oo \t]*+([^\n])", re.MULTILINE)


def parse_lif(text: str, file: str) -> Pattern:
    """Parse Life 1.05 or 1.06. As in Golly, the lines decide which, and not the header."""
    first = re.search(r"(?m)^[ \t]*+([^#\n])", text)
    return (parse_life105 if first and first[1] in ".*Oo" else parse_life106)(text, file)


def parse_life106(text: str, file: str) -> Pattern:
    check_size(Position(file), _cell_lines(text))
    comments = _comments(text, file)
    body = _NOTE.sub("", text)
    for line in _UNUSUAL.finditer(body):
        pair = re.fullmatch(_PAIR, line[0].strip())
        if not pair:
            cause = f"a cell is two whole numbers, not {line[0].strip()[:40]!r}"
            hint = "Write x and y with a space between them, such as -3 7"
            raise LifesynthError(cause, position_at(body, line.start(), file), hint)
        for number in pair.groups():
            coordinate(number, Position(file))
    if not body.strip():
        return boxed(np.empty((0, 2), dtype=np.int64), comments, file)
    return boxed(np.fromstring(body, dtype=np.int64, sep=" ").reshape(-1, 2), comments, file)


def _cell_lines(text: str) -> int:
    """How many lines are neither blank nor comments."""
    lines, previous = 0, b"\n"
    for start in range(0, len(text), _CHUNK):
        data = previous + text[start : start + _CHUNK].encode().translate(None, b" \t")
        chars, previous = np.frombuffer(data, np.uint8), data[-1:]
        starts = (chars[:-1] == ord("\n")) & (chars[1:] != ord("\n")) & (chars[1:] != ord("#"))
        lines += int(np.count_nonzero(starts))
    return lines


def parse_life105(text: str, file: str) -> Pattern:
    """Parse Life 1.05, in which each `#P x y` starts a picture with its top-left corner there.

    As in Golly, neither a blank line nor `#P` alone does anything.
    """
    comments = _comments(text, file)
    if stray := _NOT_PICTURE.search(text):
        hint = "Write . for a dead cell and * for a live one."
        raise stray_error(text, stray.start(1), file, "Life 1.05", hint)
    fields = ["0", "0", *re.split(rf"(?m)^[ \t]*#P[ \t]*{_PAIR}.*\n?", text)]
    pictures = [re.sub(r"(?m)^[ \t]*+(#.*\n?|\n)", "", block) for block in fields[2::3]]
    at = Position(file)
    check_size(at, sum(picture.count(mark) for picture in pictures for mark in "*Oo"))
    blocks = [
        picture_cells(picture) + np.array([coordinate(x, at), coordinate(y, at)])
        for x, y, picture in zip(fields[0::3], fields[1::3], pictures, strict=True)
    ]
    return boxed(np.concatenate(blocks), comments, file)


def _comments(text: str, file: str) -> list[str]:
    """Collect the comments, and check the `#R` and `#P` lines. `#N` alone means normal rules."""
    comments = []
    start, line = 0, 1
    for match in _NOTE.finditer(text):
        start, line = match.start(), line + text.count("\n", start, match.start())
        note, at = match[1].rstrip(), Position(file, line)
        if note.startswith("#R"):
            check_rule(note[2:], at)
        elif note.startswith("#P"):
            if not re.fullmatch(rf"({_PAIR}(\s.*)?)?", note[2:].strip()):
                raise LifesynthError("the position is damaged", at, "Write #P 3 -7")
        elif note != "#N" and not note.lower().startswith("#life"):
            comments.append(read_comment(note))
    return comments


def format_life106(pattern: Pattern) -> str:
    """Write Life 1.06, which has no comments."""
    blocks = (pattern.cells[i : i + 2**16] for i in range(0, pattern.population, 2**16))
    lines = ("%d %d\n" * len(block) % tuple(block.ravel().tolist()) for block in blocks)
    return "#Life 1.06\n" + "".join(lines)
