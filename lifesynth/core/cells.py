"""The cells that hold state or show it, each with the signals that are wired to its pins.

A `Circuit` and a `Netlist` also offer every pin as a named input or output, after the design's own
ports. That *port view* lets combinational tools treat the logic of one tick as any other. Only
this module knows the order of those names: all other code asks the cells.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

PinSignals = tuple[int, ...]  # the lowest bit first: literals of a Circuit, or nodes of a Netlist
_Item = TypeVar("_Item")

RETIMED = " (retimed)"  # in the name of a register that stores a gate, after one that it replaces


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


@dataclass(frozen=True)
class Memory:
    """An array of `2**address_bits` words. It starts as `initial`, padded with zeros.

    A read is asynchronous, and sees the contents as the tick began. The writes happen as it ends,
    and the later port wins. The methods name the pins; bit 0 of a word or an address is the lowest.
    """

    name: str
    width: int
    address_bits: int
    initial: tuple[int, ...] = field(repr=False)
    reads: int = 1  # ports
    writes: int = 1

    def __post_init__(self) -> None:
        if self.width < 1 or min(self.address_bits, self.reads, self.writes) < 0:
            raise ValueError(f"the memory {self.name} needs a width, and no negative count")
        if not self.initial or (self.depth - 1).bit_length() > self.address_bits:
            raise ValueError(f"the memory {self.name} needs words, and an address for each")
        if min(self.initial) < 0 or max(self.initial).bit_length() > self.width:
            raise ValueError(f"a word does not fit the memory {self.name}")

    @property
    def depth(self) -> int:
        return len(self.initial)

    @property
    def bits(self) -> int:
        return self.depth * self.width

    def plane(self, bit: int) -> int:
        """One bit of every initial word, packed into a number with word 0 lowest."""
        return int("".join("01"[word >> bit & 1] for word in reversed(self.initial)), 2)

    def read_address(self, port: int, k: int) -> str:
        return f"{self.name} (read {port} address {k})"

    def read_data(self, port: int, bit: int) -> str:
        return f"{self.name} (read {port} data {bit})"

    def write_address(self, port: int, k: int) -> str:
        return f"{self.name} (write {port} address {k})"

    def write_data(self, port: int, bit: int) -> str:
        return f"{self.name} (write {port} data {bit})"

    def write_enable(self, port: int, bit: int) -> str:
        return f"{self.name} (write {port} enable {bit})"

    def data_pins(self) -> list[str]:
        """The bits that are written, port after port. Only these pins may be don't-cares."""
        ports = range(self.writes)
        return [self.write_data(port, bit) for port in ports for bit in range(self.width)]

    def read_latch(self, port: int, bit: int) -> str:
        """The netlist's pin for a toggle that starts false and flips whenever a 0 is read.

        The pin's name, which stored netlists hold, calls it a `tally`.
        """
        return f"{self.name} (read {port} tally {bit})"

    def keep(self, port: int, bit: int) -> str:
        """The netlist's pin for an inverted write enable: if true, the bit is not written."""
        return f"{self.name} (write {port} keep {bit})"

    def unset(self, port: int, bit: int) -> str:
        """The netlist's pin for inverted write data: if true, the port writes a 0."""
        return f"{self.name} (write {port} unset {bit})"

    def inputs(self, in_netlist: bool = False) -> list[str]:
        """The pins that it drives, which are inputs of the logic."""
        name = self.read_latch if in_netlist else self.read_data
        return [name(port, bit) for port in range(self.reads) for bit in range(self.width)]

    def outputs(self, in_netlist: bool = False) -> list[str]:
        """The pins that the logic drives: the read ports, and then the write ports."""
        address = range(self.address_bits)
        words: tuple[Callable[[int, int], str], ...] = (
            (self.keep, self.unset) if in_netlist else (self.write_data, self.write_enable)
        )
        pins = [self.read_address(port, k) for port in range(self.reads) for k in address]
        for port in range(self.writes):
            pins += (self.write_address(port, k) for k in address)
            pins += (name(port, bit) for name in words for bit in range(self.width))
        return pins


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

    code: str  # "hex", "dec" or "segments"
    ports: tuple[str, ...]  # outputs: a number's bits, the lowest first; or those of a to g
    place: int = 0  # of a decimal digit: 0 for the units


class Screen(NamedTuple):
    """What a screen shows: words of the memory that has its name, or else a grid of outputs."""

    name: str
    columns: int
    rows: int
    first: int = 0  # the word in the top row, counting from the memory's first
    ports: tuple[str, ...] = ()  # of a grid, row by row

    def column(self, column: int) -> str:
        return f"column {column + 1} of screen {self.name}"

    def pixel(self, column: int, row: int) -> str:
        return f"row {row + 1}, {self.column(column)}"

    @property
    def pixels(self) -> dict[str, str]:
        """For a grid, the port that each pixel shows."""
        places = (divmod(n, self.columns) for n in range(len(self.ports)))
        return {self.pixel(c, r): port for (r, c), port in zip(places, self.ports, strict=True)}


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
