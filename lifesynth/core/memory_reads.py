"""The order in which memories are read within a tick, since one read may address another."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from lifesynth.core.cells import ReadPort
from lifesynth.core.circuit import Circuit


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
