"""A component in its place in the network, and what a kind of component must offer."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lifesynth.core.cells import claim_name
from lifesynth.frontend.logisim.drawing.geometry import Port
from lifesynth.frontend.logisim.drawing.nets import Connection
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.network import Gate, Nets, Network
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import Value, Word


@dataclass
class Instance:
    component: Component
    network: Network
    path: str  # of the subcircuit that it is in, such as `cpu.alu.`
    connections: Mapping[str, Connection]
    first_net: int  # of that subcircuit
    is_strict: bool  # the project's option "Gate Output When Undefined" is "Error"

    @cached_property
    def name(self) -> str:
        """A name that no other instance has: its label, or else its kind and its place."""
        component, (x, y) = self.component, self.component.location
        own = "_".join((component.label or f"{component.kind} {x} {y}").split())
        return claim_name(self.path + own, self.network.names)

    def __getitem__(self, port: str) -> Nets:
        return [self.first_net + net for net in self.connections[port].nets]

    def bit(self, port: str) -> int:
        """The net of a port of one bit. One that this component lacks reads as unconnected."""
        return (self[port] if port in self.connections else self.network.new_nets(1))[0]

    def is_connected(self, port: str) -> bool:
        return port in self.connections and self.connections[port].is_touched

    def gate(
        self,
        inputs: Nets,
        outputs: Nets,
        delay: int,
        compute: Callable[[Signals], Word],
        is_pin: bool = False,
    ) -> None:
        gate = Gate(self.component, self.name, inputs, outputs, delay, compute, is_pin)
        self.network.gates.append(gate)

    def bitwise(
        self,
        inputs: list[Nets],
        controls: Nets,
        outputs: Nets,
        delay: int,
        compute: Callable[[Signals, Word], Value],
        is_pin: bool = False,
    ) -> None:
        """A gate for each output bit, which is computed from that bit of each input."""

        def add(bits: Nets, output: int) -> None:
            def one(signals: Signals) -> Word:
                return [compute(signals, signals.word(bits))]

            self.gate([*bits, *controls], [output], delay, one, is_pin)

        for place, output in enumerate(outputs):
            add([word[place] for word in inputs], output)

    def constant(self, outputs: Nets, word: Word) -> None:
        self.gate([], outputs, 1, lambda _signals: word)

    def require(self, operands: Iterable[str], outputs: Nets) -> None:
        """Refuse operands that nothing touches, if these outputs are needed.

        Since version 4, Logisim-evolution gives them a value of no width, with odd results.
        """

        def refuse(_signals: Signals) -> Word:
            raise self.component.error("has an operand that is not connected")

        if self.component.release.since(4) and not all(map(self.is_connected, operands)):
            self.gate([], outputs, 1, refuse)

    def copy(self, given: Nets, outputs: Nets, delay: int, is_pin: bool = False) -> None:
        self.bitwise([given], [], outputs, delay, lambda _signals, bits: bits[0], is_pin)

    def state(self, initial: Word, suffix: str = "") -> dict[int, str]:
        """New nets for a word that it remembers, with their names."""
        nets, name = [self.network.new_nets(1, value)[0] for value in initial], self.name + suffix
        return {net: name + f"[{place}]" * (len(nets) > 1) for place, net in enumerate(nets)}


class Kind(NamedTuple):
    ports: Callable[[Component], dict[str, Port]]
    build: Callable[[Instance], None] = lambda _instance: None
