"""Lays trees out from the guns up, keeping a few good shapes of every subtree.

Which shape is best depends on the subtree's *company*: the guns that will soon be joined to it.
Large company can fill large corners, and deserves a wider choice. With a single gun for company, as
in a chain, only the box counts, so a long lane turns to and fro instead of growing a huge square.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import networkx as nx

from lifesynth.place.trees import joints
from lifesynth.place.trees.docking import Docking, ShapePrices, cheapest
from lifesynth.place.trees.joints import Joint
from lifesynth.place.trees.plan import FormKind, Plan
from lifesynth.place.trees.shapes import Shape, join
from lifesynth.place.trees.tuning import PACKER
from lifesynth.progress import Advance


@dataclass(frozen=True)
class Beam:
    width: int  # shapes kept of a small subtree
    variety: float  # how far their hulls must differ, as a share of their width
    credit: float  # the share of a useful corner that is taken off a shape's area
    timing_weight: float  # the cells of area that one generation of delay is worth

    def finished(self, plan: Plan, advance: Advance) -> dict[int, list[Shape]]:
        """Shapes for the form of each tree, detector included. Advances once for each form."""
        graph = plan.graph
        company, links = _company(plan), _links(plan)
        roots = {tree.form for tree in plan.trees}
        users = dict(graph.out_degree)
        offers: dict[int, list[Shape]] = {}
        results = {}
        for node in nx.lexicographical_topological_sort(graph):
            kind, operands = graph.nodes[node]["form"]
            guns = graph.nodes[node]["guns"]
            search = _FormSearch(self, guns, company[node], links[node])
            offers[node] = search.build(kind, [offers[operand] for operand in operands])
            if node in roots:
                results[node] = search.close(offers[node])
            if users[node] and kind is not FormKind.PAIR and guns >= PACKER.turn_from:
                offers[node] += search.turn(offers[node])
            for operand in graph.pred[node]:
                users[operand] -= 1
                if not users[operand]:
                    del offers[operand]
            advance(1)
        return results


def _company(plan: Plan) -> dict[int, float]:
    graph = plan.graph
    guns = nx.get_node_attributes(graph, "guns")
    total = plan.guns
    company = dict.fromkeys(graph, 0.0)
    for tree in plan.trees:
        company[tree.form] = min(guns[tree.form], total - guns[tree.form])
    for user in reversed(list(nx.topological_sort(graph))):
        for node in graph.pred[user]:
            company[node] = max(
                company[node], guns[user] - guns[node], PACKER.foresight * company[user]
            )
    return company


def _links(plan: Plan) -> dict[int, int]:
    """How many links of a chain follow each form. A long chain is densest as a narrow strip."""
    guns = nx.get_node_attributes(plan.graph, "guns")
    links: dict[int, int] = {}
    for node in reversed(list(nx.topological_sort(plan.graph))):
        users = (
            user for user in plan.graph.succ[node] if guns[user] - guns[node] <= PACKER.link_guns
        )
        links[node] = max((links[user] + 1 for user in users), default=0)
    return links


class _FormSearch:
    def __init__(self, beam: Beam, guns: int, company: float, links: int) -> None:
        self._size = min(guns, company or guns)
        widening = max(1, math.sqrt(self._size / PACKER.widen_from))
        self._count = int(beam.width * min(PACKER.widest, widening))
        self._variety = beam.variety
        corner = PACKER.gun_side * math.sqrt(company)
        run = PACKER.run_price if company else 0
        # A link itself is no strip.
        links = min(links, PACKER.long_chain) if guns > PACKER.link_guns else 0
        breadth = PACKER.link_length * max(0, links - PACKER.short_chain)
        self._prices = ShapePrices(-beam.credit, corner, run, beam.timing_weight, breadth)

    def build(self, kind: FormKind, operands: Sequence[Sequence[Shape]]) -> list[Shape]:
        if kind is FormKind.NOTHING:
            return []
        if not operands:
            return [join(source) for source in joints.sources(switched=kind is FormKind.INPUT)]
        mains, sides = operands
        trials = (
            (joint, (mains[i], sides[j]))
            for i, j in sorted(product(range(len(mains)), range(len(sides))), key=sum)
            for joint in (
                joints.pairs() if kind is FormKind.PAIR else joints.crossings(sides[j].lanes)
            )
        )
        return cheapest(trials, self._prices, self._count, self._variety)

    def turn(self, shapes: Sequence[Shape]) -> list[Shape]:
        """The subtree with buckaroos on its outlet, which may pay at the next joint."""
        turned: list[Shape] = []
        for _ in range(2 if self._size >= PACKER.turn_twice_from else 1):
            trials = _ends(joints.turns(), shapes)
            shapes = cheapest(trials, self._prices, (self._count + 1) // 2, self._variety)
            turned += shapes
        return turned

    def close(self, shapes: Sequence[Shape]) -> list[Shape]:
        if not shapes:  # the constant 0 is a detector that nothing reaches
            return [join(joints.detectors()[0])]
        return cheapest(_ends(joints.detectors(), shapes), self._prices, self._count, self._variety)


def _ends(ends: Sequence[Joint], shapes: Sequence[Shape]) -> Iterator[Docking]:
    return ((joint, (shape,)) for shape in shapes for joint in ends)
