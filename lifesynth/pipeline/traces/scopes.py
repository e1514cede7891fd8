"""Finds a pattern's ports among the variables of a waveform."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import Pins
from lifesynth.formats.messages import listing, quote, suggestion
from lifesynth.formats.traces.waveform import Waveform, WaveVariable
from lifesynth.formats.traces.writers import vcd_name
from lifesynth.frontend.clocking.clocks import CLOCK_LIKE
from lifesynth.view.buses import numbers


class WaveBit(NamedTuple):
    variable: WaveVariable
    place: int  # from the lowest

    def level(self, values: Mapping[str, str]) -> str:
        return values[self.variable.code][self.place : self.place + 1] or "x"


def name_filter(names: Iterable[str]) -> Callable[[str], bool]:
    """A test of whether a variable may be a clock, or have a bit of one of these names."""

    def stem(name: str) -> str:
        return re.sub(r"\[.*", "", name.rpartition(".")[2]).rstrip("_").casefold()

    stems = {stem(spelling) for name in names for spelling in (name, vcd_name(name))}
    return lambda name: stem(name) in stems or CLOCK_LIKE.search(name) is not None


class WaveScope:
    """The variables in one scope and below it, by their names from there."""

    def __init__(self, path: tuple[str, ...], variables: Iterable[WaveVariable]) -> None:
        self.path, self.name = path, ".".join(path)
        self.bits: dict[str, WaveBit] = {}
        self.buses: dict[str, Bus] = {}
        for variable in variables:
            name, own = ".".join([*variable.scope[len(path) :], variable.name]), []
            for place, index in enumerate(variable.indices or range(variable.width)):
                own.append(f"{name}[{index}]")
                self.bits.setdefault(own[-1], WaveBit(variable, place))
            if variable.width == 1 and variable.indices in (None, range(1)):
                self.bits.setdefault(name, WaveBit(variable, 0))
            elif variable.width > 1:
                self.buses[name] = Bus(tuple(own))
        self._folded = {name.casefold(): name for name in (*self.bits, *self.buses)}

    def _spelled(self, name: str) -> str:
        """The waveform's spelling of a name. VHDL's simulators write all in lower case."""
        known = (x for x in (name, vcd_name(name)) if x in self.bits or x in self.buses)
        return next(known, self._folded.get(name.casefold(), name))

    def find(self, ports: Collection[str], declared: Mapping[str, Bus]) -> dict[str, WaveBit]:
        """The bit of each port that is here. A vector with no range is matched by place."""
        found = {port: self.bits[x] for port in ports if (x := self._spelled(port)) in self.bits}
        for name, bus in numbers(ports, declared).items():
            theirs = [self.bits[x] for x in self.buses.get(self._spelled(name), Bus(())).ports]
            is_unnamed = found.keys().isdisjoint(bus.ports) and "[" not in bus.ports[0]
            if len(theirs) == len(bus.ports) and (is_unnamed or not theirs[0].variable.indices):
                found.update(zip(bus.ports, theirs, strict=True))
        return found


def chosen_scopes(
    waveform: Waveform, pins: Pins, asked: str | None
) -> tuple[WaveScope, WaveScope | None]:
    """The scope that is asked for, or else the design's own instance; and its test bench.

    The instance has the most ports, and beats those within it. A test bench, whose inputs are
    variables, counts only if it has all the same names, and so holds copies of the outputs.
    """
    below: dict[tuple[str, ...], list[WaveVariable]] = {}
    for variable in waveform.variables:
        for depth in range(len(variable.scope) + 1):
            below.setdefault(variable.scope[:depth], []).append(variable)
    ranked: dict[tuple[int | bool, ...], dict[frozenset[object], WaveScope]] = {}
    at, names, source = Position(waveform.file), [], pins.interface
    for scope in (WaveScope(path, variables) for path, variables in below.items()):
        inputs, outputs = (scope.find(side, pins.buses) for side in (pins.inputs, pins.outputs))
        driven = {**scope.find([source.clock], {}), **inputs}
        names += [scope.name] * bool(driven or outputs)
        if (driven or outputs) and (not asked or f".{scope.name}".endswith(f".{asked}")):
            is_instance = all(bit.variable.kind != "reg" for bit in driven.values())
            rank = len(driven) + len(outputs), is_instance, -len(scope.path)
            nets = frozenset((x, bit.variable.code) for x, bit in (driven | outputs).items())
            ranked.setdefault(rank, {}).setdefault(nets, scope)
    if asked and names and not ranked:
        hint = suggestion(asked, names) or f"These have some: {listing(names)}."
        raise LifesynthError(f"no scope {quote(asked)} has the pattern's ports", at, hint)
    if not ranked:
        hint = f"Dump the design's own instance, with {listing([*pins.inputs, *pins.outputs])}."
        raise LifesynthError("the waveform has none of the pattern's ports", at, hint)
    first, *others = ranked[max(ranked)].values()
    if others:
        cause = f"several scopes could be the design: {listing([x.name for x in (first, *others)])}"
        raise LifesynthError(cause, at, "Choose one with --scope.")
    benches = ranked.get((max(ranked)[0], False, 1 - len(first.path)), {}).values()
    return first, next((x for x in benches if x.path == first.path[:-1] and not asked), None)
