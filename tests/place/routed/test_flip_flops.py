"""Flip-flops keep the proof's distances, store their data, and leave a way to each port."""

import itertools
from dataclasses import replace

import pytest

import lifesynth
from lifesynth import NetlistBuilder, Pins, Register
from lifesynth.core.pattern import Pattern
from lifesynth.parts.render import firing, initial_cells, taking
from lifesynth.place.routed.db.packing import pack
from lifesynth.place.routed.fabric.modules import FLIP_FLOPS, CellType, cell_types
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.proof.clearance import check_clearance, regions_of
from lifesynth.verify.proof.ends import all_collisions
from lifesynth.verify.proof.wiring import wire

MODULES = [module for cell_type in FLIP_FLOPS for module in cell_types()[cell_type]]
WIDEST_REFLECTOR = 24  # lanes from its own to one that it is clear of


def hitters(module, pick):
    return [x.delayed(pick(module.leeway(n))) for n, x in enumerate(module.ports)][2:]


@pytest.mark.parametrize("pick", [min, max])
@pytest.mark.parametrize("module", MODULES)
def test_it_keeps_the_design_rules_within_its_room(module, pick):
    value, clock, *_ = module.ports
    guns = [firing("gun", x.ahead(-300 - 90 * n)) for n, x in enumerate(hitters(module, pick))]
    ends = firing("gun60", clock.ahead(-600)), taking("eater", value.ahead(500))
    wiring = wire([*module.parts, *guns, *ends], Pins(60, 0, {}, {}))
    collisions = all_collisions(wiring)
    check_clearance(wiring, regions_of(wiring.sites, collisions))
    assert len(collisions) == len(module.ports)
    assert all(module.room >= each.at.cells(each.zone) for each in collisions)


@pytest.mark.parametrize("module", MODULES)
def test_one_clock_glider_stores_the_data_if_it_is_enabled(module):
    value, clock, *inlets = module.ports
    for state, *present in itertools.product((0, 1), repeat=1 + len(inlets)):
        streams = itertools.compress(hitters(module, min), present)
        *parts, register = module.parts
        parts += [register._replace(kind=f"register{state}")]
        parts += (firing("gun60", x.ahead(-300 - 90 * n)) for n, x in enumerate(streams))
        settled = Tiles().advance(Pattern(initial_cells(parts)), 3000)
        glider = clock.ahead(-120).cells(clock.time - 240 - clock.time % 60)
        after = Tiles().advance(Pattern([*settled.cells.tolist(), *glider]), 1800)
        is_lit = value.ahead(60).cells((value.time + 120) // 60 * 60)
        stored = state if any(present[1:]) else 1 - present[0]
        assert (is_lit <= {*map(tuple, after.cells.tolist())}) == stored


@pytest.mark.parametrize("module", MODULES)
def test_ports_that_face_one_way_are_far_enough_apart_for_each_to_turn(module):
    value, *inlets = module.ports
    lanes = [(value.heading.dx, value), *((-x.heading.dx, x) for x in inlets)]
    for (way, a), (other, b) in itertools.combinations(lanes, 2):
        if way == other and a.heading.along_u == b.heading.along_u:
            assert abs(a.lane - b.lane) >= WIDEST_REFLECTOR


@pytest.fixture
def in_any_design(monkeypatch):
    monkeypatch.setattr("lifesynth.place.routed.tuning.FLIP_FLOP_GUNS", 0)


def three_registers():
    """`p` takes the inverse of `a`; so does `q`, unless `idle`; and `t` flips unless `a`."""
    builder = NetlistBuilder(["a", "idle", "p (now)", "q (now)", "t (now)"])
    a, idle, p, q, t = map(builder.input, range(5))
    p, q, gun = builder.share(p), builder.share(q), builder.gun()
    flips = builder.mask(gun, a, p), builder.inhibit(builder.mask(gun, q, a), idle)
    holds = *(builder.inhibit(gun, flip) for flip in flips), a
    registers = tuple(map(Register, "pqt"))
    outputs = (
        *zip("pqt", (p, q, t), strict=True),
        *zip((r.next for r in registers), holds, strict=True),
    )
    return replace(builder.build("three", outputs), registers=registers)


def test_a_pattern_with_flip_flops_is_proved_and_runs(in_any_design):
    result = lifesynth.flow(three_registers(), effort=0)
    assert result.report["verdict"] == "proved"
    ticks = result.run_ticks(4, stimulus=[{"idle": 1}, {"idle": 0}, {"a": 1, "idle": 1}, {}])
    seen = [[int(tick.outputs[name]) for name in "pq"] for tick in ticks]
    assert seen == [[0, 0], [1, 0], [1, 1], [0, 1]]


def test_registers_that_take_data_are_packed_as_flip_flops(in_any_design):
    packed = pack(three_registers(), stages=3)
    kinds = *FLIP_FLOPS, CellType.REGISTER, CellType.FORK, CellType.MASK
    assert [packed.of_type(kind).sum() for kind in kinds] == [1, 1, 1, 0, 0]
