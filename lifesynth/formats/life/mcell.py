"""Mirek's Cellebration: runs of states on lines that start with `#L`."""

import re

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.common import check_rule, check_size, read_comment, state_warnings
from lifesynth.formats.life.rle import decode_runs
from lifesynth.formats.messages import position_at

_LINE = re.compile(r"^[ \t]*#(D|RULE|GOLLY|BOARD)\b(.*)", re.MULTILINE)
_RUNS = re.compile(r"^[ \t]*#L\b(.*)", re.MULTILINE)
_DAMAGED = re.compile(r"^[ \t]*#L\b(?!(?:[0-9 \t]*+(?:[.$]|[a-j]?[A-X]))*+[ \t]*$)", re.MULTILINE)
_ALL_ALIVE = str.maketrans("BCDEFGHIJKLMNOPQRSTUVWX", "A" * 23)
# The two rule tables that Golly takes for Life, by how they start.
_TABLES = {
    "1,0,1,0,0,0,1,0,0,0,0,0,0,2,2,1,1,2,2,2,2,2,0,2,2,2,1,2,2,2,2,2": "LifeHistory",
    "1,0,0,0,0,0,1,0,0,0,0,0,0,0,0,1,1": "Life",
}


def parse_mcell(text: str, file: str) -> Pattern:
    """Parse MCell. Under plain Life every state but 0 is alive, as in Golly."""
    comments, states = [], 0
    board: tuple[str, Position] | None = None
    start, line = 0, 1
    for match in _LINE.finditer(text):
        start, line = match.start(), line + text.count("\n", start, match.start())
        key, value, at = match[1], match[2].strip(), Position(file, line)
        if key == "D":
            comments.append(read_comment(match[0].strip()))
        elif key == "BOARD":
            board = (value, at) if re.search("[1-9]", value) else None
        elif not states:
            table = (rule for head, rule in _TABLES.items() if value.startswith(head))
            states = check_rule(next(table, value), at)
    if board:
        hint = "Only the unbounded plane is supported. Delete the #BOARD line to run it there."
        raise LifesynthError(f"the board {board[0][:40]!r} is a bounded grid", board[1], hint)
    body = "".join(_RUNS.findall(text)).translate(str.maketrans("", "", "abcdefghij"))
    body = body.translate(_ALL_ALIVE) if states <= 2 else body
    check_size(Position(file), body.count("A"))
    if damaged := _DAMAGED.search(text):
        hint = "A run is a count and then . (dead), a capital letter, or $ (end of row)."
        raise LifesynthError(
            "these are no MCell runs", position_at(text, damaged.start(), file), hint
        )
    warnings = state_warnings([6] if "F" in body else [], file)
    cells = decode_runs(body, (0, 0), Position(file))
    return Pattern(cells, comments=tuple(comments), warnings=warnings)
