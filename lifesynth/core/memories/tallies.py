"""From the pins of a circuit's memories to those of a netlist's, and back.

In cells, a bit that is read is gone again a moment later. So it flips a toggle, its *tally*, if it
is 0. A register, `seen`, holds the tally of the tick before: where the two agree, a 1 was read.
"""

from collections.abc import Sequence
from dataclasses import replace

from lifesynth.core.circuit import Circuit, CircuitBuilder, Output, Register
from lifesynth.core.memories import Memory, memory_inputs, memory_outputs


def _registers(circuit: Circuit, memories: Sequence[Memory], role: str) -> list[Register]:
    """One for each bit that is read."""
    taken, registers = {register.name for register in circuit.registers}, []
    for memory in memories:
        for port in range(memory.reads):
            for bit in range(memory.width):
                name = f"{memory.name}_{role}{port}[{bit}]"
                while name in taken:
                    name += "_"
                taken.add(name)
                registers.append(Register(name))
    return registers


def tallied(circuit: Circuit) -> Circuit:
    """The plain clocked circuit whose last ports are the pins that a netlist's memories have."""
    if not (memories := circuit.memories):
        return circuit
    names, seen = memory_inputs(memories, in_netlist=True), _registers(circuit, memories, "seen")
    builder = CircuitBuilder([*circuit.input_ports, *names], [*circuit.registers, *seen])
    literals = dict(builder.inputs)
    for pin, tally, register in zip(memory_inputs(memories), names, seen, strict=True):
        literals[pin] = builder.xor(literals[tally], literals[register.now]) ^ 1
    outputs = {o.name: o for o in builder.include(circuit, [literals[x] for x in circuit.inputs])}
    for memory, port, bit in _written_bits(memories):
        for own, inverse in (memory.write_enable, memory.keep), (memory.write_data, memory.unset):
            name = inverse(port, bit)
            outputs[name] = Output(name, outputs[own(port, bit)].literal ^ 1)
    outputs |= {r.next: Output(r.next, literals[x]) for r, x in zip(seen, names, strict=True)}
    ports = (*circuit.output_ports, *memory_outputs(memories, in_netlist=True))
    order = (*ports, *(register.next for register in builder.registers))
    built = builder.build(circuit.name, map(outputs.__getitem__, order), circuit.positions)
    return replace(built, warnings=circuit.warnings, buses=circuit.buses)


def untallied(logic: Circuit, memories: Sequence[Memory]) -> Circuit:
    """The circuit with memories that logic with a netlist's pins is. Each tally is a register."""
    if not memories:
        return logic
    names, toggles = memory_inputs(memories, in_netlist=True), _registers(logic, memories, "tally")
    inputs = logic.input_ports[: len(logic.input_ports) - len(names)]
    builder = CircuitBuilder(inputs, [*logic.registers, *toggles], memories)
    literals = dict(builder.inputs)
    for pin, tally, register in zip(memory_inputs(memories), names, toggles, strict=True):
        literals[tally] = builder.xor(literals[pin], literals[register.now]) ^ 1
    outputs = {o.name: o for o in builder.include(logic, [literals[x] for x in logic.inputs])}
    for memory, port, bit in _written_bits(memories):
        keep, unset = (outputs[pin(port, bit)].literal for pin in (memory.keep, memory.unset))
        data, enable = memory.write_data(port, bit), memory.write_enable(port, bit)
        outputs[data] = Output(data, unset ^ 1)
        outputs[enable] = Output(enable, keep ^ 1)
    outputs |= {r.next: Output(r.next, literals[x]) for r, x in zip(toggles, names, strict=True)}
    pins = memory_outputs(memories)
    ports = logic.output_ports[: len(logic.output_ports) - len(pins)]
    order = (*ports, *pins, *(register.next for register in builder.registers))
    return builder.build(logic.name, map(outputs.__getitem__, order))


def _written_bits(memories: Sequence[Memory]) -> list[tuple[Memory, int, int]]:
    return [(m, port, bit) for m in memories for port in range(m.writes) for bit in range(m.width)]
