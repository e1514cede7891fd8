"""The modules as tables for the kernels: their ports, their footprints, and what turns can do."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.geometry import Glider, Transform, carrying
from lifesynth.jit.structs import Int8, Int16, Records, Rows, Struct
from lifesynth.place.routed.fabric.corners import WIDEST_GAP, corners
from lifesynth.place.routed.fabric.modules import (
    PADS,
    STORES,
    CellType,
    all_modules,
    members,
)
from lifesynth.place.routed.fabric.octagons import Octagon
from lifesynth.place.routed.fabric.poses import HEADINGS, ORIGIN, PERIOD, StoredPose, to_pose
from lifesynth.place.routed.fabric.rooms import P30_REFLECTORS, REFLECTORS, Room

PORTS = 6  # the most that a module has, which is a memory's head
USUAL_PORTS = 4  # and any other
WALLS = ((1, 0), (-1, 0), (0, 1), (0, -1))  # the ways out, for bits 0 to 3

# The footprint of a lane reaches this far below and above its lane, and beyond its end stations.
LANE_BELOW, LANE_ABOVE = 3, 4
END_BELOW, END_ABOVE = 1, 2
LANE_WIDTH = LANE_BELOW + 1 + LANE_ABOVE

ROWS = 352  # more than a module's width with a lane's
_NOWHERE = 1000


class Port(Struct):
    pose: StoredPose  # its time is the whole delay, not just the phase
    leeway: int  # bit n is set if a glider may be n generations late there, modulo the period


class Footprint(Struct):
    """A module's room in one orientation, measured from its pose. Holes and bays count as taken.

    That of module m at a pose is number `8 * m + 2 * heading + (u + v) % 2`.
    """

    bounds: Octagon
    faces: Int16  # for a delay line or a pad, the bit of the wall at which it can stand
    low: Annotated[Rows[Int16], ROWS]  # [u - u0]: the least v
    high: Annotated[Rows[Int16], ROWS]
    # [ROWS * axis + lane - the first lane that touches it]: the least station, and the greatest
    enters: Annotated[Rows[Int16], 2 * ROWS]
    leaves: Annotated[Rows[Int16], 2 * ROWS]


class Reflector(Struct):
    run_in: int  # stations from its inlet to the corner
    run_out: int
    delay: int  # generations beyond those of flying round that corner
    colour: int  # 1 if it turns towards lower stations, on a rising lane, at an even corner


class Turns(Struct):
    """What one turn, or two in a row, can add to the delay of a p60 or a p30 stream.

    A corner's place and direction fix its colour, and so which reflectors can stand there.
    """

    delays: int  # bit n is set if some choice adds n generations, modulo the period
    choices: Annotated[Rows[Int8], PERIOD]  # for each such n: the first reflector + 4 * the second


class Fabric(NamedTuple):
    ports: Records  # [PORTS * module + port]
    footprints: Records
    reflectors: Records
    singles: Records  # [2 * is_p30 + colour]
    pairs: Records  # [4 * is_p30 + 2 * the first colour + the second]
    corners: Records  # see `corners`


@cache
def fabric(needed: frozenset[int]) -> Fabric:
    """Only the `needed` modules get footprints. The large ones are slow to work out."""
    modules = all_modules()
    ports = Port.zeros(len(modules) * PORTS)
    for row, module in zip(ports.reshape(-1, PORTS), modules, strict=True):
        for n, port in enumerate(module.ports):
            row[n] = to_pose(port), sum(1 << late % PERIOD for late in module.leeway(n))
    footprints = Footprint.zeros(8 * len(modules))
    for n in needed:
        footprints[8 * n : 8 * n + 8] = _footprints(modules[n].room)
    for cell_type in *STORES, *PADS:
        for n in members(cell_type):
            footprints["faces"][8 * n : 8 * n + 8] = [
                _faces(cell_type, m) for m, _ in _orientations()
            ]
    reflectors = Reflector.zeros(len(REFLECTORS))
    for number, module in enumerate(modules[: len(REFLECTORS)]):
        _, u, v, time = module.ports[0]
        reflectors[number] = u, abs(v), time - 2 * (u + abs(v)), (u + (v < 0)) % 2
    turns = _turns(reflectors, 1), _turns(reflectors, 2)
    fits = _fitting_turns(ports, footprints, reflectors)
    return Fabric(ports, footprints, reflectors, *turns, corners(reflectors, fits))


def _fitting_turns(ports: Records, footprints: Records, reflectors: Records) -> NDArray[np.bool_]:
    """`[a, b, gap]`: whether two turns so far apart keep clear of each other and of both lanes."""
    fits = np.zeros((len(reflectors), len(reflectors), WIDEST_GAP + 1), bool)
    for a, b in product(range(len(reflectors)), repeat=2):
        first, outlet = footprints[8 * a], ports[PORTS * a]["pose"]
        u, heading = int(outlet["u"]), int(outlet["heading"])
        way, least = 1 - 2 * (heading & 1), reflectors["run_out"][a] + reflectors["run_in"][b]
        for gap in range(least + 1, WIDEST_GAP + 1):
            v = int(outlet["v"] + way * (gap - least))
            second = footprints[8 * b + 2 * heading + (u + v) % 2]
            fits[a, b, gap] = not (
                _touches_lane(second, -v)
                or _touches_lane(first, way * gap)
                or _overlaps(first, second, u, v)
            )
    return fits


def _touches_lane(footprint: Records, v: int) -> bool:
    bounds = footprint["bounds"]
    return bool(bounds["v0"] - LANE_ABOVE <= v <= bounds["v1"] + LANE_BELOW)


def _overlaps(first: Records, second: Records, u: int, v: int) -> bool:
    """Whether they do with the first at the origin, and the second at (u, v)."""
    shift = int(first["bounds"]["u0"] - second["bounds"]["u0"]) - u
    low, high = (np.roll(second[edge], -shift) + v for edge in ("low", "high"))
    return bool((np.maximum(first["low"], low) <= np.minimum(first["high"], high)).any())


def _orientations() -> Iterator[tuple[Transform, int]]:
    """In the order of a module's footprints, each with the u of its pose."""
    for heading, odd in product(HEADINGS, (0, 1)):
        yield carrying(ORIGIN, Glider(heading, odd, 0, 0)), odd


def _faces(cell_type: CellType, move: Transform) -> int:
    """Pads all bear one way, so that their lanes never meet. Their mirror images suit no wall."""
    bears_right = cell_type in PADS and move.xx * move.yy > move.xy * move.yx
    return 1 << (len(WALLS) if bears_right else WALLS.index((move.xx, move.yx)))


def _turns(reflectors: Records, count: int) -> Records:
    table = Turns.zeros(2 << count)
    for is_p30, kinds in enumerate((len(reflectors), P30_REFLECTORS)):
        for choice in product(range(kinds), repeat=count):
            chosen = reflectors[[*choice]]
            row = table[int("".join(map(str, (is_p30, *chosen["colour"]))), 2)]
            delay = int(chosen["delay"].sum()) % PERIOD
            row["delays"] |= 1 << delay
            row["choices"][delay] = choice[0] + 4 * choice[-1]
    return table


@cache
def _footprints(room: Room) -> Records:
    footprints, cells = Footprint.zeros(8), np.array(list(room))
    for footprint, (move, odd) in zip(footprints, _orientations(), strict=True):
        x, y = (cells @ ((move.xx, move.yx), (move.xy, move.yy)) + (move.dx, move.dy)).T
        u, v = x + y - odd, x - y
        axes = np.array([u, v, u + v, u - v])
        footprint["bounds"] = (*axes.min(axis=1), *axes.max(axis=1))
        footprint["low"], footprint["high"] = _profile(u, v, 1)
        profiles = _profile(v, u, LANE_WIDTH), _profile(u, v, LANE_WIDTH)
        footprint["enters"], footprint["leaves"] = np.concatenate(profiles, axis=1)
    return footprints


def _profile(
    rows: NDArray[np.int64], values: NDArray[np.int64], width: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The least and greatest value in each run of `width` rows, from the first that has any."""
    low, high = np.full(ROWS, _NOWHERE), np.full(ROWS, -_NOWHERE)
    runs = ((rows - rows.min())[:, None] + np.arange(width)).ravel()
    np.minimum.at(low, runs, values.repeat(width))
    np.maximum.at(high, runs, values.repeat(width))
    return low, high
