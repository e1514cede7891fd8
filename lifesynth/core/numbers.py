"""Numbers as people read them, and as ports spell them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple


class Bus(NamedTuple):
    """Ports that spell a number, lowest bit first. A signed one is in two's complement."""

    ports: tuple[str, ...]
    signed: bool = False

    @property
    def span(self) -> range:
        """The numbers that it can spell."""
        size = 1 << len(self.ports)
        return range(-size // 2, size // 2) if self.signed else range(size)

    def value(self, bits: Mapping[str, bool]) -> int:
        number = sum(bits[port] << place for place, port in enumerate(self.ports))
        return number if number in self.span else number - (1 << len(self.ports))

    def bits(self, value: int) -> dict[str, bool]:
        return {port: bool(value >> place & 1) for place, port in enumerate(self.ports)}


def count(number: int) -> str:
    """A number as text. A tree's guns can run to more digits than Python will print."""
    return f"{number:,}" if abs(number) < 10**12 else f"{Decimal(number):.1e}"
