"""A netlist as the router sees it: units, and the wires from their outlets to their inlets.

A *unit* is one gun, gate, fork, detector, register or clock. A *chain* is a stream from its source,
through the gates at which others hit it, to where it is used. A *net* is a shared signal's tree of
forks. A register is fed by its clock, through the gates that decide whether it flips.
"""

from collections import defaultdict
from collections.abc import Container, Generator, Iterator, Mapping
from itertools import compress
from typing import NamedTuple, assert_never

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from lifesynth.core.netlist import Kind, Netlist
from lifesynth.core.pattern import PanelPort
from lifesynth.place.clocked.clock import STAGES
from lifesynth.place.displays.pads import Pad
from lifesynth.place.memory.storage import Expanded, Role
from lifesynth.place.routed.fabric.keepouts import PORTS, WALLS
from lifesynth.place.routed.fabric.modules import Family, all_modules, members
from lifesynth.place.routed.kernel import Record, Records, inner, layout

NONE = -1
PRODUCT, THROUGH = 0, 1  # a gate's outlet, and the inlet in line with it
FORK_INLET, REGISTER_INLET = 2, 1
_KEEP_INLET = 4  # of a full head, within which its lane crosses others
MOST_TURNS = 31  # of one wire

UNIT = layout(
    first_module=np.int64,  # of those that can stand for it
    modules=np.int64,
    area=np.float64,  # in cells
    wires=(np.int64, PORTS),  # by port
    is_gate=np.bool_,
    is_fork=np.bool_,
    stores=np.bool_,  # it is a register or a delay line
    beyond=np.float64,  # for a pad, the generations that its signal takes after it
    is_private=np.bool_,  # there is no fork, register or pad here or anywhere upstream
    is_adrift=np.bool_,  # it is private, and all upstream is p30
    bulk=np.float64,  # the area of all upstream, if it is private
    most_stages=np.int64,  # that a clock can need
    group=np.int64,  # for a delay line, as in `storage.Helper`
    wall=np.int64,  # for a delay line or pad, the bit of the wall at which it stands
    berth=np.int64,  # and where along that wall, in half cells from its middle
    placed=np.bool_,
    aim_u=np.int64,  # where global placement wants it
    aim_v=np.int64,
    visit=np.int64,  # the last change that moved it,
    branch=np.int64,  # and the port of that change's root on which it hung
)

WIRE = layout(
    source=np.int64,
    outlet=np.int64,
    sink=np.int64,
    inlet=np.int64,
    dense=np.bool_,  # p30
    # Its phase is nobody's concern: all upstream is p30 and so crosses nothing, or it is only read.
    loose=np.bool_,
    visit=np.int64,
    items=np.int64,  # how many `route` holds
    route=(np.int64, 2 * MOST_TURNS + 1),  # lanes and reflectors by turns, from source to sink
)

_DELAYING = Family.REGISTER, Family.LINE  # every loop of wires has one of these
_HEADS = Family.WRITE_HEAD, Family.FULL_HEAD
_HOLLOW = 0.45  # the share of a head's room that counts, as it has its own gaps and wires in it
_P60 = {members(Family.GUN).start: Family.GUN60, members(Family.INPUT).start: Family.INPUT60}


class Schematic(NamedTuple):
    units: Records
    wires: Records
    names: dict[int, str]  # of the units that are inputs, detectors and registers

    def graph(self, loops: bool = False) -> "nx.MultiDiGraph[int]":
        """Units, joined by edges whose keys are the wires; into registers only with `loops`."""
        graph: nx.MultiDiGraph[int] = nx.empty_graph(len(self.units), nx.MultiDiGraph)
        ends = self.wires["source"].tolist(), self.wires["sink"].tolist()
        edges = zip(*ends, range(len(self.wires)), strict=True)
        graph.add_edges_from(compress(edges, loops | ~self.units["stores"][self.wires["sink"]]))
        return graph

    def modules_needed(self) -> int:
        """How many of `all_modules`, from the first."""
        ends = self.units["first_module"] + self.units["modules"]
        return int(ends.max(initial=members(Family.DETECTOR).stop))

    def of_family(self, *families: Family) -> NDArray[np.bool_]:
        return np.isin(self.units["first_module"], [n for each in families for n in members(each)])

    def set_stages(self, stages: int) -> None:
        """Of every clock that can need so many."""
        for clock in np.flatnonzero(self.of_family(Family.CLOCK)):
            unit = self.units[clock]
            module = members(Family.CLOCK)[STAGES.index(min(stages, unit["most_stages"]))]
            unit["first_module"], unit["modules"] = module, 1
            unit["area"] = len(all_modules()[module].room)

    def trees(self, joining: NDArray[np.bool_]) -> NDArray[np.int64]:
        """Numbers the units, alike where some of the `joining` wires lead from one to the other."""
        forest: nx.Graph[int] = nx.empty_graph(len(self.units))
        forest.add_edges_from(self.wires[["source", "sink"]][joining].tolist())
        tree = np.zeros(len(self.units), dtype=np.int64)
        for number, units in enumerate(nx.connected_components(forest)):
            tree[[*units]] = number
        return tree

    def chain(self, wire: int) -> list[int]:
        """The wires of the chain that holds this one, from its start."""
        units, wires = self.units, self.wires
        while units["is_gate"][source := wires["source"][wire]]:
            wire = units["wires"][source, THROUGH]
        chain = [wire]
        while units["is_gate"][sink := wires["sink"][wire]] and wires["inlet"][wire] == THROUGH:
            chain.append(wire := units["wires"][sink, PRODUCT])
        return chain

    def classify(self) -> None:
        """Work out which units are private and which wires loose, as the wires now run."""
        units, wires, graph = self.units, self.wires, self.graph()
        is_private = (~units["is_fork"] & ~self.of_family(*_DELAYING, Family.INPUT_PAD)).tolist()
        is_adrift = np.bincount(wires["sink"], ~wires["dense"], len(units)) == 0
        bulk = units["area"].tolist()
        for unit in nx.topological_sort(graph):
            is_private[unit] &= all(is_private[feeder] for feeder in graph.pred[unit])
            is_adrift[unit] &= is_private[unit] and all(is_adrift[n] for n in graph.pred[unit])
            bulk[unit] = is_private[unit] and bulk[unit] + sum(bulk[n] for n in graph.pred[unit])
        units["is_private"], units["is_adrift"], units["bulk"] = is_private, is_adrift, bulk
        wires["loose"] = wires["dense"] & units["is_adrift"][wires["source"]] | self.are_read()

    def are_read(self) -> NDArray[np.bool_]:
        return self.of_family(Family.DETECTOR, Family.PAD).take(self.wires["sink"])

    def make_p60(self, wire: int) -> int:
        """Let a p30 chain cross others, at the price of a gun. Gives the unit that has changed."""
        chain = self.chain(wire)
        gun = int(self.wires["source"][chain[0]])
        self.wires["dense"][chain] = False
        self.wires["loose"][chain] = self.are_read()[chain]
        _set_family(self.units[gun], _P60[self.units["first_module"][gun]])
        return gun


@inner
def other_end(wire: Record, unit: int) -> int:
    return int(wire.source + wire.sink - unit)


def _set_family(unit: Record, family: Family) -> None:
    modules = members(family)
    unit["first_module"], unit["modules"] = modules.start, len(modules)
    unit["area"] = len(all_modules()[modules.start].room) * (_HOLLOW if family in _HEADS else 1)
    unit["is_gate"] = family in (Family.INHIBIT, Family.MASK, Family.SLOT_MASK)
    unit["is_fork"], unit["stores"] = family is Family.FORK, family in _DELAYING


class _Terminal(NamedTuple):
    unit: int
    port: int


def schematic_of(
    netlist: Netlist,
    stages: int | None = None,
    storage: Expanded | None = None,
    pads: Mapping[PanelPort, Pad] | None = None,
) -> Schematic:
    """Nodes are built anew at each use, but for SHAREs and registers. `stages` is for clocks."""
    unfolded = _Unfolding(netlist, Family.SWITCH if stages else Family.INPUT, storage, pads or ())
    links = list(unfolded.links())
    units, wires = np.zeros(len(unfolded.families), UNIT), np.zeros(len(links), WIRE)
    for unit, family in zip(units, unfolded.families, strict=True):
        _set_family(unit, family)
    ends = np.array([(*source, *sink) for source, sink in links], np.int64).reshape(-1, 4).T
    wires["source"], wires["outlet"], wires["sink"], wires["inlet"] = ends
    units["wires"] = NONE
    for unit, port in (ends[:2], ends[2:]):
        units["wires"][unit, port] = np.arange(len(wires))
    schematic = Schematic(units, wires, unfolded.names)
    _moor_pads(schematic, pads or {})
    if storage:
        lines = np.flatnonzero(schematic.of_family(Family.LINE)).tolist()
        units["group"][lines] = [storage.helpers[unfolded.names[line]].group for line in lines]
    if stages:
        units["most_stages"][[*unfolded.clocks]] = [*unfolded.clocks.values()]
        schematic.set_stages(stages)
    for wire in np.flatnonzero(np.isin(units["first_module"][wires["source"]], [*_P60])).tolist():
        wires["dense"][schematic.chain(wire)] = True
    is_keep = schematic.of_family(Family.FULL_HEAD)[wires["sink"]] & (wires["inlet"] == _KEEP_INLET)
    takes_p60 = (units["is_fork"] | schematic.of_family(Family.PAD))[wires["sink"]] | is_keep
    for wire in np.flatnonzero(takes_p60 & wires["dense"]).tolist():
        schematic.make_p60(wire)
    schematic.classify()
    return schematic


def _moor_pads(schematic: Schematic, pads: Mapping[PanelPort, Pad]) -> None:
    units, _, names = schematic
    for side, family in ("input", Family.INPUT_PAD), ("output", Family.PAD):
        for unit in np.flatnonzero(schematic.of_family(family)).tolist():
            wall, place, delay = pads[PanelPort(side, names[unit])]
            units["wall"][unit], units["berth"][unit] = 1 << WALLS.index(wall), 2 * place
            units["beyond"][unit] = delay


class _Unfolding:
    def __init__(
        self, netlist: Netlist, inputs: Family, storage: Expanded | None, pads: Container[PanelPort]
    ) -> None:
        self.netlist, self.inputs, self._pads = netlist, inputs, pads
        self._storage = storage or Expanded(netlist, len(netlist.nodes))
        self._ports = len(netlist.input_ports)
        self._entering: dict[int, list[_Terminal]] = {  # the uses of each input that has a pad
            port: []
            for port, name in enumerate(netlist.input_ports)
            if PanelPort("input", name) in pads
        }
        self.families: list[Family] = []
        self.names: dict[int, str] = {}
        self.clocks: dict[int, int] = {}  # the most stages that each can need
        self._is_private: list[bool] = []
        for kind, operands, port in netlist.nodes:
            below = all(self._is_private[operand] for operand in operands)
            has_one_source = port >= self._ports or port in self._entering
            is_shared = kind is Kind.SHARE or (kind is Kind.INPUT and has_one_source)
            self._is_private.append(below and not is_shared)

    def _add(self, family: Family, name: str | None = None) -> int:
        if name is not None:
            self.names[len(self.families)] = name
        self.families.append(family)
        return len(self.families) - 1

    def links(self) -> Iterator[tuple[_Terminal, _Terminal]]:
        """Each wire's source and sink. A node is built once all its uses are known."""
        nodes = self.netlist.nodes
        uses: dict[int, list[_Terminal]] = defaultdict(list)
        for name, index in self.netlist.ports:
            family = Family.PAD if PanelPort("output", name) in self._pads else Family.DETECTOR
            uses[index].append(_Terminal(self._add(family, name), 0))
        lines = set(self._storage.with_role(Role.LINE, Role.LAST_LINE))
        unclocked = lines.union(self._storage.with_role(Role.READ_LATCH))
        registers = [
            self._add(Family.LINE if name in lines else Family.REGISTER, name)
            for name, _ in self.netlist.registers
        ]
        readers: list[list[_Terminal]] = [[] for _ in registers]
        for register, (*_, hold) in zip(registers, self.netlist.register_cells, strict=True):
            if self.names[register] in unclocked:
                uses[hold].append(_Terminal(register, REGISTER_INLET))
            else:
                yield from self._clocked(register, hold, uses)
        yield from self._heads({self.names[unit]: unit for unit in registers}, uses)
        for index in reversed(range(len(nodes))):
            kind, operands, port = nodes[index]
            sinks = uses.pop(index, [])
            match kind:
                case Kind.ZERO:
                    pass
                case Kind.GUN:
                    gun = Family.GUN if index < self._storage.first_node else Family.GUN60
                    yield from ((_Terminal(self._add(gun), 0), sink) for sink in sinks)
                case Kind.INPUT if port >= self._ports:
                    readers[port - self._ports] += sinks
                case Kind.INPUT if port in self._entering:
                    self._entering[port] += sinks
                case Kind.INPUT:
                    name = self.netlist.inputs[port]
                    yield from ((_Terminal(self._add(self.inputs, name), 0), s) for s in sinks)
                case Kind.INHIBIT | Kind.MASK:
                    for sink in sinks:
                        start, inlet = yield from self._gates(index, sink, uses)
                        uses[start].append(inlet)
                case Kind.SHARE:
                    yield from self._net(sinks)
                    uses[operands[0]] += sinks
                case _:
                    assert_never(kind)
        pads = [self._add(Family.INPUT_PAD, self.netlist.inputs[port]) for port in self._entering]
        for unit, sinks in zip(registers + pads, [*readers, *self._entering.values()], strict=True):
            yield from self._net(sinks)
            yield _Terminal(unit, 0), (sinks or [_Terminal(self._add(Family.DETECTOR), 0)])[0]

    def _heads(
        self, helpers: dict[str, int], uses: dict[int, list[_Terminal]]
    ) -> Iterator[tuple[_Terminal, _Terminal]]:
        for fed, inlets in self._storage.heads:
            head = self._add(Family.FULL_HEAD if fed[1:] else Family.WRITE_HEAD)
            for port, name in enumerate(fed):
                yield _Terminal(head, port), _Terminal(helpers[name], REGISTER_INLET)
            for port, node in enumerate(inlets, len(fed)):
                uses[node].append(_Terminal(head, port))

    def _net(self, sinks: list[_Terminal]) -> Iterator[tuple[_Terminal, _Terminal]]:
        """Leaves in `sinks` only the inlet of the fork that feeds them all."""
        while len(sinks) > 1:
            fork = self._add(Family.FORK)
            yield from ((_Terminal(fork, out), sinks[out]) for out in (0, 1))
            sinks[:] = [*sinks[2:], _Terminal(fork, FORK_INLET)]

    def _clocked(
        self, register: int, hold: int, uses: dict[int, list[_Terminal]]
    ) -> Iterator[tuple[_Terminal, _Terminal]]:
        sink = _Terminal(register, REGISTER_INLET)
        if (lane := self.netlist.flip_lane(hold)) is not None:
            _, sink = yield from self._gates(lane, sink, uses)
        elif self.netlist.nodes[hold].kind is not Kind.ZERO:
            gate = self._add(Family.INHIBIT)
            yield _Terminal(gate, PRODUCT), sink
            sink = _Terminal(gate, THROUGH)
            uses[hold].append(_Terminal(gate, THROUGH + 1))
        clock = self._add(Family.CLOCK)
        self.clocks[clock] = self._storage.most_stages(self.names[register])
        yield _Terminal(clock, 0), sink

    def _gates(
        self, index: int, sink: _Terminal, uses: dict[int, list[_Terminal]]
    ) -> Generator[tuple[_Terminal, _Terminal], None, tuple[int, _Terminal]]:
        """The gates of a chain. Gives the node at which it starts, and the inlet for that.

        A gate only takes gliders away, so their order is free. Those fed by guns go first.
        """
        nodes, gates = self.netlist.nodes, []
        mask = Family.MASK if index < self._storage.first_node else Family.SLOT_MASK
        while nodes[index].kind in (Kind.INHIBIT, Kind.MASK):
            gates.append(nodes[index])
            index = nodes[index].operands[0]
        gates.sort(key=lambda gate: all(self._is_private[n] for n in gate.operands[1:]))
        for kind, (_, *hitters), _ in gates:
            gate = self._add(mask if kind is Kind.MASK else Family.INHIBIT)
            yield _Terminal(gate, PRODUCT), sink
            sink = _Terminal(gate, THROUGH)
            for port, hitter in enumerate(hitters, THROUGH + 1):
                uses[hitter].append(_Terminal(gate, port))
        return index, sink
