"""Removes a clocked circuit's constant, repeated and unused registers."""

from dataclasses import replace

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Output
from lifesynth.formal.memory_logic import opened
from lifesynth.formal.sequential.correspondence import inductive, simulate_randomly
from lifesynth.formal.sequential.product import ZERO, Classes, alone
from lifesynth.formal.tuning import TUNING


def sweep(circuit: Circuit) -> Circuit:
    """A smaller circuit with the same behaviour. Its registers keep their names and order.

    Of registers that are always equal, or always opposite, the first stays. A register's next
    value is no longer a don't-care anywhere, so whatever is built from it holds the same values.
    A memory may give any word, so that the result holds for other contents too.
    """
    if circuit.memories:
        return replace(sweep(opened(circuit)), memories=circuit.memories)
    if not circuit.registers:
        return circuit
    return without_unused(_substituted(circuit, register_classes(circuit)))


def register_classes(circuit: Circuit) -> Classes:
    """For each register, the first that is proved to flip with it, or ZERO if it never flips."""
    machine = alone(opened(circuit) if circuit.memories else circuit)
    classes, _ = simulate_randomly(machine, [ZERO] * len(circuit.registers))
    return inductive(machine, classes, TUNING.sweep_conflicts)


def _substituted(circuit: Circuit, classes: Classes) -> Circuit:
    registers = circuit.registers
    builder = CircuitBuilder(circuit.input_ports, registers)
    changed = [builder.inputs[r.now] ^ r.initial for r in registers] + [FALSE]
    given = [builder.inputs[name] for name in circuit.input_ports]
    given += [changed[first] ^ r.initial for first, r in zip(classes, registers, strict=True)]
    moved = builder.copy(circuit, given)
    nexts = builder.next_values(moved(cell.next) for cell in circuit.register_cells)
    return builder.rebuild(circuit, [*(port.mapped(moved) for port in circuit.ports), *nexts])


def without_unused(circuit: Circuit) -> Circuit:
    """The circuit without the registers that no output needs, or the don't-cares that need them."""
    if circuit.memories:
        return replace(without_unused(opened(circuit)), memories=circuit.memories)
    used = circuit.cone((port.literal for port in circuit.ports), across_ticks=True)
    kept = [cell for cell in circuit.register_cells if cell.now >> 1 in used]
    builder = CircuitBuilder(circuit.input_ports, (cell.register for cell in kept))
    moved = builder.copy(circuit, [builder.inputs.get(x, FALSE) for x in circuit.inputs])
    tainted = [False, *(name not in builder.inputs for name in circuit.inputs)]
    for _, a, b in circuit.gates:
        tainted.append(tainted[a >> 1] or tainted[b >> 1])
    outputs = [*circuit.ports, *(Output(c.register.next, c.next, c.dont_care) for c in kept)]
    exact = (o._replace(dont_care=FALSE) if tainted[o.dont_care >> 1] else o for o in outputs)
    return builder.rebuild(circuit, (output.mapped(moved) for output in exact))
