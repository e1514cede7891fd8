"""Rewrites a circuit by fixing some of its inputs: ties, resets and cofactors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.formal.stepping import Stepper

_MOST_RESETS = 4  # `reset_last` tries no more, as each takes three passes over the gates


def cofactor(builder: CircuitBuilder, circuit: Circuit, literal: int, level: int) -> list[Output]:
    """The circuit's outputs, copied into a builder of the same inputs with one input fixed."""
    return builder.include(circuit, [level if x == literal else x for x in builder.inputs.values()])


def multiplexed(
    builder: CircuitBuilder, select: int, high: Sequence[Output], low: Sequence[Output]
) -> list[Output]:
    """The outputs that are `high` while `select` is true, and otherwise `low`."""
    return [
        Output(name, builder.choose(select, a, b), builder.choose(select, free_a, free_b))
        for (name, a, free_a), (_, b, free_b) in zip(high, low, strict=True)
    ]


def with_idle_register(circuit: Circuit, register: Register) -> Circuit:
    """Combinational logic as a clocked circuit, with one register that never changes."""
    builder = CircuitBuilder(circuit.inputs, [register])
    outputs = builder.include(circuit) + builder.next_values([builder.inputs[register.now]])
    return builder.rebuild(circuit, outputs)


def tied(circuit: Circuit, fixed: Mapping[str, bool]) -> Circuit:
    """The circuit with these input ports replaced by constants."""
    if not fixed:
        return circuit
    ports = (name for name in circuit.input_ports if name not in fixed)
    builder = CircuitBuilder(ports, circuit.registers, circuit.memories)
    literals = builder.inputs | {name: TRUE if bit else FALSE for name, bit in fixed.items()}
    outputs = builder.include(circuit, [literals[name] for name in circuit.inputs])
    whole = {name: bus for name, bus in circuit.buses.items() if fixed.keys().isdisjoint(bus.ports)}
    return replace(builder.rebuild(circuit, outputs), buses=whole)


def after_reset(circuit: Circuit, resets: Mapping[str, bool], ticks: int) -> Circuit:
    """The circuit that starts where `ticks` ticks of reset leave it, with the resets tied off."""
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
    """The circuit with each asynchronous reset moved to its outputs, if that takes fewer gates.

    Otherwise such a reset acts on each register twice: before the logic and after it.
    """
    for reset in [name for name in resets if name in circuit.inputs][:_MOST_RESETS]:
        builder = CircuitBuilder(circuit.input_ports, circuit.registers, circuit.memories)
        select = builder.inputs[reset]
        high, low = (cofactor(builder, circuit, select, level) for level in (TRUE, FALSE))
        outputs = multiplexed(builder, select, high, low)
        circuit = min(builder.rebuild(circuit, outputs), circuit, key=lambda c: len(c.gates))
    return circuit
