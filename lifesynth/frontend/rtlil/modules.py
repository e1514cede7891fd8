"""A design as Yosys describes one: modules of wires, cells, processes and memories."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from types import MappingProxyType
from typing import NamedTuple

from lifesynth.core.errors import Position

# A bit is one of these constants, or the number of a net. ANY matches anything in a case item.
ZERO, ONE, X, Z, ANY, FIRST_NET = range(6)
CONSTANTS = {"0": ZERO, "1": ONE, "x": X, "z": Z, "-": ANY, "m": X}

BitList = Sequence[int]  # lowest first


class NamedWire(NamedTuple):
    name: str  # starts with `$` if Yosys made it up
    bits: BitList
    src: str = ""  # Yosys's words for a place in the source
    direction: str = ""  # of a port: input, output or inout
    offset: int = 0
    ascending: bool = False
    signed: bool = False
    initial: BitList = ()

    @property
    def title(self) -> str:
        """The name as its writer spelled it."""
        return re.sub(r"^\\(?=[0-9$\\])", "", self.name)

    def bit_name(self, place: int) -> str:
        if len(self.bits) == 1 and not self.offset:
            return self.title
        index = len(self.bits) - 1 - place if self.ascending else place
        return f"{self.title}[{self.offset + index}]"


class YosysCell(NamedTuple):
    """An operator such as `$add`, or an instance of a module."""

    kind: str
    name: str
    parameters: dict[str, str]  # a text, or binary digits with the highest first
    connections: dict[str, BitList]
    src: str = ""

    def number(self, parameter: str) -> int:
        return int(re.sub("[^01]", "0", self.parameters.get(parameter) or "0"), 2)

    def bits(self, parameter: str) -> BitList:
        return [CONSTANTS[digit] for digit in reversed(self.parameters[parameter])]


class MemoryShape(NamedTuple):
    width: int
    size: int
    offset: int = 0
    src: str = ""


class ArrayShape(NamedTuple):
    """An array as the source declares it.

    If it `is_renumbered`, Yosys is given one of one dimension instead, whose rows count from 0 in
    the order in which `$readmemh` fills them.
    """

    width: int
    dimensions: tuple[range, ...]  # each from its left bound to its right one
    is_renumbered: bool = False

    @property
    def size(self) -> int:
        return prod(map(len, self.dimensions))

    @property
    def first_row(self) -> int:
        """As Yosys numbers it."""
        return 0 if self.is_renumbered else min(self.dimensions[0][0], self.dimensions[0][-1])

    def selects(self, row: int) -> str:
        """The source's indices of a row, such as `[2][0]`."""
        if not self.is_renumbered:
            return f"[{row}]"
        text = ""
        for dimension in reversed(self.dimensions):
            row, index = divmod(row, len(dimension))
            text = f"[{min(dimension[0], dimension[-1]) + index}]{text}"
        return text

    def packed_row(self, word: int) -> int:
        """The row of a word, counted from the lowest, where the array is one long vector."""
        rows = range(self.size) if self.is_renumbered else self.dimensions[0]
        return rows[-1 - word]


class ProcessStep(NamedTuple):
    """`assign` has a target and a value, `switch` its selector, `case` its items (none for the
    default), and `end` closes a switch."""

    keyword: str
    operands: Sequence[BitList] = ()
    src: str = ""


@dataclass
class YosysProcess:
    """An `always` or `initial` block. Its steps compute temporaries, which its updates store."""

    src: str
    steps: list[ProcessStep] = field(default_factory=list)
    triggers: list[tuple[str, BitList]] = field(default_factory=list)  # as ("posedge", clock)
    updates: dict[int, int] = field(default_factory=dict)  # a variable's bit, and its new value
    # A memory, the trigger on which it is written, and the address, data and enables.
    writes: list[tuple[str, tuple[str, BitList], list[BitList]]] = field(default_factory=list)


@dataclass
class YosysModule:
    name: str
    wires: list[NamedWire] = field(default_factory=list)
    ports: list[NamedWire] = field(default_factory=list)  # in order
    cells: list[YosysCell] = field(default_factory=list)
    copies: list[tuple[BitList, BitList]] = field(default_factory=list)  # target, then value
    processes: list[YosysProcess] = field(default_factory=list)
    memories: dict[str, MemoryShape] = field(default_factory=dict)
    unnamed: set[int] = field(default_factory=set)  # nets that are `x` if nothing drives them
    pulls: dict[int, int] = field(default_factory=dict)  # what a net is while it floats
    end: int = FIRST_NET  # past its last net


class Hierarchy(NamedTuple):
    modules: Mapping[str, YosysModule]
    top: str
    locate: Callable[[str], Position]  # from any `src`
    # Those of one dimension, or renumbered, by their paths such as `core.registers`.
    arrays: Mapping[str, ArrayShape] = MappingProxyType({})

    def children(self, name: str) -> Iterator[YosysCell]:
        return (cell for cell in self.modules[name].cells if cell.kind in self.modules)
