"""Stoppers slide to where the proof finds their drawing clean, and stay within their room."""

import pytest

from lifesynth.core.life import halo
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet
from lifesynth.place.clocked.inputs import in_step
from lifesynth.place.routed.fabric.modules import CellType, cell_types
from lifesynth.verify.proof.switches import switch


@pytest.mark.parametrize("arrival", range(100, 160))
def test_a_stream_of_any_phase_can_be_switched_in_generation_0(arrival):
    (module,) = cell_types()[CellType.SWITCH]
    _, stopper = module.parts
    moved, lag = in_step(stopper, arrival)
    due = arrival + 2 * inlet(stopper).distance_to(inlet(moved).station)
    behaviour, prompt = switch(PARTS["eater"], PARTS["stopper"].entry, 60, -due % 60)
    assert due + lag == -(-due % 60) + (0 if prompt else 60)
    assert halo(moved.transform.cells(behaviour.envelope)) <= module.room
