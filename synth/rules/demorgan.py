"""Moves negations by De Morgan's laws to where they cost the paper's library fewest guns."""

from typing import NamedTuple

from lifesynth.core.circuit import Circuit, CircuitBuilder, Gate, Op
from lifesynth.synth.logic.gates import as_conjunction, finish, rebuilt


class _Way(NamedTuple):
    """A literal of the new circuit. Guns are relative to the cheaper polarity of the old node."""

    guns: int
    depth: int
    literal: int

    def negated(self) -> "_Way":
        step = -1 if self.literal & 1 else 1
        return _Way(self.guns + step, self.depth + step, self.literal ^ 1)


def move_negations(circuit: Circuit) -> Circuit:
    """The cheapest form of the same shape; among those, the shallowest."""
    circuit = rebuilt(circuit)
    builder = CircuitBuilder(circuit.inputs)
    ways = [_Way(x & 1, 1 + (x & 1), x) for x in range(2 * circuit.first_gate)]
    for node, gate in enumerate(circuit.gates, circuit.first_gate):
        if gate.op is Op.XOR:
            ways += _xor(builder, ways, gate)
            continue
        both, a, b = as_conjunction(node, gate)
        with_and, with_or = _and(builder, ways[a], ways[b]), _or(builder, ways[a ^ 1], ways[b ^ 1])
        pair = [min(with_and, with_or.negated()), min(with_or, with_and.negated())]
        base = min(pair).guns
        ways += (way._replace(guns=way.guns - base) for way in (pair[::-1] if both & 1 else pair))
    return finish(builder, circuit, (ways[output.literal].literal for output in circuit.outputs))


def _and(builder: CircuitBuilder, a: _Way, b: _Way) -> _Way:
    # The first operand passes through two collisions and the second through none.
    if a.depth > b.depth:
        a, b = b, a
    return _Way(a.guns + b.guns + 1, max(a.depth + 2, b.depth), builder.and_(a.literal, b.literal))


def _or(builder: CircuitBuilder, a: _Way, b: _Way) -> _Way:
    return _Way(a.guns + b.guns + 2, max(a.depth, b.depth) + 2, builder.or_(a.literal, b.literal))


def _xor(builder: CircuitBuilder, ways: list[_Way], gate: Gate) -> list[_Way]:
    """An XOR builds each operand in both polarities, so it takes whichever is cheaper."""
    a, b = (min((x, x ^ 1), key=ways.__getitem__) for x in (gate.a, gate.b))
    x, y = ways[a].literal ^ a ^ gate.a, ways[b].literal ^ b ^ gate.b
    depth = max(ways[a].depth, ways[b].depth) + 5
    return [_Way(0, depth, builder.xor(x, y)), _Way(0, depth, builder.xor(x ^ 1, y))]
