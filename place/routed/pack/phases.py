"""Chooses a phase for every lane of a cluster, so that it needs the fewest reflectors.

Inside a cluster, lanes lie on streets but need not keep the discipline, since no wire crosses them.
A lane's *class* says how it departs from it. Classes survive the grid's symmetries, and two
classes alone decide what their lanes do when they meet. Wires arrive and leave in class `STREET`.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from lifesynth.core.geometry import Glider, Heading, Meeting, meeting
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import VANISHING
from lifesynth.place.routed.fabric.grid import ORIGIN, PERIOD

REFLECTORS = ("buckaroo", "snark", "bumper", "bouncer")

# Class n is a lane n % 60 generations behind its street, which runs the wrong way if n >= 60.
STREET = 0
_CLASSES = 2 * PERIOD

_COLLISIONS = sorted(VANISHING, key=lambda met: (abs(met.delay), met))


class GateTree(NamedTuple):
    """The logic of a cluster. A leaf's `kind` is "wire", "gun" or "gun60"."""

    kind: str  # or "inhibit" or "mask", with operands as in a Netlist
    operands: tuple["GateTree", ...] = ()
    label: int | None = None  # numbers the wires, and apart from them the guns that are inputs

    @property
    def is_sparse(self) -> bool:
        """Whether its stream is p60."""
        return self.operands[0].is_sparse if self.operands else self.kind != "gun"


class PhasePlan(NamedTuple):
    """A tree whose lane starts in `phase` and then takes `turns`. It has no labels, so that
    equal pieces of different clusters have equal plans."""

    kind: str
    is_input: bool
    phase: int
    turns: tuple[str, ...]
    operands: tuple["PhasePlan", ...] = ()
    side_turn: str | None = None  # in a mask, the reflector that turns the last operand's product


def glider_of(phase: int) -> Glider:
    """A glider of this class at the origin."""
    heading = Heading.NW if phase >= PERIOD else Heading.SE
    return ORIGIN.glider._replace(heading=heading, time=phase % PERIOD)


def _after(phase: int, met: Meeting) -> int:
    """The class of the lane that stands to a lane of class `phase` as `met` says."""
    wrong_way = (phase >= PERIOD) == met.odd
    return wrong_way * PERIOD + (phase + met.delay + PERIOD // 2) % PERIOD


def _turned(phase: int, kind: str) -> int:
    part = PARTS[kind]
    assert part.inlet
    return _after(phase, meeting(part.inlet, part.outlets[0]))


def _reflectors(sparse: bool) -> list[str]:
    return [kind for kind in REFLECTORS if sparse or PARTS[kind].spacing < PERIOD]


@cache
def _turns(sparse: bool) -> tuple[list[list[tuple[str, ...]]], NDArray[np.float64]]:
    """The fewest reflectors that lead from each class to each other, and how many they are."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    for phase, kind in product(range(_CLASSES), _reflectors(sparse)):
        graph.add_edge(phase, _turned(phase, kind), kind=kind)
    kinds = nx.get_edge_attributes(graph, "kind")
    paths = dict(nx.all_pairs_shortest_path(graph))
    turns = [
        [tuple(kinds[edge] for edge in nx.utils.pairwise(paths[a][b])) for b in range(_CLASSES)]
        for a in range(_CLASSES)
    ]
    return turns, np.array([[len(t) for t in row] for row in turns], dtype=np.float64)


class _PhaseChoice(NamedTuple):
    """One way to build a gate: the classes of its other operands, for each class of its lane."""

    order: tuple[int, ...]
    phases: tuple[NDArray[np.int64], ...]
    side_turn: str | None = None


@cache
def _ways(sparse: tuple[bool, ...]) -> list[_PhaseChoice]:
    """For a gate whose operands after the first are p60 or not, as given."""
    partner = {met: np.array([_after(c, met) for c in range(_CLASSES)]) for met in _COLLISIONS}
    if len(sparse) == 1:
        return [_PhaseChoice((1,), (phases,)) for phases in partner.values()]
    hits = {int(phases[STREET]) for phases in partner.values()}
    return [
        _PhaseChoice(order, (p, q[p]), kind)
        for p, q in product(partner.values(), repeat=2)
        for order in ((1, 2), (2, 1))
        for kind in _reflectors(sparse[order[1] - 1])
        if _turned(int(q[p[STREET]]), kind) in hits
    ]


class _ReflectorCounts(NamedTuple):
    """For each class: the reflectors that a tree needs, and how to get by with so few."""

    total: NDArray[np.float64]
    start: NDArray[np.int64]  # the class before the last turns
    way: NDArray[np.int64]  # by starting class
    operands: tuple["_ReflectorCounts", ...]


def _ways_of(tree: GateTree) -> list[_PhaseChoice]:
    return _ways(tuple(operand.is_sparse for operand in tree.operands[1:]))


def _costs(tree: GateTree) -> _ReflectorCounts:
    operands = tuple(map(_costs, tree.operands))
    own, way = np.zeros(_CLASSES), np.zeros(_CLASSES, dtype=np.int64)
    if tree.kind == "wire":
        own[np.arange(_CLASSES) != STREET] = np.inf
    elif operands:
        chosen = (zip(way.order, way.phases, strict=True) for way in _ways_of(tree))
        options = np.array([sum(operands[n].total[p] for n, p in pairs) for pairs in chosen])
        own, way = operands[0].total + options.min(axis=0), options.argmin(axis=0)
    totals = own[:, None] + _turns(tree.is_sparse)[1]
    return _ReflectorCounts(totals.min(axis=0), totals.argmin(axis=0), way, operands)


def _plan(tree: GateTree, costs: _ReflectorCounts, phase: int, leaves: list[GateTree]) -> PhasePlan:
    start = int(costs.start[phase])
    turns = _turns(tree.is_sparse)[0][start][phase]
    if not tree.operands:
        leaves.append(tree)
        return PhasePlan(tree.kind, tree.kind != "wire" and tree.label is not None, start, turns)
    way = _ways_of(tree)[costs.way[start]]
    wanted = [(0, start), *((n, int(p[start])) for n, p in zip(way.order, way.phases, strict=True))]
    operands = tuple(_plan(tree.operands[n], costs.operands[n], c, leaves) for n, c in wanted)
    return PhasePlan(tree.kind, False, start, turns, operands, way.side_turn)


def plan(tree: GateTree, onto_street: bool) -> tuple[PhasePlan, list[GateTree]]:
    """The cheapest plan, and the tree's leaves in the order in which the plan has them.

    The result leaves in class `STREET` if `onto_street`.
    """
    costs = _costs(tree)
    leaves: list[GateTree] = []
    return _plan(tree, costs, STREET if onto_street else int(costs.total.argmin()), leaves), leaves
