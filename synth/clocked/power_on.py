"""Power-on resets: a *flag* register whose next value is a constant tells tick 0 from all others.

In tick 0 every register has its initial value, so most resets by such a flag change nothing.
"""

from collections.abc import Mapping

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op, Output
from lifesynth.formal.ternary import run_unknowns

_Known = int | None  # FALSE, TRUE, or neither for sure


def without_idle_resets(circuit: Circuit) -> Circuit:
    """The same circuit, without the reset gates that never change a value."""
    cells = circuit.register_cells
    settled = {
        c.now: c.next for c in cells if (c.next, c.dont_care) == (not c.register.initial, FALSE)
    }
    if not settled:
        return circuit
    first = _known(circuit, {cell.now: int(cell.register.initial) for cell in cells})
    later = _known(circuit, settled)
    builder = CircuitBuilder(circuit.input_ports, circuit.registers, circuit.memories)
    new = [literal ^ negated for literal in (FALSE, *builder.inputs.values()) for negated in (0, 1)]
    for op, a, b in circuit.gates:
        own = len(new)
        if (constant := first[own]) is not None and constant == later[own]:
            literal = constant
        elif op is Op.XOR:
            literal = builder.xor(new[a], new[b])
        else:
            idle = int(op is Op.AND)  # the operand that changes nothing
            passed = (y for x, y in ((a, b), (b, a)) if later[x] == idle and first[y] == idle ^ 1)
            kept = next(passed, None)
            literal = builder.gate(op, new[a], new[b]) if kept is None else new[kept]
        new += literal, literal ^ 1
    outputs = (Output(name, new[x], new[free]) for name, x, free in circuit.outputs)
    return builder.rebuild(circuit, outputs)


def _known(circuit: Circuit, given: Mapping[int, int]) -> list[_Known]:
    """The value of each literal, if the inputs that are `given` by their literals decide it."""
    leaves = range(2, 2 * circuit.first_gate, 2)
    values = circuit.node_values([given.get(literal, 0) for literal in leaves])
    unknowns = run_unknowns(circuit.gates, values, [0, *(x not in given for x in leaves)], 1)
    pairs = zip(values, unknowns, strict=True)
    return [None if unknown else value ^ sign for value, unknown in pairs for sign in (0, 1)]
