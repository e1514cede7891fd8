"""The source's registers, as the probes of a pattern show them."""

from collections.abc import Mapping
from typing import NamedTuple

from lifesynth.core.circuit import Circuit
from lifesynth.core.pattern import Pins
from lifesynth.view.buses import indexed, is_helper


class RegisterSource(NamedTuple):
    probe: str | None  # a key of the pins' `registers`, or None for the constant 0
    inverted: bool

    def value(self, probes: Mapping[str, bool]) -> bool:
        return (self.probe is not None and probes[self.probe]) != self.inverted


def _probed(pins: Pins) -> dict[str, RegisterSource]:
    """The registers that were built. A probe `~q` shows the inverse of `q`."""
    probes = pins.clock.registers if pins.clock else {}
    inverse = {name for name in probes if name.startswith("~") and name[1:] not in probes}
    return {x[1:] if x in inverse else x: RegisterSource(x, x in inverse) for x in probes}


def source_registers(pins: Pins) -> dict[str, RegisterSource]:
    """Each register of the source that an output depends on. A vector's highest bit is first."""
    found = _probed(pins)
    known = {"0": RegisterSource(None, False), "1": RegisterSource(None, True), **found}
    known = {f"~{name}": x._replace(inverted=not x.inverted) for name, x in found.items()} | known
    found |= {name: known[other] for name, other in pins.interface.merged if other in known}
    vectors: dict[str, dict[int, str]] = {}
    for name in found:
        if not is_helper(name, pins):
            stem, index = indexed(name) or (name, 0)
            vectors.setdefault(stem if stem != name else f"{name}\0", {})[index] = name
    names = (bits[index] for bits in vectors.values() for index in sorted(bits, reverse=True))
    return {name: found[name] for name in names}


def merged_registers(circuit: Circuit, pins: Pins) -> tuple[tuple[str, str], ...]:
    """`Interface.merged`, for the registers that synthesis found constant or repeated."""
    built, registers = _probed(pins), circuit.registers
    if all(register.name in built for register in registers):
        return ()
    from lifesynth.formal.sequential.product import ZERO
    from lifesynth.formal.sequential.signals import reduced
    from lifesynth.formal.sequential.sweep import register_classes
    from lifesynth.synth.clocked.power_on import without_idle_resets

    merged = []
    classes = register_classes(without_idle_resets(reduced(circuit)))
    for (name, initial), first in zip(registers, classes, strict=True):
        if name not in built and first == ZERO:
            merged.append((name, f"{initial:d}"))
        elif name not in built and (other := registers[first]).name in built:
            merged.append((name, "~" * (other.initial != initial) + other.name))
    return tuple(merged)
