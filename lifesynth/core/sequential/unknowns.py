"""A source whose registers may be given a don't-care, followed in three-valued logic."""

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op, Output, Register
from lifesynth.core.memories.forms import flattened
from lifesynth.core.sequential.product import alarms, updates


def stores_dont_cares(circuit: Circuit) -> bool:
    return any(output.dont_care != FALSE for output in updates(circuit))


def with_unknowns(circuit: Circuit) -> Circuit:
    """The same outputs, as don't-cares wherever a stored don't-care may reach them.

    Each register gains a twin, which says that its value is unknown. An output that is left to
    matter has its value whatever was stored. The converse is not so: `x ^ x` is unknown.
    """
    if not stores_dont_cares(circuit):
        return circuit
    circuit = flattened(circuit)
    twins = [Register(f"{register.name} (unknown)") for register in circuit.registers]
    builder = CircuitBuilder(circuit.input_ports, (*circuit.registers, *twins))
    values = [FALSE, *(builder.inputs[name] for name in circuit.inputs)]
    unknown = [FALSE] * (len(circuit.input_ports) + 1) + [builder.inputs[t.now] for t in twins]

    def value(literal: int) -> int:
        return values[literal >> 1] ^ (literal & 1)

    for op, a, b in circuit.gates:
        either = builder.or_(unknown[a >> 1], unknown[b >> 1])
        if op is not Op.XOR:
            for operand in a, b:  # a known operand may decide the gate alone
                either = builder.and_(
                    either, builder.or_(unknown[operand >> 1], value(operand) ^ (op is Op.OR))
                )
        values.append(builder.gate(op, value(a), value(b)))
        unknown.append(either)

    def free(output: Output) -> int:
        reasons = unknown[output.literal >> 1], unknown[output.dont_care >> 1]
        return builder.fold(Op.OR, (*reasons, value(output.dont_care)))

    outputs = [Output(o.name, value(o.literal), free(o)) for o in alarms(circuit)]
    outputs += [Output(o.name, value(o.literal)) for o in updates(circuit)]
    outputs += [Output(t.next, free(o)) for t, o in zip(twins, updates(circuit), strict=True)]
    return builder.build(circuit.name, outputs)
