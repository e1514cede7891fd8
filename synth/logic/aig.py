"""Other structures for a design, from aigverse's optimisations of and-inverter graphs.

They count shared AND nodes, not guns, so their results are only starting points.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op
from lifesynth.synth.logic.gates import finish

if TYPE_CHECKING:
    from aigverse.networks import Aig, AigSignal

_GATES = 2_000  # aigverse recurses on depth, so it sees only designs up to this size


def restructured(circuit: Circuit) -> Iterator[Circuit]:
    if len(circuit.gates) > _GATES:
        return
    from aigverse import algorithms  # a native library that small designs never need

    aig = _to_aig(circuit)
    for _ in range(2):
        for optimise in algorithms.aig_resubstitution, algorithms.sop_refactoring:
            aig = algorithms.cleanup_dangling(optimise(aig) or aig)
    yield _from_aig(aig, circuit)
    yield _from_aig(algorithms.cleanup_dangling(algorithms.aig_cut_rewriting(aig)), circuit)


def _to_aig(circuit: Circuit) -> "Aig":
    from aigverse.networks import Aig

    aig = Aig()
    signals = [aig.get_constant(False), *(aig.create_pi() for _ in circuit.inputs)]
    create = {Op.AND: aig.create_and, Op.OR: aig.create_or, Op.XOR: aig.create_xor}

    def signal(literal: int) -> "AigSignal":
        return signals[literal >> 1] ^ bool(literal & 1)

    for op, a, b in circuit.gates:
        signals.append(create[op](signal(a), signal(b)))
    for output in circuit.outputs:
        aig.create_po(signal(output.literal))
    return aig


def _from_aig(aig: "Aig", original: Circuit) -> Circuit:
    """Convert a graph back. It must be clean, with each node after its operands."""
    builder = CircuitBuilder(original.inputs)
    new = {0: FALSE} | dict(zip(aig.pis(), builder.inputs.values(), strict=True))

    def literal(signal: "AigSignal") -> int:
        return new[aig.get_node(signal)] ^ aig.is_complemented(signal)

    for node in aig.gates():
        new[node] = builder.and_(*map(literal, aig.fanins(node)))
    return finish(builder, original, map(literal, aig.pos()))
