"""The routed placer. docs/routing.md describes its steps."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.core.numbers import count
from lifesynth.core.pattern import PanelPort
from lifesynth.place.assemble import assemble
from lifesynth.place.clocked.clock import SLOT, STAGES, divisors, stages_for
from lifesynth.place.displays.digits import with_digits
from lifesynth.place.displays.pads import Pad, pads_of
from lifesynth.place.displays.panel import with_panel
from lifesynth.place.memory.storage import Expanded, storage_of
from lifesynth.place.routed.tuning import RouterTuning, for_size, tuning_for

_CHOICES = {"router": ("compiled", "networkx"), "start": ("networkx", "random")}
_USUAL_STAGES = 4  # of a clock, until global placement has given an idea of the longest path
_TICK_MARGIN = 1.25  # over that path; a clock's longest ticks are far apart
_BURSTS_A_TICK = 2  # a memory's bursts take turns with the logic before and after them


class _Routing(NamedTuple):
    parts: list[Placed]
    stages: int | None  # of its blank clocks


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
        if netlist.is_clocked:
            return self.place_clocked(netlist)
        return assemble(netlist, self._routed(netlist, None).parts, SLOT, trim=True)

    def place_clocked(self, netlist: Netlist) -> Layout:
        """With inputs that can change from tick to tick, even if there is no register."""
        from lifesynth.place.clocked.assemble import assemble_clocked
        from lifesynth.place.memory.assemble import assemble_with_memories

        storage, fewest = storage_of(netlist), STAGES[0]
        while fewest in STAGES:
            parts, stages = self._routed(netlist, fewest, storage)
            assert stages
            if netlist.memories:
                layout = assemble_with_memories(netlist, storage, parts, stages)
            else:
                layout = assemble_clocked(
                    netlist, parts, stages if netlist.registers else STAGES[-1]
                )
            if layout:
                return layout
            fewest = stages + 1
        raise LimitError(
            f"{netlist.name} needs a tick of more than {max(divisors(STAGES[-1])):,} generations",
            hint="Use --objective latency, or put registers into its longest path.",
        )

    def _routed(
        self, netlist: Netlist, stages: int | None, storage: Expanded | None = None
    ) -> _Routing:
        """With clocks of at least so many stages, if it is clocked."""
        pads, digits, panel = pads_of(netlist), len(netlist.displays), netlist.panel
        netlist = storage.netlist if storage else netlist
        if netlist.guns > limits.ROUTED_GUNS:
            raise LimitError(
                f"{netlist.name} needs {count(netlist.guns)} guns; "
                f"the routed placer's limit is {limits.ROUTED_GUNS:,}",
                hint="compile its outputs in smaller groups",
            )
        from lifesynth.jit import announcing  # loads numba

        hurried = digits and self.objective == "guns"  # the way to a digit is long enough as it is
        tuning = tuning_for("latency" if hurried else self.objective, self.effort)
        with announcing("the router", "about half a minute"):
            while (routing := self._attempt(netlist, stages, storage, pads, tuning)) is None:
                fill = tuning.spread.fill * tuning.anneal.thinning
                tuning = replace(tuning, spread=replace(tuning.spread, fill=fill))
        return routing._replace(parts=with_digits(with_panel(routing.parts, panel), digits))

    def _attempt(
        self,
        netlist: Netlist,
        stages: int | None,
        storage: Expanded | None,
        pads: Mapping[PanelPort, Pad],
        tuning: RouterTuning,
    ) -> _Routing | None:
        from lifesynth.place.routed.pack.schematic import schematic_of
        from lifesynth.place.routed.place.anneal import Annealer
        from lifesynth.place.routed.place.berths import for_berths
        from lifesynth.place.routed.place.spreading import spread_out
        from lifesynth.place.routed.route.finishing import parts_of
        from lifesynth.place.routed.timing import TimingGraph

        schematic = schematic_of(netlist, stages and max(stages, _USUAL_STAGES), storage, pads)
        tuning = for_size(tuning, len(schematic.units) + len(schematic.wires))
        plan = spread_out(schematic, tuning, self.seed % 2**32, self.start)
        if stages:
            paths = TimingGraph(schematic.wires, schematic.units, tuning.timing)
            words = max((h.words for h in storage.helpers.values()), default=0) if storage else 0
            tick = _TICK_MARGIN * paths.analyse(plan.delays).latency + _BURSTS_A_TICK * SLOT * words
            stages = max(stages, stages_for(tick))
            schematic.set_stages(stages)
        annealer = Annealer(schematic, plan, for_berths(schematic, tuning), self.router)
        annealer.cool()
        if not annealer.legalise():
            return None
        return _Routing(parts_of(annealer.compact(), schematic.names), stages)
