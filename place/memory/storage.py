"""A netlist's memories written out in gates, registers and delay lines, for the router.

Each bit of the word has a *loop*, with a slot for every address. A port sends each loop a *pulse*:
one glider a tick, in the addressed slot. That is what is left of a *burst*, a glider for every
address, once *waves* that count in binary have shot down all those where they differ from the
address. In the order of the loop, pulses read the slot, and then write it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import chain, islice, repeat
from math import sqrt
from typing import NamedTuple

from lifesynth.core.cells import Register
from lifesynth.core.memory import Memory
from lifesynth.core.netlist import Kind, Netlist, Node
from lifesynth.parts.costs import ROUTED_GUN_AREA, SHORTEST_LOOP
from lifesynth.place.clocked.clock import SLOT, STAGES, stages_for
from lifesynth.place.memory.lines import PITCH

FEWEST_ADDRESS_BITS = SHORTEST_LOOP.bit_length() - 1
_GUNS_A_HEAD = 10  # that would take the same area
_SLOTS_A_LINE = 80  # a shorter one saves less room than its ends take
_MOST_LINES = 4  # that a loop is given for room's sake; more would draw its ports far apart


class Role(Enum):
    """Of what the router takes for a register, but is none of the design's."""

    OPENING = auto()  # its rise begins a burst
    CLOSING = auto()  # and this one's ends it
    WAVE = auto()
    READ_LATCH = auto()  # a read port's pulse flips it, unless the loop's glider shoots that down
    LINE = auto()
    LAST_LINE = auto()  # of a loop, after its last write


class Helper(NamedTuple):
    role: Role
    words: int  # slots in its memory's burst
    bit: int  # of the address, for a wave
    group: int  # lines of one group should stand side by side


class Head(NamedTuple):
    """In the order of the ports in `heads.py`."""

    fed: tuple[str, ...]  # a line, and a tally if it also reads
    inlets: tuple[int, ...]


@dataclass
class Expanded:
    """`netlist` has no memories. Its registers are the design's, and then the `helpers`.

    A tally or a line has no clock: its stream is that which would be its hold stream, or a head's.
    """

    netlist: Netlist
    first_node: int  # from here on each slot counts, so no stream may be p30 or slip by a slot
    helpers: dict[str, Helper] = field(default_factory=dict)
    loops: dict[str, list[str]] = field(default_factory=dict)  # by memory, each bit's last line
    heads: list[Head] = field(default_factory=list)

    def most_stages(self, register: str) -> int:
        """That its clock can need."""
        helper = self.helpers.get(register)
        return stages_for(SLOT << helper.bit) if helper and helper.role is Role.WAVE else STAGES[-1]

    def with_role(self, *roles: Role) -> list[str]:
        return [name for name, helper in self.helpers.items() if helper.role in roles]


def storage_of(netlist: Netlist) -> Expanded:
    """Loops get more lines than their ports need while the walls have room, as each is shorter."""
    storage = _Expansion(netlist, 0).finish()
    if not storage.loops:
        return storage
    lines = len(storage.with_role(Role.LINE, Role.LAST_LINE))
    guns = storage.netlist.guns + _GUNS_A_HEAD * len(storage.heads)
    a_wall = sqrt(ROUTED_GUN_AREA * guns) / PITCH
    spare = a_wall * (1 if lines <= a_wall else 2) - lines
    return _Expansion(netlist, int(spare / sum(map(len, storage.loops.values())))).finish()


class _Expansion:
    def __init__(self, netlist: Netlist, spare: int) -> None:
        self.spare = spare  # lines that each loop may have beyond one for each port
        self.source, self.pins = netlist, dict(netlist.outputs)
        self.nodes = [*netlist.nodes]
        self.storage = Expanded(netlist, len(self.nodes))
        self.feeds: dict[str, int] = {}
        self.readers: dict[int, str] = {}  # the helper whose outlet each new INPUT node is
        self.enabled: dict[tuple[int, int], int] = {}
        self.group = 0
        self.zero, self.gun = self._node(Kind.ZERO), self._node(Kind.GUN)
        for memory in netlist.memories:
            self._add(memory)

    def _add(self, memory: Memory) -> None:
        self.memory, self.bits = memory, max(memory.address_bits, FEWEST_ADDRESS_BITS)
        self.trunks: dict[tuple[int, ...], int] = {}
        self.group += 1
        pins = range(memory.address_bits)
        reads = [
            self._address(memory.read_address(n, k) for k in pins) for n in range(memory.reads)
        ]
        writes = [
            self._address(memory.write_address(n, k) for k in pins) for n in range(memory.writes)
        ]
        # The last read and the first write share a head and a pulse if they can.
        is_joint = bool(reads) and reads[-1:] == writes[:1]
        pulses = [*map(self._pulse, reads[: len(reads) - is_joint])], [*map(self._pulse, writes)]
        self.storage.loops[memory.name] = [self._loop(bit, *pulses) for bit in range(memory.width)]

    def _loop(self, bit: int, reads: list[int], writes: list[int]) -> str:
        """A line before each pulse lets the word get there at the same time."""
        self.group += 1
        memory, last = self.memory, self._name(Role.LAST_LINE)
        ports = len(reads) + len(writes)
        extra = max(min(self.spare, self._useful_lines() - ports), 0)
        between = extra // 2 if reads and writes else 0
        stream = self._lines(self._outlet(last), extra - between)
        for port, pulse in enumerate(reads):
            stream = self._lines(stream, min(port, 1))
            self.feeds[self._read_latch(port, bit)] = self._inhibit(pulse, stream)
        stream = self._lines(stream, between + bool(reads and writes))
        for port, pulse in enumerate(writes):
            keep, unset = (self.pins[pin(port, bit)] for pin in (memory.keep, memory.unset))
            line = last if port == len(writes) - 1 else self._name(Role.LINE)
            if port == 0 and len(reads) < memory.reads:
                head = Head((line, self._read_latch(len(reads), bit)), (stream, pulse, keep, unset))
            else:
                head = Head((line,), (stream, self._enabled(pulse, keep), unset))
            self.storage.heads.append(head)
            stream = self._outlet(line)
        if not writes:  # as every stream, it comes from a gun
            self.feeds[last] = self._inhibit(self.gun, self._inhibit(self.gun, stream))
        return last

    def _useful_lines(self) -> int:
        return min(_MOST_LINES, (1 << self.bits) // _SLOTS_A_LINE)

    def _read_latch(self, port: int, bit: int) -> str:
        return self._name(Role.READ_LATCH, name=self.memory.read_latch(port, bit))

    def _address(self, pins: Iterable[str]) -> tuple[int, ...]:
        return tuple(islice(chain(map(self.pins.__getitem__, pins), repeat(self.zero)), self.bits))

    def _enabled(self, pulse: int, keep: int) -> int:
        """Bits that are written together share this gate."""
        if (pulse, keep) not in self.enabled:
            self.enabled[pulse, keep] = self._node(Kind.SHARE, self._inhibit(pulse, keep))
        return self.enabled[pulse, keep]

    def _pulse(self, address: tuple[int, ...]) -> int:
        """One that has been made for this address already only needs to be delayed."""
        if address in self.trunks:
            pulse = self._lines(self.trunks[address], 1)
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
        return self._outlet(self._name(role, bit))

    def _lines(self, stream: int, count: int) -> int:
        for _ in range(count):
            name = self._name(Role.LINE)
            self.feeds[name], stream = stream, self._outlet(name)
        return stream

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
            *((helper.next, self.feeds.get(helper.name, self.zero)) for helper in helpers),
        )
        self.storage.netlist = Netlist(source.name, inputs, tuple(nodes), outputs, registers)
        return self.storage
