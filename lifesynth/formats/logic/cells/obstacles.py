"""Whether what logic gates cannot give, such as an undriven net, matters to the design."""

from collections.abc import Sequence

from lifesynth.core.circuit import Circuit, CircuitBuilder, Output
from lifesynth.core.equivalence import compare
from lifesynth.formats.logic.cells.graph import OpenGraph
from lifesynth.formats.logic.cells.wiring import STORED, Obstacle


def circuit_of(builder: CircuitBuilder, literals: Sequence[int]) -> Circuit:
    return builder.build("", (Output(str(n), literal) for n, literal in enumerate(literals)))


def in_the_way(graph: OpenGraph, rails: Sequence[int]) -> list[Obstacle]:
    """Nothing if these trits are the same whatever value each obstacle has. Otherwise one that
    matters, a latch if possible, and then all that they are made of."""
    met = [node for node in graph.cone(rails) if node in graph.obstacles] if graph.obstacles else []
    stored = [node for node in met if graph.obstacles[node].kind == STORED]
    nodes = [node for node in met if graph.obstacles[node].kind != STORED]
    latches = [node for node in nodes if graph.obstacles[node].kind == "latch"]
    for suspects in filter(None, (latches, nodes * (nodes != latches))):
        if (culprit := _culprit(graph, rails, stored, suspects)) is not None:
            return [graph.obstacles[node] for node in (culprit, *nodes)]
    return []


def _culprit(
    graph: OpenGraph, rails: Sequence[int], stored: list[int], nodes: list[int]
) -> int | None:
    names = {node: f"obstacle {node}" for node in (*stored, *nodes)}  # no port's name has a space

    def version(free: Sequence[int]) -> Circuit:
        builder = CircuitBuilder([*graph.inputs, *names.values()])
        literals = graph.copy(rails, builder, {node: builder.inputs[names[node]] for node in free})
        pairs = zip(literals[::2], literals[1::2], strict=True)
        return circuit_of(builder, [*(builder.and_(v, x ^ 1) for v, x in pairs), *literals[1::2]])

    circuit = version([*names])
    verdict = compare(circuit, version(stored))
    if not verdict.counterexample:
        return None if verdict.equal else nodes[0]
    # Row k has the first k obstacles as in the counterexample, and the others false.
    ones = (2 << len(nodes)) - 1
    masks = [ones] * (len(graph.inputs) + len(stored))
    masks += [ones & -(2 << k) for k in range(len(nodes))]
    vector = (verdict.counterexample[name] for name in circuit.inputs)
    changes = 0
    for column, _ in circuit.evaluate([m * v for m, v in zip(masks, vector, strict=True)], ones):
        changes |= (column ^ column >> 1) & ones >> 1
    return nodes[(changes & -changes).bit_length() - 1]
