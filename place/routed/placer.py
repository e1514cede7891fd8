"""The routed placer. docs/routing.md describes its steps."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.layout import Layout
from lifesynth.core.memories import has_read_loop
from lifesynth.core.netlist import Netlist
from lifesynth.core.numbers import count
from lifesynth.place.assemble import assemble
from lifesynth.place.clocked.clock import SLOT, STAGES
from lifesynth.place.memory.expansion import storage_of
from lifesynth.threads import thread_count

if TYPE_CHECKING:
    from lifesynth.place.routed.steps import Build, Forecast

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
    threads: int = 0  # 0 for every core

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                hint = f"Choose from {', '.join(choices)}."
                raise LifesynthError(f"the routed placer has no {name} {value!r}", hint=hint)
        if self.threads < 0:
            raise LifesynthError(f"the routed placer cannot use {self.threads} threads")

    def place(self, netlist: Netlist) -> Layout:
        if netlist.is_clocked:
            return self.place_clocked(netlist)
        with self._build(netlist, is_clocked=False) as build:
            return assemble(netlist, build.route(), SLOT, trim=True)

    def place_clocked(self, netlist: Netlist) -> Layout:
        """With inputs that can change from tick to tick, even if there is no register."""
        from lifesynth.place.clocked.assemble import assemble_clocked
        from lifesynth.place.memory.assemble import assemble_with_memories

        with self._build(netlist, is_clocked=True) as build:
            parts = build.route()
            while True:
                if netlist.memories or netlist.screens:
                    layout = assemble_with_memories(netlist, build.storage, parts, build.stages)
                else:
                    layout = assemble_clocked(
                        netlist, parts, build.stages if netlist.registers else STAGES[-1]
                    )
                if layout:
                    return layout
                parts = build.with_longer_clocks()

    def forecast(self, netlist: Netlist, is_clocked: bool) -> "Forecast":
        """What `place` or `place_clocked` will give, judging by global placement."""
        with self._build(netlist, is_clocked) as build:
            return build.forecast()

    @contextmanager
    def _build(self, netlist: Netlist, is_clocked: bool) -> Iterator["Build"]:
        if netlist.memories and has_read_loop(netlist.to_circuit()):
            cause = f"in {netlist.name}, a memory's read address depends on the word that it reads"
            raise LifesynthError(cause, hint="Put a register between the word and the address.")
        storage = storage_of(netlist, self.objective)
        if (guns := storage.netlist.guns) > limits.ROUTED_GUNS:
            raise LimitError(
                f"{netlist.name} needs {count(guns)} guns; "
                f"the routed placer's limit is {limits.ROUTED_GUNS:,}",
                hint="compile its outputs in smaller groups",
            )
        from lifesynth.jit import announcing  # loads numba
        from lifesynth.place.routed.steps import Build, Request

        threads = thread_count(self.threads)
        request = Request(
            self.seed % 2**32, self.effort, self.objective, self.router, self.start, threads
        )
        with announcing("the router", "about half a minute"), ThreadPoolExecutor(threads) as pool:
            yield Build(netlist, storage, is_clocked, request, pool)
