"""A bound on a design's guns: one for each input that matters, and each output that can be true.

An input counts only with a witness: two vectors that differ in it alone, and give different
outputs. A few well-chosen vectors find most, and no rewrite can make the bound wrong.
"""

import random
from collections.abc import Iterator
from itertools import product

from lifesynth.core.circuit import Circuit, Op

_BITS = 2**31  # held at once: nodes x inputs flipped
_FLIPS = 4_096  # at once, at most
_WORK = 12_000_000  # nodes evaluated in all: a few seconds
_RANDOM_VECTORS = 2


def fewest_guns(circuit: Circuit, enough: int, shared: bool) -> int:
    """A lower bound on the guns of any netlist. Counting stops once it passes `enough`.

    Unless signals are `shared`, an input has a gun for each output that depends on it.
    """
    inputs, nodes = len(circuit.inputs), circuit.first_gate + len(circuit.gates)
    width = min(_FLIPS, _BITS // nodes)
    seen: dict[tuple[int, int], int] = {}  # for each block of inputs and each output, as bits
    found = work = 0
    true: set[int] = set()  # outputs, each of whose streams starts at a gun or duplicator
    for vector, start in product(_vectors(circuit), range(0, inputs or 1, width)):
        flips = min(width, inputs - start)
        ones = (2 << flips) - 1  # bit 0 is the vector itself, and each other has one input flipped
        columns = [ones if bit else 0 for bit in vector]
        for flip in range(flips):
            columns[start + flip] ^= 2 << flip
        for output, (values, cared) in enumerate(circuit.evaluate(columns, ones)):
            if values & cared:
                true.add(output)
            key = start, 0 if shared else output
            changed = (values ^ ones if values & 1 else values) & cared if cared & 1 else 0
            if new := changed & ~seen.get(key, 0):
                seen[key] = seen.get(key, 0) | new
                found += new.bit_count()
        work += nodes + len(circuit.outputs)
        if max(found, len(true)) > enough or work > _WORK:
            break
    return max(found, len(true))


def _vectors(circuit: Circuit) -> Iterator[list[bool]]:
    yield _sensitising(circuit, first=True)
    yield _sensitising(circuit, first=False)
    rng = random.Random(0)
    for _ in range(_RANDOM_VECTORS):
        yield [rng.random() < 0.5 for _ in circuit.inputs]


def _sensitising(circuit: Circuit, first: bool) -> list[bool]:
    """A vector that lets changes through: an AND's operands are true, and an OR's false.

    Where a gate must give the other value, only its `first` operand, or its second, sees to it.
    """
    wanted: dict[int, bool] = {}
    for node, (op, a, b) in reversed(list(enumerate(circuit.gates, circuit.first_gate))):
        if op is not Op.XOR:
            passing = op is Op.AND
            value = wanted.get(node, passing)
            for literal, deciding in (a, first), (b, not first):
                operand = value if deciding else passing
                wanted.setdefault(literal >> 1, operand ^ bool(literal & 1))
    return [wanted.get(node, False) for node in range(1, circuit.first_gate)]
