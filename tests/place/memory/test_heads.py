"""Heads keep the proof's distances, and all copies of a pulse meet the same slot of the loop."""

import pytest

from lifesynth import Pins
from lifesynth.parts.render import firing, taking
from lifesynth.place.clocked.delays import Spread, spreads
from lifesynth.place.memory.heads import READING_AND_WRITING, WRITING
from lifesynth.place.routed.fabric.modules import CellType, cell_types
from lifesynth.place.streams import trace
from lifesynth.verify.proof.clearance import check_clearance, regions_of
from lifesynth.verify.proof.ends import all_collisions
from lifesynth.verify.proof.wiring import wire


@pytest.mark.parametrize(
    ("head", "cell_type"),
    [(WRITING, CellType.WRITE_HEAD), (READING_AND_WRITING, CellType.FULL_HEAD)],
)
def test_a_head_fits_its_room_and_keeps_the_pulse_in_one_slot(head, cell_type):
    (module,) = cell_types()[cell_type]
    inlets = *head.inlets[:-1], head.inlets[-1].delayed(min(module.leeway(len(module.ports) - 1)))
    guns = [firing("gun60", inlet.ahead(-300 - 90 * n)) for n, inlet in enumerate(inlets)]
    eaters = [taking("eater", outlet.ahead(200)) for outlet in head.outlets]
    parts = [*head.parts, *guns, *eaters]
    wiring = wire(parts, Pins(60, 0, {}, {}))
    collisions = all_collisions(wiring)
    check_clearance(wiring, regions_of(wiring.sites, collisions))
    assert len(collisions) == len(head.collisions) + 1
    assert all(module.room >= each.at.cells(each.zone) for each in collisions)

    streams = trace(parts, 60)
    known = spreads(streams, {s: {s.source: Spread(0, 0)} for s in streams if not s.parent})
    ends = {stream: known[stream, len(stream.collisions)] for stream in streams}
    loop, pulse = guns[:2]
    leads = {
        ends[stream][loop].least - lag
        for stream in streams
        if stream.sink in eaters
        for lag in ends[stream][pulse]
    }
    assert len(leads) == 1
