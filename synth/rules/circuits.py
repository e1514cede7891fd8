"""From a Circuit to terms, and back."""

from collections import Counter
from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from lifesynth.core.circuit import Circuit, CircuitBuilder, Op, Output
from lifesynth.core.errors import GaveUpError
from lifesynth.synth.library.prices import GatePrices
from lifesynth.synth.logic.gates import as_conjunction
from lifesynth.synth.rules.terms import Terms

Priced = tuple[float, int]  # a price in guns, and a literal of the circuit being built


def to_terms(terms: Terms, circuit: Circuit, work: int) -> list[tuple[int, int]]:
    """For each output, its term and that of its don't-cares."""
    uses = Counter(x >> 1 for _, a, b in circuit.gates for x in (a, b))
    uses.update(x >> 1 for _, *pair in circuit.outputs for x in pair)
    made = {node: 2 * node for node in range(circuit.first_gate)}
    # A gate with one use stays a list, which that use may take over: a long run is made only once.
    open_runs: dict[int, tuple[Op, int, list[int]]] = {}

    def term(literal: int) -> int:
        if literal >> 1 in open_runs:
            kind, flip, parts = open_runs.pop(literal >> 1)
            made[literal >> 1] = terms.joined(kind, parts) ^ flip
            if terms.work > work:
                raise GaveUpError(f"{circuit.name} is too large to match rules against")
        return made[literal >> 1] ^ (literal & 1)

    for node, gate in enumerate(circuit.gates, circuit.first_gate):
        kind = Op.XOR if gate.op is Op.XOR else Op.AND
        flip, *operands = (0, gate.a, gate.b) if kind is Op.XOR else as_conjunction(0, gate)
        lists = []
        for x in operands:
            joins = uses[x >> 1] == 1 and open_runs.get(x >> 1, ())[:2] == (kind, x & 1)
            lists.append(open_runs.pop(x >> 1)[2] if joins else [term(x)])
        short, long = sorted(lists, key=len)
        long += short
        open_runs[node] = kind, flip, long
    return [(term(output.literal), term(output.dont_care)) for output in circuit.outputs]


def to_circuit(terms: Terms, source: Circuit, name: str, root: int) -> Circuit:
    """The term as the only output, with its negations where they are cheapest."""
    builder = CircuitBuilder(source.inputs)
    return builder.build(source.name, [Output(name, *write(terms, builder, [root]))])


def write(terms: Terms, builder: CircuitBuilder, roots: Sequence[int]) -> list[int]:
    """The literals of these terms in `builder`."""
    prices = terms.prices
    ways: dict[int, Priced] = {
        x: (1 + prices.not_ * (x & 1), x) for x in range(2 * terms.first_run)
    }

    def reading_order(term: int) -> tuple[bool, int, float]:
        support = terms.support(term)
        return term >> 1 >= terms.first_run, support & -support, terms.size(term)

    for node in terms.cone(roots):
        operands = sorted(terms.operands[node], key=reading_order)
        both = _xor if terms.kinds[node] is Op.XOR else _and
        pairs = [(ways[x], ways[x ^ 1]) for x in operands]
        ways[2 * node], ways[2 * node + 1] = both(builder, prices, pairs)
    return [ways[root][1] for root in roots]


def _and(
    builder: CircuitBuilder, prices: GatePrices, pairs: list[tuple[Priced, Priced]]
) -> tuple[Priced, Priced]:
    """Build an AND and its negation, each the cheaper way by De Morgan's law."""
    gates = 0 if prices.free_inhibit else len(pairs) - 1

    def run(op: Op, price: int, ways: list[Priced]) -> Priced:
        return sum(way[0] for way in ways) + gates * price, builder.fold(op, (x for _, x in ways))

    both = run(Op.AND, prices.and_, [own for own, _ in pairs])
    either = run(Op.OR, prices.or_, [other for _, other in pairs])
    return (
        min(both, (either[0] + prices.not_, either[1] ^ 1), key=lambda way: way[0]),
        min(either, (both[0] + prices.not_, both[1] ^ 1), key=lambda way: way[0]),
    )


def _xor(
    builder: CircuitBuilder, prices: GatePrices, pairs: list[tuple[Priced, Priced]]
) -> tuple[Priced, Priced]:
    """Build an XOR and its negation, with each operand in its cheaper polarity."""
    sign = sum(other[0] < own[0] for own, other in pairs) & 1
    ways = [other if other[0] < own[0] else own for own, other in pairs]
    if prices.free_mask:
        guns, literal = sum(way[0] for way in ways), builder.fold(Op.XOR, (way[1] for way in ways))
        return (guns + sign, literal ^ sign), (guns + 1 - sign, literal ^ sign ^ 1)
    heapify(ways)  # as `Terms` prices it
    while True:
        (x, a), (y, b) = heappop(ways), heappop(ways)
        guns = 2 * (x + y) + 2 * prices.not_ + 2 * prices.and_ + prices.or_
        if not ways:
            return (guns, builder.xor(a ^ sign, b)), (guns, builder.xor(a ^ sign ^ 1, b))
        heappush(ways, (guns, builder.xor(a, b)))
