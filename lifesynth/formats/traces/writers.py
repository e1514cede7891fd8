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

WRITER = "lifesynth"  # as a VCD names it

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
def csv_trace(
    file: IO[str], inputs: Sequence[str], outputs: Sequence[str], registers: Sequence[str] = ()
) -> Iterator[Recorder]:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["tick", *map(column_name, (*inputs, *outputs, *registers))])

    def record(tick: Tick) -> None:
        stored = (tick.registers[name] for name in registers)
        row = tick.number, *tick.inputs.values(), *tick.outputs.values(), *stored
        writer.writerow(map(int, row))

    yield record


@contextmanager
def vcd_trace(file: IO[str], scope: str, *sides: Mapping[str, Bus]) -> Iterator[Recorder]:
    """Write a VCD with a nanosecond a tick. `sides` are the inputs, outputs and registers.

    Ports `q[3]` to `q[0]` are the vector `q [3:0]`. A register stands in its instance's scope.
    """
    from vcd import VCDWriter

    writer = VCDWriter(file, timescale="1 ns", date="", version=WRITER)
    taken: set[tuple[str, ...]] = set()
    signals = []
    for side, buses in zip(("inputs", "outputs", "registers"), sides, strict=False):
        for title, indices, bus in _signals(buses):
            inner = title.split(".") if side == "registers" else [title]
            *path, name = map(vcd_name, (scope, *inner))
            while (*path, name) in taken or (*path, name, indices) in taken:
                name += "_"
            taken.add((*path, name) if title in buses or not indices else (*path, name, indices))
            wire = writer.register_var(tuple(path), name + indices, "wire", len(bus.ports))
            signals.append((wire, side, bus))
    end = 0

    def record(tick: Tick) -> None:
        nonlocal end
        for wire, side, bus in signals:
            writer.change(wire, tick.number, bus.value(getattr(tick, side)))
        end = tick.number + 1

    yield record
    writer.close(end)


def _signals(buses: Mapping[str, Bus]) -> Iterator[tuple[str, str, Bus]]:
    """Each signal's name, its range if it is a vector, and its ports."""
    for name, bus in buses.items():
        low, high = (_INDEXED.fullmatch(bus.ports[end]) for end in (0, -1))
        if low and high and len(bus.ports) > 1:
            indices = f"[{high[2]}:{low[2]}]"
            yield name.removesuffix(indices), f" {indices}", Bus(bus.ports)
        else:
            yield from ((port, "", Bus((port,))) for port in bus.ports)


def vcd_name(name: str) -> str:
    """The nearest name that VCD can hold: ASCII, with no spaces and no leading `$`."""
    return re.sub(r"[^!-~]|^\$", "_", name) or "_"
