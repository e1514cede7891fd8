"""The routed placer: cells, then a placement, then wires, then the same again in a smaller box."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from lifesynth.core import limits
from lifesynth.core.errors import LimitError
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.core.numbers import count
from lifesynth.place.assemble import assemble
from lifesynth.place.routed.fabric.grid import PERIOD
from lifesynth.place.routed.pack.partition import Cell, partition


@dataclass(frozen=True)
class Routed:
    """Builds shared signals once, and routes them on p60 lanes that cross."""

    shares: ClassVar[bool] = True

    seed: int = 0
    effort: int = 1

    def place(self, netlist: Netlist) -> Layout:
        if netlist.guns > limits.ROUTED_GUNS:
            raise LimitError(
                f"{netlist.name} needs {count(netlist.guns)} guns; "
                f"the routed placer's limit is {limits.ROUTED_GUNS:,}",
                hint="compile its outputs in smaller groups",
            )
        from lifesynth.place.routed.floorplan import floorplan  # loads numba

        cells = partition(netlist)
        units, fittings = floorplan(cells, self.seed, self.effort)
        parts = [p for cell, unit in zip(cells, units, strict=True) for p in _named(cell, unit)]
        parts += [part for fitting in fittings for part in fitting]
        return assemble(netlist, parts, PERIOD)


def _named(cell: Cell, parts: Sequence[Placed]) -> Iterator[Placed]:
    for part in parts:
        is_port = part.port is not None or part.kind == "detector"
        yield part._replace(port=cell.names[part.port]) if is_port else part
