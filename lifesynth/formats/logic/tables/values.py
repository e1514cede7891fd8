"""What a cell of a truth table says, as a text of `0`, `1` and `-`."""

import re
from collections.abc import Callable, Collection

_SPELLINGS = {
    "1": "1 true wahr vrai verdadero verdadeiro vero waar sant prawda истина yes on high",
    "0": "0 false falsch faux falso onwaar falskt fałsz ложь no off low",
    "-": "- – — − ? * x ×",
}
WORDS = {word: bit for bit, words in _SPELLINGS.items() for word in words.split()}
# These also name columns, so they count as values only in a table that has no others.
LETTERS = {"t": "1", "h": "1", "f": "0", "l": "0", "d": "-"}

_REMARKS = re.compile(
    r"(comment|commentaire|comentario|note|remark|description|explanation|meaning)s?"
    r"|kommentare?|bemerkung(en)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[01x-]+|-?\d[\da-fx_]*")


def plain(cell: str) -> str:
    """A cell without what spreadsheets add, as in `'0011`, `="0011"`, `1,0` and `1.00E+00`."""
    return re.sub(r"""^'|^="|"$|(?<=\d)([.,]0+)?e\+00$|(?<=\d)[.,]0+$""", "", cell.lower())


def is_value(cell: str) -> bool:
    return plain(cell) in WORDS or _NUMBER.fullmatch(plain(cell)) is not None


def _binary(word: str, width: int) -> str | None:
    """Read a binary number, restoring the leading zeros that a spreadsheet drops."""
    if re.fullmatch("[01]+", word) and len(word) <= width:
        return word.zfill(width)
    return None


def _decimal(word: str, width: int) -> str | None:
    if re.fullmatch("0|-?[1-9][0-9]{0,999}", word) and -(1 << width - 1) <= int(word) < 1 << width:
        return f"{int(word) % (1 << width):0{width}b}"
    return None


def _hexadecimal(word: str, width: int) -> str | None:
    """Read a hexadecimal number that has all its digits, as Logisim writes it."""
    if len(word) != (width + 3) // 4 or not re.fullmatch("[0-9a-fx-]+", word):
        return None
    bits = "".join("----" if digit in "x-" else f"{int(digit, 16):04b}" for digit in word)
    return None if "1" in bits[:-width] else bits[-width:]


def _certain(word: str, width: int) -> str | None:
    """Read a cell that means the same in any base, or give None."""
    if WORDS.get(word) == "-":
        return "-" * width
    if len(word) == width and re.fullmatch("[01x-]+", word):
        return word.replace("x", "-")
    if re.fullmatch("0b[01]+|0x[0-9a-f]+", word) and not int(word, 0) >> width:
        return f"{int(word, 0):0{width}b}"
    return None


_BASES: dict[str, Callable[[str, int], str | None]] = {
    "binary": _binary,
    "decimal": _decimal,
    "hexadecimal": _hexadecimal,
}


def readings(cells: Collection[str], width: int) -> dict[str, dict[str, str | None]]:
    """For each base in which a column might be written, what each of its cells would mean."""
    words = {cell: plain(cell) for cell in cells}
    if width == 1:
        return {
            "bits": {cell: WORDS.get(word) or LETTERS.get(word) for cell, word in words.items()}
        }
    words = {cell: word.replace("_", "").replace(" ", "") for cell, word in words.items()}
    certain = {cell: _certain(word, width) for cell, word in words.items()}
    in_full = any(
        len(word) == width and word.isdigit() and certain[cell] for cell, word in words.items()
    )
    return {
        base: {cell: certain[cell] or read(word, width) for cell, word in words.items()}
        for base, read in _BASES.items()
        if not (in_full and base == "decimal")
    }


def heads_remarks(heading: str) -> bool:
    """Whether a column's heading says that it holds remarks for people."""
    return _REMARKS.fullmatch(heading.strip("#/:. ")) is not None
