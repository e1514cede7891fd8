"""Lanes of ships, and what the box of each segment of a display holds at `read_at`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.core.displays import lamp_boxes
from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.pattern import Extent, Pins
from lifesynth.parts.ships import Ship
from lifesynth.verify.proof.clearance import Region
from lifesynth.verify.proof.nearness import Stamp, band, near_pairs
from lifesynth.verify.proof.pieces import Piece, UnprovedError
from lifesynth.verify.proof.signals import Signals
from lifesynth.verify.proof.wiring import ShipLane, Site, SlotStream

_LONGEST_BEAM = 12_000  # cells; each of them is listed


def trace_beams(sites: Sequence[Site]) -> list[ShipLane]:
    """Each launcher's ships, as far as the first eater that is set to take them."""
    launchers = [site for site in sites if site.part.launches]
    eaters: dict[tuple[Cell, int], list[tuple[Ship, Site]]] = defaultdict(list)
    for site in sites if launchers else ():
        if site.part.eats:
            port = site.part.eats.moved(site.transform)
            eaters[_track(port)].append((port, site))
    beams = []
    for launcher in launchers:
        assert launcher.part.launches
        first = launcher.part.launches.moved(launcher.transform)
        ahead = [(age, site) for port, site in eaters[_track(first)] if (age := first.age_at(port))]
        flight, eater = min(ahead, key=lambda pair: pair[0], default=(0, None))
        if eater is None or flight > 2 * _LONGEST_BEAM:
            raise UnprovedError(f"the ships of {launcher} do not end in an eater")
        if eater.feed or eater.input is not None or eater.takes_ships:
            raise UnprovedError(f"{eater} has more to do than to take the ships of {launcher}")
        eater.takes_ships = True
        beams.append(ShipLane(first, flight, launcher, eater))
    return beams


def _track(ship: Ship) -> tuple[Cell, int]:
    """The line that a ship flies along: its direction, and its middle row or column."""
    x, y = ship.pose.cell((0, 2))
    return ship.direction, y if ship.direction[0] else x


def beams_in(
    extents: Mapping[str, Extent], streams: Sequence[SlotStream], regions: Sequence[Region]
) -> Iterator[tuple[str, Piece, ShipLane | None]]:
    """Each box's name and cells, and any ships that pass it. Raises if anything else does."""
    boxes = {name: Stamp(_cells(box)) for name, box in extents.items()}
    places = [box.box_at(Transform()) for box in boxes.values()]
    bands = [band(stream.start, stream.length) for stream in streams] if boxes else []
    nearby = dict(near_pairs(places, [region.box for region in regions])) if boxes else {}
    passing = dict(near_pairs(places, bands))
    for index, (name, box) in enumerate(boxes.items()):
        for lane in passing.get(index, ()):
            if box.near_box(Transform(), bands[lane]):
                raise UnprovedError(f"{streams[lane]} touches the box of {name}")
        near = (regions[i] for i in nearby.get(index, ()))
        within = [r.owner for r in near if box.near_shape(Transform(), r.shape, r.at)]
        match within:
            case []:
                yield name, box.cells, None
            case [ShipLane() as beam]:
                yield name, box.cells, beam
            case _:
                raise UnprovedError(f"the box of {name} touches {' and '.join(map(str, within))}")


def read_segments(
    pins: Pins, streams: Sequence[SlotStream], regions: Sequence[Region], signals: Signals
) -> dict[str, int]:
    """For each segment, the literal that is true if its box has a live cell.

    Raises UnprovedError unless the box is then empty, or holds all the ships of one lane that fit.
    """
    read = pins.read_at + (pins.clock.start if pins.clock else 0)
    literals = {}
    for name, cells, beam in beams_in(lamp_boxes(pins), streams, regions):
        found = (
            {_launched(name, beam, n, signals) for n in _inside(beam, cells, read)}
            if beam
            else {FALSE}
        )
        if len(found) != 1:
            raise UnprovedError(f"the ships in the box of {name} show no one signal")
        literals[name] = found.pop()
    return literals


def _cells(box: Extent) -> Piece:
    x, y, width, height = box
    return frozenset(product(range(x, x + width), range(y, y + height)))


def _inside(beam: ShipLane, box: Piece, generation: int) -> Iterator[int]:
    """The lag behind the first ship of each that would have a cell in the box at that time."""
    first, period = beam.first, beam.source.part.period
    for age in range((generation - first.time) % period, beam.flight + 1, period):
        if not box.isdisjoint(first.cells(first.time + age)):
            yield generation - age - first.time


def _launched(name: str, beam: ShipLane, lag: int, signals: Signals) -> int:
    """The literal that is true if the ship with this lag was launched."""
    feed = beam.source.feed
    if feed is None:
        if beam.first.time + lag < 1:
            raise UnprovedError(f"{name} is read before its first ships have filled it")
        return TRUE
    departure = feed.start.time + lag - lag % feed.spacing
    signal = signals.of[feed, departure % signals.cycle][-1]
    if departure < signal.settled:
        raise UnprovedError(f"{name} is read before it has settled")
    if departure > signal.until:
        raise UnprovedError(f"{name} may have begun to change when it is read")
    return signal.literal ^ 1
