"""A netlist's memories written out in gates, registers and delay lines, for the router.

Each bit of the word has a *loop*, with a slot for every address. A port sends each loop a *pulse*:
one glider a tick, in the addressed slot. That is what is left of a *burst*, a glider for every
address, once *waves* that count in binary have shot down all those where they differ from the
address. In the order of the loop, pulses read the slot, clear it, and set it.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from lifesynth.core.circuit import Register
from lifesynth.core.memories import Memory
from lifesynth.core.netlist import Kind, Netlist, Node

FEWEST_ADDRESS_BITS = 7  # the wires of a loop alone are about so many slots long


class Role(Enum):
    """Of what the router takes for a register, but is none of the design's."""

    OPENING = auto()  # its rise begins a burst
    CLOSING = auto()  # and this one's ends it
    WAVE = auto()
    TALLY = auto()  # a read port's pulse flips it, unless the loop's glider shoots that down
    LINE = auto()
    LAST_LINE = auto()  # of a loop, after its last write


class Helper(NamedTuple):
    role: Role
    words: int  # slots in its memory's burst
    bit: int  # of the address, for a wave
    group: int  # lines of one group should stand side by side


@dataclass
class Expanded:
    """`netlist` has no memories. Its registers are the design's, and then the `helpers`.

    A tally or a line has no clock: its stream is that which would be its hold stream.
    """

    netlist: Netlist
    first_node: int  # from here on each slot counts, so no stream may be p30 or slip by a slot
    helpers: dict[str, Helper] = field(default_factory=dict)
    loops: dict[str, list[str]] = field(default_factory=dict)  # by memory, each bit's last line

    def with_role(self, *roles: Role) -> list[str]:
        return [name for name, helper in self.helpers.items() if helper.role in roles]


def storage_of(netlist: Netlist) -> Expanded:
    expansion = _Expansion(netlist)
    for memory in netlist.memories:
        expansion.add(memory)
    return expansion.finish()


class _Expansion:
    def __init__(self, netlist: Netlist) -> None:
        self.source, self.pins = netlist, dict(netlist.outputs)
        self.nodes = [*netlist.nodes]
        self.storage = Expanded(netlist, len(self.nodes))
        self.feeds: dict[str, int] = {}
        self.readers: dict[int, str] = {}  # the helper whose outlet each new INPUT node is
        self.enabled: dict[tuple[int, int], int] = {}
        self.group = 0
        self.zero, self.gun = self._node(Kind.ZERO), self._node(Kind.GUN)

    def add(self, memory: Memory) -> None:
        self.memory, self.bits = memory, max(memory.address_bits, FEWEST_ADDRESS_BITS)
        self.trunks: dict[tuple[int, ...], int] = {}
        self.group += 1
        pins, lines = range(memory.address_bits), []
        reads = [
            self._pulse([memory.read_address(port, k) for k in pins])
            for port in range(memory.reads)
        ]
        writes = [
            [self._pulse([memory.write_address(port, k) for k in pins]) for _ in ("clear", "set")]
            for port in range(memory.writes)
        ]
        for bit in range(memory.width):
            lines.append(self._loop(bit, reads, writes))
        self.storage.loops[memory.name] = lines

    def _loop(self, bit: int, reads: list[int], writes: list[list[int]]) -> str:
        """A line before each pulse lets the word get there at the same time."""
        self.group += 1
        memory, last = self.memory, self._name(Role.LAST_LINE)
        stream = self._outlet(last)
        for port, pulse in enumerate(reads):
            stream = self._line(stream) if port else stream
            name = self._name(Role.TALLY, name=memory.tally(port, bit))
            self.feeds[name] = self._inhibit(pulse, stream)
        for port, (clear, put) in enumerate(writes):
            stream = self._line(stream) if port or reads else stream
            keep = self.pins[memory.keep(port, bit)]
            stream = self._inhibit(stream, self._enabled(clear, keep))
            inverse = self._inhibit(self.gun, self._line(stream))
            put = self._inhibit(self._enabled(put, keep), self.pins[memory.unset(port, bit)])
            stream = self._inhibit(self.gun, self._inhibit(inverse, put))
        if not writes:  # as every stream, it comes from a gun
            stream = self._inhibit(self.gun, self._inhibit(self.gun, stream))
        self.feeds[last] = stream
        return last

    def _enabled(self, pulse: int, keep: int) -> int:
        """Bits that are written together share this gate."""
        if (pulse, keep) not in self.enabled:
            self.enabled[pulse, keep] = self._node(Kind.SHARE, self._inhibit(pulse, keep))
        return self.enabled[pulse, keep]

    def _pulse(self, pins: list[str]) -> int:
        """One that has been made for this address already only needs to be delayed."""
        address = (*(self.pins[pin] for pin in pins), *[self.zero] * (self.bits - len(pins)))
        if address in self.trunks:
            pulse = self._line(self.trunks[address])
        else:
            pulse = self._inhibit(self._wave(Role.OPENING), self._wave(Role.CLOSING))
            for bit, node in enumerate(address):
                wave = self._wave(Role.WAVE, bit)
                if self.nodes[node].kind is Kind.ZERO:
                    pulse = self._inhibit(pulse, wave)
                else:
                    pulse = self._node(Kind.MASK, pulse, wave, node)
            pulse = self._node(Kind.SHARE, pulse)
        self.trunks[address] = pulse
        return pulse

    def _wave(self, role: Role, bit: int = 0) -> int:
        name = self._name(role, bit)
        self.feeds[name] = self.zero
        return self._outlet(name)

    def _line(self, stream: int) -> int:
        name = self._name(Role.LINE)
        self.feeds[name] = stream
        return self._outlet(name)

    def _name(self, role: Role, bit: int = 0, name: str | None = None) -> str:
        name = name or f"{self.memory.name} ({role.name.lower()} {len(self.storage.helpers)})"
        self.storage.helpers[name] = Helper(role, 1 << self.bits, bit, self.group)
        return name

    def _outlet(self, name: str) -> int:
        self.readers[len(self.nodes)] = name
        return self._node(Kind.INPUT)

    def _inhibit(self, stream: int, hitter: int) -> int:
        is_empty = self.nodes[hitter].kind is Kind.ZERO
        return stream if is_empty else self._node(Kind.INHIBIT, stream, hitter)

    def _node(self, kind: Kind, *operands: int) -> int:
        self.nodes.append(Node(kind, operands))
        return len(self.nodes) - 1

    def finish(self) -> Expanded:
        source, helpers = self.source, [*map(Register, self.storage.helpers)]
        registers = (*source.registers, *helpers)
        inputs = (*source.input_ports, *(register.now for register in registers))
        ports = {name: port for port, name in enumerate(inputs)}
        ports |= {helper.name: ports[helper.now] for helper in helpers}
        nodes = (
            node._replace(port=ports[self.readers.get(n) or source.inputs[node.port]])
            if node.kind is Kind.INPUT
            else node
            for n, node in enumerate(self.nodes)
        )
        kept = (*source.output_ports, *(register.next for register in source.registers))
        outputs = (
            *((name, self.pins[name]) for name in kept),
            *((helper.next, self.feeds[helper.name]) for helper in helpers),
        )
        self.storage.netlist = Netlist(source.name, inputs, tuple(nodes), outputs, registers)
        return self.storage
