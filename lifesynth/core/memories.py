"""The order in which memories are read, and the pins that they have in a netlist.

In cells, a bit that is read is gone again a moment later. So it flips a toggle, its *read latch*,
if it is 0. A register, `seen`, holds the latch's value from the tick before: where the two agree,
a 1 was read. The pins for writing are the inverses of a circuit's.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product

from lifesynth.core.cells import Memory, PortView, ReadPort, Register, claim_name
from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Output


def to_read_latches(circuit: Circuit) -> Circuit:
    """The plain clocked circuit whose last ports are the pins that a netlist's memories have."""
    if not (memories := circuit.memories):
        return circuit
    pins, seen = PortView((), memories, in_netlist=True), _registers(circuit, memories, "seen")
    builder = CircuitBuilder([*circuit.input_ports, *pins.inputs], [*circuit.registers, *seen])
    literals = dict(builder.inputs)
    for pin, latch, register in zip(PortView((), memories).inputs, pins.inputs, seen, strict=True):
        literals[pin] = builder.xor(literals[latch], literals[register.now]) ^ 1
    outputs = {o.name: o for o in builder.include(circuit, [literals[x] for x in circuit.inputs])}
    outputs |= {new: Output(new, outputs[old].literal ^ 1) for old, new in _write_pins(memories)}
    for register, latch in zip(seen, pins.inputs, strict=True):
        outputs[register.next] = Output(register.next, literals[latch])
    order = (*circuit.output_ports, *PortView(builder.registers, memories, True).outputs)
    return builder.rebuild(circuit, map(outputs.__getitem__, order))


def from_read_latches(logic: Circuit, memories: Sequence[Memory]) -> Circuit:
    """The circuit with memories, for logic with a netlist's pins. Each latch becomes a register."""
    if not memories:
        return logic
    pins, toggles = PortView((), memories, in_netlist=True), _registers(logic, memories, "tally")
    ports = pins.own_inputs(logic.input_ports)
    builder = CircuitBuilder(ports, [*logic.registers, *toggles], memories)
    literals, outputs = dict(builder.inputs), {}
    for pin, latch, toggle in zip(PortView((), memories).inputs, pins.inputs, toggles, strict=True):
        literals[latch] = builder.xor(literals[pin], literals[toggle.now]) ^ 1
        outputs[toggle.next] = Output(toggle.next, literals[latch])
    outputs |= {o.name: o for o in builder.include(logic, [literals[x] for x in logic.inputs])}
    outputs |= {new: Output(new, outputs[old].literal ^ 1) for new, old in _write_pins(memories)}
    order = (*pins.own_outputs(logic.output_ports), *PortView(builder.registers, memories).outputs)
    return builder.build(logic.name, map(outputs.__getitem__, order))


def _registers(circuit: Circuit, memories: Sequence[Memory], role: str) -> list[Register]:
    """A register with a new name for each bit that is read."""
    taken = {register.name for register in circuit.registers}
    return [
        Register(claim_name(f"{memory.name}_{role}{port}[{bit}]", taken))
        for memory in memories
        for port, bit in product(range(memory.reads), range(memory.width))
    ]


def _write_pins(memories: Sequence[Memory]) -> Iterator[tuple[str, str]]:
    """Each data and enable pin of a circuit's memories, with its inverse in a netlist."""
    for memory in memories:
        for port, bit in product(range(memory.writes), range(memory.width)):
            yield memory.write_enable(port, bit), memory.keep(port, bit)
            yield memory.write_data(port, bit), memory.unset(port, bit)


def without_idle_reads(circuit: Circuit, names: Container[str]) -> Circuit:
    """The circuit without those read ports of the named memories whose words nothing uses."""
    used = circuit.cone(x for output in circuit.outputs for x in output[1:])
    memories, renamed = [], dict[str, str | None]()
    for memory, reads, *_ in circuit.memory_cells:
        count = 0
        for port, (_, data) in enumerate(reads):
            is_kept = memory.name not in names or any(bit >> 1 in used for bit in data)
            for pin, size in (
                (memory.read_address, memory.address_bits),
                (memory.read_data, memory.width),
            ):
                renamed |= {pin(port, k): pin(count, k) if is_kept else None for k in range(size)}
            count += is_kept
        memories.append(replace(memory, reads=count))
    builder = CircuitBuilder(circuit.input_ports, circuit.registers, memories)
    given = (builder.inputs.get(renamed.get(name, name) or "", FALSE) for name in circuit.inputs)
    outputs = ((renamed.get(o.name, o.name), o) for o in builder.include(circuit, given))
    return builder.rebuild(circuit, (o._replace(name=name) for name, o in outputs if name))


class ReadLoopError(ValueError):
    """A read port's address depends on what it reads in that same tick."""


def read_order(logic: Circuit, reads: Sequence[ReadPort]) -> list[list[int]]:
    """The ports' indices, in groups whose addresses need only the data of earlier groups.

    Raises ReadLoopError if there is no such order.
    """
    needs = [0] * logic.first_gate  # for each node, a bit mask of the ports that it depends on
    for place, port in enumerate(reads):
        for literal in filter(None, port.data):  # a reader has FALSE for a bit that is unused
            needs[literal >> 1] = 1 << place
    for _, a, b in logic.gates:
        needs.append(needs[a >> 1] | needs[b >> 1])
    sorter, groups = TopologicalSorter(dict[int, list[int]]()), []
    for place, port in enumerate(reads):
        mask = 0
        for literal in port.address:
            mask |= needs[literal >> 1]
        sorter.add(place, *(other for other in range(mask.bit_length()) if mask >> other & 1))
    try:
        sorter.prepare()
    except CycleError:
        raise ReadLoopError("a memory's read address depends on the word that it reads") from None
    while ready := sorter.get_ready():
        groups.append(sorted(ready))
        sorter.done(*ready)
    return groups


def read_groups(circuit: Circuit) -> list[list[tuple[int, ReadPort]]]:
    """The circuit's read ports in their `read_order`, each after the index of its memory."""
    reads = [(n, port) for n, cell in enumerate(circuit.memory_cells) for port in cell.reads]
    order = read_order(circuit, [port for _, port in reads])
    return [[reads[place] for place in group] for group in order]


def has_read_loop(circuit: Circuit) -> bool:
    try:
        read_groups(circuit)
    except ReadLoopError:
        return True
    return False
