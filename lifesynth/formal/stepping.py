"""Runs a clocked circuit tick by tick."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from lifesynth.core.cells import PinSignals
from lifesynth.core.circuit import Circuit, run_gates
from lifesynth.core.memories import read_groups
from lifesynth.formal.ternary import run_unknowns

TickInputs = Mapping[str, bool]


def initial_state(circuit: Circuit) -> list[int]:
    return [int(register.initial) for register in circuit.registers]


def step(
    circuit: Circuit, inputs: Sequence[int], state: Sequence[int], ones: int
) -> tuple[list[tuple[int, int]], list[int]]:
    """Run one tick of many runs. Gives the ports, as `Circuit.evaluate` does, and the next state.

    A register takes its literal's value, even where that is a don't-care.
    """
    if circuit.memories:
        raise ValueError("a circuit with memories is run by a Stepper")
    nodes = circuit.node_values([*inputs, *state], ones)

    def value(literal: int) -> int:
        return nodes[literal >> 1] ^ ones if literal & 1 else nodes[literal >> 1]

    ports = [(value(port.literal), value(port.dont_care ^ 1)) for port in circuit.ports]
    return ports, [value(cell.next) for cell in circuit.register_cells]


class Stepper:
    """One run from the initial state, with the memories as arrays."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit, self.state = circuit, initial_state(circuit)
        self.contents = Contents(circuit)
        self.nodes: list[int] = []  # the value of each node in the last tick

    def tick(self, given: TickInputs) -> dict[str, bool | None]:
        circuit = self._circuit
        inputs = [int(given.get(name, 0)) for name in circuit.inputs]
        for cell, value in zip(circuit.register_cells, self.state, strict=True):
            inputs[(cell.now >> 1) - 1] = value
        nodes = self.nodes = self.contents.node_values(inputs)
        self.contents.end_tick(nodes)
        self.state = [nodes[cell.next >> 1] ^ (cell.next & 1) for cell in circuit.register_cells]
        return {
            name: None if nodes[free >> 1] ^ (free & 1) else bool(nodes[x >> 1] ^ (x & 1))
            for name, x, free in circuit.ports
        }


def run(circuit: Circuit, ticks: Iterable[TickInputs]) -> Iterator[dict[str, bool | None]]:
    """The outputs in each tick from the initial state; None is don't-care.

    An input that a tick leaves out is false.
    """
    return map(Stepper(circuit).tick, ticks)


def number_at(nodes: Sequence[int], literals: PinSignals) -> int:
    return sum((nodes[x >> 1] ^ (x & 1)) << place for place, x in enumerate(literals))


class Contents:
    """The words of each memory, by address. An address that is missing holds 0."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit, self.read_groups = circuit, read_groups(circuit)
        self.words = [dict(enumerate(memory.initial)) for memory in circuit.memories]

    def node_values(self, inputs: Sequence[int]) -> list[int]:
        """Simulate one vector, with the words that are read in place of their inputs."""
        given = [0, *inputs]
        nodes = run_gates(self._circuit.gates, [*given], 1)
        for group in self.read_groups:
            for memory, (address, data) in group:
                word = self.words[memory].get(number_at(nodes, address), 0)
                for place, literal in enumerate(data):
                    given[literal >> 1] = word >> place & 1 if literal else 0
            if given != nodes[: len(given)]:
                nodes = run_gates(self._circuit.gates, [*given], 1)
        return nodes

    def end_tick(self, nodes: Sequence[int]) -> None:
        for words, cell in zip(self.words, self._circuit.memory_cells, strict=True):
            for address, data, enable in cell.writes:
                if mask := number_at(nodes, enable):
                    at = number_at(nodes, address)
                    words[at] = words.get(at, 0) & ~mask | number_at(nodes, data) & mask


def run_cautiously(
    circuit: Circuit, ticks: Iterable[TickInputs]
) -> Iterator[dict[str, bool | None]]:
    """Run the circuit, with None also for any output that a stored don't-care may reach."""
    if not circuit.stores_dont_cares:
        return run(circuit, ticks)
    return map(_CautiousStepper(circuit).tick, ticks)


class _CautiousStepper:
    """Runs one choice of the stored don't-cares, and marks what another choice could change."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit, self._stepper = circuit, Stepper(circuit)
        self._state = [0] * len(circuit.registers)  # here and in the words, 1 marks an unknown bit
        self._words = [[0] * (1 << each.address_bits) for each in circuit.memories]

    def tick(self, given: TickInputs) -> dict[str, bool | None]:
        circuit, shown = self._circuit, self._stepper.tick(given)
        values = self._stepper.nodes
        leaves = [0] * circuit.first_gate
        for cell, is_unknown in zip(circuit.register_cells, self._state, strict=True):
            leaves[cell.now >> 1] = is_unknown
        unknowns = run_unknowns(circuit.gates, values, [*leaves], 1)
        for group in self._stepper.contents.read_groups:
            for memory, (address, data) in group:
                word = self._words[memory][number_at(values, address)]
                for place, literal in enumerate(data):
                    leaves[literal >> 1] = word >> place & 1 | bool(_marks(unknowns, address))
            unknowns = run_unknowns(circuit.gates, values, [*leaves], 1)
        self._write(values, unknowns)

        def is_free(literal: int, dont_care: int) -> bool:
            return bool(_marks(unknowns, (literal, dont_care)) or number_at(values, (dont_care,)))

        self._state = [int(is_free(c.next, c.dont_care)) for c in circuit.register_cells]
        return {name: None if is_free(x, free) else shown[name] for name, x, free in circuit.ports}

    def _write(self, values: Sequence[int], unknowns: Sequence[int]) -> None:
        for words, each in zip(self._words, self._circuit.memory_cells, strict=True):
            for (address, data, enable), free in zip(each.writes, each.dont_cares, strict=True):
                on, maybe = number_at(values, enable), _marks(unknowns, enable)
                if not _marks(unknowns, address):
                    vague = _marks(unknowns, data) | _marks(unknowns, free)
                    vague |= number_at(values, free)
                    at = number_at(values, address)
                    words[at] = words[at] & ~on | vague & on | maybe
                elif on | maybe:
                    words[:] = (word | on | maybe for word in words)


def _marks(unknowns: Sequence[int], literals: Sequence[int]) -> int:
    """A number with a bit set for each of these literals that is unknown."""
    return sum(unknowns[x >> 1] << place for place, x in enumerate(literals))
