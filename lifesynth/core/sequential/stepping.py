"""A clocked circuit run tick by tick."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from lifesynth.core.circuit import Circuit

TickInputs = Mapping[str, bool]


def initial_state(circuit: Circuit, ones: int = 1) -> list[int]:
    return [ones * register.initial for register in circuit.registers]


def step(
    circuit: Circuit, inputs: Sequence[int], state: Sequence[int], ones: int = 1
) -> tuple[list[tuple[int, int]], list[int]]:
    """One tick of many runs at once: the ports as `Circuit.evaluate` gives them, and the next
    state. A register takes its literal's value, even where that is a don't-care."""
    values = circuit.evaluate([*inputs, *state], ones)
    ports = len(values) - len(state)
    return values[:ports], [value for value, _ in values[ports:]]


def run(circuit: Circuit, ticks: Iterable[TickInputs]) -> Iterator[dict[str, bool | None]]:
    """The outputs in each tick from the initial state; None is don't-care.

    An input that a tick leaves out is false.
    """
    inputs, outputs, state = circuit.input_ports, circuit.output_ports, initial_state(circuit)
    for given in ticks:
        ports, state = step(circuit, [int(given.get(name, 0)) for name in inputs], state)
        yield {
            name: bool(value) if care else None
            for name, (value, care) in zip(outputs, ports, strict=True)
        }
