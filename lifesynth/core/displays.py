"""The logic of lamps. Each is one more output after the real ports; segments come first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.cells import Digit, DisplayCell, Screen
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.equations import MintermSum, Wire, interpret
from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import SEGMENTS, Cells, Extent, Pins, ScreenPins

_GLYPHS = (
    *("abcdef", "bc", "abdeg", "abcdg", "bcfg", "acdfg", "acdefg", "abc"),
    *("abcdefg", "abcdfg", "abcefg", "cdefg", "adef", "bcdeg", "adefg", "aefg"),
)


def segment_name(digit: int, letter: str) -> str:
    return f"segment {letter} of digit {digit + 1}"


def segment_names(digits: int) -> tuple[str, ...]:
    return tuple(segment_name(digit, letter) for digit in range(digits) for letter in SEGMENTS)


def lamp_boxes(pins: Pins) -> Mapping[str, Extent]:
    """The box of each lamp by name: first the digits' segments, and then the panel's."""
    displays = enumerate(pins.displays)
    segments = {segment_name(n, s): boxes[s] for n, boxes in displays for s in SEGMENTS}
    return segments | {port.lamp: box for port, box in pins.lamps.items()}


def grid_boxes(pins: Pins) -> Mapping[str, Extent]:
    """The box of each pixel of the grids, by name."""
    return {
        grid.shown.pixel(column, row): grid.box(column, row)
        for grid in pins.screens
        for row, column in (divmod(n, grid.shown.columns) for n in range(len(grid.shown.ports)))
    }


def pixel_boxes(screen: ScreenPins) -> list[Extent]:
    """Row by row."""
    places = product(range(screen.shown.rows), range(screen.shown.columns))
    return [screen.box(column, row) for row, column in places]


def lit_pixels(screen: ScreenPins, cells: Cells) -> NDArray[np.bool_]:
    """By row and column, whether that pixel's box holds one of these cells."""
    (_, columns, rows, *_), back = screen.shown, screen.pose.inverse()
    left, top, width, height = screen.box(0, 0, columns, rows)
    inside = cells[((cells >= (left, top)) & (cells < (left + width, top + height))).all(axis=1)]
    own = inside @ ((back.xx, back.yx), (back.xy, back.yy)) + (back.dx, back.dy)
    lit, (x, y) = np.zeros((rows, columns), bool), (own // screen.pitch).T
    lit[y, x] = True
    return lit


def segments(digits: Sequence[Digit]) -> Iterator[tuple[int, str, Sequence[str], MintermSum]]:
    """For each segment: its digit, its name, its ports (highest first), and where it is lit."""
    for digit, (code, ports, power) in enumerate(digits):
        base = 10 if code == "dec" else 16
        for place, letter in enumerate(SEGMENTS):
            if code == "segments":
                yield digit, segment_name(digit, letter), [ports[place]], MintermSum([1], 1)
                continue
            numbers, unit = range(1 << len(ports)), base**power
            rows = [n for n in numbers if letter in _GLYPHS[n // unit % base]]
            yield digit, segment_name(digit, letter), ports[::-1], MintermSum(rows, len(ports))


def _decimal(builder: CircuitBuilder, bits: Sequence[int], place: int) -> list[int]:
    """The four bits of one decimal digit of a number, the lowest first, by double dabble."""
    for _ in range(place + 1):
        rest, tens = [FALSE] * 4, list[int]()
        for bit in reversed(bits):  # a digit from 5 up gains 3, and so carries when it is doubled
            a, b, c, d = rest
            carry = builder.or_(d, builder.and_(c, builder.or_(a, b)))
            two = builder.xor(b, builder.and_(carry, a ^ 1))
            four = builder.choose(carry, builder.and_(d, a), c)
            rest, tens = [bit, builder.xor(a, carry), two, four], [carry, *tens]
        bits = tens
    return rest


def with_segments(
    circuit: Circuit, digits: Sequence[Digit], unseen: Sequence[Sequence[int]] | None = None
) -> Circuit:
    """The circuit with a display for each digit. A segment inherits its ports' don't-cares.

    A segment is true where it is lit. If `unseen` lists the values that each digit never shows,
    it is built as the pattern needs it: true where it is dark, and a don't-care for those values.
    """
    builder = CircuitBuilder(circuit.input_ports, circuit.registers, circuit.memories)
    outputs = {output.name: output for output in builder.include(circuit)}
    literals: dict[Wire, int] = {name: output.literal for name, output in outputs.items()}

    def apply(function: str, operands: list[int]) -> int:
        return builder.mux(*operands) if operands else TRUE if function == "true" else FALSE

    added = []
    for digit, name, ports, rows in segments(digits):
        never = MintermSum(unseen[digit] if unseen else [], len(ports))
        free, (code, bits, place) = interpret([*ports, never], literals, apply), digits[digit]
        if code == "dec":
            rest = _decimal(builder, [literals[bit] for bit in bits], place)
            glyphs = MintermSum([n for n in range(10) if 10**place * n in rows.rows], 4)
            lit = interpret([3, 2, 1, 0, glyphs], dict(enumerate(rest)), apply)
        else:
            lit = interpret([*ports, rows], literals, apply)
        free = builder.fold(Op.OR, [free, *(outputs[port].dont_care for port in ports)])
        added.append(Output(name, lit ^ (unseen is not None), free))
    shown = builder.rebuild(circuit, with_lamp_outputs(circuit, outputs.values(), added))
    return replace(shown, displays=display_cells(digits))


def with_pixels(circuit: Circuit, screens: Iterable[Screen], are_dark: bool = False) -> Circuit:
    """The circuit with an output for each pixel of the grids, true where it is lit or else dark."""
    ports = {output.name: output for output in circuit.outputs}
    pixels = [
        Output(name, ports[port].literal ^ are_dark, ports[port].dont_care)
        for screen in screens
        for name, port in screen.pixels.items()
    ]
    return replace(circuit, outputs=with_lamp_outputs(circuit, circuit.outputs, pixels))


def display_cells(digits: Sequence[Digit]) -> tuple[DisplayCell, ...]:
    return tuple(
        DisplayCell(digit, tuple(segment_name(number, letter) for letter in SEGMENTS))
        for number, digit in enumerate(digits)
    )


def with_lamp_outputs(
    circuit: Circuit, outputs: Iterable[Output], lamps: Sequence[Output]
) -> tuple[Output, ...]:
    """These outputs of the circuit, with the lamps as its last ports."""
    if taken := {output.name for output in lamps}.intersection(circuit.output_names):
        raise LifesynthError(f"an output is named {min(taken)!r}, as a lamp's own signal is")
    pins = {output.name: output for output in outputs}
    ports = [pins.pop(name) for name in circuit.output_ports]
    return *ports, *lamps, *pins.values()
