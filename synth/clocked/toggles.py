"""From a clocked circuit to the logic that its toggles need, and back to a clocked netlist.

That logic is a plain combinational circuit, named for people to read: after the ports, its inputs
are the registers and its outputs `NAME (hold)`.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from lifesynth.core.circuit import (
    Circuit,
    CircuitBuilder,
    Output,
    Register,
    as_toggles,
    before_registers,
)
from lifesynth.core.memories import Memory, memory_inputs
from lifesynth.core.netlist import Kind, Netlist, NetlistBuilder, Node


def hold_logic(circuit: Circuit) -> Circuit:
    if not circuit.registers:
        return circuit
    inputs, names = _readable(circuit)
    logic = as_toggles(circuit)
    outputs = (o._replace(name=name) for o, name in zip(logic.outputs, names, strict=True))
    return replace(logic, inputs=inputs, outputs=tuple(outputs))


def complement(register: Register) -> Register:
    """The register that holds the opposite value, and so flips in the same ticks."""
    return Register(f"~{register.name}", not register.initial)


def without_registers(netlist: Netlist) -> Netlist:
    """The same nodes, with the ports of `hold_logic`."""
    netlist = replace(netlist, memories=())
    inputs, names = _readable(netlist)
    outputs = zip(names, (node for _, node in netlist.outputs), strict=True)
    return replace(netlist, inputs=inputs, outputs=tuple(outputs), registers=())


def in_terms_of(source: Circuit, netlist: Netlist) -> Circuit:
    """The netlist's logic, with the ports of `hold_logic(source)`.

    Each of its registers is one of the source's, or else the `complement` of one. The source's
    other registers get no hold output.
    """
    inputs, names = _readable(source)
    builder = CircuitBuilder(inputs)
    literals, count = list(builder.inputs.values()), len(source.input_ports)
    places = {complement(register): (i, 1) for i, register in enumerate(source.registers)}
    places |= {register: (i, 0) for i, register in enumerate(source.registers)}
    held = [places[register] for register in netlist.registers]
    given = literals[:count] + [literals[count + i] ^ negated for i, negated in held]
    outputs = builder.include(without_registers(netlist).to_circuit(), given)
    kept = [*source.output_ports, *(names[len(source.output_ports) + i] for i, _ in held)]
    return builder.build(source.name, map(Output, kept, (output.literal for output in outputs)))


def with_registers(logic: Netlist, registers: Sequence[Register], tallies: int = 0) -> Netlist:
    """The clocked netlist, in which a register's value is shared if it is used more than once.

    So are the `tallies`: that many inputs before the registers.
    """
    if not registers and not tallies:
        return logic
    ports = before_registers(logic.inputs, registers)
    reads = Counter[int]()
    for node, uses in zip(logic.nodes, logic.uses, strict=True):
        reads[node.port] += uses
    builder = NetlistBuilder([*ports, *(register.now for register in registers)])
    new: list[int] = []
    for kind, operands, port in logic.nodes:
        if kind is Kind.SHARE and builder.nodes[new[operands[0]]].kind is Kind.SHARE:
            new.append(new[operands[0]])
            continue
        index = builder.add(Node(kind, tuple(new[o] for o in operands), port))
        once = port >= len(ports) - tallies
        new.append(builder.share(index) if once and reads[port] > 1 else index)
    names = before_registers([name for name, _ in logic.outputs], registers)
    names += tuple(register.next for register in registers)
    built = builder.build(logic.name, zip(names, (new[n] for _, n in logic.outputs), strict=True))
    return replace(built, registers=tuple(registers))


def with_memories(netlist: Netlist, memories: Sequence[Memory]) -> Netlist:
    """The netlist whose last ports are the pins of these memories, with all state built once."""
    shared = with_registers(netlist, netlist.registers, len(memory_inputs(memories)))
    return replace(shared, memories=tuple(memories)) if memories else shared


def without_unread(netlist: Netlist) -> Netlist:
    """Without the registers that no output needs, as may show only once the logic is simpler."""
    inputs, ports = len(netlist.input_ports), len(netlist.output_ports)
    needed, read = set[int](), set[int]()
    stack = [node for _, node in netlist.outputs[:ports]]
    while stack:
        if (index := stack.pop()) not in needed:
            needed.add(index)
            _, operands, port = netlist.nodes[index]
            stack += operands
            if port >= inputs:
                read.add(port - inputs)
                stack.append(netlist.outputs[ports + port - inputs][1])
    if len(read) == len(netlist.registers):
        return netlist
    outputs = netlist.outputs[:ports] + tuple(netlist.outputs[ports + i] for i in sorted(read))
    uses = replace(netlist, outputs=outputs, registers=()).uses
    registers = tuple(netlist.registers[i] for i in sorted(read))
    moved = {inputs + old: inputs + new for new, old in enumerate(sorted(read))}
    builder = NetlistBuilder([*netlist.input_ports, *(register.now for register in registers)])
    new: dict[int, int] = {}
    for index in sorted(needed):
        kind, operands, port = netlist.nodes[index]
        node = Node(kind, tuple(new[o] for o in operands), moved.get(port, port))
        alone = kind is Kind.SHARE and uses[index] == 1
        new[index] = node.operands[0] if alone else builder.add(node)
    built = builder.build(netlist.name, ((name, new[node]) for name, node in outputs))
    return replace(built, registers=registers)


def _readable(logic: Circuit | Netlist) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of the inputs and outputs. Where a port has one of them, all stay as they are."""
    inputs = (*logic.input_ports, *(register.name for register in logic.registers))
    outputs = (*logic.output_ports, *(f"{register.name} (hold)" for register in logic.registers))
    if len(set(outputs)) < len(outputs):
        outputs = (*logic.output_ports, *(register.next for register in logic.registers))
    return inputs if len(set(inputs)) == len(inputs) else logic.inputs, outputs
