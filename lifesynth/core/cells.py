"""The cells that hold state or show it, each with the signals that are wired to its pins.

A `Circuit` and a `Netlist` also offer every pin as a named input or output, after the design's own
ports. That *port view* lets combinational tools treat the logic of one tick as any other. Only
this module knows the order of those names: all other code asks the cells.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from lifesynth.core.memory import Memory

PinSignals = tuple[int, ...]  # the lowest bit first: literals of a Circuit, or nodes of a Netlist
_Item = TypeVar("_Item")


class Register(NamedTuple):
    """One bit of state, which takes its next value at the end of every tick."""

    name: str
    initial: bool = False

    @property
    def now(self) -> str:
        """The name of the input that carries its value."""
        return f"{self.name} (now)"

    @property
    def next(self) -> str:
        """The name of the output that decides its next value."""
        return f"{self.name} (next)"


def claim_name(name: str, taken: set[str]) -> str:
    """Add underscores to a name until it is new, and add it to `taken`."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name


class RegisterCell(NamedTuple):
    """A register of a Circuit. `now` and `next` are the literals of its two values."""

    register: Register
    now: int
    next: int
    dont_care: int  # where this literal is true, the register may take either value


class ToggleCell(NamedTuple):
    """A register of a Netlist. It flips at the end of a tick unless the node `hold` is true."""

    register: Register
    port: int  # the index in `Netlist.inputs` of its value
    hold: int


class ReadPort(NamedTuple):
    address: PinSignals
    data: PinSignals  # literals of a Circuit's inputs, or indices in `Netlist.inputs`


class WritePort(NamedTuple):
    """A memory's write port. In a Netlist, `data` and `enable` are inverted."""

    address: PinSignals
    data: PinSignals
    enable: PinSignals  # one for each bit of the word

    def mapped(self, new: Callable[[int], int]) -> "WritePort":
        return WritePort(*(tuple(map(new, pins)) for pins in self))


class MemoryCell(NamedTuple):
    memory: Memory
    reads: tuple[ReadPort, ...]
    writes: tuple[WritePort, ...]
    dont_cares: tuple[PinSignals, ...] = ()  # for each write port, of each bit of its data


class Digit(NamedTuple):
    """What a digit of a display shows."""

    code: str  # "hex" or "segments"
    ports: tuple[str, ...]  # outputs: up to four bits, the lowest first; or those of a to g


class DisplayCell(NamedTuple):
    """A digit. Each of its lamps is driven by the output port of that name."""

    digit: Digit
    lamps: tuple[str, ...]


class PortView:
    """The names that the cells add after a design's ports: memory pins, then registers."""

    def __init__(
        self, registers: Sequence[Register], memories: Sequence[Memory], in_netlist: bool = False
    ) -> None:
        self._memories = memories
        self.inputs = [pin for memory in memories for pin in memory.inputs(in_netlist)]
        self.inputs += (register.now for register in registers)
        self.outputs = [pin for memory in memories for pin in memory.outputs(in_netlist)]
        self.outputs += (register.next for register in registers)

    def check(self, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        for names, last in (inputs, self.inputs), (outputs, self.outputs):
            if len(set(names)) != len(names):
                raise ValueError("two ports have one name")
            if last and list(names[-len(last) :]) != last:
                raise ValueError("the registers must be the last inputs and the last outputs")
        if len({memory.name for memory in self._memories}) != len(self._memories):
            raise ValueError("two memories have one name")

    def own_inputs(self, inputs: Sequence[_Item]) -> tuple[_Item, ...]:
        return tuple(inputs[: len(inputs) - len(self.inputs)])

    def own_outputs(self, outputs: Sequence[_Item]) -> tuple[_Item, ...]:
        return tuple(outputs[: len(outputs) - len(self.outputs)])


def memory_cell(memory: Memory, signals: Mapping[str, int], in_netlist: bool) -> MemoryCell:
    """The memory's cell, given the signal at each pin by the pin's name."""

    def bus(pin: Callable[[int, int], str], port: int, width: int = memory.width) -> PinSignals:
        return tuple(signals[pin(port, bit)] for bit in range(width))

    bits = memory.address_bits
    read, data, enable = (
        (memory.read_latch, memory.unset, memory.keep)
        if in_netlist
        else (memory.read_data, memory.write_data, memory.write_enable)
    )
    reads = (ReadPort(bus(memory.read_address, n, bits), bus(read, n)) for n in range(memory.reads))
    writes = (
        WritePort(bus(memory.write_address, n, bits), bus(data, n), bus(enable, n))
        for n in range(memory.writes)
    )
    return MemoryCell(memory, tuple(reads), tuple(writes))
