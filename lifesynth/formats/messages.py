"""Wording and checks that every logic reader shares."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position

SHOW_HINT = "Make an inner wire or register an output with --show, as in --show core.pc."

_QUOTED_LENGTH = 60
_LISTED_NAMES = 12
_NUMBER_DIGITS = 30  # far past every limit, and far below what int() refuses


def printable(text: str) -> str:
    """`text` on one line, with control characters written as escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quote(text: str) -> str:
    """A piece of the user's file, short and safe enough to show in a message."""
    return f"`{printable(text[:_QUOTED_LENGTH])}{'...' * (len(text) > _QUOTED_LENGTH)}`"


def listing(names: Sequence[str]) -> str:
    rest = len(names) - _LISTED_NAMES
    shown = ", ".join(map(quote, names[:_LISTED_NAMES]))
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def suggestion(name: str, known: Iterable[str]) -> str | None:
    """A "Did you mean" sentence, if one of the `known` names is close."""
    by_letters = {_letters(other): other for other in known if len(other) <= _QUOTED_LENGTH}
    letters = _letters(name[:_QUOTED_LENGTH])
    singular = [letters[:-1]] if letters.endswith("s") and letters[:-1] in by_letters else []
    close = singular or difflib.get_close_matches(letters, by_letters, 1, 0.65)
    return f"Did you mean {quote(by_letters[close[0]])}?" if close else None


def _letters(name: str) -> str:
    return name.casefold().replace("[", "").replace("]", "")


def position_at(text: str, index: int, file: str, *, column: bool = False) -> Position:
    """The line of `text[index]`, and its column if that is asked for."""
    line = text.count("\n", 0, index) + 1
    return Position(file, line, index - text.rfind("\n", 0, index) if column else None)


@contextmanager
def errors_at(at: Position | None, kind: type[LifesynthError] = LifesynthError) -> Iterator[None]:
    """Give this position to any error of this kind that is raised without one."""
    try:
        yield
    except kind as error:
        if error.at or at is None:
            raise
        raise type(error)(error.cause, at, error.hint) from None


def check_nodes(count: int, at: Position) -> None:
    if count > limits.NODES:
        raise LimitError(f"the circuit passes the limit of {limits.NODES:,} nodes", at)


def number(word: str, at: Position) -> int:
    """Parse a whole number that is not negative."""
    if not (word.isascii() and word.isdigit()):
        raise LifesynthError(f"expected a number, but found {quote(word)}", at)
    if len(word) > _NUMBER_DIGITS:
        raise LimitError(f"the number {quote(word)} passes every limit", at)
    return int(word)
