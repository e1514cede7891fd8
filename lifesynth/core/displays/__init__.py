"""The logic of lamps. Each is one more output, after the real ports: the digits' segments first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.displays.unseen import unseen_values
from lifesynth.core.equations import Call, Equations, MintermSum, Wire, constant, interpret
from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import SEGMENTS, Digit, Extent, PanelPort, Pins

_GLYPHS = (
    *("abcdef", "bc", "abdeg", "abcdg", "bcfg", "acdfg", "acdefg", "abc"),
    *("abcdefg", "abcdfg", "abcefg", "cdefg", "adef", "bcdeg", "adefg", "aefg"),
)


def segment_name(digit: int, letter: str) -> str:
    return f"segment {letter} of digit {digit + 1}"


def segment_names(digits: int) -> tuple[str, ...]:
    return tuple(segment_name(digit, letter) for digit in range(digits) for letter in SEGMENTS)


def lamp_boxes(pins: Pins) -> Mapping[str, Extent]:
    """By name, in the order of `segment_names`; and then the panel's."""
    displays = enumerate(pins.displays)
    segments = {segment_name(n, s): boxes[s] for n, boxes in displays for s in SEGMENTS}
    return segments | {port.lamp: box for port, box in pins.lamps.items()}


def _segments(digits: Sequence[Digit]) -> Iterator[tuple[str, Sequence[str], MintermSum]]:
    """Each one's name, the ports that decide it with the highest first, and where it is lit."""
    for digit, (code, ports) in enumerate(digits):
        for place, letter in enumerate(SEGMENTS):
            if code == "hex":
                rows = [n for n in range(1 << len(ports)) if letter in _GLYPHS[n]]
                yield segment_name(digit, letter), ports[::-1], MintermSum(rows, len(ports))
            else:
                yield segment_name(digit, letter), [ports[place]], MintermSum([1], 1)


def with_segments(circuit: Circuit, digits: Sequence[Digit], *, to_build: bool = False) -> Circuit:
    """A segment is true where it is lit, and has its ports' don't-cares.

    `to_build`, it is true where it is dark, and a don't-care for values that are never shown.
    """
    builder = CircuitBuilder(circuit.input_ports, circuit.registers, circuit.memories)
    outputs = builder.include(circuit, list(builder.inputs.values()))
    named = {output.name: output for output in outputs}
    literals: dict[Wire, int] = {output.name: output.literal for output in outputs}

    def apply(function: str, operands: list[int]) -> int:
        return builder.mux(*operands) if operands else TRUE if function == "true" else FALSE

    added = []
    unseen = unseen_values(circuit, digits) if to_build else [[] for _ in digits]
    for n, (name, ports, rows) in enumerate(_segments(digits)):
        never = MintermSum(unseen[n // len(SEGMENTS)], len(ports))
        lit, free = (interpret([*ports, each], literals, apply) for each in (rows, never))
        free = builder.fold(Op.OR, [free, *(named[port].dont_care for port in ports)])
        added.append(Output(name, lit ^ to_build, free))
    built = builder.build(circuit.name, _extended(circuit, outputs, added))
    return replace(circuit, gates=built.gates, outputs=built.outputs)


def with_lamps(circuit: Circuit, panel: Iterable[PanelPort]) -> Circuit:
    """Each is its port once more."""
    inputs = [Output(name, 2 * n) for n, name in enumerate(circuit.input_ports, 1)]
    ports = {PanelPort("input", each.name): each for each in inputs}
    ports |= {PanelPort("output", each.name): each for each in circuit.outputs}
    added = [ports[port]._replace(name=port.lamp) for port in panel]
    return replace(circuit, outputs=_extended(circuit, circuit.outputs, added))


def _extended(
    circuit: Circuit, outputs: Sequence[Output], added: Sequence[Output]
) -> tuple[Output, ...]:
    if taken := {output.name for output in added}.intersection(circuit.output_names):
        raise LifesynthError(f"an output is named {min(taken)!r}, as a lamp's own signal is")
    real = len(circuit.output_ports)
    return *outputs[:real], *added, *outputs[real:]


def equations_with_segments(equations: Equations, digits: Sequence[Digit], real: int) -> Equations:
    """As `with_segments`, for the source of a circuit that has so many real outputs."""
    values, free, names = dict(equations.values), dict(equations.dont_cares), equations.outputs
    for name, ports, rows in _segments(digits):
        values[name] = [*(x for port in ports for x in values.get(port, [port])), rows]
        free[name] = [constant(False)]
        for port in filter(equations.dont_cares.__contains__, ports):
            free[name] = [*free[name], *free[port], Call("or", 2)]
    outputs = (*names[:real], *segment_names(len(digits)), *names[real:])
    return replace(equations, outputs=outputs, values=values, dont_cares=free)


def equations_with_lamps(equations: Equations, panel: Iterable[PanelPort], real: int) -> Equations:
    """As `with_lamps`, for the source of a circuit that has so many outputs before its lamps."""
    values, free, names = dict(equations.values), dict(equations.dont_cares), equations.outputs
    lamps = []
    for port in panel:
        lamps.append(port.lamp)
        is_output = port.side == "output"
        values[port.lamp] = values.get(port.name, [port.name]) if is_output else [port.name]
        if is_output and port.name in free:
            free[port.lamp] = free[port.name]
    outputs = (*names[:real], *lamps, *names[real:])
    return replace(equations, outputs=outputs, values=values, dont_cares=free)
