"""The proof's rules for turns, banks and merged answers, held against slots taken one by one."""

import itertools
import random

import pytest

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder
from lifesynth.formal.sat import Possibility
from lifesynth.verify.proof.memory.banks import plane_of
from lifesynth.verify.proof.memory.loops import closed_loop
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.symbolic import (
    Access,
    Fired,
    Framed,
    Overwrite,
    Selection,
    Single,
    Stored,
    Strike,
    survivor,
)

LENGTH, TURNS = 4, 3
WORD = Selection((2, 4), TRUE)


def loop(reads, writes, selection=WORD):
    closing = Stored(None, writes=tuple(Overwrite(selection, slot) for slot in writes))
    accesses = [(Access(selection, Stored(None), slot), f"data{n}") for n, slot in enumerate(reads)]
    return closed_loop("m", closing, LENGTH, accesses, 60 * LENGTH * TURNS)


def is_a_memory(reads, writes):
    """Whether the ports meet a word in the order of the ticks, the reads first in each."""
    events = sorted(
        (slot + tick * LENGTH * TURNS, place, tick)
        for place, slot in enumerate((*reads, *writes))
        for tick in range(4)
    )
    order = [(tick, max(place - len(reads), -1)) for _, place, tick in events]
    return order == sorted(order) and len({slot % LENGTH for slot in (*reads, *writes)}) == 1


def test_ports_are_accepted_in_just_the_turns_that_make_a_memory():
    accepted = 0
    for slots in itertools.product([0, 4, 8, 9, 12, 16], repeat=4):
        try:
            is_accepted = loop(slots[:2], slots[2:]).first == min(slots)
        except UnprovedError:
            is_accepted = False
        assert is_accepted == is_a_memory(slots[:2], slots[2:])
        accepted += is_accepted
    assert accepted > 30


def plane(*enables, addresses=None):
    logic = CircuitBuilder("abcd")
    banks = zip(addresses or [(2, 4)] * len(enables), enables, strict=True)
    loops = [loop([0], [4], Selection(*bank)) for bank in banks]
    return plane_of(loops, logic, Possibility(logic))


def test_the_bank_that_is_enabled_extends_the_address():
    assert plane(6 ^ 1, 6).reads == ((Selection((6, 2, 4), TRUE), "data0"),)
    assert plane(6, FALSE).writes == ((Selection((FALSE, 2, 4), 6), False),)


@pytest.mark.parametrize(
    ("enables", "addresses"),
    [((6, 8), None), ((6, 7, FALSE), None), ((6, 7), [(2, 4), (4, 2)])],
)
def test_loops_that_are_no_banks_are_refused(enables, addresses):
    with pytest.raises(UnprovedError):
        plane(*enables, addresses=addresses)


def test_two_guns_merge_just_the_gliders_that_strike_the_first():
    rng, merged = random.Random(0), 0
    for _ in range(200):
        holes, lead = rng.sample(range(-2, 12), 2), rng.randint(-5, 5)
        first = Fired(strikes=tuple(Strike(slot, Single(TRUE)) for slot in holes))
        if found := survivor(Framed(Fired(), 60 * lead), Framed(first, 0), None, None):
            left = [n for n in range(30) if n + lead < 0 or n + lead in holes]
            strikes = sorted(strike.slot for strike in found.symbolic.strikes)
            assert left == [*range(found.symbolic.surplus), *strikes]
            merged += 1
    assert 50 < merged < 200
