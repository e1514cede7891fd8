"""Choose which nodes of a mapped netlist are built once and duplicated.

Whether a node is worth sharing depends on what lies below it (the cost of one copy) and on what
lies above it (how many copies are consumed). A sweep in either direction changes only the side
that it has passed and keeps that side's figures up to date, so every decision is exact given all
the others, and the cost never rises.
"""

from collections.abc import Sequence
from itertools import zip_longest

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.netlist import DUPLICATOR_GUNS, Kind, Netlist, NetlistBuilder, Node
from lifesynth.parts.costs import USE
from lifesynth.synth.library.prices import P60
from lifesynth.synth.rules.rewrites import AsWritten
from lifesynth.synth.shared.cost import cost
from lifesynth.synth.synthesis import synthesise

_SWEEPS = 8  # two or three settle a real circuit


def as_written(circuit: Circuit, library: Library) -> Netlist:
    """The circuit gate for gate, and proved, with its signals shared where that pays."""
    return share_as_written(synthesise(circuit, library, AsWritten()))


def share_as_written(netlist: Netlist) -> Netlist:
    """The same form, with SHARE nodes wherever duplicating is cheaper than building again.

    SHARE nodes that it already has are weighed afresh.
    """
    forest = with_shares(netlist)
    candidates = []
    for start_upwards in (True, False):
        choice = _ShareChoice(forest)
        choice.settle(start_upwards)
        candidates.append(with_shares(forest, choice.shared))
    return min(candidates, key=cost)


class _ShareChoice:
    def __init__(self, forest: Netlist) -> None:
        self.forest = forest
        count = len(forest.nodes)
        self.shared = [bool(node.operands) for node in forest.nodes]
        self.size = [1.0] * count  # the cost of one copy
        self.from_gun = [True] * count  # whether its lane starts at a gun, not at a SHARE
        self.uses = [0] * count  # copies consumed
        self.lanes = [0] * count  # those of them that go on to be a SHARE's lane

    def settle(self, start_upwards: bool) -> None:
        self._downwards(decide=False)
        self._upwards(decide=start_upwards)
        for _ in range(_SWEEPS):
            before = list(self.shared)
            self._downwards(decide=True)
            self._upwards(decide=True)
            if self.shared == before:
                break
        self._downwards(decide=True)

    def _pays(self, index: int) -> bool:
        uses, size = self.uses[index], self.size[index]
        fee = P60 if self.from_gun[index] else 0
        once = size + fee + USE * uses - DUPLICATOR_GUNS
        return uses > 1 and once < size * uses + fee * self.lanes[index]

    def _upwards(self, decide: bool) -> None:
        shared, size = self.shared, self.size
        for index, (_, operands, _) in enumerate(self.forest.nodes):
            if operands:
                size[index] = sum(USE if shared[o] else size[o] for o in operands)
                self.from_gun[index] = self.from_gun[operands[0]] and not shared[operands[0]]
                if decide:
                    shared[index] = self._pays(index)

    def _downwards(self, decide: bool) -> None:
        nodes, shared = self.forest.nodes, self.shared
        uses = self.uses = [0] * len(nodes)
        lanes = self.lanes = [0] * len(nodes)
        for _, index in self.forest.outputs:
            uses[index] += 1
        for index in reversed(range(len(nodes))):
            operands = nodes[index].operands
            if operands:
                shared[index] = self._pays(index) if decide else shared[index] and uses[index] > 1
                for operand in operands:
                    uses[operand] += 1 if shared[index] else uses[index]
                lanes[operands[0]] += 1 if shared[index] else lanes[index]


def with_shares(netlist: Netlist, shared: Sequence[bool] = ()) -> Netlist:
    """The netlist with a SHARE on the marked nodes and nowhere else. Equal nodes merge."""
    builder = NetlistBuilder(netlist.inputs)
    new: list[int] = []
    for (kind, operands, port), marked in zip_longest(netlist.nodes, shared):
        if kind is Kind.SHARE:
            new.append(new[operands[0]])
        else:
            index = builder.add(Node(kind, tuple(new[o] for o in operands), port))
            new.append(builder.share(index) if marked else index)
    return builder.build(netlist.name, ((name, new[node]) for name, node in netlist.outputs))
