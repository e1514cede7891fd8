"""BLIF's `.latch`, and Yosys's flip-flops, among the nets of a model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lifesynth.core.circuit import CircuitBuilder
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.nets import BUFFER, Driver, Nets
from lifesynth.formats.messages import quote
from lifesynth.frontend.clocking.clocks import GLOBAL_CLOCK
from lifesynth.frontend.clocking.flip_flops import FlipFlop
from lifesynth.frontend.clocking.machine import THE_CLOCK, SourceLogic, Storage, Write

_TYPES = {
    "re": FlipFlop("DFF", {"C": True}),
    "fe": FlipFlop("DFF", {"C": False}),
    "ah": FlipFlop("DLATCH", {"E": True}),
    "al": FlipFlop("DLATCH", {"E": False}),
}
_USAGE = "Write `.latch INPUT OUTPUT [re|fe|ah|al CLOCK] [0|1|2|3]`."


@dataclass(frozen=True)
class BlifLatch:
    """A placeholder that drives a latch's output from its pins, until the design is flat."""

    kind: FlipFlop
    initial: bool = False

    def __call__(self, _builder: CircuitBuilder, _literals: Sequence[int]) -> int:
        raise AssertionError("a latch is replaced before any gate is built")


def add_latch(nets: Nets, words: Sequence[str], at: Position) -> None:
    """Add the latch of a `.latch` line. The initial values 2 (any) and 3 (unknown) become 0."""
    if not 2 <= len(words) <= 5:
        raise LifesynthError("this is no latch", at, _USAGE)
    initial = words[-1] if len(words) % 2 else "3"
    if initial not in ("0", "1", "2", "3"):
        raise LifesynthError(f"{quote(initial)} is no initial value of a latch", at, _USAGE)
    kind, control = words[2:4] if words[3:] else ("re", GLOBAL_CLOCK)
    if kind.lower() not in _TYPES:
        raise LifesynthError(f"a latch of the type {quote(kind)} is not supported", at, _USAGE)
    latch, fanins = _TYPES[kind.lower()], [control, words[0]]
    if (kind.lower(), control) == ("re", GLOBAL_CLOCK):
        latch, fanins = FlipFlop("FF", {}), [words[0]]
    nets.drive(words[1], Driver(fanins, BlifLatch(latch, initial == "1"), at))


def machine_of(nets: Nets, dont_cares: dict[str, str], clocks: Sequence[str]) -> SourceLogic:
    """The state machine of a flat model. A clock that nothing drives becomes an input.

    Each latch is cut out: its value becomes the input `NAME#`, and its pins the outputs `NAME#0`
    and so on. These clash with no other name, where a `#` only ever follows a space.
    """
    latches = {n: (d, d.build) for n, d in nets.drivers.items() if isinstance(d.build, BlifLatch)}
    if not nets.outputs:
        hint = "There is nothing to compute."
        raise LifesynthError("the design has no outputs", Position(nets.file), hint)
    if not latches:
        return SourceLogic.of(nets.circuit(dont_cares=dont_cares), nets.file)
    clocking = {d.fanins[0] for d, latch in latches.values() if "C" in latch.kind.polarities}
    for net, at in nets.undriven().items():
        name = net.partition(" ")[0]
        if net not in nets.inputs and (name in clocks or net in clocking):
            if name not in nets.inputs and name not in nets.drivers:
                nets.add_input(name, at)
            if name != net:
                nets.drive(net, Driver([name], BUFFER, at))
    ports, shown = tuple(nets.inputs), tuple(nets.outputs)
    for name, (driver, _) in latches.items():
        nets.add_input(f"{name}#", driver.at)
        nets.drivers[name] = Driver([f"{name}#"], BUFFER, driver.at)
        for number, fanin in enumerate(driver.fanins):
            nets.drive(f"{name}#{number}", Driver([fanin], BUFFER, driver.at))
            nets.add_output(f"{name}#{number}", driver.at)
    logic = nets.circuit(dont_cares=dont_cares)
    builder = CircuitBuilder(logic.inputs)
    outputs, storage = {output.name: output for output in builder.include(logic)}, []
    for name, (driver, latch) in latches.items():
        kind = latch.kind
        given = {pin: outputs[f"{name}#{n}"].literal for n, pin in enumerate(kind.pins)}
        clock, data, enable, active, value = kind.controls(builder, given)
        write = Write(THE_CLOCK if kind.family == "FF" else clock, data, enable)
        now, writes = builder.inputs[f"{name}#"], (write,) * (not kind.is_latch)
        storage.append(Storage(name, driver.at, now, latch.initial, writes, active, value))
    logic = replace(logic, gates=tuple(builder.gates), outputs=tuple(outputs[n] for n in shown))
    return SourceLogic(logic, ports, tuple(storage), tuple(clocks))
