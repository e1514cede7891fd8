"""The calls of `$readmemh` and `$readmemb`, and the clean copies of their files.

Yosys and Icarus each misread some files. So lifesynth parses a file itself, and gives them only
words and addresses, one on a line, in the order of the addresses.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pyslang import ast

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.memory_files import FileWord, file_words, width_doubts
from lifesynth.formats.messages import quote
from lifesynth.formats.text import read_text
from lifesynth.frontend.verilog.analysis.arrays import loaded_array, shape_of
from lifesynth.frontend.verilog.analysis.elaboration import Elaboration, nodes_in, span


class Load(NamedTuple):
    offset: int
    file: str | None  # None if its name is no constant
    is_binary: bool
    array: str  # its path
    rows: range  # those that it fills, in order
    has_bounds: bool  # whether the call gives them
    width: int  # of the array's words


def find_loads(design: Elaboration) -> list[Load]:
    loads = []
    calls = (x for node in design.code() for x in nodes_in(node, ast.ExpressionKind.Call))
    for call in calls if b"$readmem" in design.source else ():
        if (name := loaded_array(call)) and (shape := shape_of(name.symbol)):
            file, _, *bounds = call.arguments
            first = 0 if shape.dimensions[1:] else shape.first_row
            given = [design.number(bound) or 0 for bound in bounds]
            start, end = [*given, *(first, first + shape.size - 1)[len(given) :]]
            rows = range(start, end + 1) if start <= end else range(start, end - 1, -1)
            value = design.constant(file)
            text = None if value is None else str(value.convertToStr().value)
            is_binary = call.subroutineName == "$readmemb"
            array = design.path(name.symbol)
            loads.append(
                Load(span(call).start, text, is_binary, array, rows, bool(bounds), shape.width)
            )
    return loads


def clean_copy(path: Path, loads: Sequence[Load], renumbered: bool, warnings: list[str]) -> str:
    """The text of a memory file, rewritten for these calls.

    There may be none, if slang could not follow the design. `renumbered` says that Yosys and Icarus
    have different addresses for one of their arrays.
    """
    is_binary = bool(loads) and all(load.is_binary for load in loads)
    words = [*file_words(read_text(path), str(path), is_binary)]
    if loads and not is_binary:
        warnings += width_doubts(words, min(load.width for load in loads))
    if all(word.address is None for word in words):
        return "".join(f"{_digits(word)}\n" for word in words)
    starts = {(load.rows.start, load.rows.step) for load in loads} or {(0, 1)}
    first = next(word for word in words if word.address is not None)
    if renumbered or (len(starts) > 1 and words[0].address is None):
        cause = "tools differ on where this address lies, in the arrays that the file fills"
        raise LifesynthError(cause, first.position(), "List every word in order, without any `@`.")
    (address, step), given = min(starts), {}
    for word in words:
        if word.address is not None:
            address = word.address
            for load in (load for load in loads if address not in load.rows):
                ends = f"{min(load.rows):#x} to {max(load.rows):#x}"
                cause = f"the address {address:#x} lies outside {quote(load.array)}"
                raise LifesynthError(f"{cause}, which has {ends}", word.position())
        if not loads or any(address in load.rows for load in loads):
            given[address] = word
        address += step
    return "".join(f"@{row:x} {_digits(given[row])}\n" for row in sorted(given)[::step])


def _digits(word: FileWord) -> str:
    """The word's digits, with 0 before a first `x`, which Yosys would extend to the whole word."""
    digits = word.digits.replace("z", "x")
    return "0" * digits.startswith("x") + digits
