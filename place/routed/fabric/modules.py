"""The rigid things that the router arranges: guns, gates, forks, registers, reflectors and more.

Each is worked out from the catalogue, as small as the design rules allow.
"""

from collections.abc import Iterator
from enum import Enum, auto
from functools import cache
from itertools import product, takewhile

import numpy as np
from scipy.spatial import ConvexHull

from lifesynth.core.geometry import Glider, Heading, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.life import halo
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import hitters, zone
from lifesynth.parts.render import firing, inlet, outlets, taking
from lifesynth.place.assemble import PROBE_CLEARANCE
from lifesynth.place.clocked import clock, inputs
from lifesynth.place.memory import heads, lines, slices
from lifesynth.place.routed.fabric.flip_flops import flip_flops
from lifesynth.place.routed.fabric.gates import inhibits, masks, slot_masks
from lifesynth.place.routed.fabric.poses import ORIGIN, PERIOD
from lifesynth.place.routed.fabric.rooms import (
    REFLECTORS,
    Module,
    Room,
    ended,
    lane_room,
    part_room,
    taker,
)

LINE_COLUMNS = range(-8, 44)
_STOPPER_DELAY = 8  # stations; no glider may reach a stopper while it dies


class CellType(Enum):
    """Modules that can stand for one another. Ports are outlets first, then inlets."""

    REFLECTOR = auto()
    GUN = auto()
    GUN60 = auto()
    INPUT = auto()
    INPUT60 = auto()
    INHIBIT = auto()  # the product; p, q
    INHIBIT60 = auto()  # the same for two p60 streams, which may be further out of step
    MASK = auto()  # the product; t, p, q
    FORK = auto()
    DETECTOR = auto()
    # Only clocked designs have the rest.
    SWITCH = auto()  # an input that changes as the pattern runs
    SWITCH60 = auto()
    REGISTER = auto()
    FLIP_FLOP = auto()  # a register with the mask that compares it with its data
    ENABLED_FLIP_FLOP = auto()  # and with one more gate
    SLOT_MASK = auto()  # both its products meet t in the slot that they came in
    WRITE_HEAD = auto()  # the loop; the loop, the pulse, unset
    FULL_HEAD = auto()  # the loop, what is left of the read; the loop, the pulse, keep, unset
    LINE = auto()  # the start of a delay line, which must stand at a wall and face out
    SHALLOW_SLICE = auto()  # likewise its edge: the answer; the pulse, keep, unset
    DEEP_SLICE = auto()
    CLOCK = auto()  # by its stages; these cannot stand for one another
    PAD = auto()  # where a signal leaves by a wall, bearing left. Any design may have these
    INPUT_PAD = auto()  # where one enters, along such a lane


FLIP_FLOPS = CellType.FLIP_FLOP, CellType.ENABLED_FLIP_FLOP
PADS = CellType.PAD, CellType.INPUT_PAD
SLICES = {slices.SHALLOW: CellType.SHALLOW_SLICE, slices.DEEP: CellType.DEEP_SLICE}
STORES = CellType.LINE, *SLICES.values()  # these hold the memories' gliders, beyond a wall


def _source(kind: str, is_input: bool) -> Module:
    gun = firing(kind, ORIGIN)
    if not is_input:
        return Module((gun,), part_room(gun), (ORIGIN,))
    stopper, room = ended("stopper", ORIGIN, part_room(gun), _STOPPER_DELAY)
    return Module((gun, stopper), part_room(gun) | room, (ORIGIN,))


def _switch(kind: str) -> Module:
    (gun, stopper), room, ports, _ = _source(kind, is_input=True)
    places = inputs.places(stopper, PARTS[kind].spacing)
    lane = lane_room(ORIGIN, ORIGIN.distance_to(inlet(places[-1]).station) + inputs.PASSAGE)
    wake = halo(inputs.WAKE if kind == "gun" else ())
    rooms = (part_room(place) | place.transform.cells(wake) for place in places)
    return Module((gun, stopper), room.union(lane, *rooms), ports)


def _line() -> Module:
    """Its room keeps the band clear as far as the wall, and its neighbours' bands apart."""
    room = frozenset(product(LINE_COLUMNS, range(lines.TOP, lines.BOTTOM + 1)))
    return Module(tuple(lines.line()), room, (lines.OUTLET, lines.INLET))


def _slice(design: slices.SliceDesign) -> Module:
    """Its room is only its western edge, as wide as a line's, and its origin is on that edge."""
    move = Transform(dx=-design.west, dy=-(design.rows[0] + design.rows[-1]) // 2)
    room = product(range(design.west, design.west + len(LINE_COLUMNS)), design.rows)
    parts = (placed.moved(move) for placed in (*design.fixed_parts, *design.ring()))
    return Module(tuple(parts), move.cells(room), tuple(map(move.glider, design.ports)))


def _pad() -> Module:
    """The way out is east. Its room ends square, to keep the lane clear at the wall."""
    room = lane_room(ORIGIN, 24).union(product(range(8, 15), range(2, 23)))
    return Module((taking("detector", ORIGIN.ahead(1)),), room, (ORIGIN,))


def _input_pad() -> Module:
    entering = ORIGIN._replace(heading=Heading.NW)
    return Module((firing("gun60", entering),), _pad().room, (entering,))


def _head(head: heads.HeadDesign) -> Module:
    """Its room is convex, and so holds the lanes between its parts."""
    unset = head.inlets[-1]
    hitting = hitters(heads.SETTING, unset.heading)
    collisions = *head.collisions, *((heads.SETTING, hitter) for hitter in hitting)
    cells = halo(cell for pair in collisions for cell in zone(*pair))
    points = np.array([*cells.union(*map(part_room, head.parts))])
    box = np.array([*product(*map(range, points.min(axis=0), points.max(axis=0) + 1))])
    corners, inside = points[ConvexHull(points).vertices], box
    for corner, (dx, dy) in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
        inside = inside[(inside - corner) @ (-dy, dx) >= 0]
    leeway = frozenset(hitter.time - unset.time for hitter in hitting)
    ports = *head.outlets, *head.inlets
    return Module(
        head.parts, frozenset(map(tuple, inside.tolist())), ports, {len(ports) - 1: leeway}
    )


def _clocks() -> Iterator[Module]:
    """Each is the one before, with one more stage where its gun stood."""
    snarks = clock.blank_clock(ORIGIN, clock.STAGES[-1])[:-1]
    at_rest = Placed("snark", Transform())
    stage = Room().union(*(part_room(clock.in_place_of(at_rest, k)) for k in clock.stage_kinds()))
    room, feed = part_room(clock.fuse_after(snarks[0])), ORIGIN
    for stages, snark in enumerate(snarks, 1):
        room |= snark.transform.cells(stage) | _lane_to(feed, snark)
        feed = inlet(snark)
        if stages in clock.STAGES:
            parts = clock.blank_clock(ORIGIN, stages)
            whole = room | part_room(parts[-1]) | _lane_to(feed, parts[-1])
            yield Module(tuple(parts), whole, (ORIGIN,))


def _lane_to(end: Glider, source: Placed) -> Room:
    (start,) = outlets(source)
    return lane_room(start, start.distance_to(end.station))


def _detector() -> Module:
    """No lane may cross the run on which the probe lies."""
    run = PROBE_CLEARANCE + PERIOD // 2
    part = taking("detector", ORIGIN.ahead(run))
    return Module((part,), part_room(part) | lane_room(ORIGIN, run), (ORIGIN,))


@cache
def cell_types() -> dict[CellType, tuple[Module, ...]]:
    fork = taker("duplicator")
    return {
        CellType.REFLECTOR: tuple(map(taker, REFLECTORS)),
        CellType.GUN: (_source("gun", is_input=False),),
        CellType.GUN60: (_source("gun60", is_input=False),),
        CellType.INPUT: (_source("gun", is_input=True),),
        CellType.INPUT60: (_source("gun60", is_input=True),),
        CellType.INHIBIT: inhibits(30),
        CellType.INHIBIT60: inhibits(60),
        CellType.MASK: masks(),
        CellType.FORK: (fork, fork.swapped(0)),
        CellType.DETECTOR: (_detector(),),
        CellType.SWITCH: (_switch("gun"),),
        CellType.SWITCH60: (_switch("gun60"),),
        CellType.REGISTER: (taker("register0"),),
        CellType.FLIP_FLOP: flip_flops(has_enable=False),
        CellType.ENABLED_FLIP_FLOP: flip_flops(has_enable=True),
        CellType.CLOCK: tuple(_clocks()),
        CellType.SLOT_MASK: slot_masks(),
        CellType.WRITE_HEAD: (_head(heads.WRITING),),
        CellType.FULL_HEAD: (_head(heads.READING_AND_WRITING),),
        CellType.LINE: (_line(),),
        **{cell_type: (_slice(design),) for design, cell_type in SLICES.items()},
        CellType.PAD: (_pad(),),
        CellType.INPUT_PAD: (_input_pad(),),
    }


@cache
def all_modules() -> tuple[Module, ...]:
    """Kernels know a module by its index here."""
    return tuple(module for cell_type in cell_types().values() for module in cell_type)


@cache
def members(cell_type: CellType) -> range:
    before = takewhile(lambda other: other is not cell_type, cell_types())
    first = sum(len(cell_types()[other]) for other in before)
    return range(first, first + len(cell_types()[cell_type]))
