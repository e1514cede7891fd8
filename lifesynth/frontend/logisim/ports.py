"""The ports of the top circuit: their order, their names and the digits that show them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from lifesynth.core import limits
from lifesynth.core.cells import Digit
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import SEGMENTS
from lifesynth.frontend.logisim.components.devices import SWITCHES, is_active_low
from lifesynth.frontend.logisim.components.instance import Instance
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.network import Nets, Network
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import Value, Word, inverted

_DIGITS = ("7-Segment Display", "Hex Digit Display")


@dataclass
class Ports:
    """`inputs` and `outputs` have the net of each bit, with the highest bit of a vector first."""

    inputs: dict[str, int] = field(default_factory=dict)
    outputs: dict[str, int] = field(default_factory=dict)
    components: dict[str, Component] = field(default_factory=dict)  # of each bit
    declared: dict[str, None] = field(default_factory=dict)  # the vectors and the single bits
    buses: dict[str, Bus] = field(default_factory=dict)
    digits: list[Digit] = field(default_factory=list)
    lamps: dict[str, int] = field(default_factory=dict)  # the wire of each LED
    clock: str | None = None  # the input that the Clocks follow

    def add(self, side: dict[str, int], wanted: str, nets: Nets, component: Component) -> list[str]:
        """Add a port under a name that is free, and give the names of its bits from the lowest."""
        for number in count(1):
            name = f"{wanted}_{number}" if number > 1 else wanted
            bits = [f"{name}[{place}]" for place in range(len(nets))] if nets[1:] else [name]
            if not any(each in self.declared or each in self.components for each in (name, *bits)):
                break
        self.declared[name] = None
        side |= zip(bits[::-1], nets[::-1], strict=True)
        self.components |= dict.fromkeys(bits, component)
        if nets[1:]:
            self.buses[name] = Bus(tuple(bits))
        return bits


def ports_of(network: Network, instances: Sequence[Instance]) -> Ports:
    """Name the ports, and add the gates between them and the network."""

    def those(*kinds: str) -> list[Instance]:
        chosen = (each for each in instances if each.component.kind in kinds)
        return sorted(chosen, key=lambda each: each.component.location[::-1])

    ports, pins = Ports(), those("Pin")
    inputs = _named([pin for pin in pins if not pin.component.is_output] + those(*SWITCHES), "in")
    outputs = [pin for pin in pins if pin.component.is_output] + those("LED") + those(*_DIGITS)
    for name, instance in inputs:
        nets = [net for port in instance.connections for net in instance[port]]
        sources, is_inverted = network.new_nets(len(nets)), is_active_low(instance.component)
        instance.bitwise([sources], [], nets, 1, partial(_sent, is_inverted), not is_inverted)
        ports.add(ports.inputs, name, sources, instance.component)
    digits = [(each, _add_output(ports, name, each)) for name, each in _named(outputs, "out")]
    digits.sort(key=lambda pair: pair[0].component.location)
    ports.digits = [digit for _, digit in digits if digit]
    if ports.digits[limits.DIGITS :]:
        network.warnings.append(f"only the first {limits.DIGITS} digits from the left are shown")
        del ports.digits[limits.DIGITS :]
    if network.clocks:
        name = _spelled(network.clocks[0]) or "clock"
        (ports.clock,) = ports.add(ports.inputs, name, [network.clock], network.clocks[0])
    return ports


def _spelled(component: Component) -> str:
    return re.sub(r"\s+", "_", component.label, flags=re.ASCII)


def _named(instances: Iterable[Instance], side: str) -> Iterator[tuple[str, Instance]]:
    return ((_spelled(each.component) or f"{side}{n}", each) for n, each in enumerate(instances))


def _sent(is_inverted: bool, _signals: Signals, bits: Word) -> Value:
    return inverted(bits[0]) if is_inverted else bits[0]


def _lit(instance: Instance, wires: Nets) -> Nets:
    """Nets that are 1 while these lamps are lit. A lamp takes an undefined value as 0."""
    component, nets = instance.component, instance.network.new_nets(len(wires))
    is_high = component.flag("active", True)
    is_on: Callable[[Signals, Value], int] = Signals.is_high
    if not is_high and component.kind == "LED":
        is_on, is_high = Signals.is_low, True
    instance.bitwise([wires], [], nets, 1, lambda x, bits: Value(is_on(x, bits[0]) ^ (not is_high)))
    return nets


def _add_output(ports: Ports, name: str, instance: Instance) -> Digit | None:
    component = instance.component
    add = partial(ports.add, ports.outputs, component=component)
    if component.kind == "Pin":
        add(name, instance["value"])
        return None
    if component.kind == "LED":
        (bit,) = add(name, _lit(instance, instance["value"]))
        ports.lamps[bit] = instance.bit("value")
        return None
    if component.kind == "Hex Digit Display":
        digit = Digit("hex", tuple(add(name, instance["value"])))
    else:
        wires = [instance.bit(segment) for segment in reversed(SEGMENTS)]
        digit = Digit("segments", tuple(add(name, _lit(instance, wires))[::-1]))
    if instance.is_connected("point"):
        add(f"{name}_point", _lit(instance, instance["point"]))
    return digit
