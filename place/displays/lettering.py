"""Text made of blocks. `font.txt` draws ASCII from the space on, and last of all a pointer."""

import unicodedata
from functools import cache
from importlib.resources import files
from itertools import product

from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.layout import Placed

POINTER = "\x7f"  # downwards

_BLOCK_PITCH = 4  # cells; any nearer, and three blocks would give birth between them
_ADVANCE = 6  # pixels from one character to the next
_MIDDLE = 4  # the row of pixels halfway up a small letter
_LONGEST = 24  # characters


def legible(name: str) -> str:
    """The name in printable ASCII: x₁ becomes x1, and ω \\u03c9. A long one loses its middle."""
    plain = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    text = "".join(c if c.isascii() and c.isprintable() else ascii(c)[1:-1] for c in plain)
    kept = _LONGEST // 2 - 1
    return text if len(text) <= _LONGEST else f"{text[:kept]}..{text[-kept:]}"


@cache
def _glyphs() -> dict[str, list[Cell]]:
    bands = files(__package__).joinpath("font.txt").read_text("utf-8").split("\n\n")
    drawings = (
        rows for band in bands for rows in zip(*map(str.split, band.splitlines()), strict=True)
    )
    return {
        chr(code): [(x, y) for y, row in enumerate(rows) for x, c in enumerate(row) if c == "#"]
        for code, rows in enumerate(drawings, ord(" "))
    }


def lettered(text: str, end: Cell, size: int = 1) -> list[Placed]:
    """The blocks of a line of text that ends at that cell. A pixel is `size` blocks across."""
    pixels = (
        (_ADVANCE * n + x, y - _MIDDLE)
        for n, character in enumerate(text, -len(text))
        for x, y in _glyphs()[character]
    )
    blocks = (
        (size * x + i, size * y + j) for x, y in pixels for i, j in product(range(size), repeat=2)
    )
    return [
        Placed("block", Transform(dx=end[0] + _BLOCK_PITCH * x, dy=end[1] + _BLOCK_PITCH * y))
        for x, y in blocks
    ]
