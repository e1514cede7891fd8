"""Traces as CSV and as VCD, written a tick at a time."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.numbers import Bus
from lifesynth.core.verdict import Tick
from lifesynth.formats.messages import printable

Recorder = Callable[[Tick], None]

_FORMULA = ("=", "+", "-", "@")  # a spreadsheet would run a cell that starts so
_INDEXED = re.compile(r"(.+)\[(-?[0-9]+)\]")


def trace_suffix(path: Path) -> str:
    if path.suffix.lower() not in (".csv", ".vcd"):
        hint = "End the name in .csv or .vcd."
        raise LifesynthError("no trace has this ending", Position(str(path)), hint)
    return path.suffix.lower()


def column_name(port: str) -> str:
    name = printable(port)
    return f"'{name}" if name.lstrip().startswith(_FORMULA) else name


@contextmanager
def csv_trace(file: IO[str], inputs: Sequence[str], outputs: Sequence[str]) -> Iterator[Recorder]:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["tick", *map(column_name, (*inputs, *outputs))])

    def record(tick: Tick) -> None:
        writer.writerow(map(int, (tick.number, *tick.inputs.values(), *tick.outputs.values())))

    yield record


@contextmanager
def vcd_trace(
    file: IO[str], scope: str, inputs: Mapping[str, Bus], outputs: Mapping[str, Bus]
) -> Iterator[Recorder]:
    """Write a VCD with a nanosecond a tick. Ports `q[3]` to `q[0]` are the vector `q [3:0]`."""
    from vcd import VCDWriter

    writer = VCDWriter(file, timescale="1 ns", date="", version="lifesynth")
    taken: set[str] = set()
    signals = []
    for is_output, buses in enumerate((inputs, outputs)):
        for name, indices, bus in _signals(buses):
            while (name := _word(name)) in taken:
                name += "_"
            taken.add(name)
            wire = writer.register_var((_word(scope),), name + indices, "wire", len(bus.ports))
            signals.append((wire, is_output, bus))
    end = 0

    def record(tick: Tick) -> None:
        nonlocal end
        for wire, is_output, bus in signals:
            writer.change(wire, tick.number, bus.value(tick.outputs if is_output else tick.inputs))
        end = tick.number + 1

    yield record
    writer.close(end)


def _signals(buses: Mapping[str, Bus]) -> Iterator[tuple[str, str, Bus]]:
    """Each signal's name, its range if it is a vector, and its ports."""
    for name, bus in buses.items():
        low, high = (_INDEXED.fullmatch(bus.ports[end]) for end in (0, -1))
        if low and high and len(bus.ports) > 1:
            yield name, f" [{high[2]}:{low[2]}]", Bus(bus.ports)
        else:
            yield from ((port, "", Bus((port,))) for port in bus.ports)


def _word(name: str) -> str:
    """The nearest name that VCD can hold: ASCII, with no spaces and no leading `$`."""
    return re.sub(r"[^!-~]|^\$", "_", name) or "_"
