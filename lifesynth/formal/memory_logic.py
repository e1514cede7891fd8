"""Turns a circuit's memories into ports, or into plain logic and flip-flops."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from lifesynth.core import limits
from lifesynth.core.cells import Memory, PinSignals, Register, WritePort, claim_name
from lifesynth.core.circuit import (
    FALSE,
    TRUE,
    Circuit,
    CircuitBuilder,
    LiteralMap,
    Op,
    Output,
    literal_map,
)
from lifesynth.core.errors import LimitError
from lifesynth.core.memories import read_groups

WordReader = Callable[[int, PinSignals], Sequence[int]]  # from a memory's index and an address


def opened(circuit: Circuit) -> Circuit:
    """The plain clocked circuit in which the memories' pins are ports."""
    return replace(circuit, memories=()) if circuit.memories else circuit


def same_address(builder: CircuitBuilder, a: Sequence[int], b: Sequence[int]) -> int:
    """Whether two addresses are equal. High bits go first, so decoder rows share gates."""
    pairs = zip(reversed(a), reversed(b), strict=True)
    return builder.fold(Op.AND, (builder.xor(x, y) ^ 1 for x, y in pairs))


def looked_up(builder: CircuitBuilder, planes: Sequence[int], address: PinSignals) -> list[int]:
    """Build a ROM: each plane's bit at that address. Bit n of a plane is at address n."""

    @cache
    def part(table: int, bits: int) -> int:
        if not table or not bits:
            return table & 1
        half, select = 1 << bits - 1, address[bits - 1]
        high = table >> half
        low = table ^ high << half
        if select <= TRUE:
            return part(high if select else low, bits - 1)
        return builder.choose(select, part(high, bits - 1), part(low, bits - 1))

    return [part(plane, len(address)) for plane in planes]


def with_reads(
    builder: CircuitBuilder, circuit: Circuit, given: Sequence[int], read: WordReader
) -> LiteralMap:
    """Copy the circuit in. `given` has its inputs and registers; `read` builds each word read."""
    if not (memories := circuit.memory_cells):
        return builder.copy(circuit, given)
    names = (*circuit.input_ports, *(register.now for register in circuit.registers))
    literals = dict(zip(names, given, strict=True))
    new = [FALSE, *(literals.get(name, FALSE) for name in circuit.inputs)]
    unknown = {x >> 1 for cell in memories for port in cell.reads for x in port.data}
    waiting = list(enumerate(circuit.gates, len(new)))
    new += [FALSE] * len(waiting)
    moved = literal_map(new)
    for group in [[], *read_groups(circuit)]:
        for index, (address, data) in group:
            for literal, value in zip(data, read(index, tuple(map(moved, address))), strict=True):
                new[literal >> 1] = value
                unknown.remove(literal >> 1)
        for node, (op, a, b) in waiting:
            if a >> 1 in unknown or b >> 1 in unknown:
                unknown.add(node)
            else:
                new[node] = builder.gate(op, moved(a), moved(b))
                unknown.discard(node)
        waiting = [each for each in waiting if each[0] in unknown]
    return moved


def flip_flops(circuit: Circuit) -> int:
    """How many more registers `flattened` gives it."""
    return sum(m.width << m.address_bits for m in circuit.memories if m.writes)


def flattened(circuit: Circuit, most: int = limits.MEMORY_BITS) -> Circuit:
    """The circuit with a register for each bit of a RAM, and with logic for each ROM.

    Raises LimitError if that takes more than `most` registers.
    """
    if not circuit.memories:
        return circuit
    if (count := flip_flops(circuit)) > most:
        cause = f"as flip-flops, the memories of {circuit.name} take {count:,}"
        raise LimitError(f"{cause}, which passes the limit of {most:,}")
    taken = {register.name for register in circuit.registers}
    rows = [_rows(memory, taken) for memory in circuit.memories]
    added = [register for each in rows for row in each for register in row]
    builder = CircuitBuilder(circuit.input_ports, [*circuit.registers, *added])
    words = [[[builder.inputs[r.now] for r in row] for row in each] for each in rows]

    def read(index: int, address: PinSignals) -> Sequence[int]:
        memory, left = circuit.memories[index], words[index]
        if not left:
            return looked_up(builder, [*map(memory.plane, range(memory.width))], address)
        for select in address:
            left = [
                [builder.choose(select, *pair) for pair in zip(odd, even, strict=True)]
                for even, odd in zip(left[::2], left[1::2], strict=True)
            ]
        return left[0]

    names = (*circuit.input_ports, *(register.now for register in circuit.registers))
    moved = with_reads(builder, circuit, [builder.inputs[name] for name in names], read)
    outputs = [port.mapped(moved) for port in circuit.ports]
    outputs += (Output(r.next, moved(x), moved(free)) for r, _, x, free in circuit.register_cells)
    nexts: list[tuple[int, int]] = []
    for each, held in zip(circuit.memory_cells, words, strict=True):
        writes = [port.mapped(moved) for port in each.writes]
        pairs = zip(writes, each.dont_cares, strict=True)
        frees = [port._replace(data=tuple(map(moved, free))) for port, free in pairs]
        for row, word in enumerate(held):
            at = [row >> k & 1 for k in range(each.memory.address_bits)]
            free = written(builder, [FALSE] * len(word), at, frees)
            nexts += zip(written(builder, word, at, writes), free, strict=True)
    outputs += (Output(r.next, *literals) for r, literals in zip(added, nexts, strict=True))
    return builder.rebuild(circuit, outputs)


def written(
    builder: CircuitBuilder, word: Sequence[int], at: Sequence[int], writes: Sequence[WritePort]
) -> Sequence[int]:
    """What the word at an address is after these writes."""
    for address, data, enable in writes:
        if (hit := same_address(builder, address, at)) != FALSE:
            bits = zip(enable, data, word, strict=True)
            word = [builder.choose(builder.and_(hit, on), new, old) for on, new, old in bits]
    return word


def _rows(memory: Memory, taken: set[str]) -> list[list[Register]]:
    """A RAM's registers, named as the readers name those of a memory that is not kept whole."""

    def register(row: int, bit: int) -> Register:
        name = f"{memory.name}[{row}]" + f"[{bit}]" * (memory.width > 1)
        initial = row < memory.depth and bool(memory.initial[row] >> bit & 1)
        return Register(claim_name(name, taken), initial)

    rows = range(1 << memory.address_bits if memory.writes else 0)
    return [[register(row, bit) for bit in range(memory.width)] for row in rows]
