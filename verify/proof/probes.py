"""What each probe cell shows at `read_at`, and every period or tick after it."""

from collections.abc import Sequence
from typing import NamedTuple

from lifesynth.core.circuit import FALSE
from lifesynth.core.geometry import Cell
from lifesynth.core.pattern import Pins
from lifesynth.verify.proof.clearance import Region
from lifesynth.verify.proof.meetings import WINDOW
from lifesynth.verify.proof.nearness import band, near_pairs, point_box
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.signals import Signals, Slot
from lifesynth.verify.proof.wiring import Site, SlotStream


class Reading(NamedTuple):
    literal: int
    slot: Slot | None  # None if nothing can ever cover the probe, which is then the constant 0


def read_probes(
    pins: Pins, streams: Sequence[SlotStream], regions: Sequence[Region], signals: Signals
) -> dict[str, Reading]:
    """Read each probe. Raises UnprovedError unless it shows one settled slot of one stream."""
    if pins.period % signals.cycle:
        raise UnprovedError(
            f"the parts repeat every {signals.cycle} generations, not {pins.period}"
        )
    probes = [point_box(cell) for cell in pins.outputs.values()]
    nearby = dict(near_pairs(probes, [region.box for region in regions]))
    passing = dict(near_pairs(probes, [band(stream.start, stream.length) for stream in streams]))
    readings = {}
    read = pins.read_at + (pins.clock.start if pins.clock else 0)
    for index, (name, cell) in enumerate(pins.outputs.items()):
        what = f"the probe {cell} of {name!r}"
        for region in (regions[i] for i in nearby.get(index, ())):
            if _may_cover(region, cell, read):
                raise UnprovedError(f"{what} lies in {region.owner}")
        covering = [
            (streams[i], age)
            for i in passing.get(index, ())
            for age in _covering_ages(streams[i], cell, read)
        ]
        if len(covering) > 1:
            raise UnprovedError(f"{what} lies on two lanes")
        if covering:
            readings[name] = _read_slot(what, *covering[0], read, signals)
        else:
            readings[name] = Reading(FALSE, None)
    return readings


def _may_cover(region: Region, cell: Cell, generation: int) -> bool:
    own = region.at.inverse().cell(cell)
    if not isinstance(region.owner, Site):
        return own in region.owner.zone
    footprints = region.owner.behaviour.footprints
    phase = (generation - region.at.delay) % len(footprints)
    return any(own in cells for cells in (footprints[phase], *region.owner.opening[generation:]))


def _covering_ages(stream: SlotStream, cell: Cell, generation: int) -> list[int]:
    """The ages of the stream's slots whose glider would have this cell in this generation."""
    (x, y), start = cell, stream.start
    level = 2 * start.distance_to(x + y if start.heading.along_u else x - y)
    return [
        age
        for age in range(max(0, level - WINDOW), min(2 * stream.length, level + WINDOW) + 1)
        if (generation - age - start.time) % stream.spacing == 0
        and cell in start.cells(start.time + age)
    ]


def _read_slot(what: str, stream: SlotStream, age: int, read_at: int, signals: Signals) -> Reading:
    slot = stream, (read_at - age) % signals.cycle
    signal = next(signal for signal in reversed(signals.of[slot]) if signal.age <= age)
    if read_at < signal.settled + age:
        when = "the first tick is read at" if signals.timetable else "read_at is"
        raise UnprovedError(
            f"{when} {read_at}, but {what} settles at generation {signal.settled + age}"
        )
    if read_at > signal.until + age:
        raise UnprovedError(
            f"the first tick is read at {read_at}, but {what} may change "
            f"after generation {signal.until + age}"
        )
    return Reading(signal.literal, slot)
