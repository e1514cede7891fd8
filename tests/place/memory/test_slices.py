"""A slice closes its loop with just the length asked for, and keeps the proof's distances."""

import pytest

from lifesynth import Pins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import firing, taking
from lifesynth.place.memory.slices import DEEP, SHALLOW, slice_for
from lifesynth.place.streams import trace
from lifesynth.verify.proof.clearance import check_clearance, regions_of
from lifesynth.verify.proof.ends import all_collisions
from lifesynth.verify.proof.wiring import wire


@pytest.mark.parametrize("design", [SHALLOW, DEEP])
@pytest.mark.parametrize("longer", [*range(0, 25, 2), 125, 381])
def test_a_slice_has_its_length_and_stays_in_its_rows(design, longer):
    ring = design.ring(longer)
    own = [*design.fixed_parts, *ring]
    cells = [c for p in own for c in p.transform.cells(PARTS[p.kind].envelope)]
    assert all(x > design.west and y in design.rows[1:-1] for x, y in cells)
    assert max(cells)[0] - design.west < design.depth(design.fewest_slots + longer) + 60

    answer, pulse, keep, unset = design.ports
    fed = (pulse, keep) if longer % 4 else (keep, unset)  # those two are too close for two guns
    guns = [firing("gun60", x.ahead(-90)) for x in fed]
    parts = [*own, *guns, taking("eater", answer.ahead(4))]
    wiring = wire(parts, Pins(60, 0, {}, {}))
    collisions = all_collisions(wiring)
    check_clearance(wiring, regions_of(wiring.sites, collisions))
    assert len(collisions) == (6 if longer % 4 else 2)

    streams = trace(parts, 60)
    root = {stream: stream.lineage()[0] for stream in streams}
    loop = next(root[stream] for stream in streams if stream.source == ring[-1])
    meetings = [x for s in streams if root[s] is loop for x in s.collisions]
    there, back = sorted(lag for _, other, lag in meetings if root[other].source not in guns)
    assert back - there == 60 * (design.fewest_slots + longer)


@pytest.mark.parametrize("words", [4, 64, 128, 256, 512, 8192])
def test_a_deep_memory_gets_no_slice_that_is_too_long(words):
    assert slice_for(words).fewest_slots <= max(words, 64)
