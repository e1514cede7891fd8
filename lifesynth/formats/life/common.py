"""What the pattern formats share: the rule, the limits and comments.

In `Pattern.comments`, a pattern's name is written `#N name` and its author `#O author`. Any other
comment is its bare text.
"""

import re
from collections.abc import Container, Iterable, Iterator

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.pattern import Cells, Extent, Pattern, extent
from lifesynth.formats.messages import position_at, printable

# Golly's spellings of B3/S23. A torus or plane of size 0 is unbounded.
_LIFE = re.compile(
    r"(b3[/_]?s(23|32)|s(23|32)[/_]?b3|(23|32)/3(/2)?|(conway'?s?)?life)"
    r"(?P<marks>history|super)?(:[pt]0(,0)?)?"
)
_STATES = {None: 2, "history": 7, "super": 26}
_BOUNDARY = 6  # the one state of LifeHistory and LifeSuper that changes what live cells do
_COMMENT_CHARS = 4_000  # Golly reads what follows byte 20,000 of a line as a new line


def check_rule(rule: str, at: Position) -> int:
    """Refuse any rule but Life, and give its number of states. Words after the rule are ignored.

    LifeHistory and LifeSuper are Life with marks: a cell is alive if its state is odd.
    """
    words = rule.lower().split() or ["life"]
    spellings = "".join(words), words[0].rstrip(",")
    if any(_LIFE.fullmatch(spelling.partition(":")[0]) for spelling in spellings):
        for spelling in spellings[: 1 if ":" in rule else 2]:
            if life := _LIFE.fullmatch(spelling):
                return _STATES[life["marks"]]
        cause, hint = "has a bounded grid", "Only the unbounded plane is supported."
    else:
        cause, hint = "is not Conway's Life", "Only B3/S23 is supported, and LifeHistory."
    raise LifesynthError(f"the rule {printable(rule.strip()[:80])} {cause}", at, hint)


def stray_error(text: str, index: int, file: str, kind: str, hint: str) -> LifesynthError:
    """The error for `text[index]`, a character that this kind of pattern cannot hold."""
    at = position_at(text, index, file, column=True)
    return LifesynthError(f"{text[index]!r} has no meaning in a {kind} pattern", at, hint)


def state_warnings(states: Container[int], file: str) -> tuple[str, ...]:
    """The warnings for a pattern in which these states occur."""
    if _BOUNDARY not in states:
        return ()
    cause = f"boundary cells (state {_BOUNDARY}) are read as dead; in Golly they kill neighbours"
    return (f"{file}: {cause}",)


def generation_count(digits: str, at: Position) -> int:
    if len(digits) > 1_000:
        raise LimitError("the generation count has more than 1,000 digits", at)
    return int(digits or 0)


def check_size(at: Position | None, population: int = 0, extent: int = 0) -> None:
    """Refuse a pattern with this many cells, or this long a side, before it is built."""
    if population > limits.POPULATION:
        raise LimitError(f"the pattern passes the limit of {limits.POPULATION:,} live cells", at)
    if extent > limits.EXTENT:
        raise LimitError(
            f"the pattern passes the limit of {limits.EXTENT:,} cells in width or height", at
        )


def coordinate(number: str | int, at: Position) -> int:
    """Parse a coordinate, and refuse one that lies too far from the origin."""
    if (isinstance(number, str) and len(number) > 100) or abs(int(number)) > limits.COORDINATE:
        raise LimitError(
            f"a position passes the limit of {limits.COORDINATE:,} cells from the origin", at
        )
    return int(number)


def boxed(cells: Cells, comments: Iterable[str], file: str) -> Pattern:
    """Make a pattern whose corner is that of its live cells, for a file that gives none."""
    left, top, width, height = extent(cells) if len(cells) else (0, 0, 0, 0)
    check_size(Position(file), extent=max(width, height))
    return Pattern(cells, (left, top), tuple(comments))


def frame(pattern: Pattern) -> Extent:
    """The box that a file of the pattern covers. It holds the pattern's corner and its cells."""
    left, top, width, height = pattern.box
    x, y = min(left, pattern.corner[0]), min(top, pattern.corner[1])
    width, height = left + width - x, top + height - y
    check_size(None, extent=max(width, height))
    return x, y, width, height


def read_comment(line: str) -> str:
    """The comment on a line that starts with `#`."""
    if re.match(r"#[NO]\s", line):
        return f"{line[:2]} {line[3:].strip()}".rstrip()
    return re.sub(r"^#([CcD](?=\s|$))?\s?", "", line).rstrip()


def comment_lines(pattern: Pattern) -> Iterator[str]:
    """The comments, split into lines so short that no reader takes the end of one for cells."""
    for comment in pattern.comments:
        for line in re.sub("[\0\x1a\ud800-\udfff]", "\ufffd", comment).splitlines() or [""]:
            for start in range(0, len(line) or 1, _COMMENT_CHARS):
                yield line[start : start + _COMMENT_CHARS].rstrip()


def hash_comments(pattern: Pattern) -> list[str]:
    """The comments as the `#` lines of RLE and macrocell."""
    lines = comment_lines(pattern)
    return [line if line.startswith(("#N ", "#O ")) else f"#C {line}".rstrip() for line in lines]
