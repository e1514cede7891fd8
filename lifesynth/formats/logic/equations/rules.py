"""Files of rewrite rules: one a line, as `name: what to look for -> what it may become`."""

import re
from pathlib import Path

from lifesynth.core.equations import WrittenRule
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.logic.equations.language import parse_expression
from lifesynth.formats.messages import quote
from lifesynth.formats.text import read_logic

RULES = 200  # the most in a file

_NAME = re.compile(r"\s*(\w(?:[\w .'+-]{0,58}[\w'+])?)\s*:")
_PIECE = re.compile(r'"(?:[^"\\]|\\.)*+"|#.*|->|→')  # skips arrows in quotes and comments
_EXAMPLE = "Write one rule a line, such as `xor9: a ^ b -> (a | b) & ~(a & b)`."


def read_rules(path: Path) -> list[WrittenRule]:
    rules: list[WrittenRule] = []
    for number, line in enumerate(read_logic(path).split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            at = Position(str(path), number)
            if len(rules) == RULES:
                raise LimitError(f"the file passes the limit of {RULES} rules", at)
            rules.append(_rule(line, at))
    return rules


def _rule(line: str, at: Position) -> WrittenRule:
    head = _NAME.match(line)
    if head is None:
        raise LifesynthError("a rule starts with a short name and a colon", at, _EXAMPLE)
    arrows = [piece for piece in _PIECE.finditer(line, head.end()) if piece[0][0] in "-→"]
    if len(arrows) != 1:
        cause = f"the rule {quote(head[1])} has {'more than one' if arrows else 'no'} `->`"
        raise LifesynthError(cause, at, _EXAMPLE)
    left, right = (
        parse_expression(line[start:end], Position(at.file, at.line, start + 1))
        for start, end in ((head.end(), arrows[0].start()), (arrows[0].end(), len(line)))
    )
    return WrittenRule(head[1], tuple(left), tuple(right), at)
