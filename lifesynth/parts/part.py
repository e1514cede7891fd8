"""One kind of part, in its own coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lifesynth.core.geometry import Cell, Glider
from lifesynth.core.life import step
from lifesynth.parts.automata import Automaton, Mechanism
from lifesynth.parts.ships import Ship


@dataclass(frozen=True, eq=False)
class Part:
    """A gun, eater, reflector or duplicator, a part that remembers, or a block of lettering.

    A port is a glider at the station where it passes between the part and a lane. A glider that
    enters as `inlet` leaves as each of `outlets`; a part without an inlet fires its outlet
    unprompted. Both hold again after every multiple of `period` generations. In a part that
    remembers, `automaton` says which slots of the outlet hold a glider.

    A launcher sends a ship every period, but for those of a slot in which a glider enters.

    `envelope` holds every cell that is ever alive, gliders within the ports included.
    """

    kind: str
    credit: str
    guns: int
    period: int  # 1 for a still life, which takes a glider at any time
    spacing: int  # generations between the gliders of the densest stream that it takes or makes
    cells: frozenset[Cell]  # at phase 0
    envelope: frozenset[Cell]
    inlet: Glider | None
    outlets: tuple[Glider, ...]
    entry: Cell | None = None  # set alive at generation 0, it destroys the part without a trace
    automaton: Automaton | None = None
    launches: Ship | None = None  # the first ship that a glider at `inlet` holds back
    eats: Ship | None = None  # a second inlet, for ships

    @property
    def is_gun(self) -> bool:
        return self.inlet is None and bool(self.outlets)

    @property
    def is_register(self) -> bool:
        return self.automaton is not None and self.automaton.mechanism is Mechanism.REGISTER

    @property
    def has_own_stream(self) -> bool:
        """Whether its outlet's slots exist from generation 1 on, fed or not."""
        return self.is_gun or self.is_register

    @property
    def fires(self) -> bool:
        """Whether it fills every slot of its outlet while it is left alone."""
        if self.automaton:
            return self.automaton.after(self.automaton.state, False)[1]
        return self.is_gun or self.launches is not None

    @cached_property
    def phases(self) -> tuple[frozenset[Cell], ...]:
        """The idle part in each generation of its period. A glider is gone once at its outlet."""
        phases = [self.cells]
        leaving: tuple[Glider | Ship, ...] = (self.launches,) if self.launches else self.outlets
        for generation in range(1, self.period):
            cells = step(phases[-1])
            for outlet in leaving if self.fires else ():
                if (generation - outlet.time) % self.period == 0:
                    cells -= outlet.cells(outlet.time)
            phases.append(cells)
        return tuple(phases)

    def holding(self, ages: Sequence[int], phase: int) -> frozenset[Cell]:
        """The part's cells in this phase, if gliders entered it `ages` generations ago."""
        assert self.inlet
        oldest = max(ages, default=0)
        cells = self.phases[(phase - oldest) % self.period]
        for ago in range(oldest, 0, -1):
            cells = step(cells | self.inlet.cells(self.inlet.time) if ago in ages else cells)
            for outlet in self.outlets:
                if outlet.time - self.inlet.time + ago - 1 in ages:
                    cells -= outlet.cells(outlet.time)
        return cells
