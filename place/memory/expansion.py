"""A netlist's memories written out in gates, registers, heads and delay lines, for the router.

Each bit of the word has a *loop* in each bank, with a slot for every address there. A port sends
the loops of one bank a *pulse*: one glider a tick, in the addressed slot. That is what is left of a
*burst*, a glider for every address, once *waves* that count in binary have shot down all those
where they differ from the address. In the order of the loop, pulses read the slot, and then write
it. docs/loops.md has figures.
"""

from collections.abc import Iterator, Sequence
from functools import reduce

from lifesynth.core.cells import MemoryCell, PinSignals, Register, Screen, WritePort
from lifesynth.core.netlist import REGISTER_GUNS, Kind, Netlist, Node
from lifesynth.parts.costs import bank_bits, routed_area
from lifesynth.place.memory.floorplan import (
    SLICED,
    Demand,
    berths,
    core_of,
    floorplan,
)
from lifesynth.place.memory.reading import RegisteredRead, follows_a_read, registered_reads
from lifesynth.place.memory.storage import Expanded, Head, Helper, Line, Loops, Role, Tap

_FEWEST_ADDRESS_BITS = 2
# A register that a pulse flips has no value during the burst, which can lengthen the tick. That
# is accepted in a netlist of up to so many guns for each registered read.
_GUNS_A_REGISTERED_READ = 100


def storage_of(netlist: Netlist, objective: str) -> Expanded:
    """Expand the memories, and give their lines the berths that make the smallest pattern."""
    if not (netlist.memories or netlist.screens):
        return Expanded(netlist, len(netlist.nodes))
    if not netlist.memories:
        return _Expansion(netlist, objective, {}, (), ()).finish()
    registered = registered_reads(netlist)
    if netlist.guns > _GUNS_A_REGISTERED_READ * len(registered):
        registered = {}
    ones, shown = [1] * len(netlist.memories), _memory_screens(netlist)
    draft = _Expansion(netlist, objective, registered, ones, ones).finish()
    demands = [
        Demand(
            len(loops.lines),
            loops.pulses,
            loops.words,
            loops.pulses == 1 == m.reads == m.writes and m.name not in shown,
            m.name in shown,
        )
        for m, loops in zip(netlist.memories, draft.loops.values(), strict=True)
    ]
    lines = REGISTER_GUNS * len(draft.with_role(Role.LINE))  # which count as registers
    logic = routed_area(draft.netlist.guns - lines)
    plan = floorplan(demands, logic, may_use_west=not netlist.has_lamps)
    taps = [demand.taps(count) for demand, count in zip(demands, plan.lines, strict=True)]
    expansion = _Expansion(netlist, objective, registered, plan.lines, taps)
    storage, names = expansion.finish(), expansion.berthed
    storage.berths = dict(zip(names, berths(plan, demands), strict=True))
    storage.core = core_of(plan, demands, logic)
    return storage


def _memory_screens(netlist: Netlist) -> dict[str, Screen]:
    return {screen.name: screen for screen in netlist.screens if not screen.ports}


class _Expansion:
    def __init__(
        self,
        netlist: Netlist,
        objective: str,
        registered: dict[int, RegisteredRead],
        lines: Sequence[int],
        taps: Sequence[int],
    ) -> None:
        """`lines` is as in `Floorplan`, but a loop gets at least one for each pulse."""
        self.source, self.nodes, self.registered = netlist, [*netlist.nodes], registered
        self.storage, self.objective = Expanded(netlist, len(self.nodes)), objective
        self.follows_a_read = follows_a_read(netlist)
        self.feeds: dict[str, int] = {}  # by helper
        self.sources: list[str] = []  # the new inputs: heads' outlets, and reset clocks
        self.readers: dict[int, str] = {}  # the name of the input that each new INPUT node is
        self.shares: dict[int, int] = {}
        self.enabled: dict[tuple[int, int], int] = {}
        self.zero, self.gun = self._node(Kind.ZERO), self._node(Kind.GUN)
        self.columns: dict[str, int] = {}  # the stream that puts each one's pixels out
        self.berthed: list[str] = []  # the lines, in the order in which they stand
        for cell, count, tap_count in zip(netlist.memory_cells, lines, taps, strict=True):
            self._add(cell, count, tap_count)
        for screen in (screen for screen in netlist.screens if screen.ports):
            self._add_grid(screen)

    def _add_grid(self, grid: Screen) -> None:
        """A column is a gun's stream, in which the clock of each lit pixel shoots a hole."""
        darks = dict(self.source.ports)
        for column in range(grid.columns):
            stream = self.gun
            for name in (grid.pixel(column, row) for row in range(grid.rows)):
                self.sources.append(name)
                self.storage.helpers[name] = Helper(Role.PIXEL, 0)
                stream = self._inhibit(stream, self._inhibit(self._input(name), darks[name]))
            self.columns[grid.column(column)] = stream

    def _add_tap(self, bit: int, source: str, count: int) -> None:
        """Lead the inverse of what leaves a loop's line through further lines, to its column."""
        screen, names = self.screen, tuple(self._name(Role.LINE) for _ in range(count))
        assert screen
        stream = self._inhibit(self.gun, self._outlet(source))
        for name in names:
            self.feeds[name], stream = stream, self._outlet(name)
        column = screen.column(screen.columns - 1 - bit)
        self.columns[column], self.storage.taps[column] = stream, Tap(source, names)
        self.berthed += names

    def _add(self, cell: MemoryCell, lines: int, taps: int) -> None:
        memory, self.cell = cell.memory, cell
        self.screen = _memory_screens(self.source).get(memory.name)
        logic = routed_area(self.source.guns)
        banked = bank_bits(memory.address_bits, memory.width, self.objective, logic)
        self.bank_bits = 0 if self.screen else banked
        self.bits = max(memory.address_bits - self.bank_bits, _FEWEST_ADDRESS_BITS)
        reads = cell.reads[: len(cell.reads) - self._shares_a_head()]
        ports = [self._pulses(port.address) for own in (reads, cell.writes) for port in own]
        loops = Loops(1 << self.bits, 1 << self.bank_bits, len(reads), len(ports), [])
        for bit in range(memory.width):
            answers: list[list[int]] = [[] for _ in cell.reads]
            for bank in range(loops.banks):
                pulses = [port[bank] for port in ports]
                loops.lines.append(loop := self._loop(bit, pulses, lines, answers))
                self.berthed += (line.name for line in loop)
                if self.screen:
                    pulse = min(loops.reads, loops.pulses - 1)
                    before = [x for x in (loop[-1], *loop[:-1]) if x.after == pulse]
                    self._add_tap(bit, before[-1].name, taps)
            for port, own in zip(cell.reads, answers, strict=True):
                self._latch(port.data[bit], own)
        self.storage.loops[memory.name] = loops
        if len(ports) > 1:
            pulses = [pulse for port in ports for pulse in port]
            enabled = {new: old for (old, _), new in self.enabled.items() if old in pulses}
            last = {*pulses, *enabled} - {*enabled.values()}
            self.storage.trunks |= {self.nodes[x].operands[0]: memory.name for x in sorted(last)}

    def _shares_a_head(self) -> bool:
        """Whether one pulse can serve the last read and the first write.

        It cannot if anything else about the memory has to wait for a word that is read.
        """
        reads, writes = self.cell.reads, self.cell.writes
        if not (reads and writes) or reads[-1].address != writes[0].address:
            return False
        others = (x for port in reads[:-1] for x in port.address)
        waiting = (*others, *writes[0].data, *writes[0].enable)
        return not any(self.follows_a_read[node] for node in waiting)

    def _pulses(self, address: PinSignals) -> list[int]:
        """A port's pulse for each bank. The lowest bits of the address choose the bank."""
        pulse = self._inhibit(self._wave(Role.OPENING), self._wave(Role.CLOSING))
        within = (*address[self.bank_bits :], *[self.zero] * self.bits)[: self.bits]
        for bit, node in enumerate(within):
            wave = self._wave(Role.WAVE, bit)
            if self.nodes[node].kind is Kind.ZERO:
                pulse = self._inhibit(pulse, wave)
            else:
                pulse = self._node(Kind.MASK, pulse, wave, node)
        pulses = [self._shared(pulse)]
        for node in reversed(address[: self.bank_bits]):
            blockers = self._shared(node), self._inhibit(self.gun, self._shared(node))
            pulses = [self._shared(self._inhibit(p, x)) for p in pulses for x in blockers]
        return pulses

    def _loop(
        self, bit: int, pulses: list[int], lines: int, answers: list[list[int]]
    ) -> list[Line]:
        """Build a loop, and add what is left of each read's pulse to that port's `answers`."""
        if lines == SLICED:
            return self._slice(bit, pulses[0], answers[0])
        writes, own = self.cell.writes, list[Line]()
        reads, extra = len(pulses) - len(writes), max(lines - len(pulses), 0)
        last = self._name(Role.LINE)
        stream = self._outlet(last)
        for number, pulse in enumerate(pulses):
            for n in range(bool(number) + (extra + len(pulses) - 1 - number) // len(pulses)):
                own.append(Line(self._name(Role.LINE), max(number - (n == 0), 0), number))
                self.feeds[own[-1].name], stream = stream, self._outlet(own[-1].name)
            if number < reads:
                answers[number].append(self._inhibit(pulse, stream))
                continue
            keep, unset = self._written(writes[number - reads], bit)
            if number < len(answers):
                stream, answer = self._head(2, stream, pulse, keep, unset)
                answers[number].append(answer)
            else:
                (stream,) = self._head(1, stream, self._enabled(pulse, keep), unset)
        if not writes:  # a ROM's loop is still inverted twice, so that it comes from a gun
            stream = self._inhibit(self.gun, self._inhibit(self.gun, stream))
        self.feeds[last] = stream
        return [*own, Line(last, len(pulses) - 1, 0)]

    def _slice(self, bit: int, pulse: int, answers: list[int]) -> list[Line]:
        ring = self._name(Role.LINE)
        answers += self._head(1, pulse, *self._written(self.cell.writes[0], bit), ring=ring)
        return [Line(ring, 0, 0)]

    def _written(self, port: WritePort, bit: int) -> tuple[int, int]:
        """The streams `keep` and `unset`, for a head of this bit."""
        return self._for_each_bank(port.enable[bit]), self._for_each_bank(port.data[bit])

    def _head(self, outlets: int, *inlets: int, ring: str | None = None) -> list[int]:
        name = f"{self.cell.memory.name} (head {len(self.storage.heads)} outlet"
        head = Head(tuple(f"{name} {n})" for n in range(outlets)), inlets, ring)
        self.storage.heads.append(head)
        self.sources += head.outlets
        return [*map(self._input, head.outlets)]

    def _latch(self, port: int, answers: list[int]) -> None:
        """Feed a read latch, or the register that takes its place, with the banks' answers."""
        if read := self.registered.get(port):
            name = self._name(Role.READ_REGISTER, name=read.register.register.name)
            self.sources.append(clock := self._name(Role.RESET))
            value = self._outlet(name)
            is_at_rest = self._inhibit(self.gun, value) if read.is_inverted else value
            answers = [*answers, self._inhibit(self._input(clock), is_at_rest)]
        else:
            name = self._name(Role.READ_LATCH, name=self.source.inputs[port])
        if len(answers) > 1:  # they shoot holes in one gun's stream, and another gun inverts that
            answers = [self._inhibit(self.gun, reduce(self._inhibit, answers, self.gun))]
        (self.feeds[name],) = answers

    def _enabled(self, pulse: int, keep: int) -> int:
        """The pulse unless `keep` stops it. Bits that are written together share this gate."""
        if (pulse, keep) not in self.enabled:
            self.enabled[pulse, keep] = self._shared(self._inhibit(pulse, keep))
        return self.enabled[pulse, keep]

    def _for_each_bank(self, node: int) -> int:
        """The node for each bank's head: shared, unless a copy takes less room than a fork."""
        kind, operands, _ = self.nodes[node]
        leaves = [self.nodes[operand] for operand in operands]
        is_small = kind is Kind.INHIBIT and not any(
            leaf.operands or leaf.port in self.source.stored for leaf in leaves
        )
        return self._shared(node) if self.bank_bits and not is_small else node

    def _shared(self, node: int) -> int:
        """The node, built only once however often it is used, unless it is a mere source."""
        if self.nodes[node].kind not in (Kind.INHIBIT, Kind.MASK):
            return node
        if node not in self.shares:
            self.shares[node] = self._node(Kind.SHARE, node)
        return self.shares[node]

    def _wave(self, role: Role, bit: int = 0) -> int:
        return self._outlet(self._name(role, bit))

    def _name(self, role: Role, bit: int = 0, name: str | None = None) -> str:
        name = name or f"{self.cell.memory.name} ({role.name.lower()} {len(self.storage.helpers)})"
        self.storage.helpers[name] = Helper(role, 1 << self.bits, bit)
        return name

    def _outlet(self, helper: str) -> int:
        return self._input(Register(helper).now)

    def _input(self, name: str) -> int:
        self.readers[len(self.nodes)] = name
        return self._node(Kind.INPUT)

    def _inhibit(self, stream: int, hitter: int) -> int:
        is_empty = self.nodes[hitter].kind is Kind.ZERO
        return stream if is_empty else self._node(Kind.INHIBIT, stream, hitter)

    def _node(self, kind: Kind, *operands: int) -> int:
        self.nodes.append(Node(kind, operands))
        return len(self.nodes) - 1

    def finish(self) -> Expanded:
        source, storage = self.source, self.storage
        dropped = {read.seen for read in self.registered.values()}
        holds = {c.register: c.hold for c in source.register_cells if c not in dropped}
        added = storage.with_role(*set(Role) - {Role.RESET, Role.PIXEL, Role.READ_REGISTER})
        rings = {head.ring for head in storage.heads}
        holds |= {Register(name): self.zero for name in added if name not in rings}
        feeds = ((r.next, self.feeds.get(r.name, hold)) for r, hold in holds.items())
        inputs = (*source.input_ports, *self.sources, *(register.now for register in holds))
        pixels = set(storage.with_role(Role.PIXEL))
        ports = (port for port in source.ports if port[0] not in pixels)
        nodes, outputs = tuple(self._renumbered(inputs)), (*ports, *self.columns.items(), *feeds)
        storage.netlist = Netlist(source.name, inputs, nodes, outputs, tuple(holds))
        return storage

    def _renumbered(self, inputs: Sequence[str]) -> Iterator[Node]:
        """The nodes, for these inputs. Nothing uses those of the inputs that have been dropped."""
        ports = {name: port for port, name in enumerate(inputs)}
        ports |= {x: ports[Register(x).now] for x in self.storage.with_role(Role.READ_LATCH)}
        for number, node in enumerate(self.nodes):
            if node.kind is not Kind.INPUT:
                yield node
            elif (name := self.readers.get(number) or self.source.inputs[node.port]) in ports:
                yield node._replace(port=ports[name])
            else:
                yield Node(Kind.GUN)
