"""Opens and decodes files, so that every format accepts the same encodings and line endings."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.messages import position_at

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_BREAK = re.compile("\r\r\n|\r\n|[\r\u2028\u2029]")
_SPACE = re.compile("[\v\f\x1c-\x1f\x85\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_ASCII_SPACE = str.maketrans("\r\v\f\x1c\x1d\x1e\x1f", "\n      ")
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
# Decoding with "surrogateescape" turns a byte b that is not UTF-8 into the code point 0xDC00 + b.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
_WORD = re.compile(r"\w+|[^ \t]")
_CHUNK_BYTES = 2**20
_HEAD_BYTES = 4096  # that tell an encoding


def read_bytes(path: Path) -> bytes:
    """Read a file, and refuse one that passes the size limit."""
    chunks: list[bytes] = []
    with _reading(path):
        # A pipe claims no size, so the bytes are counted as well.
        claimed, count = path.stat().st_size, 0
        with path.open("rb") as file:
            while max(claimed, count) <= limits.FILE_BYTES:
                chunks.append(file.read(_CHUNK_BYTES))
                if not chunks[-1]:
                    return b"".join(chunks)
                count += len(chunks[-1])
    cause = f"the file passes the limit of {limits.FILE_BYTES:,} bytes"
    raise LimitError(cause, Position(str(path)))


@contextmanager
def streamed(path: Path) -> Iterator[IO[str]]:
    """Open a text file of any size, with or without gzip, to be read a piece at a time."""
    with _reading(path), path.open("rb") as raw:
        data = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
        encoding = _wide_encoding(data.peek(_HEAD_BYTES)) or "utf-8-sig"
        with io.TextIOWrapper(data, encoding, "replace") as text:
            yield text


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    at = Position(str(path))
    try:
        yield
    except FileNotFoundError:
        raise LifesynthError("no such file", at) from None
    except IsADirectoryError:
        raise LifesynthError("this is a folder, not a file", at) from None
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise LifesynthError(f"cannot read the file: {reason}", at) from None


def read_text(path: Path) -> str:
    """The file's text, as `decode` gives it."""
    return decode(read_bytes(path), str(path))


def read_logic(path: Path) -> str:
    """As `read_text`, but also limit the words, since a logic reader makes an object of each."""
    text = read_text(path)
    if len(text) > limits.WORDS and next(islice(_WORD.finditer(text), limits.WORDS, None), None):
        cause = f"the file passes the limit of {limits.WORDS:,} words and signs"
        raise LimitError(cause, Position(str(path)))
    return text


def decode(data: bytes, file: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, and `tidy` the text."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise LifesynthError(
                f"the file starts as {encoding.upper()} text, but byte {error.start} breaks it",
                Position(file),
                "Save it as UTF-8.",
            ) from None
        text = data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)
    text = tidy(text.rstrip("\0\x1a"))  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        at = position_at(text, text.index("\0"), file)
        hint = "If it is compressed, unpack it first."
        raise LifesynthError("this is not a text file: it holds a zero byte", at, hint)
    return text


def tidy(text: str) -> str:
    """Drop invisible characters, and reduce all white space to newlines, tabs and spaces."""
    if text.isascii():  # the usual case, and much quicker
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").translate(_ASCII_SPACE)
    return _INVISIBLE.sub("", _SPACE.sub(" ", _LINE_BREAK.sub("\n", text)))


def _wide_encoding(data: bytes) -> str | None:
    """Detect UTF-16 or UTF-32, by its byte order mark or by where the zero bytes fall."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_HEAD_BYTES].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if 8 * max(even, odd) <= len(head) or 4 * min(even, odd) > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
