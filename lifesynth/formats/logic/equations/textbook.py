"""Formulas as textbooks print them, such as `F = ĀB + A(B + C)'`, and how to recognise them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from lark import Token

from lifesynth.formats.logic.equations.expressions import BINARY
from lifesynth.formats.messages import quote

HINT = (
    "If this is a textbook's formula, where `AB` is `A & B` and an overbar is NOT, "
    "use --dialect textbook."
)
BARS = "\u0304\u0305"  # the combining macron and overline

_BARRED = re.compile(f"[{BARS}]")
_WORD = re.compile(
    rf"""(?P<operator>(?<![^\W\d])(?:and|AND|x?or|X?OR|not|NOT)(?![^\W\d]))
    | (?P<unknown>(?<![^\W\d])(?:nand|NAND|x?nor|X?NOR)(?![^\W\d]))
    | (?P<name>(?![₀-₉])[^\W\d_ω][{BARS}]*(?:_?(?:[0-9₀-₉][{BARS}]*)+)?)
    | [0-9]+ | && | \|\| | [=!<]= | \S""",
    re.VERBOSE,
)
_MORE_SIGNS = dict.fromkeys(".•×", "_AND") | dict.fromkeys("¯‾`´", "_PRIME")
_PRODUCT = re.compile("(?:[A-Z][0-9₀-₉]*){2,}|(?:[a-z][0-9₀-₉]*){2,}")
_NEIGHBOURS = 5  # a textbook's variables lie this close in the alphabet: A to E, or v to z


def tokens(text: str, line: int, column: int, kinds: dict[str, str]) -> Iterator[Token]:
    """The tokens of an expression that starts at this column. An overbar becomes a prime."""
    columns, letters = [], ""
    for place, letter in enumerate(text, column):
        parts = unicodedata.normalize("NFD", letter)
        parts = parts if parts[1:] and parts[1:] in BARS else letter
        columns += [place] * len(parts)
        letters += parts
    for match in _WORD.finditer(letters):
        word, at = match[0], columns[match.start()]
        if match["name"]:
            yield Token("NAME", _BARRED.sub("", word), line=line, column=at)
            bars = max(map(len, re.findall(f"[{BARS}]+", word)), default=0)
            yield from [Token("_PRIME", "'", line=line, column=at)] * bars
        else:
            kind = _MORE_SIGNS.get(word) or kinds.get(word.lower(), "OTHER")
            yield Token(kind, word, line=line, column=at)


def has_bar(word: str) -> bool:
    """Whether a word is an overbar, or a textbook's variable under one."""
    letters = unicodedata.normalize("NFD", word)
    return bool(_BARRED.search(letters)) and not re.search("[a-z]{2}", _BARRED.sub("", letters))


def doubts(text: str) -> Iterator[tuple[int, str]]:
    """The lines of a textbook's formulas that their writer may have meant otherwise, and why."""
    for number, line in enumerate(text.split("\n"), 1):
        for statement in line.partition("#")[0].split(";"):
            body = statement.rpartition("=")[2]
            if re.match(r"\s*(in|out)puts?\s", body, re.IGNORECASE):
                continue
            if re.search(r"\u0305[^\W\d]\u0305", body):
                yield number, "each letter has its own overbar; for one over several write `(AB)'`"
            if word := re.search(r"(?<![^\W\d])[A-Z][a-z]{2,}", body):
                yield number, f"{quote(word[0])} is read as the AND of its letters"


def suspects(body: Sequence[Token]) -> Iterator[Token]:
    """Names in the default dialect that look like a textbook's products or negations."""
    names = [token for token in dict.fromkeys(body) if token.type == "NAME"]
    signs = {token.value for token in body if token.type in BINARY}
    for name in names:
        if not name.isascii() and has_bar(name):
            yield name
    if signs.isdisjoint(("&", "&&", "and", "AND")):
        users = Counter(letter for name in names for letter in set(name))
        for name in filter(_PRODUCT.fullmatch, names):
            letters = [letter for letter in name if letter.isalpha()]
            ordered = all(a <= b for a, b in pairwise(letters))
            close = ordered and ord(letters[-1]) - ord(letters[0]) < _NEIGHBOURS
            shared = len(letters) <= _NEIGHBOURS and any(users[letter] > 1 for letter in letters)
            if close or (shared and "+" in signs):
                yield name
