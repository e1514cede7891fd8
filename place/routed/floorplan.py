"""Looks for the smallest square in which the modules can be placed and all wires routed. Each
attempt starts from the last one's placement, stretched or squeezed."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lifesynth.core import progress
from lifesynth.core.layout import Placed
from lifesynth.place.routed.fabric import plots
from lifesynth.place.routed.fabric.board import Board, pose_table, square, turn_modules
from lifesynth.place.routed.fabric.grid import ORIGIN, Module, symmetry
from lifesynth.place.routed.pack.partition import Cluster
from lifesynth.place.routed.place.anneal import anneal
from lifesynth.place.routed.place.moves import seed_moves
from lifesynth.place.routed.place.nets import NetGraph, connect
from lifesynth.place.routed.route.pathfinder import pathfinder
from lifesynth.place.routed.route.routes import Hops, count_turns
from lifesynth.place.routed.tuning import FLOORPLAN


class Floorplan(NamedTuple):
    modules: list[Module]
    effort: int
    overhang: int  # streets: the furthest that a module reaches from its anchor
    radius: int
    board: Board
    nets: NetGraph
    demand: float = 0  # the plots that the first placement is expected to need
    routes: Hops | None = None  # by wire, once no plot is overused
    strain: float = 0  # the rounds that routing took, as a share of its schedule

    def parts(self, clusters: Sequence[Cluster]) -> Iterator[Placed]:
        """Those of the clusters, then of the forks, then of the turns."""
        assert self.routes is not None
        for n, (pose, anchor) in enumerate(self.nets.units[["pose", "anchor"]].tolist()):
            parts = self._standing(self.modules[plots.module_in(pose)], anchor)
            yield from clusters[n].named(parts) if n < len(clusters) else parts
        for hops in self.routes:
            for anchor, pose in hops[: count_turns(hops)].tolist():
                yield from self._standing(turn_modules()[plots.module_in(pose)], anchor)

    def _standing(self, module: Module, anchor: int) -> tuple[Placed, ...]:
        return module.moved(symmetry(ORIGIN, plots.site_at(anchor, self.board.width))).parts


def place(clusters: Sequence[Cluster], seed: int, effort: int) -> Floorplan:
    """Anneal from a random start, in a square of a guessed size."""
    seed_moves(seed)
    modules, nets = connect(clusters)
    overhang = max(int(abs(m.plots[:, :2]).sum(axis=1).max()) for m in modules) + 2
    bodies = sum(len(modules[first].plots) for first in nets.units["first_module"])
    radius = max(overhang, _radius_for(bodies + FLOORPLAN.wire_guess * len(nets.wires)))
    board = square(radius, overhang)
    streets = np.flatnonzero(~board.outside & plots.is_street(np.arange(len(board.outside))))
    anchors = nets.units["anchor"] = np.random.default_rng(seed).choice(streets, len(nets.units))
    nets.units["pose"] = plots.pose_of(nets.units["first_module"], board.facing[anchors])
    temperature = max(FLOORPLAN.hot[0], FLOORPLAN.hot[1] * radius)
    with progress.task("Placing"):
        demand, _ = anneal(board, pose_table(modules, board.width), nets, temperature, effort)
    return Floorplan(modules, effort, overhang, radius, board, nets, demand)


def route(plan: Floorplan) -> Floorplan:
    """Try ever larger squares. With room enough between the modules, any nets route."""
    radius, failures, spread = max(plan.overhang, _radius_for(plan.demand)), 0, False
    with progress.task("Routing"):
        while (plan := _attempt(plan, radius, spread)).routes is None:
            failures += 1
            spread = failures >= FLOORPLAN.failures
            radius = math.ceil(radius * FLOORPLAN.growth[spread])
    return plan


def compact(best: Floorplan) -> Floorplan:
    """Step down from a square that has routed, and bisect once one fails."""
    last, too_small, work = best, best.overhang // 2, 0
    always, if_easy = FLOORPLAN.shrink
    with progress.task("Compacting", FLOORPLAN.work) as advance:
        while work < FLOORPLAN.work:
            step = always + if_easy * max(0, 1 - best.strain)
            radius = max(int(best.radius * (1 - step)), (best.radius + too_small + 1) // 2)
            if radius > best.radius * FLOORPLAN.worthwhile:
                break
            last = _attempt(last, radius, spread=False)
            best, too_small = (best, radius) if last.routes is None else (last, too_small)
            spent = math.ceil(len(last.nets.units) * max(last.strain, FLOORPLAN.least_strain))
            advance(min(spent, FLOORPLAN.work - work))
            work += spent
    return best


def _radius_for(demand: float) -> int:
    return round(math.sqrt(demand / FLOORPLAN.fill / 5))  # 2 r^2 nodes, each worth 2.5 plots


def _attempt(old: Floorplan, radius: int, spread: bool) -> Floorplan:
    """If `spread`, nothing moves merely to shorten a wire, so that all free room is kept."""
    board, nets = square(radius, old.overhang), NetGraph._make(a.copy() for a in old.nets)
    anchors = old.nets.units["anchor"]
    nodes = np.array(plots.node_of(anchors, old.board.width)) - old.board.width // 2
    pairs = np.rint((nodes * radius / old.radius - nodes % 2) / 2).astype(np.int32)
    i, j = 2 * pairs + nodes % 2 + board.width // 2  # even steps keep each unit's facing
    nets.units["anchor"] = plots.offset(i, j, board.width) + plots.axis_of(anchors)
    poses, surcharge = pose_table(old.modules, board.width), np.zeros(len(board.outside), "f4")
    if not spread:
        _, surcharge = anneal(board, poses, nets, FLOORPLAN.warm, old.effort)
    routes, strain = pathfinder(board, poses, nets, surcharge, old.effort, spread)
    return old._replace(radius=radius, board=board, nets=nets, routes=routes, strain=strain)
