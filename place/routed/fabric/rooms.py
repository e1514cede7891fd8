"""What a module is, and the rooms of the parts and lanes that it is made of.

A *room* is the halo of all that happens in a thing: things whose rooms do not overlap cannot
interact. The lanes of a module's ports are clear of it, and of one another, however far they run.
"""

from collections.abc import Mapping
from functools import cache
from itertools import count, product
from types import MappingProxyType
from typing import NamedTuple

from lifesynth.core.geometry import Cell, Glider
from lifesynth.core.layout import Placed
from lifesynth.core.life import halo
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import outlets, taking
from lifesynth.place.routed.fabric.poses import ORIGIN

Room = frozenset[Cell]

REFLECTORS = ("buckaroo", "bouncer", "snark", "bumper")  # the first modules, in this order
P30_REFLECTORS = 2  # how many of those take a p30 stream
_FAR = 100  # stations: further than any gate reaches


class Module(NamedTuple):
    parts: tuple[Placed, ...]
    room: Room
    ports: tuple[Glider, ...]
    # By port, how late a glider may be there. At any other port it must be just on time.
    leeways: Mapping[int, frozenset[int]] = MappingProxyType({})

    def leeway(self, port: int) -> frozenset[int]:
        return self.leeways.get(port, frozenset({0}))

    def swapped(self, first: int) -> "Module":
        """With two neighbouring ports of one role exchanged."""
        other = {first: first + 1, first + 1: first}
        ports = tuple(self.ports[other.get(n, n)] for n in range(len(self.ports)))
        leeways = {other.get(n, n): leeway for n, leeway in self.leeways.items()}
        return self._replace(ports=ports, leeways=leeways)


def taker(kind: str) -> Module:
    """A part that has an inlet, by itself."""
    part = taking(kind, ORIGIN)
    return Module((part,), part_room(part), (*outlets(part), ORIGIN))


def part_room(placed: Placed) -> Room:
    return placed.transform.cells(_envelope_room(placed.kind))


@cache
def _envelope_room(kind: str) -> Room:
    return halo(PARTS[kind].envelope)


@cache
def lane_room(start: Glider, length: int) -> Room:
    first, last = sorted((start.station, start.ahead(length).station))
    band = product(range(first + 1, last + 1), range(start.lane - 1, start.lane + 3))
    points = band if start.heading.along_u else ((u, v) for v, u in band)
    return halo(((u + v) // 2, (u - v) // 2) for u, v in points if (u + v) % 2 == 0)


def whole_lane(glider: Glider) -> Room:
    return lane_room(glider.at(0).ahead(-_FAR)._replace(time=0), 2 * _FAR)


def ended(kind: str, glider: Glider, clear_of: Room, least: int = 1) -> tuple[Placed, Room]:
    """The nearest part on the glider's lane that keeps clear, and its room with the lane's."""
    parts = ((n, taking(kind, glider.ahead(n))) for n in count(least))
    distance, part = next((n, p) for n, p in parts if clear_of.isdisjoint(part_room(p)))
    return part, part_room(part) | lane_room(glider, distance)
