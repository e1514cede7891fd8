"""The literals at the pins of a circuit's memories, and the order in which they are read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import NamedTuple

from lifesynth.core.circuit import Circuit, Output
from lifesynth.core.memories import Memory

PinLiterals = tuple[int, ...]  # the lowest bit first


class ReadPort(NamedTuple):
    address: PinLiterals
    data: PinLiterals  # inputs of the circuit


class WritePort(NamedTuple):
    address: PinLiterals
    data: PinLiterals
    enable: PinLiterals  # of each bit

    def mapped(self, new: Callable[[int], int]) -> "WritePort":
        return WritePort(*(tuple(map(new, pins)) for pins in self))


class WiredMemory(NamedTuple):
    memory: Memory
    reads: tuple[ReadPort, ...]
    writes: tuple[WritePort, ...]
    dont_cares: tuple[PinLiterals, ...] = ()  # for each write port, of each bit of its data


class ReadLoopError(ValueError):
    """A read port's address depends on what it reads in that same tick."""


def wired(circuit: Circuit) -> list[WiredMemory]:
    driven = (output.literal for output in circuit.outputs[len(circuit.output_ports) :])
    read = iter(range(2 * len(circuit.input_ports) + 2, 2 * circuit.first_gate, 2))

    def take(literals: Iterator[int], count: int) -> PinLiterals:
        return tuple(islice(literals, count))

    found, free = [], {output.name: output.dont_care for output in circuit.outputs}
    for memory in circuit.memories:
        k, width = memory.address_bits, memory.width
        reads = tuple(ReadPort(take(driven, k), take(read, width)) for _ in range(memory.reads))
        writes = tuple(
            WritePort(take(driven, k), take(driven, width), take(driven, width))
            for _ in range(memory.writes)
        )
        data = (free[pin] for pin in memory.data_pins())
        found.append(WiredMemory(memory, reads, writes, tuple(take(data, width) for _ in writes)))
    return found


def pin_outputs(
    memory: Memory, addresses: Iterable[Sequence[int]], writes: Iterable[WritePort]
) -> list[Output]:
    """A memory's part of a circuit's outputs. `addresses` are those of its read ports."""
    literals = [x for address in addresses for x in address]
    literals += (x for port in writes for pins in port for x in pins)
    return [Output(*pair) for pair in zip(memory.outputs(), literals, strict=True)]


def read_order(logic: Circuit, reads: Sequence[ReadPort]) -> list[list[int]]:
    """The ports' places, in groups whose addresses need only the data of earlier groups.

    Raises ReadLoopError if there is no such order.
    """
    needs = [0] * logic.first_gate  # of each node, a bit for each port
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


def has_read_loop(circuit: Circuit) -> bool:
    try:
        read_order(circuit, [port for each in wired(circuit) for port in each.reads])
    except ReadLoopError:
        return True
    return False
