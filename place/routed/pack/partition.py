"""Cuts a netlist into cells small enough to pack, and the signals that join them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lifesynth.core import progress
from lifesynth.core.netlist import Kind, Netlist
from lifesynth.parts.render import taking
from lifesynth.place.routed.fabric import grid, keepouts
from lifesynth.place.routed.fabric.grid import ORIGIN, Module
from lifesynth.place.routed.pack.clusters import cell_modules
from lifesynth.place.routed.pack.phases import Tree

# A cell holds at most so many wires and so many guns. Each cut costs a wire and at most one gun.
_WIRES, _GUNS = 4, 24


class Cell(NamedTuple):
    modules: tuple[Module, ...]  # any one of them will do
    names: dict[str | None, str]  # the port for each label of a stopper; the detector's is None
    takes: tuple[int, ...]  # the signal at each inlet
    makes: int | None  # the signal at its outlet


def partition(netlist: Netlist) -> list[Cell]:
    """Signals are numbered from 0. Exactly one cell makes each, and one or more take it."""
    cutter = _Cutter(netlist)
    cells = []
    with progress.task("Packing cells") as advance:
        for name, node in netlist.outputs:
            cells.append(cutter.cell(node, name, None))
            advance(1)
        for signal, node in enumerate(cutter.signals):  # grows as it is read
            cells.append(cutter.cell(node, None, signal))
            advance(1)
    return cells


@dataclass
class _Leaves:
    inputs: list[int] = field(default_factory=list)  # ports
    wires: list[int] = field(default_factory=list)  # nodes


class _Cutter:
    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self.signals: list[int] = []  # the node that each carries
        self._shared: dict[int, int] = {}
        self._cuts: set[tuple[int, int]] = set()  # (node, place): that operand comes by wire
        self._loads: list[tuple[int, int]] = []  # the wires and guns of each node's part of a cell
        for index, node in enumerate(netlist.nodes):
            if node.kind in (Kind.INHIBIT, Kind.MASK):
                wires, guns = self._load(index)
                while wires > _WIRES or guns > _GUNS:
                    self._cut(index)
                    wires, guns = self._load(index)
                self._loads.append((wires, guns))
            else:
                self._loads.append((1, 0) if node.kind is Kind.SHARE else (0, 1))

    def _load(self, index: int) -> tuple[int, int]:
        operands = enumerate(self._netlist.nodes[index].operands)
        loads = [(1, 0) if (index, n) in self._cuts else self._loads[o] for n, o in operands]
        return sum(wires for wires, _ in loads), sum(guns for _, guns in loads)

    def _cut(self, index: int) -> None:
        """Have the heaviest gate among the node's operands come by wire."""
        nodes = self._netlist.nodes
        weights = {
            place: self._loads[operand][0] * _GUNS + self._loads[operand][1] * _WIRES
            for place, operand in enumerate(nodes[index].operands)
            if (index, place) not in self._cuts and len(nodes[operand].operands) > 1
        }
        self._cuts.add((index, max(weights, key=weights.__getitem__)))

    def cell(self, index: int, output: str | None, signal: int | None) -> Cell:
        names: dict[str | None, str] = {} if output is None else {None: output}
        if self._netlist.nodes[index].kind is Kind.ZERO:
            return Cell((_lone_detector(),), names, (), None)
        while True:
            leaves = _Leaves()
            tree = self._tree(index, leaves, sparse=output is None)
            if modules := cell_modules(tree, output is not None):
                break
            self._cut(index)  # a single gate always packs; the tests try them all
        names |= {str(n): self._netlist.inputs[port] for n, port in enumerate(leaves.inputs)}
        return Cell(modules, names, tuple(map(self._signal, leaves.wires)), signal)

    def _tree(self, index: int, leaves: _Leaves, sparse: bool) -> Tree:
        """Recurses only as deep as a cell is large."""
        kind, operands, port = self._netlist.nodes[index]
        if kind is Kind.SHARE:
            return _wire(index, leaves)
        if not operands:
            label = len(leaves.inputs) if kind is Kind.INPUT else None
            leaves.inputs += [port] if kind is Kind.INPUT else []
            return Tree("gun60" if sparse else "gun", label=label)
        below = (
            _wire(operand, leaves)
            if (index, place) in self._cuts
            else self._tree(operand, leaves, sparse and place == 0)
            for place, operand in enumerate(operands)
        )
        return Tree(kind.value, tuple(below))

    def _signal(self, index: int) -> int:
        nodes = self._netlist.nodes
        if nodes[index].kind is not Kind.SHARE:
            self.signals.append(index)
            return len(self.signals) - 1
        if index not in self._shared:
            self._shared[index] = len(self.signals)
            self.signals.append(nodes[index].operands[0])
        return self._shared[index]


def _wire(index: int, leaves: _Leaves) -> Tree:
    leaves.wires.append(index)
    return Tree("wire", label=len(leaves.wires) - 1)


def _lone_detector() -> Module:
    detector = taking("detector", ORIGIN.glider)
    return grid.module([detector], [keepouts.of_part(detector)], (), ())
