"""Decides whether an obstacle, such as an undriven net, can affect the design's outputs."""

import random
from collections.abc import Iterable, Sequence

from lifesynth.core.circuit import Circuit, CircuitBuilder, Op, Output, run_gates
from lifesynth.formal.equivalence import CONFLICTS, decide
from lifesynth.formal.sat import Canonical, SatSolver, random_columns
from lifesynth.frontend.lowering.graph import OpenGraph
from lifesynth.frontend.lowering.wiring import STORED, Obstacle

_CONFLICTS = 1_000  # for a plain SAT call, before the miter is swept


def circuit_of(builder: CircuitBuilder, literals: Sequence[int]) -> Circuit:
    return builder.build("", (Output(str(n), literal) for n, literal in enumerate(literals)))


def relevant_obstacles(graph: OpenGraph, rails: Sequence[int]) -> list[Obstacle]:
    """An obstacle that can change these trits, and then all those in their cones.

    `rails` has the two literals of each trit. A latch is preferred as the first. The result is
    empty if the trits are the same whatever values the obstacles have.
    """
    met = [node for node in graph.cone(rails) if node in graph.obstacles] if graph.obstacles else []
    stored = [node for node in met if graph.obstacles[node].kind == STORED]
    nodes = [node for node in met if graph.obstacles[node].kind != STORED]
    latches = [node for node in nodes if graph.obstacles[node].kind == "latch"]
    for suspects in filter(None, [latches] if nodes == latches else [latches, nodes]):
        if (culprit := _culprit(graph, rails, stored, suspects)) is not None:
            return [graph.obstacles[node] for node in (culprit, *nodes)]
    return []


def obvious_latches(
    graph: OpenGraph, rails: Sequence[int], groups: Iterable[Sequence[int]]
) -> list[int]:
    """The nodes of each group of obstacles that random vectors show to matter.

    This finds most latches at once, and leaves little for `relevant_obstacles` to prove.
    """
    rng = random.Random(0)
    columns, ones = random_columns(len(graph.inputs) + len(graph.obstacles), rng)
    opened = dict(zip(graph.obstacles, columns[len(graph.inputs) :], strict=True))

    def trits(flipped: Sequence[int]) -> list[int]:
        values = [0, *columns[: len(graph.inputs)]]
        for node, column in opened.items():
            run_gates(graph.gates[len(values) - graph.first : node - graph.first], values, ones)
            values.append(column ^ ones * (node in flipped))
        run_gates(graph.gates[len(values) - graph.first :], values, ones)
        found = [values[x >> 1] ^ ones * (x & 1) for x in rails]
        return [*(v & ~x for v, x in zip(found[::2], found[1::2], strict=True)), *found[1::2]]

    usual = trits(())
    return [node for group in groups if trits(group) != usual for node in group]


def _culprit(
    graph: OpenGraph, rails: Sequence[int], stored: list[int], nodes: list[int]
) -> int | None:
    names = {node: f"obstacle {node}" for node in (*stored, *nodes)}  # no port's name has a space
    builder = Canonical([*graph.inputs, *names.values()])

    def version(free: Sequence[int]) -> list[int]:
        inputs = {node: builder.inputs[names[node]] for node in free}
        literals = graph.copy_into(rails, builder, inputs)
        pairs = zip(literals[::2], literals[1::2], strict=True)
        return [*(builder.and_(v, x ^ 1) for v, x in pairs), *literals[1::2]]

    opened = version([*names])
    differences = [*map(builder.xor, opened, version(stored))]
    answer = SatSolver(builder).refute([builder.fold(Op.OR, differences)], _CONFLICTS)
    if answer is None:
        answer = decide(circuit_of(builder, differences), CONFLICTS)
    if answer is None or answer is True:
        return None if answer else nodes[0]
    # Row k has the first k obstacles as in the counterexample, and the others false.
    ones = (2 << len(nodes)) - 1
    masks = [ones] * (len(graph.inputs) + len(stored))
    masks += [ones & -(2 << k) for k in range(len(nodes))]
    columns = [mask * value for mask, value in zip(masks, answer, strict=True)]
    changes = 0
    for column, _ in circuit_of(builder, opened).evaluate(columns, ones):
        changes |= (column ^ column >> 1) & ones >> 1
    return nodes[(changes & -changes).bit_length() - 1]
