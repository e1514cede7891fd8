"""A netlist's memories written out in gates, registers and delay lines, for the router.

Each bit of the word has a *loop*, with a slot for every address. A port sends each loop a *pulse*:
one glider a tick, in the addressed slot. That is what is left of a *burst*, a glider for every
address, once *waves* that count in binary have shot down all those where they differ from the
address. In the order of the loop, pulses read the slot, and then write it.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from math import sqrt
from typing import NamedTuple

from lifesynth.core.cells import MemoryCell, PinSignals, Register
from lifesynth.core.netlist import Kind, Netlist, Node
from lifesynth.parts.costs import ROUTED_GUN_AREA, SHORTEST_LOOP
from lifesynth.place.clocked.clock import SLOT, STAGES, stages_for
from lifesynth.place.memory.lines import PITCH

FEWEST_ADDRESS_BITS = SHORTEST_LOOP.bit_length() - 1
_GUNS_A_HEAD = 10  # a head takes about the area of so many guns
_SLOTS_A_LINE = 80  # a shorter one saves less room than its ends take
_MOST_LINES = 4  # in a loop, unless its ports need more; more would draw them far apart


class Role(Enum):
    """The job of a *helper*: what the router takes for a register, but the design lacks."""

    OPENING = auto()  # its rise begins a burst
    CLOSING = auto()  # its rise ends the burst
    WAVE = auto()  # one bit of the count through the burst
    READ_LATCH = auto()  # a read port's pulse flips it, unless the loop's glider shoots that down
    LINE = auto()  # a delay line
    LAST_LINE = auto()  # the line that closes a loop, after its last write


class Helper(NamedTuple):
    role: Role
    words: int  # slots in its memory's burst
    bit: int  # of the address, for a wave
    group: int  # lines of one group should stand side by side


class Head(NamedTuple):
    """What is wired to a write head, in the order of its ports in `heads.py`."""

    fed: tuple[str, ...]  # the helpers that it feeds: a line, and a read latch if it reads
    inlets: tuple[int, ...]


@dataclass
class Expanded:
    """A netlist with its memories written out. The `helpers` follow the design's registers.

    A read latch or a line has no clock. A head feeds it, or else its hold stream does.
    """

    netlist: Netlist
    first_node: int  # from here on each slot counts, so no stream may be p30 or slip by a slot
    helpers: dict[str, Helper] = field(default_factory=dict)
    loops: dict[str, list[str]] = field(default_factory=dict)  # by memory, each bit's last line
    heads: list[Head] = field(default_factory=list)

    def most_stages(self, register: str) -> int:
        """The most divider stages that this register's clock can need."""
        helper = self.helpers.get(register)
        return stages_for(SLOT << helper.bit) if helper and helper.role is Role.WAVE else STAGES[-1]

    def with_role(self, *roles: Role) -> list[str]:
        return [name for name, helper in self.helpers.items() if helper.role in roles]


def storage_of(netlist: Netlist) -> Expanded:
    """Expand the memories. While the walls have room, loops get more lines, each shorter."""
    storage = _Expansion(netlist, 0).finish()
    if not storage.loops:
        return storage
    lines = len(storage.with_role(Role.LINE, Role.LAST_LINE))
    guns = storage.netlist.guns + _GUNS_A_HEAD * len(storage.heads)
    lines_a_wall = sqrt(ROUTED_GUN_AREA * guns) / PITCH
    spare = lines_a_wall * (1 if lines <= lines_a_wall else 2) - lines
    return _Expansion(netlist, int(spare / sum(map(len, storage.loops.values())))).finish()


class _Expansion:
    def __init__(self, netlist: Netlist, spare: int) -> None:
        self.spare = spare  # lines that each loop may have beyond one for each port
        self.source, self.nodes = netlist, [*netlist.nodes]
        self.storage = Expanded(netlist, len(self.nodes))
        self.feeds: dict[str, int] = {}
        self.readers: dict[int, str] = {}  # the helper whose outlet each new INPUT node is
        self.enabled: dict[tuple[int, int], int] = {}
        self.group = 0
        self.zero, self.gun = self._node(Kind.ZERO), self._node(Kind.GUN)
        for cell in netlist.memory_cells:
            self._add(cell)

    def _add(self, cell: MemoryCell) -> None:
        memory, self.write_ports = cell.memory, cell.writes
        self.memory, self.bits = memory, max(memory.address_bits, FEWEST_ADDRESS_BITS)
        self.trunks: dict[PinSignals, int] = {}  # the latest pulse made for each address
        self.group += 1
        padding = (self.zero,) * (self.bits - memory.address_bits)
        reads = [port.address + padding for port in cell.reads]
        writes = [port.address + padding for port in cell.writes]
        # The last read and the first write share a head and a pulse if they can.
        is_joint = bool(reads) and reads[-1:] == writes[:1]
        pulses = [*map(self._pulse, reads[: len(reads) - is_joint])], [*map(self._pulse, writes)]
        self.storage.loops[memory.name] = [self._loop(bit, *pulses) for bit in range(memory.width)]

    def _loop(self, bit: int, reads: list[int], writes: list[int]) -> str:
        """Build one bit's loop, and name its last line. A line before each port aligns it."""
        self.group += 1
        memory, last = self.memory, self._name(Role.LAST_LINE)
        ports = len(reads) + len(writes)
        useful = min(_MOST_LINES, (1 << self.bits) // _SLOTS_A_LINE)
        extra = max(min(self.spare, useful - ports), 0)
        between = extra // 2 if reads and writes else 0
        stream = self._lines(self._outlet(last), extra - between)
        for port, pulse in enumerate(reads):
            stream = self._lines(stream, min(port, 1))
            self.feeds[self._read_latch(port, bit)] = self._inhibit(pulse, stream)
        stream = self._lines(stream, between + bool(reads and writes))
        for port, pulse in enumerate(writes):
            keep, unset = self.write_ports[port].enable[bit], self.write_ports[port].data[bit]
            line = last if port == len(writes) - 1 else self._name(Role.LINE)
            if port == 0 and len(reads) < memory.reads:
                head = Head((line, self._read_latch(len(reads), bit)), (stream, pulse, keep, unset))
            else:
                head = Head((line,), (stream, self._enabled(pulse, keep), unset))
            self.storage.heads.append(head)
            stream = self._outlet(line)
        if not writes:  # a ROM's loop is still inverted twice, so that it comes from a gun
            self.feeds[last] = self._inhibit(self.gun, self._inhibit(self.gun, stream))
        return last

    def _read_latch(self, port: int, bit: int) -> str:
        return self._name(Role.READ_LATCH, name=self.memory.read_latch(port, bit))

    def _enabled(self, pulse: int, keep: int) -> int:
        """The pulse unless `keep` stops it. Bits that are written together share this gate."""
        if (pulse, keep) not in self.enabled:
            self.enabled[pulse, keep] = self._node(Kind.SHARE, self._inhibit(pulse, keep))
        return self.enabled[pulse, keep]

    def _pulse(self, address: PinSignals) -> int:
        """A pulse for this address: a new one, or an earlier one through a delay line."""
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
        holds = ((cell.register.next, cell.hold) for cell in source.register_cells)
        feeds = ((helper.next, self.feeds.get(helper.name, self.zero)) for helper in helpers)
        outputs = (*source.ports, *holds, *feeds)
        self.storage.netlist = Netlist(source.name, inputs, tuple(nodes), outputs, registers)
        return self.storage
