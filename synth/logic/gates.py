"""Small operations on whole circuits that several rewrites and both libraries need."""

from collections.abc import Callable, Iterable

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Gate, Op, Output, literal_map

XorForm = Callable[[CircuitBuilder, int, int], int]


def classical_xor(builder: CircuitBuilder, a: int, b: int) -> int:
    return builder.or_(builder.and_(a, b ^ 1), builder.and_(a ^ 1, b))


def rebuilt(circuit: Circuit, xor: XorForm = CircuitBuilder.xor) -> Circuit:
    """The same form with `xor` for each XOR gate, constants folded and no don't-cares."""
    builder = CircuitBuilder(circuit.inputs)
    new = [FALSE, *builder.inputs.values()]
    for op, a, b in circuit.gates:
        x, y = new[a >> 1] ^ (a & 1), new[b >> 1] ^ (b & 1)
        new.append(xor(builder, x, y) if op is Op.XOR else builder.gate(op, x, y))
    moved = literal_map(new)
    return finish(builder, circuit, (moved(output.literal) for output in circuit.outputs))


def finish(builder: CircuitBuilder, original: Circuit, literals: Iterable[int]) -> Circuit:
    """A circuit with the ports of `original`, whose outputs are these literals of `builder`."""
    pairs = zip(original.output_names, literals, strict=True)
    return builder.build(original.name, (Output(*pair) for pair in pairs), original.positions)


def as_conjunction(node: int, gate: Gate) -> tuple[int, int, int]:
    """For an AND or an OR gate, literals `(both, a, b)` such that `both` is `a & b`."""
    flip = int(gate.op is Op.OR)
    return 2 * node ^ flip, gate.a ^ flip, gate.b ^ flip
