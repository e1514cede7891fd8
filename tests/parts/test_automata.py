"""The parts that remember, and their windows, measured in plain Life."""

import pytest

from lifesynth.core.geometry import Glider, Heading, meeting
from lifesynth.core.life import step
from lifesynth.core.pattern import Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import VANISHING
from lifesynth.parts.render import taking
from lifesynth.place.clocked.inputs import CLEAN
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.proof.behaviour import behaviour

KINDS = [kind for kind, part in PARTS.items() if part.automaton]


def evolve(cells, generations):
    after = Tiles().advance(Pattern(sorted(cells)), generations)
    return frozenset(map(tuple, after.cells.tolist()))


def gliders(port, slots, generation):
    return frozenset().union(*(port.delayed(60 * slot).cells(generation) for slot in slots))


@pytest.mark.parametrize(
    ("kind", "leaving", "becomes"),
    [
        ("semi0", [3, 6, 9], "semi1"),
        ("semi1", [2, 4, 8, 12], "semi0"),
        ("tremi0", [4, 9], "tremi1"),
        ("tremi1", [3, 8], "tremi2"),
        ("tremi2", [2, 6, 12], "tremi0"),
        ("quadri0", [6], "quadri3"),
        ("quadri1", [4, 12], "quadri0"),
        ("quadri2", [3, 9], "quadri1"),
        ("quadri3", [2, 8], "quadri2"),
        ("fuse", [3, 4, 6, 8, 9, 12], None),
        ("register0", [2, 4, 5, 8, *range(12, 19)], "register1"),
        ("register1", [-1, 0, 1, 3, 6, 7, 9, 10, 11], "register0"),
    ],
)
def test_what_leaves_and_what_is_left(kind, leaving, becomes):
    part = PARTS[kind]
    cells = evolve(part.cells | gliders(part.inlet, [2, 3, 4, 6, 8, 9, 12], 0), 1200)
    left = PARTS[becomes].cells if becomes else frozenset()
    assert cells == left | gliders(part.outlets[0], leaving, 1200)


@pytest.mark.parametrize("kind", KINDS)
def test_the_envelope_is_all_that_is_ever_alive(kind):
    assert behaviour(PARTS[kind], 60).envelope == PARTS[kind].envelope


@pytest.mark.parametrize("held", [[], [0], [-2, -1, 1, 2], [-2, -1, 0], [0, 1, 2]])
def test_set_up_and_hold_take_one_slot_of_the_hold_stream(held):
    """Only the glider that meets the clock's counts, whatever the slots beside it hold."""
    register = PARTS["register0"]
    clock = register.inlet.delayed(600).ahead(-70)
    crossing = (clock._replace(heading=Heading.SE).delayed(n) for n in range(12))
    hold = next(glider for glider in crossing if meeting(clock, glider) in VANISHING)
    eater = taking("eater", hold.ahead(30)).transform.cells(PARTS["eater"].cells)
    cells = evolve(register.cells | eater | clock.cells(0) | gliders(hold, held, 0), 900)
    flipped = PARTS["register1"].cells | gliders(register.outlets[0], range(10, 14), 900)
    assert cells == eater | (register.cells if 0 in held else flipped)


def test_a_stopper_can_be_destroyed_and_drawn_again_at_the_clean_times():
    stopper = PARTS["stopper"]

    def is_clean(wait):
        """The drawing is at generation 0, and the glider of slot 0 is at the inlet `wait` later."""
        due = Glider(*stopper.inlet[:3], wait)
        shut = step(stopper.cells | gliders(due, [-1, 0], -120), 120)
        raised = step(shut | {stopper.entry}, 100)
        lowered = step(gliders(due, [-1, 0], 0) | stopper.cells, 100)
        return raised == due.cells(100) and lowered == stopper.cells | gliders(due, [-1], 100)

    clean = [wait for wait in range(-10, 50) if is_clean(wait)]
    assert set(CLEAN) <= set(clean)
    assert len(clean) <= len(CLEAN) + 2
