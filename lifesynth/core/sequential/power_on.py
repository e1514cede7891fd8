"""Power-on resets: a *flag* register whose next value is a constant tells tick 0 from all others.

In tick 0 every register has its initial value, so most resets by such a flag change nothing.
"""

from dataclasses import replace

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.sequential.product import updates

_Known = int | None  # FALSE, TRUE, or neither for sure


def without_idle_resets(circuit: Circuit) -> Circuit:
    """The same behaviour from the initial state, without the gates that no flag ever acts on."""
    settled: list[_Known] = [
        literal if (literal, dont_care) == (int(not register.initial), FALSE) else None
        for register, (_, literal, dont_care) in zip(
            circuit.registers, updates(circuit), strict=True
        )
    ]
    if not any(value is not None for value in settled):
        return circuit
    first = _known(circuit, [int(register.initial) for register in circuit.registers])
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
    built = builder.build(circuit.name, outputs)
    return replace(circuit, gates=built.gates, outputs=built.outputs)


def _known(circuit: Circuit, state: list[_Known]) -> list[_Known]:
    """By literal, its value in that state whatever the inputs, by ternary simulation."""
    values: list[_Known] = []

    def add(value: _Known) -> None:
        values.extend((value, None if value is None else value ^ 1))

    for value in FALSE, *[None] * (len(circuit.inputs) - len(state)), *state:
        add(value)
    for op, a, b in circuit.gates:
        x, y = values[a], values[b]
        deciding = FALSE if op is Op.AND else TRUE
        if op is not Op.XOR and deciding in (x, y):
            add(deciding)
        elif x is None or y is None:
            add(None)
        else:
            add(x ^ y if op is Op.XOR else x)
    return values
