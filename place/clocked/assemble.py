"""Completes a clocked layout: times it, sets every clock, and writes the pins."""

from collections.abc import Iterable, Sequence

from lifesynth.core.cells import Register
from lifesynth.core.geometry import Cell
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.core.pattern import Clocking, Pins, RegisterProbe
from lifesynth.place.assemble import entries, finished, probes, trimmed, with_boxes
from lifesynth.place.clocked import clock
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.clocked.draft import READ, START, BlankLayout, last_run
from lifesynth.place.clocked.skew import Schedule, shortest
from lifesynth.place.streams import Stream, trace

_SHORTEST_TICK = 2 * SLOT

Substitutes = dict[Placed, list[Placed]]  # the parts that replace each of some parts of a draft


def assemble_clocked(netlist: Netlist, parts: Sequence[Placed], stages: int) -> Layout | None:
    """Make a clocked Layout, or give None if `stages` dividers make too short a tick.

    Each register is a "register0" with its name. A blank clock feeds it, past its hold stream.
    Each stopper has its room to slide in, and each detector a free run.
    """
    draft = BlankLayout(trace(parts, SLOT), {}, netlist)
    ticks = [tick for tick in clock.divisors(stages) if tick >= _SHORTEST_TICK]
    if not (plan := shortest([*draft.rules(name for name, _ in netlist.registers)], ticks)):
        return None
    parts = changed(parts, scheduled(draft, netlist.registers, plan, stages))
    pins = pins_of(netlist, parts, draft, plan)
    parts, streams = trimmed(parts, trace(parts, SLOT), SLOT, clocked=True)
    return finished(netlist.name, parts, streams, pins, draft.longest_path())


def changed(parts: Sequence[Placed], changes: Substitutes) -> list[Placed]:
    return [new for placed in parts for new in changes.get(placed, [placed])]


def scheduled(
    draft: BlankLayout, registers: Iterable[Register], plan: Schedule, stages: int
) -> Substitutes:
    """The parts that replace the stoppers, and these registers with their blank clocks."""
    changes = {stopper: [switch.stopper] for stopper, switch in draft.switches.items()}
    for name, initial in registers:
        register = draft.registers[name]
        flips = plan.times[register] + plan.tick
        changes |= clocked(draft, register, initial, flips, plan.tick, stages)
    return changes


def clocked(
    draft: BlankLayout, register: Placed, initial: bool, flips: int, period: int, stages: int
) -> Substitutes:
    """Set a register's clock, so that its outlet can change at lag `flips` and each period."""
    changes = set_clock(draft.feeds[register], flips - draft.answer(register), period, stages)
    return changes | {register: [starting(register, initial)]}


def starting(register: Placed, initial: bool) -> Placed:
    return register._replace(kind=f"register{initial:d}")


def set_clock(fed: Stream, first: int, period: int, stages: int) -> Substitutes:
    """Set the blank clock that feeds a stream, so that it fires at lag `first` and each period."""
    snarks = [stream.source for stream in fed.lineage()[1 : stages + 1]]
    late, skipped = divmod(first, period)
    kinds = clock.counting(clock.divisors(stages)[period], skipped // SLOT)
    changes = {s: [clock.in_place_of(s, kind)] for s, kind in zip(snarks, kinds, strict=True)}
    changes[snarks[-1]] += [clock.fuse_after(snarks[-1])] * late
    return changes


def pins_of(netlist: Netlist, parts: Sequence[Placed], draft: BlankLayout, plan: Schedule) -> Pins:
    start, read = plan.times[START], plan.times[READ]
    runs = {name: last_run(stream) for name, stream in draft.results.items()}
    lowers: dict[str, list[Cell]] = {name: [] for name in netlist.input_ports}
    for switch in draft.switches.values():
        lowers[switch.stopper.port or ""] += switch.lowers
    sites = {n: draft.registers[n] for n, _ in netlist.registers if n in draft.registers}
    shown = {name: _register_probe(draft, site, plan) for name, site in sites.items()}
    ordered = {name: tuple(sorted(cells)) for name, cells in lowers.items()}
    clocking = Clocking(start, plan.tick, ordered, shown)
    outputs = probes(netlist, parts, runs, read, SLOT)
    pins = Pins(SLOT, read - start, entries(netlist.input_ports, parts), outputs, clock=clocking)
    return with_boxes(pins, netlist, parts)


def _register_probe(draft: BlankLayout, register: Placed, plan: Schedule) -> RegisterProbe:
    """A probe at the register's outlet, timed as near to the outputs' as its tick allows."""
    stream, times = draft.values[register], plan.times
    settled = max(times[event] + spread.most for event, spread in draft.launches[stream].items())
    lag = min(max(times[READ] - SLOT, settled), times[register] + plan.tick - SLOT)
    glider = stream.start.delayed(lag)
    return RegisterProbe(*min(glider.cells(glider.time)), glider.time - plan.times[START])
