"""Ports such as `x0`, `x1` or `a[0]`, `a[1]`, taken together as the bits of a number."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

from lifesynth.core.cells import RETIMED
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import Pins

_BIT = re.compile(r"(.*[^0-9_])_?([0-9]{1,6})|(.+)[\[(<]([0-9]{1,6})[\])>]")
_SLICE = re.compile(r"(.+?)\s*\[\s*(-?[0-9]{1,9})\s*(?::\s*(-?[0-9]{1,9})\s*)?\]")


def buses(names: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Each number's name and its ports, lowest bit first.

    A number has two or more bits, counted without a gap from 0 or 1, and no port has its name.
    That leaves out the serial numbers of a netlist, such as `N22` and `N23`.
    """
    ports = list(names)
    found: dict[str, list[tuple[int, str]]] = {}
    for name in ports:
        if bit := _numbered(name):
            found.setdefault(bit[0], []).append((bit[1], name))
    spelled, taken = {}, set(ports)
    for stem, bits in found.items():
        indices, members = zip(*sorted(bits), strict=True)
        gapless = indices == tuple(range(indices[0], indices[0] + len(bits)))
        if len(bits) > 1 and indices[0] <= 1 and gapless and stem not in taken:
            spelled[stem] = members
    return spelled


def _numbered(name: str) -> tuple[str, int] | None:
    """The stem and the index of a name such as `x1`, `x₁` or `x[1]`."""
    digits = "".join(str(unicodedata.digit(c)) if c.isdigit() else c for c in name)
    bit = _BIT.fullmatch(digits)
    return (bit[1] or bit[3], int(bit[2] or bit[4])) if bit else None


def indexed(name: str) -> tuple[str, int] | None:
    """The stem and the index of a name such as `x[1]` or `x[-1]`."""
    bit = _SLICE.fullmatch(name)
    return (bit[1], int(bit[2])) if bit and bit[3] is None else None


def numbers(ports: Collection[str], declared: Mapping[str, Bus]) -> dict[str, Bus]:
    """The buses among these ports, in their order: declared, or else suggested by the names."""
    order = {port: index for index, port in enumerate(ports)}
    own = {name: bus for name, bus in declared.items() if all(p in order for p in bus.ports)}
    taken = {port for bus in own.values() for port in bus.ports}
    guessed = buses(port for port in ports if port not in taken)
    found = {name: Bus(members) for name, members in guessed.items()} | own
    return dict(sorted(found.items(), key=lambda item: min(map(order.__getitem__, item[1].ports))))


def signals(ports: Collection[str], declared: Mapping[str, Bus]) -> dict[str, Bus]:
    """The numbers among these ports, and each other port alone, in the order of the ports."""
    owners = {p: (name, bus) for name, bus in numbers(ports, declared).items() for p in bus.ports}
    return dict(owners.get(port, (port, Bus((port,)))) for port in ports)


def unusual(ports: Iterable[str], declared: Mapping[str, Bus]) -> dict[str, Bus]:
    """The declared buses that could not be guessed from the names, so pins must record them."""
    guessed = buses(ports)
    return {name: bus for name, bus in declared.items() if bus != Bus(guessed.get(name, ()))}


def groups(ports: Collection[str], declared: Mapping[str, Bus]) -> list[tuple[str | None, Bus]]:
    """The numbers, and then, under the name None, any ports that belong to none."""
    found = numbers(ports, declared)
    bits = {name for bus in found.values() for name in bus.ports}
    loose = tuple(name for name in ports if name not in bits)
    return [*found.items(), (None, Bus(loose))] if loose else [*found.items()]


class PortNames:
    """All that a user may call some of these ports: a port, a number, or a slice of one.

    In a slice `NAME[LEFT:RIGHT]`, the bit on the left is the highest, whichever index is larger.
    """

    def __init__(self, ports: Collection[str], declared: Mapping[str, Bus]) -> None:
        self.ports = ports
        self.known = numbers(ports, declared) | {port: Bus((port,)) for port in ports}

    @cached_property
    def _bits(self) -> dict[str, dict[int, str]]:
        bits: dict[str, dict[int, str]] = {}
        for split in _numbered, indexed:  # `x[1]` wins over `x1`
            for port in self.ports:
                if bit := split(port):
                    bits.setdefault(bit[0], {})[bit[1]] = port
        return bits

    def get(self, name: str) -> Bus | None:
        if name in self.known or not (part := _SLICE.fullmatch(name)):
            return self.known.get(name)
        left, right, bits = int(part[2]), int(part[3] or part[2]), self._bits.get(part[1], {})
        indices = range(right, left + 1) if left >= right else range(right, left - 1, -1)
        if len(indices) > len(bits) or any(index not in bits for index in indices):
            return None
        return Bus(tuple(bits[index] for index in indices))

    def span(self, name: str) -> tuple[str, int, int] | None:
        """For a slice that names no ports: the vector that was meant, and its range."""
        part = _SLICE.fullmatch(name)
        bits = self._bits.get(part[1]) if part else None
        return (part[1], max(bits), min(bits)) if part and bits else None


def is_helper(register: str, pins: Pins) -> bool:
    """Whether the source lacks this register: it detects an edge, follows a read or is retimed."""
    latch = re.fullmatch(r"(.*)_seen[0-9]+\[[0-9]+\]_*", register)
    memories = pins.clock.memories if pins.clock else {}
    is_added = register in pins.interface.helpers or RETIMED in register
    return is_added or bool(latch and latch[1] in memories)
