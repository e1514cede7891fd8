"""From a clocked circuit to the logic that its toggles need, and back to a clocked netlist.

That logic is a plain combinational circuit, named for people to read: after the ports, its inputs
are the registers and its outputs `NAME (hold)`.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from lifesynth.core.cells import Memory, PortView, Register
from lifesynth.core.circuit import Circuit, CircuitBuilder, Output, with_toggles
from lifesynth.core.netlist import Kind, Netlist, NetlistBuilder, Node


def hold_logic(circuit: Circuit) -> Circuit:
    if not circuit.registers:
        return circuit
    inputs, names = _readable(circuit)
    logic = with_toggles(circuit)
    outputs = (o._replace(name=name) for o, name in zip(logic.outputs, names, strict=True))
    return replace(logic, inputs=inputs, outputs=tuple(outputs), registers=(), memories=())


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
    places = {complement(cell.register): cell.now ^ 1 for cell in source.register_cells}
    places |= {cell.register: cell.now for cell in source.register_cells}
    given = [source.literals[name] for name in source.input_ports]
    given += (places[register] for register in netlist.registers)
    outputs = builder.include(without_registers(netlist).to_circuit(), given)
    renamed = dict(zip(source.output_names, names, strict=True))
    holds = {cell.now: renamed[cell.register.next] for cell in source.register_cells}
    kept = [*source.output_ports, *(holds[places[r] & ~1] for r in netlist.registers)]
    return builder.build(source.name, map(Output, kept, (output.literal for output in outputs)))


def with_state(
    logic: Netlist, registers: Sequence[Register], memories: Sequence[Memory] = ()
) -> Netlist:
    """The clocked netlist whose pins are the last ports of this logic.

    The value of a register or a read latch is built once, and shared if it has several uses.
    """
    if not registers and not memories:
        return logic
    view = PortView(registers, memories, in_netlist=True)
    ports = view.own_inputs(logic.inputs)
    reads = Counter[int]()
    for node, uses in zip(logic.nodes, logic.uses, strict=True):
        reads[node.port] += uses
    builder = NetlistBuilder([*ports, *view.inputs])
    new: list[int] = []
    for kind, operands, port in logic.nodes:
        if kind is Kind.SHARE and builder.nodes[new[operands[0]]].kind is Kind.SHARE:
            new.append(new[operands[0]])
            continue
        index = builder.add(Node(kind, tuple(new[o] for o in operands), port))
        new.append(builder.share(index) if port >= len(ports) and reads[port] > 1 else index)
    names = (*view.own_outputs([name for name, _ in logic.outputs]), *view.outputs)
    built = builder.build(logic.name, zip(names, (new[n] for _, n in logic.outputs), strict=True))
    return replace(built, registers=tuple(registers), memories=tuple(memories))


def without_unread(netlist: Netlist) -> Netlist:
    """The netlist without the registers that no output needs, once its logic is simpler."""
    memories, netlist = netlist.memories, replace(netlist, memories=())
    cells = {cell.port: cell for cell in netlist.register_cells}
    needed, stack = set[int](), [node for _, node in netlist.ports]
    while stack:
        if (index := stack.pop()) not in needed:
            needed.add(index)
            _, operands, port = netlist.nodes[index]
            stack += [cells[port].hold] if port in cells else operands
    kept = [cells[port] for port in sorted(cells.keys() & {netlist.nodes[x].port for x in needed})]
    if len(kept) == len(cells):
        return replace(netlist, memories=memories)
    outputs = (*netlist.ports, *((cell.register.next, cell.hold) for cell in kept))
    uses = replace(netlist, outputs=outputs, registers=()).uses
    registers = tuple(cell.register for cell in kept)
    builder = NetlistBuilder([*netlist.input_ports, *(register.now for register in registers)])
    ports = {name: port for port, name in enumerate(builder.inputs)}
    new: dict[int, int] = {}
    for index in sorted(needed):
        kind, operands, port = netlist.nodes[index]
        port = ports[netlist.inputs[port]] if kind is Kind.INPUT else port
        node = Node(kind, tuple(new[o] for o in operands), port)
        alone = kind is Kind.SHARE and uses[index] == 1
        new[index] = node.operands[0] if alone else builder.add(node)
    built = builder.build(netlist.name, ((name, new[node]) for name, node in outputs))
    return replace(built, registers=registers, memories=memories)


def _readable(logic: Circuit | Netlist) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The port names of the hold logic. If one would clash, the cells' pin names stay."""
    inputs = (*logic.input_ports, *(register.name for register in logic.registers))
    outputs = (*logic.output_ports, *(f"{register.name} (hold)" for register in logic.registers))
    if len(set(outputs)) < len(outputs):
        outputs = (*logic.output_ports, *(register.next for register in logic.registers))
    return inputs if len(set(inputs)) == len(inputs) else logic.inputs, outputs
