"""Which part feeds which: the lanes, traced from the guns, and the stoppers that open them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import lcm

from lifesynth.core.geometry import Cell, Glider, Heading, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.life import halo
from lifesynth.core.pattern import Pins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.part import Part
from lifesynth.parts.ships import Ship
from lifesynth.verify.proof.behaviour import Behaviour, behaviour
from lifesynth.verify.proof.nearness import near_pairs, point_box, shape_of
from lifesynth.verify.proof.pieces import NOTHING, Piece, UnprovedError, cell_of, dying, independent
from lifesynth.verify.proof.switches import Drawing, Switching, switch

_SLOWEST_OPENING = 30  # generations that a stopper may take to die


@dataclass(eq=False)
class Site:
    """A part where it stands. `transform.delay` takes the part's own time to the pattern's."""

    part: Part
    transform: Transform
    feed: "SlotStream | None" = None
    streams: list["SlotStream"] = field(default_factory=list)  # from its outlets
    input: str | None = None  # set for a stopper
    opening: tuple[Piece, ...] = ()  # a stopper's death from generation 0, in its own coordinates
    drawn: tuple[Drawing, int] | None = (
        None  # if clocked: in its own coordinates, and the pins' `start`
    )
    takes_ships: bool = False

    def __str__(self) -> str:
        kind = self.part.kind if self.input is None else "stopper"
        return f"the {kind} at {self.transform.cell(min(self.part.cells))}"

    @property
    def behaviour(self) -> Behaviour:
        if self.drawn:
            return self.switch.behaviour
        with self._blamed():
            if self.takes_ships:
                return behaviour(self.part, PARTS["launcher"].period, ships=True)
            return behaviour(self.part, self.feed.spacing if self.feed else None)

    @property
    def switch(self) -> Switching:
        """How this stopper of a clocked pattern opens and shuts."""
        assert self.drawn and self.part.inlet
        with self._blamed():
            if not self.feed:
                raise UnprovedError("has no gun of its own")
            (drawing, start), spacing = self.drawn, self.feed.spacing
            late = start - self.transform.glider(self.part.inlet).time
            return switch(self.part, drawing, spacing, late % spacing)

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except UnprovedError as error:
            fed = f", on a p{self.feed.spacing} stream," if self.feed else ""
            raise UnprovedError(f"{self}{fed} {error.cause}") from None

    @property
    def envelope(self) -> Piece:
        return _union(self.behaviour.envelope, self.opening)


@dataclass(eq=False)
class SlotStream:
    """The slots that leave an outlet, `spacing` generations apart, each with a glider or without.

    A slot is named by the generation of its *departure*; its *age* counts from there.
    """

    start: Glider  # the first slot that can hold a glider
    spacing: int
    source: Site
    sink: Site | None  # None if no part is ahead; `ends` then looks for a last collision
    length: int  # in stations
    stopper: Site | None = None
    stopper_age: int = 0  # at the stopper's inlet

    def __str__(self) -> str:
        return f"the lane heading {self.start.heading.name} from {cell_of(self.start)}"

    @property
    def parent(self) -> "SlotStream | None":
        """The stream whose slots it carries on unchanged, through a reflector or duplicator."""
        return None if self.source.part.automaton else self.source.feed


@dataclass(frozen=True, eq=False)
class ShipLane:
    """The ships that leave a launcher, one in each of its periods, each there or not."""

    first: Ship  # the first that the launcher's feed can hold back
    flight: int  # generations from the launcher's port to the eater's
    source: Site
    sink: Site

    def __str__(self) -> str:
        return f"the ships of {self.source}"

    @cached_property
    def zone(self) -> Piece:
        """Every cell that they cover."""
        frames = (self.first.cells(self.first.time + age) for age in range(self.flight + 1))
        return NOTHING.union(*frames)


@dataclass(frozen=True)
class Wiring:
    sites: list[Site]
    streams: list[SlotStream]  # each after the one that feeds its source, unless that is a register
    cycle: int  # generations after which every part and every stream is back in phase


def wire(parts: Sequence[Placed], pins: Pins) -> Wiring:
    """Follow every gun's gliders through reflectors and duplicators, as far as parts lead them."""
    sites = [Site(PARTS[placed.kind], placed.transform) for placed in parts]
    _find_stoppers(sites, pins)
    inlets = _FoundInlets(sites)
    streams: list[SlotStream] = []
    for gun in sites:
        for outlet in map(gun.transform.glider, gun.part.outlets * gun.part.has_own_stream):
            # A glider that reaches the outlet at generation 0 is not in the pattern.
            first = outlet._replace(time=(outlet.time - 1) % gun.part.period + 1)
            streams.append(_trace(gun, first, gun.part.period, inlets))
    for stream in streams:  # the list grows
        if (sink := stream.sink) and not sink.part.has_own_stream:
            for outlet in map(sink.transform.glider, sink.part.outlets):
                streams.append(_trace(sink, outlet, stream.spacing, inlets))
    return Wiring(sites, streams, lcm(*{site.part.period for site in sites}))


def _find_stoppers(sites: Sequence[Site], pins: Pins) -> None:
    entries = [(name, cell) for name, cells in pins.inputs.items() for cell in set(cells)]
    entries.sort()
    lowers = {name: set(cells) for name, cells in pins.clock.lowers.items()} if pins.clock else {}
    eaters = [site for site in sites if site.part.eats]
    boxes = [shape_of(s.part.cells, s.transform.orientation).box_at(s.transform) for s in eaters]
    nearby = dict(near_pairs([point_box(cell) for _, cell in entries], boxes))
    for index, (name, cell) in enumerate(entries):
        for site in (eaters[i] for i in nearby.get(index, ())):
            entry = site.transform.inverse().cell(cell)
            if opening := _opening(site.part, entry):
                if site.input is not None:
                    raise UnprovedError(f"{site} has two entry cells")
                site.input = name
                if pins.clock:
                    beside = site.transform.cells(halo(site.part.cells)) & lowers[name]
                    drawn = site.part.cells | site.transform.inverse().cells(beside)
                    site.drawn = Drawing(entry, drawn), pins.clock.start
                else:
                    site.opening = opening
                break
        else:
            raise UnprovedError(f"the entry cell {cell} of {name!r} destroys no stopper")


@cache
def _opening(eater: Part, entry: Cell) -> tuple[Piece, ...] | None:
    return dying(eater.cells | {entry}, _SLOWEST_OPENING)


@cache
def _union(envelope: Piece, frames: tuple[Piece, ...]) -> Piece:
    return NOTHING.union(envelope, *frames)


class _FoundInlets:
    """All inlets, by the lane that would feed them, in the order that a glider meets them.

    An outlet is listed without its site. What lies beyond it belongs to that outlet's lane.
    """

    def __init__(self, sites: Sequence[Site]) -> None:
        self._on: dict[tuple[Heading, int], list[tuple[Glider, Site | None]]] = defaultdict(list)
        for site in sites:
            if site.part.inlet:
                inlet = site.transform.glider(site.part.inlet)
                self._on[inlet.heading, inlet.lane].append((inlet, site))
            for outlet in map(site.transform.glider, site.part.outlets):
                self._on[outlet.heading, outlet.lane].append((outlet, None))
        for inlets in self._on.values():
            inlets.sort(key=_progress)

    def ahead_of(self, glider: Glider) -> Iterator[tuple[Glider, Site]]:
        inlets = self._on.get((glider.heading, glider.lane), [])
        first = bisect_right(inlets, glider.station * glider.heading.dx, key=_progress)
        for inlet, site in map(inlets.__getitem__, range(first, len(inlets))):
            if site is None:
                return
            yield inlet, site


def _progress(entry: tuple[Glider, Site | None]) -> int:
    return entry[0].station * entry[0].heading.dx


def _trace(source: Site, start: Glider, spacing: int, inlets: _FoundInlets) -> SlotStream:
    stream = SlotStream(start, spacing, source, None, 0)
    source.streams.append(stream)
    for inlet, site in inlets.ahead_of(start):
        _feed(site, inlet, stream)
        if site.input is None:
            stream.sink, stream.length = site, start.distance_to(inlet.station)
            break
        if stream.stopper or source.part.inlet:
            raise UnprovedError(f"{site} has no gun of its own")
        stream.stopper, stream.stopper_age = site, 2 * start.distance_to(inlet.station)
        _check_opening(site, stream)
    return stream


def _feed(site: Site, inlet: Glider, stream: SlotStream) -> None:
    """Set the part's clock so that its inlet is the stream's first slot."""
    if site.feed:
        raise UnprovedError(f"two lanes feed {site}")
    wait = stream.start.at(inlet.station).time - inlet.time
    if wait % site.part.period:
        raise UnprovedError(f"gliders reach {site} in the wrong phase")
    site.feed, site.transform = stream, site.transform.then(Transform(delay=wait))


def _check_opening(stopper: Site, stream: SlotStream) -> None:
    for generation, frame in enumerate(stopper.opening):
        departed = range(0, generation - stream.start.time + 1, stream.spacing)
        gliders = [stream.start.cells(generation - later) for later in departed]
        if gliders and not independent([*gliders, stopper.transform.cells(frame)]):
            raise UnprovedError(f"a glider reaches {stopper} before it has died")
