"""Cuts a netlist into clusters small enough to pack, and the nets that join them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, assert_never

from lifesynth.core import progress
from lifesynth.core.layout import Placed
from lifesynth.core.netlist import Kind, Netlist
from lifesynth.parts.render import taking
from lifesynth.place.routed.fabric import grid, keepouts
from lifesynth.place.routed.fabric.grid import ORIGIN, Module
from lifesynth.place.routed.pack.clusters import cluster_modules
from lifesynth.place.routed.pack.phases import GateTree
from lifesynth.place.routed.tuning import PACK


class Cluster(NamedTuple):
    modules: tuple[Module, ...]  # any one of them will do
    names: dict[str | None, str]  # the port for each label of a stopper; the detector's is None
    takes: tuple[int, ...]  # the net at each inlet
    makes: int | None  # the net at its outlet

    def named(self, parts: Iterable[Placed]) -> Iterator[Placed]:
        for part in parts:
            is_port = part.port is not None or part.kind == "detector"
            yield part._replace(port=self.names[part.port]) if is_port else part


def pack(netlist: Netlist) -> list[Cluster]:
    """Nets are numbered from 0. Exactly one cluster makes each, and one or more take it."""
    cutter = _Partitioner(netlist)
    clusters = []
    with progress.task("Packing clusters") as advance:
        for name, node in netlist.outputs:
            clusters.append(cutter.cluster(node, name, None))
            advance(1)
        for net, node in enumerate(cutter.nets):  # grows as it is read
            clusters.append(cutter.cluster(node, None, net))
            advance(1)
    return clusters


class _ClusterLeaves(NamedTuple):
    inputs: list[int]  # ports
    wires: list[int]  # nodes


class _Partitioner:
    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self.nets: list[int] = []  # the node that each carries
        self._shared: dict[int, int] = {}
        self._cuts: set[tuple[int, int]] = set()  # (node, place): that operand comes by wire
        self._loads: list[tuple[int, int]] = []  # each node's wires and guns, in its cluster
        for index, node in enumerate(netlist.nodes):
            match node.kind:
                case Kind.INHIBIT | Kind.MASK:
                    while (load := self._load(index))[0] > PACK.wires or load[1] > PACK.guns:
                        self._cut(index)
                    self._loads.append(load)
                case Kind.SHARE | Kind.ZERO | Kind.GUN | Kind.INPUT:
                    self._loads.append((1, 0) if node.kind is Kind.SHARE else (0, 1))
                case _:
                    assert_never(node.kind)

    def _load(self, index: int) -> tuple[int, int]:
        operands = enumerate(self._netlist.nodes[index].operands)
        loads = [(1, 0) if (index, n) in self._cuts else self._loads[o] for n, o in operands]
        return sum(wires for wires, _ in loads), sum(guns for _, guns in loads)

    def _cut(self, index: int) -> None:
        """Have the heaviest gate among the node's operands come by wire."""
        nodes = self._netlist.nodes
        weights = {
            place: self._loads[operand][0] * PACK.guns + self._loads[operand][1] * PACK.wires
            for place, operand in enumerate(nodes[index].operands)
            if (index, place) not in self._cuts and len(nodes[operand].operands) > 1
        }
        self._cuts.add((index, max(weights, key=weights.__getitem__)))

    def cluster(self, index: int, output: str | None, net: int | None) -> Cluster:
        names: dict[str | None, str] = {} if output is None else {None: output}
        if self._netlist.nodes[index].kind is Kind.ZERO:
            detector = taking("detector", ORIGIN.glider)
            alone = grid.module([detector], [keepouts.of_part(detector)], (), ())
            return Cluster((alone,), names, (), None)
        while True:
            leaves = _ClusterLeaves([], [])
            tree = self._tree(index, leaves, sparse=output is None)
            if modules := cluster_modules(tree, output is not None):
                break
            self._cut(index)  # a single gate always packs; the tests try them all
        names |= {str(n): self._netlist.inputs[port] for n, port in enumerate(leaves.inputs)}
        return Cluster(modules, names, tuple(map(self._net, leaves.wires)), net)

    def _tree(self, index: int, leaves: _ClusterLeaves, sparse: bool) -> GateTree:
        """Recurses only as deep as a cluster is large."""
        kind, operands, port = self._netlist.nodes[index]
        if kind is Kind.SHARE:
            return _wire(index, leaves)
        if not operands:
            label = len(leaves.inputs) if kind is Kind.INPUT else None
            leaves.inputs.extend([port] if kind is Kind.INPUT else [])
            return GateTree("gun60" if sparse else "gun", label=label)
        below = (
            _wire(operand, leaves)
            if (index, place) in self._cuts
            else self._tree(operand, leaves, sparse and place == 0)
            for place, operand in enumerate(operands)
        )
        return GateTree(kind.value, tuple(below))

    def _net(self, index: int) -> int:
        nodes = self._netlist.nodes
        if nodes[index].kind is not Kind.SHARE:
            self.nets.append(index)
            return len(self.nets) - 1
        if index not in self._shared:
            self._shared[index] = len(self.nets)
            self.nets.append(nodes[index].operands[0])
        return self._shared[index]


def _wire(index: int, leaves: _ClusterLeaves) -> GateTree:
    leaves.wires.append(index)
    return GateTree("wire", label=len(leaves.wires) - 1)
