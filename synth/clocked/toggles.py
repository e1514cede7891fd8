"""From a clocked circuit to the logic that its toggles need, and back to a clocked netlist."""

from collections.abc import Sequence
from dataclasses import replace

from lifesynth.core.circuit import FALSE, Circuit, Register, as_toggles
from lifesynth.core.netlist import Kind, Netlist, NetlistBuilder, Node


def hold_logic(circuit: Circuit) -> Circuit:
    """`as_toggles`, with every next value fixed: the proof compares them in every state."""
    ports = len(circuit.output_ports)
    fixed = (output._replace(dont_care=FALSE) for output in circuit.outputs[ports:])
    return as_toggles(replace(circuit, outputs=(*circuit.outputs[:ports], *fixed)))


def with_registers(logic: Netlist, registers: Sequence[Register]) -> Netlist:
    """The clocked netlist, in which a register's value is shared if it is used more than once."""
    builder, first = NetlistBuilder(logic.inputs), len(logic.inputs) - len(registers)
    new: list[int] = []
    for (kind, operands, port), uses in zip(logic.nodes, logic.uses, strict=True):
        if kind is Kind.SHARE and builder.nodes[new[operands[0]]].kind is Kind.SHARE:
            new.append(new[operands[0]])
            continue
        node = builder.add(Node(kind, tuple(new[o] for o in operands), port))
        stored = kind is Kind.INPUT and port >= first
        new.append(builder.share(node) if stored and uses > 1 else node)
    built = builder.build(logic.name, ((name, new[node]) for name, node in logic.outputs))
    return replace(built, registers=tuple(registers))
