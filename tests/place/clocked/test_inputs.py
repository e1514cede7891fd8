"""Stoppers slide to where the proof finds their drawing clean, and stay within their room."""

import pytest

from lifesynth.core.life import halo, step
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet
from lifesynth.place.clocked.inputs import CLEAN_P30, in_step
from lifesynth.place.routed.fabric.modules import CellType, cell_types
from lifesynth.place.routed.fabric.rooms import part_room
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.switches import Drawing, switch

STOPPER = PARTS["stopper"]


@pytest.mark.parametrize(("cell_type", "spacing"), [(CellType.SWITCH, 30), (CellType.SWITCH60, 60)])
@pytest.mark.parametrize("arrival", range(100, 160))
def test_a_stream_of_any_phase_can_be_switched_in_generation_0(arrival, cell_type, spacing):
    (module,) = cell_types()[cell_type]
    gun, stopper = module.parts
    moved, lowers, lags = in_step(stopper, arrival, spacing)
    due = arrival + 2 * inlet(stopper).distance_to(inlet(moved).station)
    drawing = Drawing(STOPPER.entry, moved.transform.inverse().cells(lowers))
    behaviour, prompt = switch(PARTS["eater"], drawing, spacing, -due % spacing)
    drawn = -(-due % spacing)  # when the glider of the slot that is drawn in was at the inlet
    for lag, is_new in zip(lags, (any(prompt), all(prompt)), strict=True):
        first = drawn + spacing * (not is_new)
        assert due + lag == first + (due - first) % 60
    assert halo(moved.transform.cells(behaviour.envelope)) <= module.room
    assert part_room(gun).isdisjoint(halo(moved.transform.cells(behaviour.envelope)))


@pytest.mark.parametrize(("wait", "extra"), CLEAN_P30.items())
def test_a_p30_stream_loses_one_glider_whichever_way_it_is_switched(wait, extra):
    """In plain Life. The drawing is at generation 0, `-wait` after slot 0 was at the inlet."""

    def gliders(slots, generation):
        due = STOPPER.inlet._replace(time=wait)
        return frozenset(c for n in slots for c in due.delayed(30 * n).cells(generation))

    shut = step(STOPPER.cells | gliders(range(-2, 3), -120), 120)
    assert step(shut | {STOPPER.entry}, 100) == gliders([1, 2], 100)
    lowered = step(gliders(range(-2, 3), 0) | STOPPER.cells | {*extra}, 100)
    assert lowered == STOPPER.cells | gliders([-2, -1], 100)


def test_the_stopper_s_own_cells_shut_a_p30_stream_in_just_one_phase():
    def is_clean(phase):
        try:
            return bool(switch(PARTS["eater"], Drawing(STOPPER.entry, STOPPER.cells), 30, phase))
        except UnprovedError:
            return False

    assert [*filter(is_clean, range(30))] == [13]
