"""The text that GHDL is given: the units that the design uses, with one token on each line.

A line that GHDL cites is thus a token, and text can be added beside any token without moving
another. GHDL sees no comment, no pragma and no name of a file.
"""

from collections import defaultdict
from collections.abc import Sequence

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.frontend.vhdl.source.tokens import Lexer, Token
from lifesynth.frontend.vhdl.source.units import Library, Unit

DESIGN = "lifesynth_design.vhd"
ADDED_BLOCK = "lifesynth_block"  # starts the label of a block that is no part of any path

# Without these words, no VHDL can open a file or call a function of another language.
_UNSAFE = {
    "file": ("this opens or takes a file", "Put the contents of a memory in a constant."),
    "file_open": ("this opens a file", "Put the contents of a memory in a constant."),
    "foreign": ("this calls foreign code", "Write it in VHDL."),
}


class Edits:
    """Text to put before tokens, or in their place. None of it may hold a line break."""

    def __init__(self) -> None:
        self.before: dict[int, str] = defaultdict(str)
        self.instead: dict[int, str] = {}

    def replace(self, span: range, text: str) -> None:
        self.instead |= dict.fromkeys(span, "") | {span.start: text}


class Source:
    """The top entity and what it uses. `settings` are the edits that set its generics."""

    def __init__(self, units: Sequence[Unit], top: str | None, lexer: Lexer, at: Position) -> None:
        library = Library(units, at)
        self.top, self.restored, self.at = library.top(top), lexer.restored, at
        self.tokens: list[Token] = []
        self.starts: dict[Unit, int] = {}
        for unit in library.used_by(self.top):
            self.starts[unit] = len(self.tokens)
            self.tokens += unit.tokens
        self.words = [token.text for token in self.tokens]
        self.settings = Edits()

    def refuse_unsafe(self) -> None:
        """Both GHDL's synthesis and its simulator run the design's code."""
        for token in (token for token in self.tokens if token.text in _UNSAFE):
            cause, hint = _UNSAFE[token.text]
            raise LifesynthError(f"{cause}, and lifesynth runs no such design", token.at, hint)

    def locate(self, line: int | str) -> Position:
        """The user's place for a line of the text. This takes the `src` of a cell too."""
        place = int(line or 0) - 1
        return self.tokens[place].at if 0 <= place < len(self.tokens) else self.at

    def spelled(self, start: int, stop: int) -> str:
        """The tokens of a span, on one line."""
        return " ".join(self.settings.instead.get(x, self.words[x]) for x in range(start, stop))

    def text(self, edits: Edits) -> str:
        instead = self.settings.instead | edits.instead
        lines = (
            f"{edits.before.get(place, '')} {instead.get(place, word)}\n"
            for place, word in enumerate(self.words)
        )
        return "".join(lines)
