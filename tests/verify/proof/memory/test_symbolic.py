"""What the proof makes of a burst, held against its slots worked out one by one."""

import itertools
import random
from math import inf

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Output
from lifesynth.verify.proof.symbolic import Burst, Varying, Wave, selected

OPEN = 8  # slots of the burst, before a wave ends it


def hitters_of(builder, rng):
    """A right comparator for two bits of address, in which a few things are then changed."""
    a, b, keep = builder.inputs.values()
    hitters = [(Varying(Wave(OPEN, False), FALSE, TRUE, 0, inf), 4)]
    hitters += [(Varying(None, keep, keep, 0, 9), 2)]
    for half, bit in (1, a), (2, b):
        for low, high in (bit, FALSE), (FALSE, bit ^ 1):
            hitters.append((Varying(Wave(half, False), low, high, 0, 12), 4))
    for n in rng.sample(range(len(hitters)), rng.randrange(3)):
        varying, lead = hitters[n]
        hitters[n] = rng.choice([(varying, lead + rng.randint(-5, 8)), rng.choice(hitters)])
    return hitters


def spared(hitters, slot, value):
    """True or False, or None if that rests on a stream outside its window."""
    hits = []
    for varying, lead in hitters:
        is_high = varying.wave and (lead + slot) // varying.wave.half % 2
        is_known = varying.first <= lead + slot <= varying.last
        hits.append(value(varying.high if is_high else varying.low) if is_known else None)
    return False if any(hits) else None if None in hits else True


def test_a_burst_is_called_a_selection_only_if_it_is_one():
    rng, accepted = random.Random(0), 0
    for _ in range(400):
        builder = CircuitBuilder("abk")
        hitters = hitters_of(builder, rng)
        if not (access := selected(Burst(OPEN, tuple(hitters)), builder)):
            continue
        accepted += 1
        literals = range(2 * (4 + len(builder.gates)))
        logic = builder.build("all", [Output(str(literal), literal) for literal in literals])
        for vector in itertools.product((0, 1), repeat=3):
            value = [bit for bit, _ in logic.evaluate(vector)].__getitem__
            address, enable = access.selection
            chosen = sum(value(bit) << k for k, bit in enumerate(address))
            for slot in range(OPEN):
                assert spared(hitters, slot, value) == (slot == chosen and bool(value(enable)))
    assert 100 < accepted < 300
