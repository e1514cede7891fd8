"""The Berkeley Logic Interchange Format."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from lifesynth.core.memory import Memory
from lifesynth.core.netlist import Netlist
from lifesynth.core.numbers import Bus
from lifesynth.core.provenance import Interface
from lifesynth.formats.logic.naming import Assignment, Operation, assignments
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
        return self.export_module(netlist, Interface(), {}, ())

    def export_module(
        self,
        netlist: Netlist,
        interface: Interface,
        buses: Mapping[str, Bus],
        arrays: Sequence[Memory],
    ) -> bytes:
        clock = [_legal(interface.clock)] if interface.clock and netlist.registers else []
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
    """BLIF has no quoting. A space parts names, `#` starts a comment, a last `\\` joins lines."""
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
