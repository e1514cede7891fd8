"""From a netlist to the distinct forms that its forest is built of.

Where a part stands does not depend on which input a stopper belongs to. So subtrees that differ
only in their inputs are one *form*, which is laid out once however often it occurs.
"""

from enum import Enum, auto
from typing import NamedTuple, assert_never

import networkx as nx

from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.netlist import Kind, Netlist
from lifesynth.core.numbers import count


class FormKind(Enum):
    NOTHING = auto()  # the constant 0
    GUN = auto()
    INPUT = auto()
    CROSS = auto()  # (main, side): the side is an inhibitor, or a PAIR for a mask
    PAIR = auto()  # (p, q): both products of their collision, side by side


class TreeForm(NamedTuple):
    kind: FormKind
    operands: tuple[int, ...] = ()


class Tree(NamedTuple):
    output: str
    form: int
    ports: tuple[str, ...]  # the input of each stopper, main operands first


class Plan(NamedTuple):
    """A forest's forms. `graph` has each one's `form` and `guns`, and an edge to each user."""

    graph: "nx.DiGraph[int]"
    trees: tuple[Tree, ...]

    @property
    def guns(self) -> int:
        """The forest's guns. The constant 0 counts as one here, as it too takes room."""
        return sum(self.graph.nodes[tree.form]["guns"] for tree in self.trees)


def refuse_past(limit: int, placer: str, netlist: Netlist) -> None:
    guns = _guns(netlist)
    total = sum(guns[root] for _, root in netlist.outputs)
    if total > limit:
        raise LimitError(
            f"as trees, {netlist.name} needs {count(total)} guns; "
            f"the {placer} placer's limit is {limit:,}",
            hint="use --placer routed, which builds a shared signal only once",
        )


def plan(netlist: Netlist, reorder: bool) -> Plan:
    """Find the netlist's forms. With `reorder`, the small subtrees hit each lane first."""
    if not netlist.outputs:
        raise LifesynthError(f"{netlist.name} has no outputs, so there is nothing to place")
    lanes = _lanes(netlist, _guns(netlist) if reorder else [0] * len(netlist.nodes))
    graph: nx.DiGraph[int] = nx.DiGraph()
    known: dict[TreeForm, int] = {}

    def add(kind: FormKind, *operands: int) -> int:
        form = TreeForm(kind, operands)
        if form not in known:
            known[form] = index = len(known)
            size = sum(graph.nodes[operand]["guns"] for operand in operands) or 1
            graph.add_node(index, form=form, guns=size)
            graph.add_edges_from((operand, index) for operand in operands)
        return known[form]

    forms: dict[int, int] = {}
    for head, (source, hits) in sorted(lanes.items()):
        form = add(_source(netlist.nodes[source].kind))
        for hit in hits:
            sides = [forms[node] for node in hit]
            side = sides[0] if len(sides) == 1 else add(FormKind.PAIR, *sides)
            form = add(FormKind.CROSS, form, side)
        forms[head] = form
    trees = (Tree(name, forms[n], _ports(netlist, lanes, n)) for name, n in netlist.outputs)
    return Plan(graph, tuple(trees))


def _source(kind: Kind) -> FormKind:
    match kind:
        case Kind.ZERO:
            return FormKind.NOTHING
        case Kind.GUN:
            return FormKind.GUN
        case Kind.INPUT:
            return FormKind.INPUT
        case Kind.INHIBIT | Kind.MASK | Kind.SHARE:
            raise ValueError(f"no lane starts at a node of kind {kind}")
    assert_never(kind)


_Hit = tuple[int, ...]  # the node of an inhibitor, or the two of a mask
_HitsByLane = dict[int, tuple[int, list[_Hit]]]  # by a lane's last node: its source and hits


def _guns(netlist: Netlist) -> list[int]:
    guns: list[int] = []
    for kind, operands, _ in netlist.nodes:
        guns.append(sum(guns[operand] for operand in operands) or int(kind is not Kind.ZERO))
    return guns


def _lanes(netlist: Netlist, weights: list[int]) -> _HitsByLane:
    lanes: _HitsByLane = {}
    pending = [root for _, root in netlist.outputs]
    while pending:
        head = node = pending.pop()
        if head in lanes:
            continue
        hits = []
        while operands := netlist.nodes[node].operands:
            node, *hit = operands
            if hit:  # a SHARE has none, and stands for its operand
                hits.append(tuple(hit))
                pending += hit
        hits.reverse()  # from the gun onwards, which a stable sort keeps among equals
        lanes[head] = node, sorted(hits, key=lambda hit: sum(weights[x] for x in hit))
    return lanes


def _ports(netlist: Netlist, lanes: _HitsByLane, root: int) -> tuple[str, ...]:
    ports = []
    pending = [root]
    while pending:
        source, hits = lanes[pending.pop()]
        if netlist.nodes[source].kind is Kind.INPUT:
            ports.append(netlist.inputs[netlist.nodes[source].port])
        pending += reversed([node for hit in hits for node in hit])
    return tuple(ports)
