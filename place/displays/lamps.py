"""A lamp: a launcher, a lane of ships and their eater. It is dark while gliders reach it."""

from typing import NamedTuple

from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import Extent
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet
from lifesynth.parts.ships import Ship
from lifesynth.place.streams import Stream

NORTH, EAST, SOUTH, WEST = (0, -1), (1, 0), (0, 1), (-1, 0)

_LAUNCHER = PARTS["launcher"]
_BOX = 8, -3, 9  # from a ship's port: where a lamp's box begins, its first row, and its rows


def _port(ship: Ship | None) -> Ship:
    assert ship
    return ship


class Lamp(NamedTuple):
    start: Cell  # about where its ships appear
    direction: Cell
    side: Cell  # from which its gliders come, and on which its launcher takes least room
    length: int  # of its lane, in cells; even

    def parts(self) -> tuple[Placed, Placed]:
        """The launcher and the eater."""
        (xx, yx), (xy, yy) = self.direction, self.side
        first = _port(_LAUNCHER.launches).pose
        pose = Transform(xx, xy, yx, yy, *self.start)
        end = Transform(dx=self.length).then(pose)
        return (
            Placed("launcher", first.inverse().then(pose)),
            Placed("ship_eater", _port(PARTS["ship_eater"].eats).pose.inverse().then(end)),
        )

    def box(self, launcher: Placed) -> Extent:
        """The box that only this lamp's ships can enter, given where its launcher stands."""
        near, top, rows = _BOX
        pose = _port(_LAUNCHER.launches).moved(launcher.transform).pose
        corners = (near, top), (self.length - near, top + rows)
        xs, ys = zip(*pose.cells(corners), strict=True)
        return min(xs), min(ys), max(xs) - min(xs) + 1, max(ys) - min(ys) + 1

    @property
    def filling(self) -> int:
        """The generations that one slot's ships take to leave and fly to the end."""
        return _LAUNCHER.period + 2 * self.length


def first_launch(feed: Stream) -> int:
    """The generation of the first ship that the stream's first slot can hold back."""
    ship = _port(_LAUNCHER.launches).moved(feed.sink.transform)
    return feed.end.time + ship.time - inlet(feed.sink).time
