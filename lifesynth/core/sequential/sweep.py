"""A clocked circuit without its constant, repeated and unused registers."""

from dataclasses import replace

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Output
from lifesynth.core.memories.forms import opened
from lifesynth.core.sequential.correspondence import glance, inductive
from lifesynth.core.sequential.product import ZERO, Leaders, alarms, alone, reached
from lifesynth.core.sequential.tuning import TUNING


def sweep(circuit: Circuit) -> Circuit:
    """The same behaviour from the initial state. The registers left keep their names and order.

    Of registers that are always equal, or always opposite, the first stays. A register's next
    value is no longer a don't-care anywhere, so whatever is built from it holds the same values.
    A memory may give any word, so that the result holds for other contents too.
    """
    if circuit.memories:
        return replace(sweep(opened(circuit)), memories=circuit.memories)
    if not circuit.registers:
        return circuit
    machine = alone(circuit)
    leaders, _ = glance(machine, [ZERO] * len(circuit.registers))
    circuit = _substituted(circuit, inductive(machine, leaders, TUNING.sweep_conflicts))
    return without_unused(circuit)


def _rebuilt(circuit: Circuit, builder: CircuitBuilder, outputs: list[Output]) -> Circuit:
    built = builder.build(circuit.name, outputs)
    parts = {part: getattr(built, part) for part in ("inputs", "gates", "outputs", "registers")}
    return replace(circuit, **parts)


def _substituted(circuit: Circuit, leaders: Leaders) -> Circuit:
    registers = circuit.registers
    builder = CircuitBuilder(circuit.input_ports, registers)
    changed = [builder.inputs[r.now] ^ r.initial for r in registers] + [FALSE]
    given = [builder.inputs[name] for name in circuit.input_ports]
    given += [changed[leader] ^ r.initial for leader, r in zip(leaders, registers, strict=True)]
    outputs, count = builder.include(circuit, given), len(alarms(circuit))
    outputs[count:] = [output._replace(dont_care=FALSE) for output in outputs[count:]]
    return _rebuilt(circuit, builder, outputs)


def without_unused(circuit: Circuit) -> Circuit:
    """A don't-care is given up if it needs a register that no output does."""
    if circuit.memories:
        return replace(without_unused(opened(circuit)), memories=circuit.memories)
    ports = alarms(circuit)
    nodes = slice(circuit.first_gate - len(circuit.registers), circuit.first_gate)
    used = reached(circuit, [port.literal for port in ports])[nodes]
    kept = [r for r, is_used in zip(circuit.registers, used, strict=True) if is_used]
    builder = CircuitBuilder(circuit.input_ports, kept)
    outputs = builder.include(circuit, [builder.inputs.get(x, FALSE) for x in circuit.inputs])
    tainted = [False] * nodes.start + [not is_used for is_used in used]
    for _, a, b in circuit.gates:
        tainted.append(tainted[a >> 1] or tainted[b >> 1])
    left = [
        new._replace(dont_care=FALSE) if tainted[old.dont_care >> 1] else new
        for old, new, is_used in zip(circuit.outputs, outputs, [*ports, *used], strict=True)
        if is_used
    ]
    return _rebuilt(circuit, builder, left)
