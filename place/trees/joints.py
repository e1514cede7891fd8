"""The joints that trees are made of: a source, a crossing, a pair, a turn and a detector.

A joint is a few parts in fixed places, with a dock for each subtree that feeds it. Each is drawn in
the frame in which its result leaves as `OUTLET`. A subtree may stand any whole number of cells back
from its dock, its *run*; being a tree, it can always be given the phase that the dock needs.

Nothing here is a measured constant: every distance is the least that the envelopes allow.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count, product

import numpy as np

from lifesynth.core.geometry import Glider, Heading, Transform, carrying
from lifesynth.core.layout import Placed
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import VANISHING, nearest, zone
from lifesynth.parts.render import firing, outlets, taking
from lifesynth.place.trees import octagons
from lifesynth.place.trees.octagons import NONE, Octagons, around, overlap, ray

PERIOD = 30
OUTLET = Glider(Heading.SE, 0, 0, 0)
SINGLE = (OUTLET,)

_STOPPER_DISTANCE = 8  # stations from a gun: its first glider must find the stopper whole, or gone
_LONG = 1_000  # stations; longer than any joint

Lanes = tuple[Glider, ...]  # what leaves a joint: nothing, one lane, or a pair side by side


@dataclass(frozen=True, eq=False)
class Dock:
    """Where a subtree's lanes enter a joint, at a run of 0."""

    transform: Transform  # from the subtree's frame to the joint's
    heading: Heading
    slope: Octagons  # the change of the subtree's octagons with each cell of run
    lanes: Octagons  # for each lane, an octagon round its start, which moves, and round its end
    delay: int  # generations until a change at the subtree's outlet shows at the joint's

    def at(self, run: int) -> Transform:
        back = Transform(dx=-run * self.heading.dx, dy=-run * self.heading.dy, delay=-4 * run)
        return self.transform.then(back)

    def lanes_at(self, run: int) -> Octagons:
        lanes: Octagons = np.maximum(self.lanes[:, 0] + run * self.slope, self.lanes[:, 1])
        return lanes


@dataclass(frozen=True, eq=False)
class Joint:
    parts: tuple[Placed, ...]
    docks: tuple[Dock, ...]
    lanes: Lanes
    room: Octagons  # its parts, its collisions and the lanes between them

    @cached_property
    def reserved(self) -> Octagons:
        """The room and the way out, which subtrees must leave open."""
        return np.vstack([self.room, *map(ray, self.lanes)])

    @cached_property
    def hull(self) -> Octagons:
        hull: Octagons = self.room.max(axis=0)
        return hull

    @cached_property
    def dock_lanes(self) -> Octagons:
        """The main dock's lane, then the side dock's lanes."""
        return np.vstack([dock.lanes for dock in self.docks])

    @cached_property
    def slopes(self) -> Octagons:
        """The slopes of the main dock and the side dock, or of the main dock twice."""
        return np.array([self.docks[0].slope, self.docks[-1].slope])


class _Sketch:
    """A joint in the making, in any frame. It grows only where nothing is in the way."""

    def __init__(self) -> None:
        self.parts: list[Placed] = []
        self.room: list[Octagons] = [NONE]
        self.docks: list[tuple[Lanes, Lanes, int]] = []

    def add(self, part: Placed) -> None:
        self.parts.append(part)
        self.room.append(_room(part))

    def add_beyond(self, kind: str, glider: Glider, avoiding: Octagons = NONE) -> Glider:
        """Add a part at the first free station from `glider` on, and return its inlet."""
        taken = np.vstack([*self.room, avoiding])
        inlets = map(glider.ahead, count())
        inlet = next(g for g in inlets if not overlap(_room(taking(kind, g)), taken))
        self.add(taking(kind, inlet))
        return inlet

    def add_lane(self, start: Glider, end: Glider) -> None:
        self.room.append(np.maximum(around(start), around(end)))

    def dock(self, starts: Lanes, ends: Lanes, late: int = 0) -> None:
        """Add a dock for the gliders `starts`, which act on the result `late` generations late."""
        self.docks.append((starts, ends, late))

    def finish(self, *lanes: Glider, origin: Glider | None = None) -> Joint:
        frame = carrying(origin or lanes[0], OUTLET)
        docks = []
        for starts, ends, late in self.docks:
            inlet = frame.glider(starts[0])
            caps = np.array([(around(s), around(e)) for s, e in zip(starts, ends, strict=True)])
            caps = octagons.moved(caps, frame)
            slope = -octagons.slope(inlet.heading)
            transform = carrying(OUTLET, inlet)
            docks.append(Dock(transform, inlet.heading, slope, caps, late - inlet.time))
        lanes = tuple(map(frame.glider, lanes))
        room = octagons.moved(np.vstack(self.room), frame)
        parts = tuple(part.moved(frame) for part in self.parts)
        return Joint(parts, tuple(docks), lanes, room)


@cache
def sources(switched: bool) -> tuple[Joint, ...]:
    """A gun; if `switched`, with a stopper on one side of its lane or the other."""
    joints = []
    for further in range(1 + switched):
        sketch = _Sketch()
        sketch.add(firing("gun", OUTLET))
        end = OUTLET
        if switched:
            end = sketch.add_beyond("stopper", OUTLET.ahead(_STOPPER_DISTANCE + further))
            sketch.add_lane(OUTLET, end)
        joints.append(sketch.finish(end))
    return tuple(joints)


@cache
def detectors() -> tuple[Joint, ...]:
    """The joints that end an output. Their frame puts the detector's inlet at `OUTLET`."""
    return tuple(_ending("detector", flip) for flip in (0, 1))


@cache
def turns() -> tuple[Joint, ...]:
    """A buckaroo, turning a lane to its left or its right."""
    return tuple(_ending("buckaroo", flip) for flip in (0, 1))


def _ending(kind: str, flip: int) -> Joint:
    sketch, part = _Sketch(), taking(kind, OUTLET)
    sketch.add(part)
    sketch.dock((OUTLET.ahead(-flip),), (OUTLET,))
    onward = outlets(part)
    return sketch.finish(*onward, origin=None if onward else OUTLET)


@cache
def crossings(side: Lanes) -> tuple[Joint, ...]:
    """The joints in which a main lane crosses all the `side` lanes, which then end in eaters."""
    joints = []
    for main in _crossing_lanes(side):
        if timed := _timed(main, side):
            joints += [_crossing(timed[0], side, flip) for flip in (0, 1)]
    return tuple(joints)


def _crossing(main: Glider, side: Lanes, flip: int) -> Joint:
    sketch = _Sketch()
    points = sorted((main.at(lane.lane) for lane in side), key=lambda glider: glider.time)
    sketch.room += [_zone(main, lane) for lane in side]
    both_ways = np.maximum(ray(main), around(main.ahead(-_LONG)))
    ends = []
    for lane in side:
        others = [ray(other) for other in side if other is not lane]
        ends.append(sketch.add_beyond("eater", lane.at(main.lane), np.vstack([both_ways, *others])))
    sketch.dock((points[0].ahead(-flip),), (points[-1],))
    sketch.dock(side, tuple(ends), max(_slots_late(main, lane) for lane in side))
    return sketch.finish(points[-1])


@cache
def pairs() -> tuple[Joint, ...]:
    """The joints in which two lanes collide, and leave side by side as a mask needs."""
    joints = []
    for main in _crossing_lanes(SINGLE):
        for turned in (0, 1):
            meetings = ((timed, OUTLET) for timed in _timed(main, SINGLE))
            options = [[_pair(lanes, turned, flip) for flip in (0, 1)] for lanes in meetings]
            joints += next(flips for flips in options if crossings(flips[0].lanes))
    return tuple(joints)


def _pair(lanes: Lanes, turned: int, flip: int) -> Joint:
    main, side = lanes[0].at(lanes[1].lane), lanes[1].at(lanes[0].lane)
    bent, straight = (side, main) if turned else (main, side)
    sketch = _Sketch()
    sketch.room.append(_zone(main, side))
    taken = np.vstack([*sketch.room, ray(straight.ahead(-_LONG))])
    for inlet in map(bent.ahead, count()):
        buckaroo = taking("buckaroo", inlet)
        (beside,) = outlets(buckaroo)
        if beside.heading is straight.heading and not overlap(_room(buckaroo), taken):
            break
    sketch.add(buckaroo)
    sketch.add_lane(bent, inlet)
    sketch.dock((main.ahead(-flip),), (main,))
    sketch.dock((side,), (side,))
    return sketch.finish(straight, beside)


def _crossing_lanes(side: Lanes) -> Iterator[Glider]:
    """The nearest lanes across `side`, which heads SE: from either hand, at either parity."""
    first = max(lane.station for lane in side)
    for heading, further in product((Heading.SW, Heading.NE), (0, 1)):
        yield Glider.on(heading, first + further, 0, 0)


def _timed(main: Glider, side: Sequence[Glider]) -> list[Glider]:
    """The main lane at each phase that vanishes with every side lane, smallest zones first."""
    found = []
    on_time = main.at(side[0].lane)._replace(time=side[0].at(main.lane).time)
    for timed in map(on_time.delayed, range(-PERIOD // 2, PERIOD // 2)):
        if all(nearest(timed, lane, PERIOD) in VANISHING for lane in side):
            zones = [_zone(timed, lane) for lane in side]
            if len(zones) == 1 or not overlap(*zones):
                found.append((sum(octagons.area(zone).sum() for zone in zones), timed))
    return [timed for _, timed in sorted(found, key=lambda entry: entry[0])]


def _slots_late(main: Glider, side: Glider) -> int:
    """How many generations after `main` comes the glider of its stream that `side` hits."""
    gap = side.at(main.lane).time - main.at(side.lane).time
    return gap - nearest(main, side, PERIOD).delay


def _zone(main: Glider, side: Glider) -> Octagons:
    frame = carrying(OUTLET, main.at(side.lane))
    other = side.at(main.lane).delayed(-_slots_late(main, side))
    return octagons.moved(_zone_room(frame.inverse().glider(other)), frame)


@cache
def _zone_room(other: Glider) -> Octagons:
    return octagons.cover(zone(OUTLET, other))


def _room(placed: Placed) -> Octagons:
    return octagons.moved(_part_room(placed.kind), placed.transform)


@cache
def _part_room(kind: str) -> Octagons:
    return octagons.cover(PARTS[kind].envelope)
