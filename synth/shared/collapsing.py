"""Collapse whatever depends on only two signals into one gate, such as an XOR made of NANDs.

Annealing finds these too, but one at a time, and a large design has thousands.
"""

from itertools import product

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op, literal_map
from lifesynth.synth.logic.gates import finish

_KEPT = 4  # pairs for each node, the deepest first
_ONES = 0b1111
_FIRST, _SECOND = 0b1010, 0b1100  # the truth tables of a pair's two nodes

_Pair = tuple[int, int]  # nodes, in order


def collapsed(circuit: Circuit) -> Circuit:
    """Rebuild each gate from the deepest two nodes that determine it. Don't-cares are dropped."""
    builder = CircuitBuilder(circuit.inputs)
    new = [FALSE, *builder.inputs.values()]
    tables: list[dict[_Pair, int]] = [{} for _ in new]

    def over(pair: _Pair, literal: int) -> int | None:
        node = literal >> 1
        table = (_FIRST, _SECOND)[pair.index(node)] if node in pair else tables[node].get(pair)
        return None if table is None else table ^ _ONES * (literal & 1)

    for op, a, b in circuit.gates:
        own = min(a >> 1, b >> 1), max(a >> 1, b >> 1)
        found: dict[_Pair, int] = {}
        for pair in sorted({own, *tables[a >> 1], *tables[b >> 1]}, key=lambda pair: pair[::-1]):
            x, y = over(pair, a), over(pair, b)
            if x is not None and y is not None and len(found) < _KEPT:
                found[pair] = x ^ y if op is Op.XOR else x | y if op is Op.OR else x & y
        tables.append(found)
        (first, second), table = next(iter(found.items()))
        new.append(_gate(builder, table, new[first], new[second]))
    moved = literal_map(new)
    return finish(builder, circuit, (moved(output.literal) for output in circuit.outputs))


def _gate(builder: CircuitBuilder, table: int, first: int, second: int) -> int:
    """Build any function of two literals: an XOR or an AND of them, perhaps with negations."""
    if table in (_FIRST ^ _SECOND, _FIRST ^ _SECOND ^ _ONES):
        return builder.xor(first, second) ^ (table & 1)
    firsts = (TRUE, _ONES), (first, _FIRST), (first ^ 1, _FIRST ^ _ONES)
    seconds = (TRUE, _ONES), (second, _SECOND), (second ^ 1, _SECOND ^ _ONES)
    return next(
        builder.and_(a, b) ^ negated
        for (a, x), (b, y), negated in product(firsts, seconds, (0, 1))
        if x & y == table ^ _ONES * negated
    )
