"""The Berkeley Logic Interchange Format."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from lifesynth.core.netlist import Netlist
from lifesynth.formats.logic.naming import Assignment, Declarations, Operation, assignments
from lifesynth.formats.messages import printable

_ON_SETS = {
    Operation.ZERO: (),
    Operation.ONE: ("",),
    Operation.COPY: ("1",),
    Operation.NOT: ("0",),
    Operation.INHIBIT: ("10",),
    Operation.XNOR: ("00", "11"),
    Operation.MASK: ("100", "111"),
}


@dataclass(frozen=True)
class BlifExporter:
    """BLIF, with one cover for each collision."""

    suffixes: ClassVar[tuple[str, ...]] = (".blif",)
    has_registers: ClassVar[bool] = True
    has_arrays: ClassVar[bool] = False

    def export(self, netlist: Netlist) -> bytes:
        return self.export_module(netlist, Declarations())

    def export_module(self, netlist: Netlist, declared: Declarations) -> bytes:
        clock_port = declared.interface.clock
        clock = [_legal(clock_port)] if clock_port and netlist.registers else []
        named = assignments(netlist, _legal, reserved=clock)
        control = "".join(f" re {name}" for name in clock)
        lines = [f"# {note}" for note in named.notes]
        lines.append(f".model {_legal(netlist.name)}")
        lines.append(" ".join([".inputs", *clock, *named.inputs]))
        lines.append(" ".join([".outputs", *named.outputs]))
        lines += (f".latch {x.next} {x.name}{control} {x.initial:d}" for x in named.latches)
        for step in named.steps:
            lines += _cover(step)
        return "\n".join([*lines, ".end", ""]).encode()


def _legal(name: str) -> str:
    """Replace what BLIF cannot quote: a space, `#`, and a last backslash, which joins lines."""
    return re.sub(r"[ #]|\\$|^$", "_", printable(name))


def _cover(step: Assignment) -> Iterator[str]:
    """A .names in which no net appears twice, as ABC requires."""
    rows = []
    for cube in _ON_SETS[step.operation]:
        values = dict(zip(step.operands, cube, strict=True))
        if "".join(values[operand] for operand in step.operands) == cube:
            rows.append(f"{''.join(values.values())} 1".lstrip())
    yield " ".join([".names", *dict.fromkeys(step.operands if rows else ()), step.name])
    yield from rows
