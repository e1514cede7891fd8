"""The router's steps in their order, over one layout database."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifesynth.core.errors import LimitError
from lifesynth.core.layout import Placed
from lifesynth.core.netlist import Netlist
from lifesynth.place.clocked.clock import SLOT, STAGES, divisors, stages_for
from lifesynth.place.displays.digits import with_digits
from lifesynth.place.displays.pads import pads_of
from lifesynth.place.displays.panel import with_panel
from lifesynth.place.displays.screens import screens_for
from lifesynth.place.memory.storage import Expanded, Role
from lifesynth.place.routed.db.layout import LayoutDatabase
from lifesynth.place.routed.db.packing import pack
from lifesynth.place.routed.fabric.modules import CellType
from lifesynth.place.routed.legalise.negotiation import Negotiation
from lifesynth.place.routed.place.spreading import spread_out
from lifesynth.place.routed.route.reference import reroute_by_networkx
from lifesynth.place.routed.route.threads import Crew
from lifesynth.place.routed.timing import TimingAnalyser
from lifesynth.place.routed.tuning import for_shape, smallness_of, tuning_for

_USUAL_STAGES = 4  # of a clock, until global placement has given an idea of the tick
_TICK_MARGIN = 1.45  # over that idea; a clock's longest ticks are far apart
_BURSTS_A_TICK = 2  # a memory's bursts take turns with the logic before and after them
_SMALL_SAVINGS = 0.12, 0.2  # of the area and the latency, by which a small design beats its plan
_SECONDS_AN_OWNER = 0.007, 0.009  # that threads share, and that they do not, on a core of 2 GHz


class Request(NamedTuple):
    """The fields of `Routed`."""

    seed: int
    effort: int
    objective: str
    router: str
    start: str
    threads: int


class Forecast(NamedTuple):
    area: int
    latency: int  # or tick
    seconds: float  # for detailed routing, verifying and saving


class Build:
    """One run of the router. Its constructor packs the netlist and places it globally."""

    def __init__(
        self,
        netlist: Netlist,
        storage: Expanded,
        is_clocked: bool,
        request: Request,
        pool: ThreadPoolExecutor,
    ) -> None:
        self.storage, self._netlist, self._request, self._pool = storage, netlist, request, pool
        self.stages = _USUAL_STAGES * is_clocked  # of the clocks
        pads = pads_of(netlist)
        packed = self._packed = pack(storage.netlist, self.stages, storage, pads)
        hurried = netlist.displays and request.objective == "guns"  # the way to a digit is long
        owners = len(packed.instances) + len(packed.wires)
        has_berths = bool(pads or netlist.memories)
        self._tuning = tuning_for(
            "latency" if hurried else request.objective, request.effort, owners, has_berths
        )
        words = max((helper.words for helper in storage.helpers.values()), default=0)
        self._bursts = _BURSTS_A_TICK * SLOT * words
        # The analyser counts a burst into each path to a read latch, but not to a read register.
        least = self._bursts - SLOT * words * bool(storage.with_role(Role.READ_REGISTER))
        self._timing = TimingAnalyser(packed, is_clocked, self._tuning.timing, least)
        self._plan = spread_out(
            packed, self._timing, self._tuning.spread, request.seed, request.start, storage.core
        )
        if is_clocked:
            self._refuse_a_longer_tick(self._plan.latency / _TICK_MARGIN)
            self.stages = stages_for(max(_TICK_MARGIN * self._plan.latency, self._bursts))
            packed.set_stages(self.stages)

    def forecast(self) -> Forecast:
        owners, request = len(self._packed.instances) + len(self._packed.wires), self._request
        shared, alone = _SECONDS_AN_OWNER
        seconds = owners * (request.effort or 1 / 2) * (shared / min(request.threads, 4) + alone)
        width, height = self._plan.size
        smaller, sooner = (1 - saving * smallness_of(owners) for saving in _SMALL_SAVINGS)
        area = round((width * smaller + self.storage.core.overhang) * height)
        latency = round(self._plan.latency * sooner)
        if self.stages:
            ticks = divisors(self.stages)
            latency = next((t for t in ticks if t >= max(latency, self._bursts)), max(ticks))
        return Forecast(area, latency, seconds)

    @cached_property
    def negotiation(self) -> Negotiation:
        request, layout = self._request, LayoutDatabase(self._packed, self._plan.size)
        crew = Crew(layout, self._tuning.moves, request.threads, request.seed, self._pool)
        aspect = max(layout.size) / min(layout.size)
        schedule = for_shape(self._tuning.schedule, request.effort, len(layout.owners), aspect)
        return Negotiation(layout, crew, self._timing, schedule, request.seed)

    def route(self) -> list[Placed]:
        """Place and route in detail. Gives all the parts, with blank clocks."""
        negotiation = self.negotiation
        negotiation.cool()
        if self._request.router == "networkx":
            for wire in np.flatnonzero(self._packed.wires["items"] > 1).tolist():
                reroute_by_networkx(negotiation.layout, negotiation.crew, wire, self._request.seed)
        negotiation.legalise()
        negotiation.compact()
        negotiation.close_timing()
        return self._parts()

    def with_longer_clocks(self) -> list[Placed]:
        """Mend a tick that was guessed too short, by giving each clock one more stage."""
        self._refuse_a_longer_tick(max(divisors(self.stages)) + 1)
        self.stages += 1
        self._packed.set_stages(self.stages)
        self.negotiation.layout.renew_modules(np.flatnonzero(self._packed.of_type(CellType.CLOCK)))
        self.negotiation.legalise()
        return self._parts()

    def _parts(self) -> list[Placed]:
        netlist, digits = self._netlist, len(self._netlist.displays)
        parts = with_panel(self.negotiation.layout.parts(), netlist.panel)
        screens = screens_for(parts, netlist.screens, digits)
        pads = {("detector", placed.port) for placed in screens if placed.port}
        return [*with_digits([p for p in parts if (p.kind, p.port) not in pads], digits), *screens]

    def _refuse_a_longer_tick(self, tick: float) -> None:
        if tick > (longest := max(divisors(STAGES[-1]))):
            raise LimitError(
                f"{self._netlist.name} needs a tick of more than {longest:,} generations",
                hint="Use --objective latency, or put registers into its longest path.",
            )
