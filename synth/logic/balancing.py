"""Regroups each run of one operator into its shallowest tree."""

import heapq
from collections import Counter

from lifesynth.core.circuit import Circuit, CircuitBuilder, Op
from lifesynth.synth.logic.gates import as_conjunction, finish, rebuilt


def balanced(circuit: Circuit) -> Circuit:
    """Balance each run of one operator. A gate with several uses ends a run, so none is copied.

    This matters most for XOR in the paper's library: each level of it doubles its operands.
    """
    circuit = rebuilt(circuit)
    uses = Counter(x >> 1 for _, a, b in circuit.gates for x in (a, b))
    uses.update(output.literal >> 1 for output in circuit.outputs)
    builder = CircuitBuilder(circuit.inputs)
    built = {node: (0, 2 * node) for node in range(circuit.first_gate)}  # depth, new literal
    runs: dict[int, tuple[Op, int, list[tuple[int, int]]]] = {}  # operator, negated?, operands

    def closed(literal: int) -> tuple[int, int]:
        node = literal >> 1
        if node in runs:
            op, flip, heap = runs.pop(node)
            heapq.heapify(heap)
            while len(heap) > 1:
                (_, a), (depth, b) = heapq.heappop(heap), heapq.heappop(heap)
                heapq.heappush(heap, (depth + 1, builder.gate(op, a, b)))
            built[node] = heap[0][0], heap[0][1] ^ flip
        return built[node][0], built[node][1] ^ (literal & 1)

    for node, gate in enumerate(circuit.gates, circuit.first_gate):
        op = Op.XOR if gate.op is Op.XOR else Op.AND
        flip, a, b = (0, gate.a, gate.b) if op is Op.XOR else as_conjunction(0, gate)
        parts = []
        for literal in a, b:
            run = runs.get(literal >> 1) if uses[literal >> 1] == 1 else None
            if run and run[0] is op and (op is Op.XOR or run[1] == literal & 1):
                flip ^= run[1] ^ (literal & 1)
                parts.append(runs.pop(literal >> 1)[2])
            else:
                parts.append([closed(literal)])
        short, long = sorted(parts, key=len)
        long += short
        runs[node] = op, flip, long
    return finish(builder, circuit, [closed(output.literal)[1] for output in circuit.outputs])
