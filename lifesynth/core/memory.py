"""Memories that are kept whole, as arrays, beside a clocked circuit's registers."""

from collections.abc import Callable
from dataclasses import dataclass, field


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
