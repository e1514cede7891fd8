"""The logic of lamps. Each is one more output after the real ports; segments come first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from lifesynth.core.cells import Digit, DisplayCell
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.equations import MintermSum, Wire, interpret
from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import SEGMENTS, Extent, Pins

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


def segments(digits: Sequence[Digit]) -> Iterator[tuple[int, str, Sequence[str], MintermSum]]:
    """For each segment: its digit, its name, its ports (highest first), and where it is lit."""
    for digit, (code, ports) in enumerate(digits):
        for place, letter in enumerate(SEGMENTS):
            if code == "hex":
                rows = [n for n in range(1 << len(ports)) if letter in _GLYPHS[n]]
                yield digit, segment_name(digit, letter), ports[::-1], MintermSum(rows, len(ports))
            else:
                yield digit, segment_name(digit, letter), [ports[place]], MintermSum([1], 1)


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
        lit, free = (interpret([*ports, each], literals, apply) for each in (rows, never))
        free = builder.fold(Op.OR, [free, *(outputs[port].dont_care for port in ports)])
        added.append(Output(name, lit ^ (unseen is not None), free))
    shown = builder.rebuild(circuit, with_lamp_outputs(circuit, outputs.values(), added))
    return replace(shown, displays=display_cells(digits))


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
