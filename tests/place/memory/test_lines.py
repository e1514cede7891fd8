"""Delay lines take just the time that was asked for, and keep the proof's distances."""

import pytest

from lifesynth import Pins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import firing, outlets, taking
from lifesynth.place.memory.lines import BOTTOM, INLET, OUTLET, TOP, line
from lifesynth.place.routed.fabric.modules import LINE_COLUMNS
from lifesynth.verify.proof.clearance import check_clearance, regions_of
from lifesynth.verify.proof.ends import all_collisions
from lifesynth.verify.proof.wiring import wire


@pytest.mark.parametrize("longer", [*range(33), 238, 465, 1764])
def test_a_line_has_its_delay_and_stays_in_its_band(longer):
    parts = line(longer)
    assert outlets(parts[-1])[0].at(OUTLET.u) == OUTLET.delayed(60 * longer)
    cells = [c for p in parts for c in p.transform.cells(PARTS[p.kind].envelope)]
    assert all(x > LINE_COLUMNS[0] and TOP < y < BOTTOM for x, y in cells)
    ends = firing("gun60", INLET.ahead(-90)), taking("eater", OUTLET.ahead(60))
    wiring = wire([*parts, *ends], Pins(60, 0, {}, {}))
    assert len(wiring.streams) == len(parts) + 1
    check_clearance(wiring, regions_of(wiring.sites, all_collisions(wiring)))
