"""The truth table of each output that depends on few inputs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, Circuit, Op, truth_columns

WIDTH = 16  # the most inputs of a truth table

Support = tuple[int, ...]


class Function(NamedTuple):
    """A truth table over the literals `leaves`. Rows in neither `on` nor `off` are don't-cares."""

    on: int
    off: int
    leaves: tuple[int, ...]

    def inverted(self) -> "Function":
        return Function(self.off, self.on, self.leaves)


def output_functions(circuit: Circuit) -> list[Function | None]:
    """For each output, its function of the circuit's input literals, or None if it is too wide."""
    supports = _supports(circuit)
    groups: dict[Support, list[tuple[int, int, int]]] = defaultdict(list)
    for index, (_, literal, dont_care) in enumerate(circuit.outputs):
        support = supports[literal >> 1]
        if (with_dont_cares := _union(support, supports[dont_care >> 1])) is not None:
            groups[with_dont_cares].append((index, literal, dont_care))
        elif support is not None:
            groups[support].append((index, literal, FALSE))
    functions: list[Function | None] = [None] * len(circuit.outputs)
    work = 1_000_000 + 32 * len(circuit.gates)  # many outputs may hang on one long chain
    for support, members in sorted(groups.items(), key=lambda group: len(group[0])):
        literals = [literal for _, *pair in members for literal in pair]
        nodes = cone(circuit, literals)
        if (work := work - len(nodes)) < 0:
            break
        tables = _evaluate(circuit, support, nodes, literals)
        for index, literal, dont_care in members:
            care = tables[dont_care ^ 1]
            functions[index] = Function(tables[literal] & care, tables[literal ^ 1] & care, support)
    return functions


def cone(circuit: Circuit, literals: Iterable[int]) -> list[int]:
    """The gates' nodes that these literals depend on, in order."""
    first = circuit.first_gate
    seen: set[int] = set()
    stack = [literal >> 1 for literal in literals]
    while stack:
        node = stack.pop()
        if node >= first and node not in seen:
            seen.add(node)
            _, a, b = circuit.gates[node - first]
            stack += a >> 1, b >> 1
    return sorted(seen)


def _supports(circuit: Circuit) -> list[Support | None]:
    supports: list[Support | None] = [(), *((2 * n,) for n in range(1, circuit.first_gate))]
    for _, a, b in circuit.gates:
        supports.append(_union(supports[a >> 1], supports[b >> 1]))
    return supports


def _union(x: Support | None, y: Support | None) -> Support | None:
    if x is None or y is None:
        return None
    union = x if x == y else tuple(sorted({*x, *y}))
    return union if len(union) <= WIDTH else None


def _evaluate(
    circuit: Circuit, support: Support, nodes: list[int], literals: list[int]
) -> dict[int, int]:
    """Tables of the literals and their negations. Each node's is dropped after its last use."""
    columns, ones = truth_columns(len(support))
    values = {0: 0} | {leaf >> 1: column for leaf, column in zip(support, columns, strict=True)}
    gates = [circuit.gates[node - circuit.first_gate] for node in nodes]
    uses = Counter(x >> 1 for _, a, b in gates for x in (a, b))
    uses.update(literal >> 1 for literal in literals)

    def value(literal: int) -> int:
        return values[literal >> 1] ^ ones if literal & 1 else values[literal >> 1]

    for node, (op, a, b) in zip(nodes, gates, strict=True):
        x, y = value(a), value(b)
        values[node] = x & y if op is Op.AND else x | y if op is Op.OR else x ^ y
        for operand in a >> 1, b >> 1:
            uses[operand] -= 1
            if not uses[operand]:
                del values[operand]
    return {x: value(x) for literal in literals for x in (literal, literal ^ 1)}
