"""The layout and the logic of a pattern, from its cells and pins alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from lifesynth import progress
from lifesynth.core.cells import Screen
from lifesynth.core.circuit import Circuit, Output
from lifesynth.core.geometry import Cell
from lifesynth.core.layout import Lane, Layout, Placed
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.verify.proof.clearance import check_clearance, regions_of
from lifesynth.verify.proof.ends import all_collisions, check_ends
from lifesynth.verify.proof.lamps import read_segments, trace_beams
from lifesynth.verify.proof.memory.ports import MemorySignals, memory_signals
from lifesynth.verify.proof.memory.preloaded import recognise_loaded
from lifesynth.verify.proof.memory.screens import read_screens
from lifesynth.verify.proof.probes import Reading, read_probes
from lifesynth.verify.proof.recognise import bystanders_of, recognise
from lifesynth.verify.proof.signals import Signals, Slot
from lifesynth.verify.proof.timetable import Timetable
from lifesynth.verify.proof.wiring import Site, SlotStream, Wiring, wire

_NAME = "recovered"


@dataclass(frozen=True)
class Machine:
    """A pattern that keeps every design rule."""

    wiring: Wiring
    signals: Signals
    readings: Mapping[str, Reading]
    next_values: Sequence[Output] = ()  # of the registers
    segments: Mapping[str, int] = field(default_factory=dict)  # true where they are lit
    bystanders: frozenset[Cell] = frozenset()
    planes: Mapping[Screen, Sequence[str]] = field(default_factory=dict)  # as in `Pictures`

    @property
    def logic(self) -> Circuit:
        """What probes and segments show."""
        logic = self.open_logic
        return self.signals.closed(logic) if isinstance(self.signals, MemorySignals) else logic

    @property
    def open_logic(self) -> Circuit:
        """The same with the words read as inputs, and the gates that only stray lanes carry."""
        builder = self.signals.logic
        ports = (Output(name, reading.literal) for name, reading in self.readings.items())
        segments = (Output(name, literal) for name, literal in self.segments.items())
        inputs, outputs = tuple(builder.inputs), (*ports, *segments, *self.next_values)
        return Circuit(_NAME, inputs, tuple(builder.gates), outputs, registers=builder.registers)


# A pattern is usually drawn just after it is proved. No proof reads this.
_latest: list[tuple[Pins, Cell, Pattern, Machine]] = []


def analyse(pattern: Pattern, pins: Pins) -> Machine:
    """Recover the logic. Raises UnprovedError at the first thing that breaks a design rule."""
    with progress.task("Tracing the pattern", 4) as advance:
        strays: list[Cell] = []
        has_slots = pins.clock and (pins.clock.memories or pins.screens)  # that differ one by one
        preloaded = recognise_loaded(pattern, strays) if has_slots else None
        parts = preloaded.parts if preloaded else recognise(pattern, pins.clock is not None, strays)
        bystanders = bystanders_of(strays)
        wiring = wire(parts, pins)
        advance(1)
        collisions = all_collisions(wiring)
        advance(1)
        regions = regions_of(wiring.sites, collisions, [*trace_beams(wiring.sites), *bystanders])
        check_clearance(wiring, regions)
        advance(1)
        timetable = Timetable(wiring, collisions, pins, pins.clock) if pins.clock else None
        if preloaded and timetable:
            signals: Signals = memory_signals(wiring, collisions, pins, timetable, preloaded)
        else:
            signals = Signals(wiring, collisions, pins.inputs, timetable)
        next_values = signals.next_values() if timetable else []
        check_ends(wiring, collisions)
        readings = read_probes(pins, wiring.streams, regions, signals)
        segments = read_segments(pins, wiring.streams, regions, signals)
        planes: Mapping[Screen, Sequence[str]] = {}
        if isinstance(signals, MemorySignals):
            pixels, planes = read_screens(pins, wiring.streams, regions, signals)
            segments |= pixels
        advance(1)
    machine = Machine(wiring, signals, readings, next_values, segments, frozenset(strays), planes)
    _latest[:] = [(pins, pattern.corner, pattern, machine)]
    return machine


def recover(pattern: Pattern, pins: Pins) -> Layout:
    """The parts with their roles, and the lanes with the literal of `logic` that each carries.

    Raises a LifesynthError that names the place, if the pattern breaks a design rule.
    """
    machine = next((m for *of, m in _latest if of == [pins, pattern.corner, pattern]), None)
    machine = machine or analyse(pattern, pins)
    _latest.clear()
    signals = machine.signals
    lanes = [lane for slot in _shown_slots(machine) for lane in _lanes(slot, signals)]
    parts = _parts(machine, _detectors(machine, pins))
    logic, first_words = replace(machine, segments={}).open_logic, {}
    if isinstance(signals, MemorySignals):
        (logic, moved), first_words = signals.closed_whole(logic), signals.first_words()
        lanes = [lane._replace(signal=lane.signal and moved(lane.signal)) for lane in lanes]
    return Layout(_NAME, (*parts,), (*lanes,), pins, (), logic, first_words, machine.bystanders)


def _detectors(machine: Machine, pins: Pins) -> dict[Site, str]:
    """The eater of each probed lane. A constant 0 has none, and is probed at an eater's inlet."""
    idle = {
        cell: site
        for site in machine.wiring.sites
        if site.part.inlet and not site.feed
        for cell in site.transform.cells(site.part.inlet.cells(site.part.inlet.time))
    }
    detectors: dict[Site, str] = {}
    for name, (_, slot) in machine.readings.items():
        site = slot[0].sink if slot else idle.get(pins.outputs[name])
        if site and not site.part.outlets:
            detectors.setdefault(site, name)
    return detectors


def _parts(machine: Machine, outputs: Mapping[Site, str]) -> Iterator[Placed]:
    for site in machine.wiring.sites:
        if site.input is not None:
            yield Placed("stopper", site.transform, site.input)
        elif site.takes_ships:
            yield Placed("ship_eater", site.transform)
        elif site in outputs:
            yield Placed("detector", site.transform, outputs[site])
        else:
            yield Placed(site.part.kind, site.transform)


def _shown_slots(machine: Machine) -> list[Slot]:
    """One slot of each stream: that on which the probes depend, or else that which meets most."""
    signals = machine.signals
    probed = [reading.slot for reading in machine.readings.values() if reading.slot]
    busiest = sorted(signals.of, key=lambda slot: -len(signals.of[slot]))
    shown: dict[SlotStream, Slot] = {}
    for slot in (*signals.upstream(probed), *busiest):
        shown.setdefault(slot[0], slot)
    return [shown[stream] for stream in machine.wiring.streams]


def _lanes(slot: Slot, signals: Signals) -> Iterator[Lane]:
    """The slot's stream, cut at its stopper and at each lane that it collides with.

    Without a sink it is shown as far as the last of those.
    """
    (stream, departure), carried = slot, signals.of[slot]
    start = stream.start.delayed((departure - stream.start.time) % signals.cycle)
    cuts = [
        start.distance_to(signal.partner[0].start.lane) if signal.partner else signal.age // 2
        for signal in carried
    ]
    if stream.sink:
        cuts.append(stream.length)
    for signal, (begin, end) in zip(carried, pairwise(cuts), strict=False):
        yield Lane(start.ahead(begin), end - begin, signal.literal)
