"""Pattern files: read by what they hold, written by their ending, with or without gzip."""

import gzip
import io
import re
import zlib
from collections.abc import Callable
from pathlib import Path

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.life106 import format_life106, parse_lif, parse_life106
from lifesynth.formats.life.macrocell import format_macrocell, parse_macrocell
from lifesynth.formats.life.mcell import parse_mcell
from lifesynth.formats.life.plaintext import (
    format_plaintext,
    is_bare_picture,
    parse_bare_picture,
    parse_plaintext,
)
from lifesynth.formats.life.rle import format_rle, parse_rle
from lifesynth.formats.text import decode, read_bytes

PatternParser = Callable[[str, str], Pattern]

_WRITERS = {
    ".rle": format_rle,
    ".cells": format_plaintext,
    ".mc": format_macrocell,
    ".lif": format_life106,
    ".life": format_life106,
}
# How a file of each format starts. What matches none of them is RLE, whose header is optional.
_OPENINGS: tuple[tuple[str, PatternParser], ...] = (
    (r"\[M2\]", parse_macrocell),
    (r"#MCell", parse_mcell),
    (r"(?i)#Life\s+1\.0[56]", parse_lif),
    (r"#(Li|P\s)(.*\n\s*#)*+.*\n\s*([.*]+|-?[0-9]+[ \t]+-?[0-9]+)[ \t]*(\n|$)", parse_lif),
    (r"!|[.O*]+[ \t]*(\n|$)", parse_plaintext),
    (r"[-+]?[0-9]+[ \t]+[-+]?[0-9]+[ \t]*(\n|$)", parse_life106),
)


def read_pattern(path: Path) -> Pattern:
    """Read RLE, plaintext, Life 1.05, Life 1.06, MCell or macrocell."""
    data, file = read_bytes(path), str(path)
    if data.startswith(b"\x1f\x8b"):
        data = _unpack(data, Position(file))
    text = decode(data, file)
    del data
    return _parser(text, pattern_suffix(path))(text, file)


def _parser(text: str, suffix: str) -> PatternParser:
    if is_bare_picture(text):
        return parse_bare_picture
    opening = text.lstrip()
    for start, parser in _OPENINGS:
        if re.match(start, opening):
            return parser
    if suffix.startswith(".cells") and not re.match(r"#|x\s*=", opening):
        return parse_plaintext
    return parse_rle


def _unpack(data: bytes, at: Position) -> bytes:
    unpacked = bytearray()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while chunk := file.read(2**20):
                unpacked += chunk
                if len(unpacked) > limits.FILE_BYTES:
                    raise LimitError(
                        f"unpacked, the file passes the limit of {limits.FILE_BYTES:,} bytes", at
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise LifesynthError(f"the gzip data is damaged: {error}", at) from None
    return bytes(unpacked)


def pattern_suffix(path: Path) -> str:
    """The ending that names the format, such as `.rle` or `.mc.gz`."""
    last = path.suffix.lower()
    return Path(path.stem).suffix.lower() + last if last == ".gz" else last


def dump_pattern(pattern: Pattern, suffix: str) -> bytes:
    """Encode the pattern in the format of this ending, as `pattern_suffix` gives it."""
    writer = _WRITERS.get(suffix.lower().removesuffix(".gz"))
    if writer is None:
        raise LifesynthError(
            f"no pattern format has the ending {suffix!r}",
            hint=f"End the name in {', '.join(_WRITERS)}, with .gz after it to compress.",
        )
    data = writer(pattern).encode()
    return gzip.compress(data, compresslevel=6, mtime=0) if suffix.lower().endswith(".gz") else data


def keeps_generation(suffix: str) -> bool:
    """Whether the format of this ending records how far a pattern has been run."""
    return suffix.lower().removesuffix(".gz") in (".rle", ".mc")
