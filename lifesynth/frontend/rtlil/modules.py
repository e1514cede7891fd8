"""A design as Yosys describes one: modules of wires, cells, processes and memories."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from types import MappingProxyType
from typing import NamedTuple

from lifesynth.core.errors import Position

# A bit is one of these constants, or the number of a net. ANY matches anything in a case item.
ZERO, ONE, X, Z, ANY, FIRST_NET = range(6)
CONSTANTS = {"0": ZERO, "1": ONE, "x": X, "z": Z, "-": ANY, "m": X}

BitList = Sequence[int]  # lowest first


def module_graph(roots: Iterable[str], uses: Callable[[str], list[str]]) -> dict[str, list[str]]:
    """The roots and every module below them, breadth first, each with the modules it `uses`."""
    graph, pending = dict[str, list[str]](), list(roots)
    for name in pending:
        if name not in graph:
            graph[name] = uses(name)
            pending += graph[name]
    return graph


class NamedWire(NamedTuple):
    name: str  # starts with `$` if Yosys made it up
    bits: BitList
    src: str = ""  # Yosys's `src` attribute: a place in the source
    direction: str = ""  # of a port: input, output or inout
    offset: int = 0
    ascending: bool = False
    signed: bool = False
    initial: BitList = ()

    @property
    def title(self) -> str:
        """The name as the source spells it, without Yosys's escape."""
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

    @property
    def address_bits(self) -> int:
        return (self.size - 1).bit_length()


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
        """The number that Yosys gives its lowest row."""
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
        """The row of the word at this place, from the lowest, if the array is one long vector."""
        rows = range(self.size) if self.is_renumbered else self.dimensions[0]
        return rows[-1 - word]


class ProcessStep(NamedTuple):
    """One line of a process: `assign`, `switch`, `case`, or the `end` of a switch.

    Their operands are a target and a value, a selector, and the items (none for the default).
    """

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
    locate: Callable[[str], Position]  # the place in the user's files of any `src`
    # The arrays that have one dimension or are renumbered, by their paths such as `core.registers`.
    arrays: Mapping[str, ArrayShape] = MappingProxyType({})
    casex: Collection[str] = ()  # the `src` of each switch that was a `casex`

    def children(self, name: str) -> Iterator[YosysCell]:
        return (cell for cell in self.modules[name].cells if cell.kind in self.modules)

    def graph(self) -> dict[str, list[str]]:
        return module_graph([self.top], lambda name: [cell.kind for cell in self.children(name)])
