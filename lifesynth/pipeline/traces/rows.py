"""What a stimulus of any format says about one tick."""

from collections.abc import Mapping
from typing import NamedTuple

from lifesynth.core.errors import Position
from lifesynth.core.pattern import Pins
from lifesynth.core.verdict import Tick
from lifesynth.formats.messages import quote
from lifesynth.view.buses import numbers


class TickRow(NamedTuple):
    tick: int
    inputs: Mapping[str, bool]  # those that it sets; the others stay as they were
    expected: Mapping[str, bool] = {}  # the outputs that it gives a value
    at: Position | None = None
    time: int | None = None  # in a waveform
    copies: Mapping[str, bool] = {}  # of the expected outputs, on the wires of a test bench


class Difference(NamedTuple):
    """The first output that is not as a row expects."""

    row: TickRow
    port: str
    cause: str


def difference(row: TickRow, tick: Tick, pins: Pins) -> Difference | None:
    port = next((x for x, bit in tick.outputs.items() if row.expected.get(x, bit) != bit), None)
    if port is None:
        return (
            difference(row._replace(expected=row.copies, copies={}), tick, pins)
            if row.copies
            else None
        )
    when = f"in tick {tick.number}" + f", at time {row.time}" * (row.time is not None)
    cause = f"{when}, {quote(port)} is {tick.outputs[port]:d} and should be {row.expected[port]:d}"
    for name, bus in numbers(pins.outputs, pins.buses).items():
        if port in bus.ports and row.expected.keys() >= set(bus.ports):
            cause += f": {quote(name)} is {bus.value(tick.outputs)}, not {bus.value(row.expected)}"
    return Difference(row, port, cause)
