"""Unfolds a netlist into instances and wires. Only a shared node is built just once."""

from collections import defaultdict
from collections.abc import Container, Mapping
from itertools import chain
from typing import NamedTuple, assert_never

import numpy as np

from lifesynth.core.netlist import Kind, Netlist
from lifesynth.core.pattern import PanelPort
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.displays.pads import Pad
from lifesynth.place.memory.slices import slice_for
from lifesynth.place.memory.storage import Expanded, Role
from lifesynth.place.routed import tuning
from lifesynth.place.routed.db.packed import (
    FORK_INLET,
    P60_SOURCES,
    PRODUCT,
    REGISTER_INLET,
    THROUGH,
    PackedNetlist,
    set_type,
)
from lifesynth.place.routed.db.records import NONE, Instance, Wire
from lifesynth.place.routed.fabric.modules import FLIP_FLOPS, SLICES, STORES, CellType
from lifesynth.place.routed.fabric.tables import WALLS

_KEEP_INLET = 4  # of a full head, within which its lane crosses others

_Hitters = tuple[int, ...]  # the nodes that hit a lane in a gate: one, or a mask's two


class _Terminal(NamedTuple):
    instance: int
    port: int


def pack(
    netlist: Netlist,
    stages: int | None = None,
    storage: Expanded | None = None,
    pads: Mapping[PanelPort, Pad] | None = None,
) -> PackedNetlist:
    """`stages` is the size of the clocks. With it, inputs can change as the pattern runs."""
    storage = storage or Expanded(netlist, len(netlist.nodes))
    packer = _Packer(storage, pads or (), CellType.SWITCH if stages else CellType.INPUT)
    instances, wires = Instance.zeros(len(packer.types)), Wire.zeros(len(packer.links))
    for cell_type in dict.fromkeys(packer.types):
        set_type(instances, np.flatnonzero([t is cell_type for t in packer.types]), cell_type)
    ends = np.array(packer.links, np.int64).reshape(-1, 4).T
    wires["source"], wires["outlet"], wires["sink"], wires["inlet"] = ends
    instances["wires"] = NONE
    for instance, port in (ends[:2], ends[2:]):
        instances["wires"][instance, port] = np.arange(len(wires))
    packed = PackedNetlist(instances, wires, packer.names)
    _moor_pads(packed, pads or {})
    _mark_memories(packed, storage)
    _moor_hubs(packed, storage, packer.hubs)
    if stages:
        instances["most_stages"][[*packer.most_stages]] = [*packer.most_stages.values()]
        packed.set_stages(stages)
    for wire in np.flatnonzero(
        np.isin(instances["first_module"][wires["source"]], [*P60_SOURCES])
    ).tolist():
        wires["is_p30"][packed.chain(wire)] = True
    is_keep = packed.of_type(CellType.FULL_HEAD)[wires["sink"]] & (wires["inlet"] == _KEEP_INLET)
    takes_p60 = (
        packed.of_type(CellType.FORK, CellType.PAD, *SLICES.values())[wires["sink"]] | is_keep
    )
    for wire in np.flatnonzero(takes_p60 & wires["is_p30"]).tolist():
        packed.make_p60(wire)
    packed.classify()
    return packed


def _moor_pads(packed: PackedNetlist, pads: Mapping[PanelPort, Pad]) -> None:
    for side, cell_type in ("input", CellType.INPUT_PAD), ("output", CellType.PAD):
        for number in np.flatnonzero(packed.of_type(cell_type)).tolist():
            wall, place, delay = pads[PanelPort(side, packed.names[number])]
            own = packed.instances[number]
            own["wall"], own["berth"], own["beyond"] = 1 << WALLS.index(wall), 2 * place, delay


def _moor_hubs(packed: PackedNetlist, storage: Expanded, hubs: Mapping[int, str]) -> None:
    """Hold each gate that gives a memory its pulse near the middle of that memory's berths."""
    for gate, memory in hubs.items():
        if middle := storage.middle_of(memory):
            own = packed.instances[gate]
            own["hub"], own["berth"] = 1 << middle.wall, 2 * middle.along


def _mark_memories(packed: PackedNetlist, storage: Expanded) -> None:
    """Give lines and slices their berths, and the memories' helpers their place in the timing."""
    is_small = storage.netlist.guns < tuning.TIMED_LOOP_GUNS
    timed = (Role.READ_REGISTER, Role.LINE) if is_small else (Role.READ_REGISTER,)  # as registers
    for number in np.flatnonzero(packed.of_type(CellType.REGISTER, *STORES)).tolist():
        own, name = packed.instances[number], packed.names[number]
        if berth := storage.berths.get(name):
            own["wall"], own["berth"] = 1 << berth.wall, 2 * berth.along
        helper = storage.helpers.get(name)
        if own["is_register"] and helper and helper.role not in timed:
            own["is_transparent" if helper.role is Role.READ_LATCH else "is_free_running"] = True
            own["burst"] = SLOT * helper.words * (helper.role in (Role.READ_LATCH, Role.LINE))


class _Packer:
    """Works back from the outputs, so that a node is built once all its uses are known."""

    def __init__(self, storage: Expanded, pads: Container[PanelPort], inputs: CellType) -> None:
        netlist = self._netlist = storage.netlist
        self._storage, self._inputs = storage, inputs
        self.most_stages: dict[int, int] = {}  # by clock
        self.hubs: dict[int, str] = {}  # the memory whose pulse each of these gates gives
        self.types: list[CellType] = []
        self.names: dict[int, str] = {}
        self.links: list[tuple[_Terminal, _Terminal]] = []  # each wire's source and sink
        self._uses: dict[int, list[_Terminal]] = defaultdict(list)  # by node
        # The one source of an input, by the input's index.
        self._drivers = {
            port: _Terminal(self._add(CellType.INPUT_PAD, name), 0)
            for port, name in enumerate(netlist.input_ports)
            if PanelPort("input", name) in pads
        }
        for register, port, _ in netlist.register_cells:
            cell_type = CellType.LINE if register.name in storage.berths else CellType.REGISTER
            self._drivers[port] = _Terminal(self._add(cell_type, register.name), 0)
        self._add_heads_and_resets()
        self._is_private: list[bool] = []
        for kind, operands, port in netlist.nodes:
            is_shared = kind is Kind.SHARE or port in self._drivers
            self._is_private.append(not is_shared and all(self._is_private[n] for n in operands))
        for name, node in netlist.ports:
            is_pad = PanelPort("output", name) in pads
            self._uses[node].append(
                _Terminal(self._add(CellType.PAD if is_pad else CellType.DETECTOR, name), 0)
            )
        self._feed_registers()
        readers: dict[int, list[_Terminal]] = {port: [] for port in self._drivers}
        for index in reversed(range(len(netlist.nodes))):
            sinks = self._uses.pop(index, [])
            if netlist.nodes[index].port in readers:
                readers[netlist.nodes[index].port] += sinks
            else:
                self._build(index, sinks)
        for port, sinks in readers.items():
            if all(sink.instance == self._drivers[port].instance for sink in sinks):
                sinks.append(_Terminal(self._add(CellType.DETECTOR), 0))  # a wire needs two ends
            (sink,) = self._net(sinks)
            self.links.append((self._drivers[port], sink))

    def _add(self, cell_type: CellType, name: str | None = None) -> int:
        if name is not None:
            self.names[len(self.types)] = name
        self.types.append(cell_type)
        return len(self.types) - 1

    def _add_heads_and_resets(self) -> None:
        storage, ports = self._storage, {x: port for port, x in enumerate(self._netlist.inputs)}
        for outlets, inlets, ring in storage.heads:
            if ring:
                head = self._add(SLICES[slice_for(storage.helpers[ring].words)], ring)
            else:
                head = self._add(CellType.FULL_HEAD if outlets[1:] else CellType.WRITE_HEAD)
            self._drivers |= {ports[name]: _Terminal(head, n) for n, name in enumerate(outlets)}
            for port, node in enumerate(inlets, len(outlets)):
                self._uses[node].append(_Terminal(head, port))
        for name in storage.with_role(Role.RESET):
            self._drivers[ports[name]] = self._add_clock(storage.most_stages(name))
        for name in storage.with_role(Role.PIXEL):
            self._drivers[ports[name]] = self._add_clock(storage.most_stages(name), name)

    def _feed_registers(self) -> None:
        """Wire up the clocks. Delay lines, and registers that a pulse flips, have none."""
        storage = self._storage
        unclocked = set(storage.with_role(Role.LINE, Role.READ_LATCH, Role.READ_REGISTER))
        for (name, _), port, hold in self._netlist.register_cells:
            inlet = _Terminal(self._drivers[port].instance, REGISTER_INLET)
            if name in unclocked:
                self._uses[hold].append(inlet)
            else:
                self._clock(inlet, port, hold, storage.most_stages(name))

    def _build(self, index: int, sinks: list[_Terminal]) -> None:
        if not sinks:
            return
        kind, operands, port = self._netlist.nodes[index]
        match kind:
            case Kind.ZERO:
                pass
            case Kind.GUN:
                gun = CellType.GUN if index < self._storage.first_node else CellType.GUN60
                self.links += ((_Terminal(self._add(gun), 0), sink) for sink in sinks)
            case Kind.INPUT:
                name = self._netlist.inputs[port]
                self.links += ((_Terminal(self._add(self._inputs, name), 0), s) for s in sinks)
            case Kind.INHIBIT | Kind.MASK:
                mask = CellType.MASK if index < self._storage.first_node else CellType.SLOT_MASK
                if index in self._storage.trunks:
                    self.hubs[len(self.types)] = self._storage.trunks[index]
                start, gates = self._chain(index)
                for sink in sinks:
                    inlet = self._gates(gates, sink, mask)
                    self._uses[start].append(inlet)
            case Kind.SHARE:
                self._uses[operands[0]] += self._net(sinks)
            case _:
                assert_never(kind)

    def _net(self, sinks: list[_Terminal]) -> list[_Terminal]:
        """A balanced tree of forks to these sinks. Gives its one inlet, if there is any sink."""
        for first in range(0, 2 * len(sinks) - 2, 2):
            fork = self._add(CellType.FORK)
            self.links += ((_Terminal(fork, out), sinks[first + out]) for out in (0, 1))
            sinks.append(_Terminal(fork, FORK_INLET))
        return sinks[-1:]

    def _absorb(self, register: int, port: int, gates: list[_Hitters]) -> list[_Hitters]:
        """Make a register a flip-flop, if a mask compares it with data. Gives the gates left."""
        masks = (x for x in gates if len(x) == 2 and port in map(self._port, x))
        if self._netlist.guns < tuning.FLIP_FLOP_GUNS or (mask := next(masks, None)) is None:
            return gates
        enables, others = [x for x in gates if len(x) == 1][:1], [*gates]
        for gate in mask, *enables:
            others.remove(gate)
        data = mask[self._port(mask[0]) == port]
        self.types[register] = FLIP_FLOPS[len(enables)]
        for inlet, node in enumerate(chain([data], *enables), REGISTER_INLET + 1):
            self._uses[node].append(_Terminal(register, inlet))
        return others

    def _port(self, index: int) -> int:
        """The input that a node is, or is a copy of; otherwise -1."""
        kind, operands, port = self._netlist.nodes[index]
        return self._port(operands[0]) if kind is Kind.SHARE else port

    def _chain(self, index: int) -> tuple[int, list[_Hitters]]:
        """The node at which the chain starts that ends in this one, and its gates, last first.

        A gate only takes gliders away, so their order is free. Those fed by guns go first.
        """
        nodes, gates = self._netlist.nodes, []
        while nodes[index].kind in (Kind.INHIBIT, Kind.MASK):
            gates.append(nodes[index].operands[1:])
            index = nodes[index].operands[0]
        return index, sorted(gates, key=lambda gate: all(self._is_private[n] for n in gate))

    def _clock(self, sink: _Terminal, port: int, hold: int, most_stages: int) -> None:
        """A register's clock, and the gates at which its glider may be shot down."""
        if (lane := self._netlist.flip_lane(hold)) is not None:
            _, gates = self._chain(lane)
        else:
            gates = [] if self._netlist.nodes[hold].kind is Kind.ZERO else [(hold,)]
        sink = self._gates(self._absorb(sink.instance, port, gates), sink, CellType.MASK)
        self.links.append((self._add_clock(most_stages), sink))

    def _add_clock(self, most_stages: int, name: str | None = None) -> _Terminal:
        clock = self._add(CellType.CLOCK, name)
        self.most_stages[clock] = most_stages
        return _Terminal(clock, 0)

    def _gates(self, gates: list[_Hitters], sink: _Terminal, mask: CellType) -> _Terminal:
        """Add the gates of a chain, back from its sink. Gives the inlet at which it starts."""
        for hitters in gates:
            gate = self._add(mask if hitters[1:] else CellType.INHIBIT)
            self.links.append((_Terminal(gate, PRODUCT), sink))
            sink = _Terminal(gate, THROUGH)
            for port, hitter in enumerate(hitters, THROUGH + 1):
                self._uses[hitter].append(_Terminal(gate, port))
        return sink
