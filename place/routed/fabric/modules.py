"""The rigid things that the router arranges: guns, gates, forks, registers, reflectors and more.

Each is worked out from the catalogue, as small as the design rules allow. A module's *room* is the
halo of all that happens in it: things whose rooms do not overlap cannot interact. The lanes of its
ports are clear of it, and of one another, however far they run.
"""

from collections.abc import Iterator
from enum import Enum, auto
from functools import cache
from itertools import chain, count, product, takewhile
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from lifesynth.core.geometry import Cell, Glider, Heading, Transform, meeting
from lifesynth.core.layout import Placed
from lifesynth.core.life import halo
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import VANISHING, hitters, nearest, zone
from lifesynth.parts.render import firing, inlet, outlets, taking
from lifesynth.place.assemble import PROBE_CLEARANCE
from lifesynth.place.clocked import clock, inputs
from lifesynth.place.memory import heads, lines, slices
from lifesynth.place.routed.fabric.poses import ORIGIN, PERIOD

Room = frozenset[Cell]

REFLECTORS = ("buckaroo", "bouncer", "snark", "bumper")  # the first modules, in this order
P30_REFLECTORS = 2  # how many of those take a p30 stream

# Stations between a mask's reflector and its lane t. The wider leaves room for a gun beside t.
_MASK_GAPS = (4, 10)
_MASKS = 10  # the smallest so many of each are kept
LINE_COLUMNS = range(-8, 44)
_FAR = 100  # stations: further than any module reaches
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
    REGISTER = auto()
    SLOT_MASK = auto()  # both its products meet t in the slot that they came in
    WRITE_HEAD = auto()  # the loop; the loop, the pulse, unset
    FULL_HEAD = auto()  # the loop, what is left of the read; the loop, the pulse, keep, unset
    LINE = auto()  # the start of a delay line, which must stand at a wall and face out
    SHALLOW_SLICE = auto()  # likewise its edge: the answer; the pulse, keep, unset
    DEEP_SLICE = auto()
    CLOCK = auto()  # by its stages; these cannot stand for one another
    PAD = auto()  # where a signal leaves by a wall, bearing left. Any design may have these
    INPUT_PAD = auto()  # where one enters, along such a lane


PADS = CellType.PAD, CellType.INPUT_PAD
SLICES = {slices.SHALLOW: CellType.SHALLOW_SLICE, slices.DEEP: CellType.DEEP_SLICE}
STORES = CellType.LINE, *SLICES.values()  # these hold the memories' gliders, beyond a wall


class Module(NamedTuple):
    parts: tuple[Placed, ...]
    room: Room
    ports: tuple[Glider, ...]
    leeway: frozenset[int] = frozenset({0})  # how late a glider may be at the last port


def _part_room(placed: Placed) -> Room:
    return placed.transform.cells(_envelope_room(placed.kind))


@cache
def _envelope_room(kind: str) -> Room:
    return halo(PARTS[kind].envelope)


@cache
def _lane_room(start: Glider, length: int) -> Room:
    first, last = sorted((start.station, start.ahead(length).station))
    band = product(range(first + 1, last + 1), range(start.lane - 1, start.lane + 3))
    points = band if start.heading.along_u else ((u, v) for v, u in band)
    return halo(((u + v) // 2, (u - v) // 2) for u, v in points if (u + v) % 2 == 0)


def _whole_lane(glider: Glider) -> Room:
    return _lane_room(glider.at(0).ahead(-_FAR)._replace(time=0), 2 * _FAR)


def _ended(kind: str, glider: Glider, clear_of: Room, least: int = 1) -> tuple[Placed, Room]:
    """The nearest part on the glider's lane that keeps clear, and its room with the lane's."""
    parts = ((n, taking(kind, glider.ahead(n))) for n in count(least))
    distance, part = next((n, p) for n, p in parts if clear_of.isdisjoint(_part_room(p)))
    return part, _part_room(part) | _lane_room(glider, distance)


def _taker(kind: str) -> Module:
    part = taking(kind, ORIGIN)
    return Module((part,), _part_room(part), (*outlets(part), ORIGIN))


def _source(kind: str, is_input: bool) -> Module:
    gun = firing(kind, ORIGIN)
    if not is_input:
        return Module((gun,), _part_room(gun), (ORIGIN,))
    stopper, room = _ended("stopper", ORIGIN, _part_room(gun), _STOPPER_DELAY)
    return Module((gun, stopper), _part_room(gun) | room, (ORIGIN,))


def _switch() -> Module:
    (gun, stopper), room, ports, _ = _source("gun60", is_input=True)
    places = inputs.places(stopper)
    lane = _lane_room(ORIGIN, ORIGIN.distance_to(inlet(places[-1]).station) + inputs.PASSAGE)
    return Module((gun, stopper), room.union(lane, *map(_part_room, places)), ports)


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
    room = _lane_room(ORIGIN, 24).union(product(range(8, 15), range(2, 23)))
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
    points = np.array([*cells.union(*map(_part_room, head.parts))])
    box = np.array([*product(*map(range, points.min(axis=0), points.max(axis=0) + 1))])
    corners, inside = points[ConvexHull(points).vertices], box
    for corner, (dx, dy) in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
        inside = inside[(inside - corner) @ (-dy, dx) >= 0]
    leeway = frozenset(hitter.time - unset.time for hitter in hitting)
    ports = *head.outlets, *head.inlets
    return Module(head.parts, frozenset(map(tuple, inside.tolist())), ports, leeway)


def _keeps_slot(mask: Module) -> bool:
    """Whether t meets what is left of p, and of q, in the slot in which those two met."""
    _, t, p, _ = mask.ports
    products = p, outlets(mask.parts[0])[0]
    return all(abs(meeting(each, t).delay) < PERIOD // 2 for each in products)


def _clocks() -> Iterator[Module]:
    """Each is the one before, with one more stage where its gun stood."""
    snarks = clock.blank_clock(ORIGIN, clock.STAGES[-1])[:-1]
    at_rest = Placed("snark", Transform())
    stage = Room().union(*(_part_room(clock.in_place_of(at_rest, k)) for k in clock.stage_kinds()))
    room, taker = _part_room(clock.fuse_after(snarks[0])), ORIGIN
    for stages, snark in enumerate(snarks, 1):
        room |= snark.transform.cells(stage) | _lane_to(taker, snark)
        taker = inlet(snark)
        if stages in clock.STAGES:
            parts = clock.blank_clock(ORIGIN, stages)
            whole = room | _part_room(parts[-1]) | _lane_to(taker, parts[-1])
            yield Module(tuple(parts), whole, (ORIGIN,))


def _lane_to(end: Glider, source: Placed) -> Room:
    (start,) = outlets(source)
    return _lane_room(start, start.distance_to(end.station))


def _detector() -> Module:
    """No lane may cross the run on which the probe lies."""
    run = PROBE_CLEARANCE + PERIOD // 2
    part = taking("detector", ORIGIN.ahead(run))
    return Module((part,), _part_room(part) | _lane_room(ORIGIN, run), (ORIGIN,))


def _inhibit(heading: Heading, period: int) -> Module:
    hitting = hitters(ORIGIN, heading, period)
    q = ORIGIN._replace(heading=heading)
    room = halo(cell for hitter in hitting for cell in zone(ORIGIN, hitter))
    eater, tail = _ended("eater", q, room | _whole_lane(ORIGIN))
    return Module((eater,), room | tail, (ORIGIN, ORIGIN, q), frozenset(h.time for h in hitting))


def _masks(gap: int) -> Iterator[Module]:
    """p and q collide; what is left of q is turned to run beside p; t crosses both."""
    for heading, kind in product((Heading.NE, Heading.SW), REFLECTORS[:P30_REFLECTORS]):
        for q in hitters(ORIGIN, heading):
            first = halo(zone(ORIGIN, q))
            clear_of = first | _whole_lane(ORIGIN)
            turns = (_ended(kind, q, clear_of, least) for least in count(1))
            reflector, bend = next(t for t in turns if outlets(t[0])[0].heading is ORIGIN.heading)
            yield from _crossed(q, reflector, first | bend, gap)


def _crossed(q: Glider, reflector: Placed, room: Room, gap: int) -> Iterator[Module]:
    (turned,) = outlets(reflector)
    start = max(x + y for x, y in room) + gap
    for u, heading in product((start, start + 1), (Heading.NE, Heading.SW)):
        products = ORIGIN.at(u), turned.at(u)
        for t in hitters(products[0], heading):
            met = nearest(products[1], t, PERIOD)
            if met not in VANISHING:
                continue
            other = t.at(turned.lane)._replace(time=products[1].time + met.delay)
            zones = halo(zone(products[0], t)), halo(zone(products[1], other))
            if not (zones[0].isdisjoint(zones[1]) and room.isdisjoint(zones[0] | zones[1])):
                continue
            taken, eaters = room.union(*zones), []
            for each in products:
                eater, tail = _ended("eater", each, taken | _whole_lane(t))
                taken |= tail
                eaters.append(eater)
            enters, leaves = sorted((t, t.at(turned.lane)), key=lambda glider: glider.time)
            runs = (ORIGIN, u), (turned, u - turned.u), (enters, abs(turned.lane))
            whole = taken.union(*(_lane_room(*run) for run in runs))
            yield Module((reflector, *eaters), whole, (leaves, enters, ORIGIN, q))


def _swapped(module: Module, first: int) -> Module:
    """With two neighbouring ports of one role exchanged."""
    ports = list(module.ports)
    ports[first], ports[first + 1] = ports[first + 1], ports[first]
    return module._replace(ports=tuple(ports))


@cache
def cell_types() -> dict[CellType, tuple[Module, ...]]:
    by_size = [sorted(_masks(gap), key=lambda mask: len(mask.room)) for gap in _MASK_GAPS]
    masks = [mask for some in by_size for mask in some[:_MASKS]]
    in_step = sorted(filter(_keeps_slot, chain(*by_size)), key=lambda mask: len(mask.room))[:_MASKS]
    fork = _taker("duplicator")
    return {
        CellType.REFLECTOR: tuple(map(_taker, REFLECTORS)),
        CellType.GUN: (_source("gun", is_input=False),),
        CellType.GUN60: (_source("gun60", is_input=False),),
        CellType.INPUT: (_source("gun", is_input=True),),
        CellType.INPUT60: (_source("gun60", is_input=True),),
        CellType.INHIBIT: (_inhibit(Heading.NE, 30), _inhibit(Heading.SW, 30)),
        CellType.INHIBIT60: (_inhibit(Heading.NE, 60), _inhibit(Heading.SW, 60)),
        CellType.MASK: (*masks, *(_swapped(mask, 2) for mask in masks)),
        CellType.FORK: (fork, _swapped(fork, 0)),
        CellType.DETECTOR: (_detector(),),
        CellType.SWITCH: (_switch(),),
        CellType.REGISTER: (_taker("register0"),),
        CellType.CLOCK: tuple(_clocks()),
        CellType.SLOT_MASK: (*in_step, *(_swapped(mask, 2) for mask in in_step)),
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
