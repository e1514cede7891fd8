"""Clocks give one glider a tick, at the time that was asked for."""

import random

import pytest

from lifesynth import Pins
from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.pattern import Pattern
from lifesynth.parts.render import initial_cells, taking
from lifesynth.place.clocked import clock
from lifesynth.place.streams import trace
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.proof.clearance import check_clearance, regions_of
from lifesynth.verify.proof.ends import all_collisions
from lifesynth.verify.proof.wiring import wire

OUTLET = Glider(Heading.NW, 3, 8, 17)
EATER = taking("eater", OUTLET.ahead(40))


def clock_of(kinds, fuse):
    *snarks, gun = clock.blank_clock(OUTLET, len(kinds))
    stages = map(clock.in_place_of, reversed(snarks), kinds)
    return [gun, *stages, *[clock.fuse_after(snarks[0])] * fuse, EATER]


@pytest.mark.parametrize("stages", clock.STAGES)
def test_any_divider_fits_at_any_stage(stages):
    rng = random.Random(stages)
    for kind in ("snark", "semi0", "tremi0", "quadri0", None):
        kinds = [kind or rng.choice(clock.stage_kinds()) for _ in range(stages)]
        wiring = wire(clock_of(kinds, fuse=True), Pins(60, 0, {}, {}))
        assert len(wiring.streams) == stages + 2
        check_clearance(wiring, regions_of(wiring.sites, all_collisions(wiring)))


@pytest.mark.parametrize(("tick", "skipped", "fuse"), [(720, 0, 0), (720, 7, 0), (1440, 23, 1)])
def test_the_gliders_of_a_clock_come_on_time(tick, skipped, fuse):
    parts = clock_of([*clock.counting(clock.divisors(3)[tick], skipped)], fuse)
    last = trace(parts, 60)[-1]
    pattern, first = Pattern(initial_cells(parts[:-1])), last.start.at(OUTLET.station)
    end = first.time + 4 * tick + 59
    cells = set(map(tuple, Tiles().advance(pattern, end).cells.tolist()))
    came = [lag for lag in range(0, 4 * tick, 60) if first.delayed(lag).cells(end) <= cells]
    assert came == list(range(60 * skipped + tick * fuse, 4 * tick, tick))


def test_the_ticks_are_the_products_of_the_dividers():
    assert list(clock.divisors(2)) == [60 * n for n in (1, 2, 3, 4, 6, 8, 9, 12, 16)]
    assert [clock.stages_for(tick) for tick in (1, 960, 961, 15_360, 10**9)] == [2, 2, 3, 4, 9]
