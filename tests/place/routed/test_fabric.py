"""The kernels' geometry, held against `core.geometry`, sets of cells and Life itself."""

import itertools
import random

import pytest

from lifesynth.core.geometry import Glider, carrying
from lifesynth.core.life import step
from lifesynth.parts.collisions import MISS, nearest
from lifesynth.parts.render import initial_cells
from lifesynth.place.routed.fabric.modules import CellType, all_modules, cell_types
from lifesynth.place.routed.fabric.poses import (
    HEADINGS,
    ORIGIN,
    PERIOD,
    ahead,
    compose,
    fitted,
    relative,
    to_pose,
)
from lifesynth.place.routed.fabric.streets import PITCH, is_on_street
from lifesynth.place.routed.fabric.tables import fabric

FABRIC = fabric(frozenset(range(len(all_modules()))))


def any_glider(rng, reach=50):
    return Glider(rng.choice(HEADINGS), *(rng.randint(-reach, reach) for _ in range(3)))


def test_poses_compose_as_the_symmetries_of_the_plane_do():
    rng = random.Random(0)
    for _ in range(500):
        base, local = any_glider(rng), any_glider(rng)
        moved = to_pose(carrying(ORIGIN, base).glider(local))
        assert compose(to_pose(base), to_pose(local)) == moved
        assert relative(to_pose(base), moved) == to_pose(local)
        assert fitted(to_pose(local), moved) == to_pose(base)
        assert ahead(to_pose(base), local.u) == to_pose(base.ahead(local.u))


def test_streams_that_keep_the_discipline_all_miss_each_other():
    places = itertools.product(HEADINGS, range(-3, PITCH + 3), range(PERIOD))
    gliders = (Glider.on(heading, lane, 7, time) for heading, lane, time in places)
    kept = [g for g in gliders if is_on_street(HEADINGS.index(g.heading), g.lane, g.at(0).time)]
    along_u = [glider for glider in kept if glider.heading.along_u]
    assert len(along_u) == len(kept) // 2 == 2 * 2 * 31
    for a, b in itertools.product(along_u, set(kept) - set(along_u)):
        assert abs(nearest(a, b, PERIOD).delay) >= MISS


def test_a_footprint_holds_its_room_in_every_orientation():
    footprints = FABRIC.footprints.reshape(-1, 4, 2)
    for module, tables in list(zip(all_modules(), footprints, strict=True))[::3]:
        for (n, heading), odd in itertools.product(enumerate(HEADINGS), (0, 1)):
            footprint = tables[n, odd]
            u0, low, high = (
                int(footprint["bounds"]["u0"]),
                footprint["low"].tolist(),
                footprint["high"].tolist(),
            )
            cells = carrying(ORIGIN, Glider(heading, odd, 0, 0)).cells(module.room)
            assert all(low[x + y - odd - u0] <= x - y <= high[x + y - odd - u0] for x, y in cells)


@pytest.mark.parametrize("cell_type", [CellType.INHIBIT, CellType.INHIBIT60, CellType.MASK])
def test_every_gate_computes(cell_type):
    """One glider goes through, while each other inlet has a stream or nothing, in plain Life."""
    for module in cell_types()[cell_type][:20]:  # the other masks only have p and q exchanged
        product, through, *hitters = module.ports
        parts = frozenset(map(tuple, initial_cells(module.parts).tolist()))
        for late, hits in itertools.product(module.leeway(2), itertools.product((0, 1), repeat=2)):
            present = itertools.compress(hitters, hits)
            streams = (h.delayed(late + n * PERIOD) for h in present for n in (-1, 0, 1))
            cells = parts.union(*(glider.cells(-120) for glider in (through, *streams)))
            passes = hits[0] == hits[1] if cell_type is CellType.MASK else not hits[0]
            assert step(cells, 360) == parts | (product.cells(240) if passes else set())


def test_three_turns_stand_for_one_with_any_delay():
    modules, corners = all_modules(), FABRIC.corners.reshape(2, PERIOD, -1)
    for colour, delay in itertools.product(range(2), range(PERIOD)):
        for reflectors, early, late in corners[colour, delay, ::3].tolist():
            corner, glider, rooms = 200 + colour, ORIGIN, []
            for number, lane in zip(reflectors, (corner - early, late, corner), strict=True):
                turn = FABRIC.reflectors[number]
                way = 1 if glider.ahead(1).station > glider.station else -1
                run = way * (lane - glider.station) - int(turn["run_in"])
                assert run > 0
                move = carrying(ORIGIN, glider.ahead(run))
                rooms.append(move.cells(modules[number].room))
                glider = move.glider(modules[number].ports[0])
            assert (glider.heading, glider.lane) == (HEADINGS[2], corner)
            assert (glider.at(0).time - 2 * corner) % PERIOD == delay
            assert all(a.isdisjoint(b) for a, b in itertools.pairwise(rooms))
