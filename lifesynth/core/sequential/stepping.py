"""A clocked circuit run tick by tick."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from lifesynth.core.circuit import Circuit
from lifesynth.core.memories.contents import Contents
from lifesynth.core.memories.ports import wired

TickInputs = Mapping[str, bool]


def initial_state(circuit: Circuit, ones: int = 1) -> list[int]:
    return [ones * register.initial for register in circuit.registers]


def step(
    circuit: Circuit, inputs: Sequence[int], state: Sequence[int], ones: int = 1
) -> tuple[list[tuple[int, int]], list[int]]:
    """One tick of many runs at once: the ports as `Circuit.evaluate` gives them, and the next
    state. A register takes its literal's value, even where that is a don't-care."""
    if circuit.memories:
        raise ValueError("a circuit with memories is run by a Stepper")
    values = circuit.evaluate([*inputs, *state], ones)
    ports = len(values) - len(state)
    return values[:ports], [value for value, _ in values[ports:]]


class Stepper:
    """One run from the initial state, with the memories as arrays."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit, self.state = circuit, initial_state(circuit)
        self.contents = Contents(circuit, wired(circuit))
        self._unread = [0] * (len(circuit.inputs) - len(circuit.input_ports) - len(self.state))
        self.nodes: list[int] = []  # their values in the last tick

    def tick(self, given: TickInputs) -> dict[str, bool | None]:
        circuit = self._circuit
        inputs = [int(given.get(name, 0)) for name in circuit.input_ports]
        nodes = self.nodes = self.contents.node_values([*inputs, *self._unread, *self.state])
        self.contents.end_tick(nodes)
        nexts = circuit.outputs[len(circuit.outputs) - len(self.state) :]
        self.state = [nodes[x >> 1] ^ (x & 1) for _, x, _ in nexts]
        return {
            name: None if nodes[free >> 1] ^ (free & 1) else bool(nodes[x >> 1] ^ (x & 1))
            for name, x, free in circuit.outputs[: len(circuit.output_ports)]
        }


def run(circuit: Circuit, ticks: Iterable[TickInputs]) -> Iterator[dict[str, bool | None]]:
    """The outputs in each tick from the initial state; None is don't-care.

    An input that a tick leaves out is false.
    """
    return map(Stepper(circuit).tick, ticks)
