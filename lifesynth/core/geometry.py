"""Coordinates, symmetries and gliders. These conventions hold everywhere.

A cell is (x, y), with y downwards. Gliders move diagonally, so lanes use the diagonal coordinates
u = x + y and v = x - y: a glider heading SE or NW moves along u, and one heading NE or SW along v,
by one unit every two generations.

A glider's line of symmetry lies halfway between two diagonals of cells. *Lane* n is the line on
which the fixed coordinate is n + 1/2, and *station* n is the point of a lane where the moving
coordinate is n + 1/2. So lane a crosses lane b of the other axis at its own station b. With these
halves, all eight symmetries of the plane keep a glider's timing.
"""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

Cell = tuple[int, int]


class Heading(Enum):
    SE = (1, 1)
    SW = (-1, 1)
    NW = (-1, -1)
    NE = (1, -1)

    def __init__(self, dx: int, dy: int) -> None:
        self.dx, self.dy = dx, dy  # dx is also the sign of the motion along u or v
        self.along_u = dx == dy


_HEADINGS = {heading.value: heading for heading in Heading}


class Glider(NamedTuple):
    """A glider whose centre is at (u + 1/2, v + 1/2) in generation `time`.

    It also stands for a part's port, and, with `time` taken modulo a period, for a stream.
    """

    heading: Heading
    u: int
    v: int
    time: int

    @classmethod
    def on(cls, heading: Heading, lane: int, station: int, time: int) -> "Glider":
        u, v = (station, lane) if heading.along_u else (lane, station)
        return cls(heading, u, v, time)

    @property
    def lane(self) -> int:
        return self.v if self.heading.along_u else self.u

    @property
    def station(self) -> int:
        return self.u if self.heading.along_u else self.v

    @property
    def point(self) -> tuple[float, float]:
        """The centre as (x, y), where the middle of a cell has whole coordinates."""
        return (self.u + self.v + 1) / 2, (self.u - self.v) / 2

    def ahead(self, units: int) -> "Glider":
        """The same glider, `units` stations further on (earlier if negative)."""
        station = self.station + self.heading.dx * units
        return Glider.on(self.heading, self.lane, station, self.time + 2 * units)

    def distance_to(self, station: int) -> int:
        """How many units ahead `station` is; negative if it is behind."""
        return (station - self.station) * self.heading.dx

    def at(self, station: int) -> "Glider":
        """The same glider, as it passes `station`."""
        return self.ahead(self.distance_to(station))

    def delayed(self, generations: int) -> "Glider":
        return Glider(self.heading, self.u, self.v, self.time + generations)

    def cells(self, generation: int) -> frozenset[Cell]:
        """The glider's five cells in the given generation."""
        flip = Transform(self.heading.dx, 0, 0, self.heading.dy)  # its own inverse
        _, u, v, time = flip.glider(self)
        if (u + v) % 2 == 0:
            u, time = u + 1, time + 2
        steps, phase = divmod(generation - time, 4)
        x, y = (u + v - 1) // 2 + steps, (u - v - 3) // 2 + steps
        return flip.cells((x + i, y + j) for i, j in _SOUTH_EAST[phase])


# The four phases of a glider heading SE. The first has its centre at u = 2 + 1/2, v = -1 + 1/2.
_SOUTH_EAST = (
    ((1, 0), (2, 1), (0, 2), (1, 2), (2, 2)),
    ((0, 1), (2, 1), (1, 2), (2, 2), (1, 3)),
    ((2, 1), (0, 2), (2, 2), (1, 3), (2, 3)),
    ((1, 1), (2, 2), (3, 2), (1, 3), (2, 3)),
)


class Meeting(NamedTuple):
    """How two perpendicular gliders stand to each other; nothing else decides what they do.

    The second is the first's mirror image (x -> d - x, or y -> d - y), `delay` generations late.
    The same two numbers describe a turn, from the glider that enters to the one that leaves.
    """

    odd: bool  # whether d is odd
    delay: int


def meeting(first: Glider, second: Glider) -> Meeting:
    a, b = first.at(second.lane), second.at(first.lane)
    d = a.u + a.v + 1 if a.heading.dy == b.heading.dy else a.u - a.v
    return Meeting(d % 2 == 1, b.time - a.time)


class Transform(NamedTuple):
    """A symmetry of the plane, a shift and a delay.

    It takes (x, y) to (xx x + xy y + dx, yx x + yy y + dy), `delay` generations later.
    """

    xx: int = 1
    xy: int = 0
    yx: int = 0
    yy: int = 1
    dx: int = 0
    dy: int = 0
    delay: int = 0

    @property
    def orientation(self) -> "Transform":
        """The rotation or reflection alone."""
        return Transform(self.xx, self.xy, self.yx, self.yy)

    def cell(self, cell: Cell) -> Cell:
        x, y = cell
        return self.xx * x + self.xy * y + self.dx, self.yx * x + self.yy * y + self.dy

    def cells(self, cells: Iterable[Cell]) -> frozenset[Cell]:
        xx, xy, yx, yy, dx, dy, _ = self
        return frozenset((xx * x + xy * y + dx, yx * x + yy * y + dy) for x, y in cells)

    def glider(self, glider: Glider) -> Glider:
        xx, xy, yx, yy, dx, dy, delay = self
        heading, u, v, time = glider
        x, y = u + v + 1, u - v  # the centre, doubled
        x, y = xx * x + xy * y + 2 * dx, yx * x + yy * y + 2 * dy
        heading = _HEADINGS[xx * heading.dx + xy * heading.dy, yx * heading.dx + yy * heading.dy]
        return Glider(heading, (x + y - 1) // 2, (x - y - 1) // 2, time + delay)

    def then(self, other: "Transform") -> "Transform":
        """This transform followed by `other`."""
        return Transform(
            other.xx * self.xx + other.xy * self.yx,
            other.xx * self.xy + other.xy * self.yy,
            other.yx * self.xx + other.yy * self.yx,
            other.yx * self.xy + other.yy * self.yy,
            *other.cell((self.dx, self.dy)),
            self.delay + other.delay,
        )

    def inverse(self) -> "Transform":
        back = Transform(self.xx, self.yx, self.xy, self.yy)
        dx, dy = back.cell((-self.dx, -self.dy))
        return back._replace(dx=dx, dy=dy, delay=-self.delay)


ORIENTATIONS = tuple(
    orientation
    for a in (1, -1)
    for b in (1, -1)
    for orientation in (Transform(a, 0, 0, b), Transform(0, a, b, 0))
)


def carrying(source: Glider, target: Glider) -> Transform:
    """The one transform that takes `source` to `target`.

    Two orientations give the right heading. They are mirror images across the lane, and which of
    them lands on whole cells alternates from one station to the next.
    """
    for orientation in ORIENTATIONS:
        turned = orientation.glider(source)
        du, dv = target.u - turned.u, target.v - turned.v
        if turned.heading is target.heading and (du + dv) % 2 == 0:
            shift = Transform(dx=(du + dv) // 2, dy=(du - dv) // 2, delay=target.time - source.time)
            return orientation.then(shift)
    raise AssertionError("one of the two mirror images always fits")
