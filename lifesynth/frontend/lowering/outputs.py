"""The nets that become a flat design's outputs: its ports, after `--show` and `--drop`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lifesynth.core.contracts import Driving, NamedBits
from lifesynth.core.errors import Position
from lifesynth.core.numbers import Bus
from lifesynth.frontend.lowering.wiring import FlatDesign, Variable


class InnerBit(NamedTuple):
    variable: Variable
    net: int
    src: str
    signed: bool = False


class ChosenOutputs(NamedTuple):
    nets: Mapping[str, int]
    buses: Mapping[str, Bus]  # of the inputs too
    shown: Mapping[str, Variable]  # the outputs that are no ports of the source
    positions: Mapping[str, Position]  # of those


def chosen_outputs(
    flat: FlatDesign,
    driving: Driving,
    inputs: Sequence[str],
    ports: Mapping[str, int],
    buses: Mapping[str, Bus],
) -> ChosenOutputs:
    """`ports` has the nets of the source's own outputs, and `buses` the vectors of all ports."""
    if driving.outputs is None:
        return ChosenOutputs(ports, buses, {}, {})
    found = [*_wire_bits(flat)] if driving.shown else []
    found += _word_bits(flat, driving.shown)
    inner = {bit.variable.bit: bit for bit in found}
    wires: dict[str, list[InnerBit]] = {}
    for bit in sorted(inner.values(), key=lambda bit: bit.variable.place):
        wires.setdefault(bit.variable.wire, []).append(bit)
    vectors = {
        name: Bus(tuple(bit.variable.bit for bit in bits), bits[0].signed)
        for name, bits in wires.items()
        if name not in inner
    }
    names, kept = driving.outputs(inputs, NamedBits([*ports], buses), NamedBits([*inner], vectors))
    shown = {name: inner[name] for name in names if name not in ports}
    return ChosenOutputs(
        {name: shown[name].net if name in shown else ports[name] for name in names},
        {name: bus for name, bus in buses.items() if bus.ports[0] in inputs} | {**kept},
        {name: bit.variable for name, bit in shown.items()},
        {name: flat.locate(bit.src) for name, bit in shown.items()},
    )


def _wire_bits(flat: FlatDesign) -> Iterator[InnerBit]:
    for scope in flat.scopes:
        for wire in (wire for wire in scope.module.wires if not wire.name.startswith("$")):
            for place, net in enumerate(scope.nets(wire.bits)):
                variable = flat.wire_bit(scope.path, wire, place)
                yield InnerBit(variable, net, wire.src, wire.signed)


def _word_bits(flat: FlatDesign, texts: Sequence[str]) -> Iterator[InnerBit]:
    """The bits of the memories' words that these texts name, each from a read port of its own.

    The first word of a memory on a screen is among them, so that the memory counts as used.
    """
    for name, (shape, read) in flat.memories.items():
        asked = re.findall(rf"(?:^|,)\s*({re.escape(name)}\[[^,]*)", ",".join(texts))
        if name in flat.screens:
            asked.append(flat.word_bit(name, shape.offset, 0, shape.width).wire)
        for row in range(shape.offset, shape.offset + shape.size) if asked else ():
            word = flat.word_bit(name, row, 0, shape.width).wire
            if any(text.startswith(word) for text in asked):
                for place, net in enumerate(read(row)):
                    yield InnerBit(flat.word_bit(name, row, place, shape.width), net, shape.src)
