"""Moves negations by De Morgan's laws to where they cost NOT, AND and OR gates fewest guns."""

from typing import NamedTuple

from lifesynth.core.circuit import Circuit, CircuitBuilder, Gate, Op
from lifesynth.synth.library.prices import PAPER, GatePrices
from lifesynth.synth.logic.gates import as_conjunction, finish, rebuilt


class _Polarity(NamedTuple):
    """A literal of the new circuit. Guns are relative to the cheaper polarity of the old node."""

    guns: int
    depth: int
    literal: int

    def negated(self, prices: GatePrices) -> "_Polarity":
        step = -1 if self.literal & 1 else 1
        return _Polarity(self.guns + step * prices.not_, self.depth + step, self.literal ^ 1)


def move_negations(circuit: Circuit, prices: GatePrices = PAPER) -> Circuit:
    """The cheapest form of the same shape; among those, the shallowest."""
    circuit = rebuilt(circuit)
    builder = CircuitBuilder(circuit.inputs)
    ways = [_Polarity(prices.not_ * (x & 1), 1 + (x & 1), x) for x in range(2 * circuit.first_gate)]
    for node, gate in enumerate(circuit.gates, circuit.first_gate):
        if gate.op is Op.XOR:
            ways += _xor(builder, ways, gate)
            continue
        both, a, b = as_conjunction(node, gate)
        # An AND's first operand passes through two collisions and its second through none.
        x, y = (ways[b], ways[a]) if ways[a].depth > ways[b].depth else (ways[a], ways[b])
        guns, depth = x.guns + y.guns + prices.and_, max(x.depth + 2, y.depth)
        with_and = _Polarity(guns, depth, builder.and_(x.literal, y.literal))
        x, y = ways[a ^ 1], ways[b ^ 1]
        guns, depth = x.guns + y.guns + prices.or_, max(x.depth, y.depth) + 2
        with_or = _Polarity(guns, depth, builder.or_(x.literal, y.literal))
        pair = [min(with_and, with_or.negated(prices)), min(with_or, with_and.negated(prices))]
        base = min(pair).guns
        ways += (way._replace(guns=way.guns - base) for way in (pair[::-1] if both & 1 else pair))
    return finish(builder, circuit, (ways[output.literal].literal for output in circuit.outputs))


def _xor(builder: CircuitBuilder, ways: list[_Polarity], gate: Gate) -> list[_Polarity]:
    """Both polarities of an XOR. It needs both of each operand, so it starts from the cheaper."""
    a, b = (min((x, x ^ 1), key=ways.__getitem__) for x in (gate.a, gate.b))
    x, y = ways[a].literal ^ a ^ gate.a, ways[b].literal ^ b ^ gate.b
    depth = max(ways[a].depth, ways[b].depth) + 5
    return [_Polarity(0, depth, builder.xor(x, y)), _Polarity(0, depth, builder.xor(x ^ 1, y))]
