"""Reads RTLIL, the text in which Yosys writes a design before it has lowered any process."""

import re
from collections.abc import Iterator
from itertools import pairwise

from lifesynth.core.errors import Position
from lifesynth.formats.messages import check_nodes
from lifesynth.frontend.rtlil.modules import (
    CONSTANTS,
    FIRST_NET,
    BitList,
    MemoryShape,
    NamedWire,
    ProcessStep,
    YosysCell,
    YosysModule,
    YosysProcess,
)

_DIRECTIONS = ("input", "output", "inout")
_ESCAPE = re.compile(rb"\\([0-7]{3}|.)")


def read_rtlil(text: str, at: Position) -> dict[str, YosysModule]:
    """The modules by name. Raises ValueError or LookupError for text that is no RTLIL."""
    parser = RtlilParser(at)
    for line in text.split("\n"):
        if words := line.split():
            parser.feed(words, line)
    return parser.modules


def _name(word: str) -> str:
    """A name without its backslash, unless it could then be taken for one that Yosys made up."""
    return word[1:] if word[0] == "\\" and word[1:2] not in "$\\0123456789" else word


def _digits(word: str) -> str:
    """A constant such as `4'10x0` or `-1`, as digits with the highest first."""
    width, quote, digits = word.partition("'")
    if not quote:
        return f"{int(word) % 2**32:032b}"
    digits = digits.removeprefix("s") or "x"
    return (
        digits.rjust(int(width), digits[0].replace("1", "0"))[-int(width) :] if int(width) else ""
    )


def _text(line: str) -> str:
    def unescaped(match: re.Match[bytes]) -> bytes:
        return bytes([int(match[1], 8) & 255]) if len(match[1]) == 3 else match[1]

    quoted = line[line.index('"') + 1 : line.rindex('"')]
    return _ESCAPE.sub(unescaped, quoted.encode()).decode("utf-8", "replace")


class RtlilParser:
    """Builds modules from the words of each line, which it takes to be valid."""

    def __init__(self, at: Position) -> None:
        self.at = at
        self.modules: dict[str, YosysModule] = {}
        self.module = YosysModule("")
        self.nets: dict[str, BitList] = {}  # by the wire's name
        self.ports: dict[int, NamedWire] = {}
        self.cell: YosysCell | None = None
        self.process: YosysProcess | None = None
        self.switches = 0  # how many are open
        self.src = ""  # the `src` attribute of the next statement
        self.initial: BitList = ()  # the `init` attribute of the next wire

    def feed(self, words: list[str], line: str) -> None:
        keyword = words[0]
        if keyword == "attribute":
            if words[1] == "\\src":
                self.src = line[line.index("\\src") + 4 :].strip()
            elif words[1] == "\\init" and words[2][0] != '"':
                (self.initial,) = self.signals(words[2:])
            return
        if self.cell:
            self._in_cell(self.cell, words, line)
        elif self.process:
            self._in_process(self.process, words)
        else:
            self._in_module(words)
        self.src, self.initial = "", ()

    def _in_module(self, words: list[str]) -> None:
        module = self.module
        match words[0]:
            case "wire":
                self._wire(words)
            case "cell":
                self.cell = YosysCell(_name(words[1]), _name(words[2]), {}, {}, self.src)
                module.cells.append(self.cell)
            case "connect":
                target, value = self.signals(words[1:])
                module.copies.append((target, value))
            case "process":
                self.process = YosysProcess(self.src)
                module.processes.append(self.process)
            case "memory":
                sizes = {"width": 1, "size": 0}
                sizes.update(zip(words[1:-1:2], map(int, words[2:-1:2]), strict=True))
                shape = MemoryShape(sizes["width"], sizes["size"], sizes.get("offset", 0), self.src)
                module.memories[words[-1]] = shape
            case "module":
                self.module = self.modules[_name(words[1])] = YosysModule(_name(words[1]))
                self.nets, self.ports = {}, {}
            case "end":
                module.ports = [self.ports[number] for number in sorted(self.ports)]
                check_nodes(sum(len(port.bits) for port in module.ports), self.at)

    def _wire(self, words: list[str]) -> None:
        after = dict(pairwise(words[1:]))
        bits = range(self.module.end, self.module.end + int(after.get("width", 1)))
        self.module.end, self.nets[words[-1]] = bits.stop, bits
        direction = next((way for way in _DIRECTIONS if way in after), "")
        offset, flags = int(after.get("offset", 0)), ("upto" in after, "signed" in after)
        wire = NamedWire(_name(words[-1]), bits, self.src, direction, offset, *flags, self.initial)
        self.module.wires.append(wire)
        if direction:
            self.ports[int(after[direction])] = wire
        check_nodes(len(bits), self.at)

    def _in_cell(self, cell: YosysCell, words: list[str], line: str) -> None:
        if words[0] == "connect":
            (cell.connections[_name(words[1])],) = self.signals(words[2:])
        elif words[0] == "parameter":
            name = next(word for word in words[1:] if word[0] in "\\$")
            cell.parameters[_name(name)] = _text(line) if line[-1] == '"' else _digits(words[-1])
        else:
            self.cell = None

    def _in_process(self, process: YosysProcess, words: list[str]) -> None:
        match words[0]:
            case "sync":
                process.triggers.append((words[1], next(self.signals(words[2:]), ())))
            case "update":
                pairs = zip(*self.signals(words[1:]), strict=True)
                process.updates.update(pair for pair in pairs if pair[0] >= FIRST_NET)
            case "memwr":
                process.writes.append((words[1], process.triggers[-1], [*self.signals(words[2:])]))
            case "end" if not self.switches:
                self.process = None
            case keyword:
                self.switches += (keyword == "switch") - (keyword == "end")
                process.steps.append(ProcessStep(keyword, [*self.signals(words[1:])], self.src))

    def signals(self, words: list[str]) -> Iterator[BitList]:
        """The bits of each wire, slice, constant or concatenation (high part first) in a line."""
        levels: list[list[BitList]] = [[]]
        for word in words:
            first = word[0]
            if first in "\\$":
                levels[-1].append(self.nets[word])
            elif first == "[":
                high, _, low = word[1:-1].partition(":")
                if not int(low or high) <= int(high) < len(levels[-1][-1]):
                    raise ValueError(f"the slice {word} is out of range")
                levels[-1][-1] = levels[-1][-1][int(low or high) : int(high) + 1]
            elif first == "{":
                levels.append([])
            elif first == "}":
                parts = levels.pop()
                check_nodes(sum(map(len, parts)), self.at)
                levels[-1].append([bit for part in reversed(parts) for bit in part])
            elif first != ",":
                levels[-1].append([CONSTANTS[digit] for digit in reversed(_digits(word))])
        return iter(levels[0])
