"""Ports such as `x0`, `x1` or `a[0]`, `a[1]`, taken together as the bits of a number."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from lifesynth.core.numbers import Bus

_BIT = re.compile(r"(.*[^0-9_])_?([0-9]{1,6})|(.+)[\[(<]([0-9]{1,6})[\])>]")


def buses(names: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Each number's name and its ports, lowest bit first.

    A number has two or more bits, counted without a gap from 0 or 1, and no port has its name.
    That leaves out the serial numbers of a netlist, such as `N22` and `N23`.
    """
    ports = list(names)
    found: dict[str, list[tuple[int, str]]] = {}
    for name in ports:
        digits = "".join(str(unicodedata.digit(c)) if c.isdigit() else c for c in name)
        if bit := _BIT.fullmatch(digits):
            found.setdefault(bit[1] or bit[3], []).append((int(bit[2] or bit[4]), name))
    spelled, taken = {}, set(ports)
    for stem, bits in found.items():
        indices, members = zip(*sorted(bits), strict=True)
        gapless = indices == tuple(range(indices[0], indices[0] + len(bits)))
        if len(bits) > 1 and indices[0] <= 1 and gapless and stem not in taken:
            spelled[stem] = members
    return spelled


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
