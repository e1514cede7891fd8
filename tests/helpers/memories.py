"""Small circuits with memories, and the form in which the proof recovers them."""

from dataclasses import replace

from lifesynth.core.cells import Memory, Register, WritePort
from lifesynth.core.circuit import FALSE, CircuitBuilder, Output


def ram(width=2, address_bits=3, initial=(1, 2, 3), chained=False):
    """Inputs `a`, `d` and `w`; `q` shows the word of the tick before.

    If `chained`, that word is first taken as an address, by a second port.
    """
    memory = Memory("m", width, address_bits, tuple(initial), reads=1 + chained)
    a, d = ([f"{x}{i}" for i in range(n)] for x, n in (("a", address_bits), ("d", width)))
    held = [Register(f"held{bit}") for bit in range(width)]
    builder = CircuitBuilder([*a, *d, "w"], held, [memory])
    address, data = (tuple(builder.inputs[name] for name in names) for names in (a, d))
    words = [
        [builder.inputs[memory.read_data(port, bit)] for bit in range(width)]
        for port in range(memory.reads)
    ]
    pointer = [*words[0], *[FALSE] * address_bits][:address_bits]
    write = WritePort(address, data, (builder.inputs["w"],) * width)
    outputs = [Output(f"q{bit}", builder.inputs[r.now]) for bit, r in enumerate(held)]
    outputs += pin_outputs(memory, [address, pointer][: memory.reads], [write])
    outputs += (Output(r.next, x) for r, x in zip(held, words[-1], strict=True))
    return builder.build("ram", outputs)


def in_planes(circuit, more_bits=2, name=lambda memory, bit: f"{memory}[{bit}]"):
    """A longer memory for each bit, the last first, in which a write clears and then sets."""
    planes = {
        (each, bit): Memory(
            name(m.name, bit),
            1,
            m.address_bits + more_bits,
            tuple(word >> bit & 1 for word in m.initial)
            + (0,) * ((1 << m.address_bits + more_bits) - m.depth),
            m.reads,
            2 * m.writes,
        )
        for each in circuit.memory_cells
        for m in [each.memory]
        for bit in reversed(range(m.width))
    }
    builder = CircuitBuilder(circuit.input_ports, circuit.registers, planes.values())
    given = dict(builder.inputs)
    for (each, bit), plane in planes.items():
        for port in range(plane.reads):
            given[each.memory.read_data(port, bit)] = given[plane.read_data(port, 0)]
    outputs = builder.include(circuit, [given[name] for name in circuit.inputs])
    moved = {old.literal: new.literal for old, new in zip(circuit.outputs, outputs, strict=True)}
    pins, zeros = [], (FALSE,) * more_bits
    for (each, bit), plane in planes.items():
        writes = []
        for address, data, enable in (port.mapped(moved.get) for port in each.writes):
            writes.append(WritePort(address + zeros, (0,), (enable[bit],)))
            writes.append(WritePort(address + zeros, (1,), (builder.and_(enable[bit], data[bit]),)))
        pins += pin_outputs(plane, [(*map(moved.get, a), *zeros) for a, _ in each.reads], writes)
    outputs[len(circuit.output_ports) : len(outputs) - len(circuit.registers)] = pins
    return builder.build(circuit.name, outputs)


def with_output(circuit, name, literal):
    outputs = (o._replace(literal=literal) if o.name == name else o for o in circuit.outputs)
    return replace(circuit, outputs=tuple(outputs))


def with_flipped_bit(circuit, index, row):
    memories = list(circuit.memories)
    words = tuple(word ^ (n == row) for n, word in enumerate(memories[index].initial))
    memories[index] = replace(memories[index], initial=words)
    return replace(circuit, memories=tuple(memories))


def pin_outputs(memory, addresses, writes):
    """A memory's part of a circuit's outputs. `addresses` are those of its read ports."""
    literals = [x for address in addresses for x in address]
    literals += (x for port in writes for pins in port for x in pins)
    return [Output(*pair) for pair in zip(memory.outputs(), literals, strict=True)]
