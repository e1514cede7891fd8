"""The routed placer. docs/routing.md describes its steps."""

from dataclasses import dataclass, replace
from typing import ClassVar

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.core.numbers import count
from lifesynth.place.assemble import assemble
from lifesynth.place.routed.tuning import RouterTuning, tuning_for

_CHOICES = {"router": ("compiled", "networkx"), "start": ("networkx", "random")}


@dataclass(frozen=True)
class Routed:
    """Builds shared signals once, and routes them on p60 lanes that cross."""

    shares: ClassVar[bool] = True

    seed: int = 0
    effort: int = 1
    objective: str = "guns"
    router: str = "compiled"  # whose search finds paths
    start: str = "networkx"  # of global placement

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                hint = f"Choose from {', '.join(choices)}."
                raise LifesynthError(f"the routed placer has no {name} {value!r}", hint=hint)

    def place(self, netlist: Netlist) -> Layout:
        if netlist.guns > limits.ROUTED_GUNS:
            raise LimitError(
                f"{netlist.name} needs {count(netlist.guns)} guns; "
                f"the routed placer's limit is {limits.ROUTED_GUNS:,}",
                hint="compile its outputs in smaller groups",
            )
        from lifesynth.core.jit import announcing  # loads numba
        from lifesynth.place.routed.fabric.poses import PERIOD

        tuning = tuning_for(self.objective, self.effort)
        with announcing("the router", "about half a minute"):
            while (parts := self._attempt(netlist, tuning)) is None:
                fill = tuning.spread.fill * tuning.anneal.thinning
                tuning = replace(tuning, spread=replace(tuning.spread, fill=fill))
        return assemble(netlist, parts, PERIOD, trim=True)

    def _attempt(self, netlist: Netlist, tuning: RouterTuning) -> list[Placed] | None:
        from lifesynth.place.routed.pack.schematic import schematic_of
        from lifesynth.place.routed.place.anneal import Annealer
        from lifesynth.place.routed.place.spreading import spread_out
        from lifesynth.place.routed.route.finishing import parts_of

        schematic = schematic_of(netlist)
        plan = spread_out(schematic, tuning, self.seed % 2**32, self.start)
        annealer = Annealer(schematic, plan, tuning, self.router)
        annealer.cool()
        if not annealer.legalise():
            return None
        return parts_of(annealer.compact(), schematic.names)
