"""The contents of memories, as a run of their logic reads and writes them."""

from collections.abc import Sequence

from lifesynth.core.circuit import Circuit, run_gates
from lifesynth.core.memories.ports import Literals, WiredMemory, WritePort, read_order


def number_at(nodes: Sequence[int], literals: Literals) -> int:
    return sum((nodes[x >> 1] ^ (x & 1)) << place for place, x in enumerate(literals))


class Contents:
    """`words` has a mapping for each memory; an address that it lacks holds 0."""

    def __init__(self, logic: Circuit, memories: Sequence[WiredMemory]) -> None:
        self._logic, self.memories = logic, memories
        self.words = [dict(enumerate(each.memory.initial)) for each in memories]
        pairs = zip(self.words, memories, strict=True)
        reads = [(words, port) for words, each in pairs for port in each.reads]
        order = read_order(logic, [port for _, port in reads])
        self._groups = [[reads[place] for place in group] for group in order]

    def node_values(self, inputs: Sequence[int]) -> list[int]:
        """As `Circuit.node_values` for one vector, with the words read in place of their inputs."""
        given = [0, *inputs]
        nodes = run_gates(self._logic.gates, [*given], 1)
        for group in self._groups:
            for words, (address, data) in group:
                word = words.get(number_at(nodes, address), 0)
                for place, literal in enumerate(data):
                    given[literal >> 1] = word >> place & 1 if literal else 0
            if given != nodes[: len(given)]:
                nodes = run_gates(self._logic.gates, [*given], 1)
        return nodes

    def write(self, index: int, port: WritePort, nodes: Sequence[int]) -> int | None:
        """Into the memory of that index. Gives the address, if any bit was enabled."""
        if not (mask := number_at(nodes, port.enable)):
            return None
        words, address = self.words[index], number_at(nodes, port.address)
        words[address] = words.get(address, 0) & ~mask | number_at(nodes, port.data) & mask
        return address

    def end_tick(self, nodes: Sequence[int]) -> None:
        for index, each in enumerate(self.memories):
            for port in each.writes:
                self.write(index, port, nodes)
