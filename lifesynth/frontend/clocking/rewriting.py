"""Changes to a clocked circuit's inputs: ties, and resets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.formal.stepping import Stepper

_MOST_RESETS = 4  # that are tried; each takes three passes over the gates


def with_idle_register(circuit: Circuit, register: Register) -> Circuit:
    """Combinational logic as a clocked circuit."""
    builder = CircuitBuilder(circuit.inputs, [register])
    outputs = builder.include(circuit)
    return builder.rebuild(circuit, [*outputs, Output(register.next, builder.inputs[register.now])])


def tied(circuit: Circuit, fixed: Mapping[str, bool]) -> Circuit:
    """The circuit in which these inputs are constants, and no ports."""
    if not fixed:
        return circuit
    ports = (name for name in circuit.input_ports if name not in fixed)
    builder = CircuitBuilder(ports, circuit.registers, circuit.memories)
    literals = builder.inputs | {name: TRUE if bit else FALSE for name, bit in fixed.items()}
    outputs = builder.include(circuit, [literals[name] for name in circuit.inputs])
    whole = {name: bus for name, bus in circuit.buses.items() if fixed.keys().isdisjoint(bus.ports)}
    return replace(builder.rebuild(circuit, outputs), buses=whole)


def after_reset(circuit: Circuit, resets: Mapping[str, bool], ticks: int) -> Circuit:
    """Starts as so many ticks with these values leave it, and has them inactive from then on."""
    stepper = Stepper(circuit)
    for _ in range(ticks):
        stepper.tick(resets)
    pairs = zip(circuit.registers, stepper.state, strict=True)
    memories = tuple(
        replace(memory, initial=tuple(words.get(row, 0) for row in range(max(words) + 1)))
        for memory, words in zip(circuit.memories, stepper.contents.words, strict=True)
    )
    registers = tuple(Register(r.name, bool(bit)) for r, bit in pairs)
    started = replace(circuit, registers=registers, memories=memories)
    return tied(started, {name: not bit for name, bit in resets.items()})


def reset_last(circuit: Circuit, resets: Sequence[str]) -> Circuit:
    """An asynchronous reset acts on each register twice: before the logic and after it. If that
    takes fewer gates, it chooses once, at each output, instead."""
    for reset in [name for name in resets if name in circuit.inputs][:_MOST_RESETS]:
        builder = CircuitBuilder(circuit.input_ports, circuit.registers, circuit.memories)
        select = builder.inputs[reset]
        high, low = (
            builder.include(circuit, [level if x == select else x for x in builder.inputs.values()])
            for level in (TRUE, FALSE)
        )
        outputs = [
            Output(name, builder.choose(select, a, b), builder.choose(select, free_a, free_b))
            for (name, a, free_a), (_, b, free_b) in zip(high, low, strict=True)
        ]
        circuit = min(builder.rebuild(circuit, outputs), circuit, key=lambda c: len(c.gates))
    return circuit
