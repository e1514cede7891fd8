"""The truth table of each output that depends on few inputs."""

from collections import Counter, defaultdict

from lifesynth.core.circuit import FALSE, Circuit
from lifesynth.synth.logic.store import GateStore
from lifesynth.synth.logic.truth import Demand, TruthTables

WIDTH = 16  # the most inputs of a truth table

Support = tuple[int, ...]


def output_functions(circuit: Circuit) -> list[Demand | None]:
    """For each output, its function of the circuit's input literals, or None if it is too wide."""
    supports: list[Support | None] = [(), *((2 * n,) for n in range(1, circuit.first_gate))]
    for _, a, b in circuit.gates:
        supports.append(_union(supports[a >> 1], supports[b >> 1]))
    store = GateStore(len(circuit.inputs))
    new = store.include(circuit)
    groups: dict[Support, list[tuple[int, int, int]]] = defaultdict(list)
    for index, (_, literal, dont_care) in enumerate(circuit.outputs):
        support = supports[literal >> 1]
        if (with_dont_cares := _union(support, supports[dont_care >> 1])) is not None:
            groups[with_dont_cares].append((index, new[literal], new[dont_care]))
        elif support is not None:
            groups[support].append((index, new[literal], FALSE))
    functions: list[Demand | None] = [None] * len(circuit.outputs)
    work = 1_000_000 + 32 * len(circuit.gates)  # many outputs may hang on one long chain
    for support, members in sorted(groups.items(), key=lambda group: len(group[0])):
        literals = [literal for _, *pair in members for literal in pair]
        nodes = sorted(store.cone(literals))
        if (work := work - len(nodes)) < 0:
            break
        tables = TruthTables(store, [leaf >> 1 for leaf in support])
        uses = Counter(x >> 1 for node in nodes for x in store.gate(node)[1:])
        uses.update(literal >> 1 for literal in literals)
        for node in nodes:
            tables.evaluate(node)
            for x in store.gate(node)[1:]:  # a table is dropped after its last use
                uses[x >> 1] -= 1
                if not uses[x >> 1]:
                    del tables.known[x >> 1]
        for index, literal, dont_care in members:
            on, care = tables.of(literal), tables.of(dont_care ^ 1)
            functions[index] = Demand(on & care, ~on & care, support)
    return functions


def _union(x: Support | None, y: Support | None) -> Support | None:
    if x is None or y is None:
        return None
    union = x if x == y else tuple(sorted({*x, *y}))
    return union if len(union) <= WIDTH else None
