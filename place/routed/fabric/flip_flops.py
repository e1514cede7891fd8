"""D flip-flops: rigid blocks of a register, and the fork and mask that compare it with its data.

Lanes must find their way round every module, and round every turn of a wire between two. A block is
in the way of fewer lanes than its pieces would be. The clock stays apart: with it, a block is too
large to move among the lanes. A search chose each design for the least outline.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from lifesynth.core.geometry import Glider, Transform, carrying
from lifesynth.core.layout import Placed
from lifesynth.place.routed.fabric.gates import inhibits, masks
from lifesynth.place.routed.fabric.poses import ORIGIN, PERIOD
from lifesynth.place.routed.fabric.rooms import REFLECTORS, Module, Room, lane_room, taker

_Steps = Sequence[tuple[str, int]]  # each piece, and the stations of lane that lead to it


class _Design(NamedTuple):
    lane: _Steps  # back from the register, against the flight of the clock's glider
    feedback: _Steps  # on from its outlet, through a fork, to the mask


_DESIGNS = (
    _Design([("mask15", 97)], [("buckaroo", 29), ("fork", 11), ("bouncer", 9)]),
    _Design([("mask18", 92)], [("bumper", 27), ("fork", 39), ("buckaroo", 52)]),
    _Design([("mask15", 97), ("inhibit0", 27)], [("buckaroo", 29), ("fork", 11), ("bouncer", 9)]),
    _Design([("mask15", 97), ("inhibit1", 27)], [("buckaroo", 29), ("fork", 11), ("bouncer", 9)]),
    _Design([("mask18", 96), ("inhibit0", 27)], [("bumper", 31), ("fork", 35), ("buckaroo", 48)]),
    _Design([("mask18", 94), ("inhibit1", 27)], [("bumper", 29), ("fork", 37), ("buckaroo", 50)]),
)


@cache
def _pieces() -> dict[str, Module]:
    return {
        **{kind: taker(kind) for kind in REFLECTORS},
        **{f"inhibit{n}": gate for n, gate in enumerate(inhibits(30))},
        **{f"mask{n}": gate for n, gate in enumerate(masks())},
        "fork": taker("duplicator"),
    }


class _Block:
    """A flip-flop that is put together from its design. The register is the last of its parts."""

    def __init__(self, design: _Design) -> None:
        register = taker("register0")
        self.parts: tuple[Placed, ...] = register.parts
        self.room: Room = register.room
        self.outlet, self.clock = register.ports
        self.inlets: list[tuple[Glider, frozenset[int]]] = []  # each with its leeway
        self._add_lane(design.lane)
        self._add_feedback(design.feedback)

    def _add(self, piece: Module, move: Transform, start: Glider, run: int) -> list[Glider]:
        self.parts = *(placed.moved(move) for placed in piece.parts), *self.parts
        self.room = self.room.union(move.cells(piece.room), lane_room(start, run))
        return [*map(move.glider, piece.ports)]

    def _add_lane(self, steps: _Steps) -> None:
        for name, run in steps:
            piece, start = _pieces()[name], self.clock.ahead(-run)
            _, self.clock, *hitters = self._add(piece, carrying(piece.ports[0], start), start, run)
            self.inlets += ((x, piece.leeway(port)) for port, x in enumerate(hitters, 2))

    def _add_feedback(self, steps: _Steps) -> None:
        glider, (goal, _) = self.outlet, self.inlets.pop(1)
        for name, run in steps:
            move = carrying(ORIGIN, glider.ahead(run))
            glider, *copies, _ = self._add(_pieces()[name], move, glider, run)
            self.outlet = copies[0] if copies else self.outlet
        late = glider.at(goal.station).time - goal.time
        assert (glider.heading, glider.lane, late % PERIOD) == (goal.heading, goal.lane, 0)
        self.room |= lane_room(glider, glider.distance_to(goal.station))

    def module(self) -> Module:
        ports = self.outlet, self.clock, *(glider for glider, _ in self.inlets)
        leeways = {port: leeway for port, (_, leeway) in enumerate(self.inlets, 2)}
        return Module(self.parts, self.room, ports, leeways)


def flip_flops(has_enable: bool) -> tuple[Module, ...]:
    """The ports are the value; the clock, the inverse of the data, and that of any enable."""
    return tuple(_Block(x).module() for x in _DESIGNS if (len(x.lane) > 1) == has_enable)
