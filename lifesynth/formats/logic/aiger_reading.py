"""Reads AIGER. The header's first word, not the file's ending, tells binary from text."""

import io
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Output
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.naming import Namespace, numbered
from lifesynth.formats.logic.nets import BUFFER, INVERTER, Driver, Nets
from lifesynth.formats.messages import check_nodes, number, plural, quote
from lifesynth.formats.text import decode, read_bytes

_SYMBOL = re.compile(r"([ilob])([0-9]{1,18})[ \t](.*)")
_PACKED_BITS = 63


class _Header(NamedTuple):
    variables: int
    inputs: int
    latches: int
    outputs: int
    gates: int
    bad: int = 0  # bad-state properties, read as outputs: ABC writes outputs so if it has resets


class _AigerLine(NamedTuple):
    literals: list[int]
    at: Position


def read_aiger(path: Path) -> Circuit:
    source = _Source(read_bytes(path), str(path))
    header = source.header
    if source.binary:
        inputs = [_AigerLine([2 * node], source.start) for node in range(1, header.inputs + 1)]
    else:
        inputs = source.lines("an input", header.inputs, 1)
    latches = [source.latch(index) for index in range(header.latches)]
    outputs = source.lines("an output", header.outputs + header.bad, 1)
    gates = source.packed_gates() if source.binary else source.lines("a gate", header.gates, 3)
    symbols = source.symbols()
    if not outputs:
        cause = "the design has no outputs" if inputs else "the design has no inputs and no outputs"
        raise LifesynthError(cause, source.start, "There is nothing to compute.")
    return _named(_graph(inputs, latches, gates, outputs, source.file), symbols)


class _Source:
    """A cursor that reads the sections of a file in order."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self.binary = data.startswith(b"aig ")
        self._stream = io.BytesIO(data if self.binary else decode(data, file).encode())
        self._line = 0
        words, self.start = self.words("the header")
        self.header = _header(words, self.binary, self.start)

    def words(self, what: str) -> tuple[list[str], Position]:
        """The words and the position of the next line that is not blank."""
        for line in self._stream:
            self._line += 1
            if words := line.decode("utf-8", "replace").split():
                return words, Position(self.file, self._line)
        raise LifesynthError(f"the file ends where {what} should be", Position(self.file))

    def lines(self, what: str, count: int, width: int) -> list[_AigerLine]:
        return [self._literals(what, width) for _ in range(count)]

    def latch(self, index: int) -> _AigerLine:
        """Read a latch: its own literal, its next value, and its initial value (by default 0)."""
        implied = [2 * (self.header.inputs + index + 1)] * self.binary
        literals, at = self._literals("a latch", 2 - len(implied), optional=1)
        own, following, reset, *_ = *implied, *literals, 0
        if reset not in (0, 1, own):
            hint = f"It is 0, 1, or for none the latch's own literal, {own}."
            raise LifesynthError(f"{reset} is no reset value", at, hint)
        return _AigerLine([own, following, int(reset == 1)], at)

    def _literals(self, what: str, width: int, optional: int = 0) -> _AigerLine:
        words, at = self.words(what)
        if not width <= len(words) <= width + optional:
            numbers = f"{width} or " * bool(optional) + plural(width + optional, "number")
            cause = f"expected {what} ({numbers}), not {quote(' '.join(words))}"
            raise LifesynthError(cause, at, "Check the counts in the header.")
        literals = [number(word, at) for word in words]
        if (largest := max(literals)) >> 1 > self.header.variables:
            raise LifesynthError(f"the literal {largest} is past the header's last variable", at)
        return _AigerLine(literals, at)

    def packed_gates(self) -> list[_AigerLine]:
        """Read binary gates. Each is two deltas: from itself to one operand, then to the other."""
        at, gates = Position(self.file), []
        first = self.header.inputs + self.header.latches + 1
        for literal in range(2 * first, 2 * (first + self.header.gates), 2):
            a = literal - self._packed()
            b = a - self._packed()
            if a == literal or b < 0:
                cause = f"the gate that ends at byte {self._stream.tell():,} is damaged"
                raise LifesynthError(cause, at, "Was the file copied or saved as text?")
            gates.append(_AigerLine([literal, a, b], at))
        return gates

    def _packed(self) -> int:
        value = 0
        for shift in range(0, _PACKED_BITS, 7):
            byte = self._stream.read(1)
            if not byte:
                raise LifesynthError("the file ends where a gate should be", Position(self.file))
            value |= (byte[0] & 0x7F) << shift
            if byte[0] < 0x80:
                break
        return value

    def symbols(self) -> dict[tuple[str, int], str]:
        _, inputs, latches, outputs, _, bad = self.header
        counts = {"i": inputs, "l": latches, "o": outputs + bad, "b": bad}
        symbols: dict[tuple[str, int], str] = {}
        for line_number, line in enumerate(self._stream, self._line + 1):
            if line.lstrip().startswith(b"c"):  # the comment, where ABC also keeps binary data
                break
            text = decode(line, self.file).strip()
            at = Position(self.file, None if self.binary else line_number)
            match = _SYMBOL.fullmatch(text)
            if match and int(match[2]) < counts[match[1]]:
                letter, first = ("o", outputs) if match[1] == "b" else (match[1], 0)
                symbols[letter, first + int(match[2])] = match[3].strip()
            elif text:
                cause = f"{quote(text)} is not the name of a port, such as `i0 a`"
                raise LifesynthError(cause, at, "Check the counts in the header.")
        return symbols


def _header(words: Sequence[str], binary: bool, at: Position) -> _Header:
    if words[0] != ("aig" if binary else "aag") or not 6 <= len(words) <= 10:
        hint = "An AIGER file starts with `aag M I L O A`, or with `aig` if it is binary."
        raise LifesynthError(f"{quote(' '.join(words))} is not an AIGER header", at, hint)
    counts = [number(word, at) for word in words[1:]]
    header = _Header(*counts[:6])
    defined = header.inputs + header.latches + header.gates
    check_nodes(max(header.variables, defined) + header.outputs + header.bad, at)
    if defined > header.variables:
        cause = f"the header defines {plural(defined, 'variable')}, but M is {header.variables:,}"
        raise LifesynthError(cause, at)
    if any(counts[6:]):
        cause = "the file states constraints or liveness properties, which no pattern can hold"
        raise LifesynthError(cause, at, "Write the signals of interest as outputs.")
    return header


def _graph(
    inputs: list[_AigerLine],
    latches: list[_AigerLine],
    gates: list[_AigerLine],
    outputs: list[_AigerLine],
    file: str,
) -> Circuit:
    """Build the logic, with numbers for names. Each net is named after its even literal."""
    nets = Nets(file)
    nets.drive("0", Driver((), lambda _builder, _literals: FALSE, Position(file)))
    for (literal, *_), at in (*inputs, *latches, *gates):
        if literal < 2 or literal & 1:
            cause = f"the literal {literal} cannot be defined: it is constant or negated"
            raise LifesynthError(cause, at)
    for (literal,), at in inputs:
        if str(literal) in nets.inputs:
            cause = f"the input {literal} is defined twice: here and at {nets.inputs[str(literal)]}"
            raise LifesynthError(cause, at)
        nets.add_input(str(literal), at)
    for (literal, following, initial), at in latches:
        driver = Driver((str(following & ~1),), _COPIES[following & 1], at)
        nets.store(str(literal), driver, bool(initial))
    for (literal, a, b), at in gates:
        nets.drive(str(literal), Driver((str(a & ~1), str(b & ~1)), _ANDS[a & 1][b & 1], at))
    for index, ((literal,), at) in enumerate(outputs):
        nets.drive(f"o{index}", Driver((str(literal & ~1),), _COPIES[literal & 1], at))
        nets.add_output(f"o{index}", at)
    return nets.circuit()


def _and(not_a: int, not_b: int, builder: CircuitBuilder, literals: Sequence[int]) -> int:
    return builder.and_(literals[0] ^ not_a, literals[1] ^ not_b)


_ANDS = [[partial(_and, not_a, not_b) for not_b in (0, 1)] for not_a in (0, 1)]
_COPIES = (BUFFER, INVERTER)


def _named(graph: Circuit, symbols: dict[tuple[str, int], str]) -> Circuit:
    """Give the ports their symbols, or ABC's names where there are none."""
    space = Namespace(symbols.values())
    warnings = list(graph.warnings)
    positions: dict[str, Position] = {}

    def names(letter: str, ports: Sequence[str]) -> tuple[str, ...]:
        found: dict[str, Position] = {}
        for index, default in enumerate(numbered(f"p{letter}", len(ports))):
            name = symbols.get((letter, index)) or space.fresh(default)
            at = graph.positions[ports[index]]
            if name in found:
                twin, name = name, space.fresh(name)
                warnings.append(f"{at}: a second port {quote(twin)} is named {quote(name)}")
            found[name] = at
        positions.update(found)
        return tuple(found)

    output_names, inputs = names("o", graph.output_ports), names("i", graph.input_ports)
    # A port such as `q (now)` reserves `q`.
    latches = Namespace(name.rpartition(" ")[0] for name in (*inputs, *output_names))
    registers = tuple(
        Register(latches.fresh(symbols.get(("l", index)) or f"l{index}"), register.initial)
        for index, register in enumerate(graph.registers)
    )
    inputs += tuple(register.now for register in registers)
    output_names += tuple(register.next for register in registers)
    outputs = tuple(map(Output, output_names, (output.literal for output in graph.outputs)))
    notes = positions, tuple(warnings)
    return Circuit(graph.name, inputs, graph.gates, outputs, *notes, registers=registers)
