"""A memory's contents, as the text that `$readmemh` reads, as a raw binary or as an ELF file."""

import codecs
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import plural, position_at, quote
from lifesynth.formats.text import decode, read_bytes

_TEXT = (".hex", ".mem", ".memh", ".vmem", ".txt")
_BINARY = (".bin", ".img", ".raw")
_NO_TEXT = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_TOKEN = re.compile(r"//.*|/\*(?s:.*?)\*/|(?P<word>/\*|/|[^\s/]+)")
_FORMS = {
    "address": re.compile(r"@(0x)?[0-9a-f][0-9a-f_]*", re.IGNORECASE),
    "hexadecimal number": re.compile(r"[0-9a-fxz][0-9a-fxz_]*", re.IGNORECASE),
    "binary number": re.compile(r"[01xz][01xz_]*", re.IGNORECASE),
}
_UNKNOWN_DIGITS = str.maketrans("xz", "00")  # so `0x2a` is what it seems, too
_FORM = "Write just the words, parted by white space. A raw binary ends in .bin."
_HINTS = {
    ":": "For Intel HEX, run `objcopy -I ihex -O binary` first.",
    "#": "A comment starts with `//`.",
    "/*": "Close the comment.",
    "v2.0": "This is Logisim's heading. Remove it, and write out any run such as `4*0`.",
}


def read_contents(
    path: Path, width: int, depth: int, warnings: list[str] | None = None
) -> tuple[int, ...]:
    """Read `depth` words. Those that the file does not give are 0.

    Unless its ending names the format, a file is read as text if it could be text.
    """
    data, ending, at = read_bytes(path), path.suffix.lower(), Position(str(path))
    if data.startswith(b"\x7fELF"):
        given = _raw_words(_elf_image(data, width, depth, at), width, depth, at)
    elif ending in _BINARY or (ending not in _TEXT and not _could_be_text(data)):
        given = _raw_words(data, width, depth, at)
    else:
        words = [*file_words(decode(data, at.file), at.file)]
        if warnings is not None:
            warnings += width_doubts(words, width)
        given = dict(_hex_words(words, width, depth))
    if not given:
        raise LifesynthError("the file holds no words", at, "To clear a memory, write one 0.")
    return tuple(given.get(address, 0) for address in range(depth))


def _could_be_text(data: bytes) -> bool:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return True
    return not _NO_TEXT.search(data) and "\ufffd" not in data.decode("utf-8", "replace")


def _raw_words(data: bytes, width: int, depth: int, at: Position) -> dict[int, int]:
    """Read a raw binary, in which each word takes whole bytes, little-endian."""
    size = (width + 7) // 8
    if len(data) > size * depth:
        cause = f"the file has {len(data):,} bytes, and the memory holds only {size * depth:,}"
        raise LifesynthError(cause, at)
    words = {}
    for address, start in enumerate(range(0, len(data), size)):
        words[address] = word = int.from_bytes(data[start : start + size], "little")
        if word >> width:
            cause = f"the word at byte {start:,} is {word:#x}, too much for {plural(width, 'bit')}"
            raise LifesynthError(cause, at)
    return words


def _elf_image(data: bytes, width: int, depth: int, at: Position) -> bytes:
    """A program's segments as a raw binary. The memory starts at a multiple of its own size."""
    from elftools.common.exceptions import ELFError
    from elftools.elf.elffile import ELFFile

    size, spare = divmod(width, 8)
    if spare:
        raise LifesynthError(
            f"an ELF file holds bytes, and the words have {plural(width, 'bit')}", at
        )
    try:
        elf = ELFFile(io.BytesIO(data))
        found = [each.header for each in elf.iter_segments("PT_LOAD") if each["p_memsz"]]
    except (ELFError, ArithmeticError, ValueError) as error:
        raise LifesynthError("this ELF file is damaged", at) from error
    if not found:
        raise LifesynthError("this ELF file has nothing to load", at, "Link it first.")
    image, span = bytearray(size * depth), size << (depth - 1).bit_length()
    base = min(each.p_paddr for each in found) // span * span
    for each in found:
        start, content = each.p_paddr - base, data[each.p_offset : each.p_offset + each.p_filesz]
        if len(content) != each.p_filesz:
            raise LifesynthError("this ELF file is cut short", at)
        if (end := start + max(each.p_memsz, len(content))) > len(image):
            cause = f"the program ends at {base + end:#x}, and the memory at {base + len(image):#x}"
            raise LifesynthError(cause, at)
        image[start : start + len(content)] = content
    order = 1 if elf.little_endian else -1
    return b"".join(image[n : n + size][::order] for n in range(0, len(image), size))


class FileWord(NamedTuple):
    """A word of a file in `$readmemh`'s form."""

    digits: str  # in lower case, without `_`
    address: int | None  # if an `@` stands before it
    position: Callable[[], Position]


def file_words(text: str, file: str, is_binary: bool = False) -> Iterator[FileWord]:
    """Parse the words of a memory file, for `load`, `$readmemh` and `$readmemb` alike."""
    address = None
    for match in _TOKEN.finditer(text):
        if not (token := match["word"]):
            continue
        is_address = token[0] == "@"
        at = partial(position_at, text, match.start(), file, column=True)
        kind = "address" if is_address else "binary number" if is_binary else "hexadecimal number"
        if not _FORMS[kind].fullmatch(token):
            hint = _HINTS.get(token) or _HINTS.get(token[0], _FORM)
            raise LifesynthError(f"{quote(token)} is no {kind}", at(), hint)
        digits = token.lower().replace("_", "").removeprefix("@")
        if is_address:
            address = int(digits, 16)
        else:
            yield FileWord(digits, address, at)
            address = None


def width_doubts(words: Sequence[FileWord], width: int) -> list[str]:
    """A warning if the file lists bytes or half words, as `objcopy -O verilog` writes them."""
    sizes = {4 * len(word.digits) for word in words}
    if len(words) < 2 or len(sizes) > 1 or 2 * (bits := sizes.pop()) > width:
        return []
    if bits != 8 and not (bits in (16, 32) and words[0].address is not None):
        return []
    return [
        f"{words[0].position()}: each word here has {bits} bits, and fills a whole word of {width};"
        f" from `objcopy -O verilog`, ask for --verilog-data-width {(width + 7) // 8}"
    ]


def _hex_words(words: Sequence[FileWord], width: int, depth: int) -> Iterator[tuple[int, int]]:
    """Each address with its word. A digit `x` or `z` is read as 0, as in Verilog source."""
    address = 0
    for digits, given, at in words:
        address = address if given is None else given
        value = int(digits.translate(_UNKNOWN_DIGITS), 16)
        if address >= depth:
            cause = f"{quote(digits)} lies past the end of the memory, which has {depth:,} words"
            raise LifesynthError(cause, at(), next(iter(width_doubts(words, width)), None))
        if value >> width:
            cause = f"{quote(digits)} is too much for a word of {plural(width, 'bit')}"
            raise LifesynthError(cause, at())
        yield address, value
        address += 1
