"""The routed placer: pack, place, route, compact."""

from dataclasses import dataclass
from typing import ClassVar

from lifesynth.core import limits
from lifesynth.core.errors import LimitError
from lifesynth.core.layout import Layout
from lifesynth.core.netlist import Netlist
from lifesynth.core.numbers import count
from lifesynth.place.assemble import assemble
from lifesynth.place.routed.fabric.grid import PERIOD
from lifesynth.place.routed.pack.partition import pack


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
        from lifesynth.place.routed import floorplan  # loads numba

        clusters = pack(netlist)
        placed = floorplan.place(clusters, self.seed % 2**32, max(self.effort, 1))
        routed = floorplan.route(placed)
        compacted = floorplan.compact(routed) if self.effort else routed
        return assemble(netlist, list(compacted.parts(clusters)), PERIOD)
