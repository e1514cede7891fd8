"""The decoders of digits. A value that is never shown, such as 12 minutes, needs no decoding."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.cells import Digit, Screen
from lifesynth.core.circuit import FALSE, Circuit, truth_columns
from lifesynth.core.displays import with_pixels, with_segments

_WIDEST = 14  # inputs and registers; synthesis uses no don't-cares of a wider design


def with_decoders(
    circuit: Circuit, digits: Sequence[Digit], screens: Sequence[Screen] = ()
) -> Circuit:
    """The circuit with each digit's decoder and each grid's pixels, all true where they are dark.

    A port that is shown loses its don't-cares, or it and its lamps might settle them differently.
    """
    shown = {port for digit in digits for port in digit.ports}
    shown.update(*(screen.ports for screen in screens))
    outputs = (o._replace(dont_care=FALSE) if o.name in shown else o for o in circuit.outputs)
    exact = replace(circuit, outputs=tuple(outputs))
    decoded = with_segments(exact, digits, unseen_values(exact, digits)) if digits else exact
    return with_pixels(decoded, screens, are_dark=True)


def unseen_values(circuit: Circuit, digits: Sequence[Digit]) -> list[list[int]]:
    """For each digit, the numbers that its ports spell in no state that the design can reach.

    None are looked for in a wide design, or in one that leaves anything to synthesis.
    """
    is_open = any(output.dont_care for output in circuit.outputs)
    if is_open or circuit.memories or len(circuit.inputs) > _WIDEST:
        return [[] for _ in digits]
    columns = circuit.evaluate(*truth_columns(len(circuit.inputs)))
    tables = {name: table for name, (table, _) in zip(circuit.output_names, columns, strict=True)}
    rows = 1 << len(circuit.inputs)

    def spelled(outputs: Sequence[str]) -> NDArray[np.int64]:
        """The number that these outputs spell, indexed by state and then by input vector."""
        numbers = np.zeros(rows, dtype=np.int64)
        for place, name in enumerate(outputs):
            packed = np.frombuffer(tables[name].to_bytes(rows // 8 + 1, "little"), np.uint8)
            numbers |= np.unpackbits(packed, count=rows, bitorder="little").astype(int) << place
        return numbers.reshape(1 << len(circuit.registers), -1)

    after = spelled([register.next for register in circuit.registers])
    states = [sum(register.initial << n for n, register in enumerate(circuit.registers))]
    reached = set(states)
    for state in states:  # the list grows
        new = set(after[state].tolist()) - reached
        reached |= new
        states += new
    return [
        sorted(set(range(1 << len(ports))).difference(spelled(ports)[states].ravel().tolist()))
        if code == "hex"
        else []
        for code, ports, _ in digits
    ]
