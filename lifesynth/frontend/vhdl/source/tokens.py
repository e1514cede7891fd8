"""Splits VHDL into tokens, without its comments."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.messages import quote
from lifesynth.formats.text import read_text

_TOKEN = re.compile(
    r"""(?P<comment>--.*|/\*(?s:.*?)(?:\*/|\Z))
    |(?P<literal>(?:\d*[us]?[bodx])?"(?:[^"\n]|"")*+"
        |(?!(?<=\w)'\('.')'.'
        |\d[\d_]*(?:\#[\w.]+\#|\.\d[\d_]*)?(?:e[+-]?\d[\d_]*)?)
    |(?P<word>\w+|\\(?:[^\\\n]|\\\\)++\\)
    |(?P<sign>\?\?|\?/?=|\?[<>]=?|[:/<>]=|=>|\*\*|<>|<<|>>|\S)
    |(?P<line>\n)""",
    re.VERBOSE | re.IGNORECASE,
)
_PRAGMA = re.compile(r"--\s*\w+\s+(?:translate|synthesis)[_ ](off|on)\b", re.IGNORECASE)
_ALIAS = re.compile(r"lifesynth_name\d+")


class Token(NamedTuple):
    text: str  # a word is in lower case
    file: str
    line: int
    is_hidden: bool  # by `translate_off`

    @property
    def at(self) -> Position:
        return Position(self.file, self.line)


class Lexer:
    """Reads the files of one design.

    A name that is extended, is not ASCII, or could clash with the test bench's gets an alias. So
    the tools only ever see plain names.
    """

    def __init__(self) -> None:
        self._aliases: dict[str, str] = {}
        self._count = 0

    def alias(self, name: str) -> str:
        """What the tools call a name of the user's."""
        name = name if name.startswith("\\") else name.lower()
        if name.isascii() and not name.startswith(("\\", "lifesynth")):
            return name
        return self._aliases.setdefault(name, f"lifesynth_name{len(self._aliases)}")

    def restored(self, text: str) -> str:
        """The text with the user's names in place of their aliases."""
        names = {alias: name.strip("\\") for name, alias in self._aliases.items()}
        return _ALIAS.sub(lambda alias: names.get(alias[0], alias[0]), text)

    def read(self, path: Path) -> list[Token]:
        tokens, file, line, is_hidden, depth = list[Token](), str(path), 1, False, 0
        for match in _TOKEN.finditer(read_text(path)):
            text, kind = match[0], match.lastgroup
            if kind in ("comment", "line"):
                if text.startswith("/*") and not text[2:].endswith("*/"):
                    raise LifesynthError("this comment never ends", Position(file, line))
                if pragma := _PRAGMA.match(text):
                    is_hidden = pragma[1].lower() == "off"
                line += text.count("\n")
                continue
            token = Token(self.alias(text) if kind == "word" else text, file, line, is_hidden)
            if kind == "sign" and not (text.isascii() and text.isprintable() and text != '"'):
                cause = "this string never ends" if text == '"' else f"{quote(text)} is not VHDL"
                raise LifesynthError(cause, token.at)
            depth = _depth(depth, tokens[-1].text if tokens else "", token.text)
            self._count += 1
            _check_limits(self._count, depth, token)
            tokens.append(token)
        return tokens


def _depth(depth: int, previous: str, word: str) -> int:
    """How many brackets and sequential statements are open after a word."""
    if word in ("if", "case", "loop"):
        return max(0, depth + (-1 if previous == "end" else 1))
    return 0 if word == "generate" else max(0, depth + (word == "(") - (word == ")"))


def _check_limits(count: int, depth: int, token: Token) -> None:
    if count > limits.VHDL_WORDS:
        cause = f"the design passes the limit of {limits.VHDL_WORDS:,} words and signs of VHDL"
        raise LimitError(cause, Position(token.file))
    if depth > limits.NESTING:
        raise LimitError(f"the nesting passes the limit of {limits.NESTING:,} levels", token.at)


def outside_brackets(words: Sequence[str], start: int) -> Iterator[int]:
    """The places from `start` on that no further bracket encloses, up to one that closes."""
    depth = 0
    for place in range(start, len(words)):
        depth -= words[place] == ")"
        if depth <= 0:
            yield place
        if depth < 0:
            return
        depth += words[place] == "("


def next_of(words: Sequence[str], start: int, *wanted: str) -> int:
    """The place of the next of these words outside brackets, or else where the search ended."""
    place = len(words)
    for place in outside_brackets(words, start):
        if words[place] in wanted:
            break
    return place


def previous_of(words: Sequence[str], start: int, *wanted: str) -> int:
    """The place of the last of these words before `start`, or -1."""
    return next((place for place in reversed(range(start)) if words[place] in wanted), -1)
