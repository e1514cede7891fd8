"""Rigid groups of parts and lanes, and the few ways to grow one without anything touching."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

from lifesynth.core.geometry import Cell, Glider, Transform
from lifesynth.core.layout import Lane, Placed
from lifesynth.parts.collisions import nearest, zone
from lifesynth.parts.render import outlets, taking
from lifesynth.place.routed.fabric import keepouts
from lifesynth.place.routed.fabric.grid import PERIOD
from lifesynth.place.routed.fabric.keepouts import KeepOut
from lifesynth.place.routed.fabric.turns_and_forks import FAR


@dataclass(frozen=True)
class RigidBlock:
    """An *open* lane has not been given an end yet. Its `length` reaches the last thing that has
    happened on it, and it is clear of the rest of the block from there to `FAR`."""

    parts: tuple[Placed, ...] = ()
    zones: tuple[tuple[frozenset[Cell], Transform], ...] = ()  # of collisions
    lanes: tuple[Lane, ...] = ()
    opens: tuple[Lane, ...] = ()
    wires: tuple[Glider, ...] = ()  # the start of each lane that comes from outside

    @cached_property
    def solids(self) -> list[KeepOut]:
        return [*map(keepouts.of_part, self.parts), *(keepouts.of_cells(*z) for z in self.zones)]

    @cached_property
    def closed(self) -> list[KeepOut]:
        return [*self.solids, *map(self.keepout_of, self.lanes)]

    @cached_property
    def rays(self) -> list[KeepOut]:
        return [self.keepout_of(Lane(lane.start, 2 * FAR)) for lane in self.opens]

    def keepout_of(self, lane: Lane) -> KeepOut:
        return keepouts.of_lane(lane, street=lane.start in self.wires)

    @cached_property
    def box(self) -> KeepOut | None:
        return keepouts.bounds(self.solids) if self.solids else None

    @property
    def size(self) -> int:
        """Half the perimeter, which counts the streets that the block would shut."""
        box = self.box
        return box.u1 - box.u0 + box.v1 - box.v0 if box else 0

    @cached_property
    def oriented(self) -> Callable[[Transform], "RigidBlock"]:
        """`moved`, remembered: for the eight orientations."""
        return cache(self.moved)

    def moved(self, transform: Transform) -> "RigidBlock":
        lanes, opens = (
            tuple(Lane(transform.glider(lane.start), lane.length) for lane in group)
            for group in (self.lanes, self.opens)
        )
        return RigidBlock(
            tuple(part.moved(transform) for part in self.parts),
            tuple((cells, own.then(transform)) for cells, own in self.zones),
            lanes,
            opens,
            tuple(map(transform.glider, self.wires)),
        )

    def ended(self, kind: str, distance: int) -> "RigidBlock | None":
        """With a part on the last open lane, `distance` after its last event, if there is room."""
        *others, lane = self.opens
        part = taking(kind, lane.end.ahead(distance))
        obstacles = [*self.closed, *self.rays[:-1]]
        onward = [Lane(outlet, 0) for outlet in outlets(part)]
        rays = (keepouts.of_lane(Lane(lane.start, 2 * FAR)) for lane in onward)
        if keepouts.clash([keepouts.of_part(part), *rays], obstacles):
            return None
        return replace(
            self,
            parts=(*self.parts, part),
            lanes=(*self.lanes, Lane(lane.start, lane.length + distance)),
            opens=(*others, *onward),
        )

    def endings(self, kind: str, distances: range) -> Iterator["RigidBlock"]:
        return filter(None, (self.ended(kind, distance) for distance in distances))


def crossed(main: RigidBlock, other: RigidBlock, overshoot: int) -> RigidBlock | None:
    """Both blocks, where main's open lane collides with each of other's, if nothing else touches.

    Other's lanes are checked only up to `overshoot` stations past their collisions.
    """
    (lane,) = main.opens
    stubs = [Lane(o.start, o.start.distance_to(lane.start.lane)) for o in other.opens]
    reaches = [lane.start.distance_to(o.start.lane) for o in other.opens]
    if min(reaches) <= lane.length:
        return None
    if any(stub.length <= o.length for stub, o in zip(stubs, other.opens, strict=True)):
        return None
    runs = [other.keepout_of(Lane(stub.start, stub.length + overshoot)) for stub in stubs]
    if keepouts.clash(main.rays, other.closed) or keepouts.clash(runs + other.closed, main.closed):
        return None
    obstacles = main.closed + other.closed
    zones = []
    for n, stub in enumerate(stubs):
        zones.append(_zone(lane.start, stub.start))
        keepout = keepouts.of_cells(*zones[-1])
        if keepouts.clash([keepout], obstacles + runs[:n] + runs[n + 1 :]):
            return None
        obstacles.append(keepout)
    return RigidBlock(
        main.parts + other.parts,
        (*main.zones, *other.zones, *zones),
        main.lanes + other.lanes,
        (Lane(lane.start, max(reaches)), *stubs),
        main.wires + other.wires,
    )


_zone_near_origin = cache(zone)


def _zone(first: Glider, second: Glider) -> tuple[frozenset[Cell], Transform]:
    """A collision's cells as they would lie near the origin, and the shift to their true place."""
    _, u, v, _ = first.at(second.lane)
    parity = (u + v) % 2
    delay = nearest(first, second, PERIOD).delay
    pair = Glider(first.heading, parity, 0, 0), Glider(second.heading, parity, 0, delay)
    return _zone_near_origin(*pair), Transform(dx=(u + v - parity) // 2, dy=(u - v - parity) // 2)
