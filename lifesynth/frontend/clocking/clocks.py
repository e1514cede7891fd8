"""Finds the clock input, and decides whether a tick is a whole cycle of it or half of one."""

import re
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Output
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.provenance import ClockEdge
from lifesynth.formal.equivalence import compare
from lifesynth.formats.messages import listing, quote, suggestion
from lifesynth.frontend.clocking.machine import THE_CLOCK, SourceLogic, Storage
from lifesynth.frontend.clocking.rewriting import cofactor

NO_CLOCK = "none"
GLOBAL_CLOCK = "NIL"  # BLIF's word for a clock that has no name
CLOCK_LIKE = re.compile("cl(oc)?k(?!_?(en|gate|sel))", re.IGNORECASE)


class ClockPlan(NamedTuple):
    """The design's clock, and what it does in one tick."""

    port: str | None = None
    moves: bool = False  # the clock toggles; it may do so without being a port, as AIGER's does
    halves: bool = False  # a tick is half a cycle
    falling: bool = False  # whole cycles end on the falling edge
    unclocked: tuple[Storage, ...] = ()  # the latches that no clock opens

    @property
    def edge(self) -> ClockEdge:
        return "both" if self.halves else "falling" if self.falling else "rising"

    @property
    def wires(self) -> frozenset[int]:
        """The literals of the unclocked latches, which are read as wires."""
        return frozenset(bit.now for bit in self.unclocked)


def plan_clock(machine: SourceLogic, chosen: str | None) -> ClockPlan:
    """The plan for this design. `chosen` is the value of `--clock`."""
    edges: dict[int, Position] = {}
    for bit in machine.storage:
        for clock, *_ in bit.writes:
            if clock not in (FALSE, TRUE, *bit.resets):
                edges.setdefault(clock, bit.at)
    for memory in machine.memories:
        edges = {clock: memory.at for clock in memory.clocks if clock not in (FALSE, TRUE)} | edges
    if chosen == NO_CLOCK:
        return ClockPlan(moves=THE_CLOCK in edges)
    if chosen is not None and chosen not in machine.ports:
        hint = suggestion(chosen, machine.ports) or f"Its inputs: {listing(machine.ports)}."
        raise LifesynthError(f"the design has no input {quote(chosen)} to be its clock", hint=hint)
    port = chosen or _find_clock(machine, edges)
    clock = machine.literal(port) if port else THE_CLOCK
    used = {clock if edge == THE_CLOCK else edge for edge in edges}
    halves = not (used <= {clock} or used <= {clock ^ 1})
    if port and not halves:
        halves = clock in machine.leaves(machine.levels()) or _affects_outputs(machine, clock)
    moves, falling = bool(port) or THE_CLOCK in edges, used == {clock ^ 1}
    return ClockPlan(port, moves, moves and halves, falling, _unclocked_latches(machine, clock))


def _find_clock(machine: SourceLogic, edges: dict[int, Position]) -> str | None:
    """The input that is the clock. Among those of a gated clock or a latch, its name decides."""

    def named(ports: list[str]) -> list[str]:
        declared = [port for port in ports if port in machine.named_clocks]
        return declared or [port for port in ports if CLOCK_LIKE.search(port)]

    direct = machine.ports_in(edge for edge in edges if edge >> 1 <= len(machine.ports))
    found = dict.fromkeys(direct)
    for edge in edges:
        if not set(ports := machine.ports_in([edge])) & set(direct):
            found |= dict.fromkeys(named(ports))
    enables = machine.ports_in(bit.active for bit in machine.storage if not bit.writes)
    clocks = [*found] or machine.ports_in(edges) or named(enables)
    if clocks[1:]:
        users = (at for edge, at in edges.items() if clocks[1] in machine.ports_in([edge]))
        hint = "Name one with --clock; the others are then ordinary inputs. Or give --clock none."
        cause = f"several inputs could be the clock: {listing(clocks)}"
        raise LifesynthError(cause, next(users, None) or machine.storage[0].at, hint)
    return clocks[0] if clocks else None


def _unclocked_latches(machine: SourceLogic, clock: int) -> tuple[Storage, ...]:
    latches = [bit for bit in machine.storage if not bit.writes and bit.active > TRUE]
    enables = {bit.active for bit in latches}
    clocked = {enable for enable in enables if clock in machine.leaves([enable])}
    return tuple(bit for bit in latches if bit.active not in clocked)


def _affects_outputs(machine: SourceLogic, clock: int) -> bool:
    logic = machine.logic
    if clock not in machine.leaves(x for o in logic.outputs for x in (o.literal, o.dont_care)):
        return False
    builder = CircuitBuilder(logic.inputs)
    low, high = (
        builder.build("", [Output(n, builder.and_(x, free ^ 1)) for n, x, free in outputs])
        for outputs in [cofactor(builder, logic, clock, level) for level in (FALSE, TRUE)]
    )
    return not compare(low, high).equal
