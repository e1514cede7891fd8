"""Global placement: anneals units as points in a square, from the start that networkx gives.

Wires pull units together, each by its weight. The square of the load in each bin pushes them apart;
wires add to the load where they pass, so units make way for them.
"""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.ndimage import gaussian_filter

from lifesynth import progress
from lifesynth.place.routed.kernel import seed_kernels
from lifesynth.place.routed.pack.schematic import Schematic
from lifesynth.place.routed.place.analytic import unfolded
from lifesynth.place.routed.place.berths import berths
from lifesynth.place.routed.place.bisection import bisected
from lifesynth.place.routed.place.density import corner_room, crowding, spread_lines, spread_points
from lifesynth.place.routed.place.fork_trees import nets_of, rebuild_trees
from lifesynth.place.routed.place.point_moves import POINT, SPRING, Plane, shake
from lifesynth.place.routed.timing import Reals, TimingGraph
from lifesynth.place.routed.tuning import RouterTuning, between

_TAKEN = 0.3  # the share of steps that should succeed; their reach is adjusted to keep it
_MARGIN = 50  # cells of the square's side on which no unit's middle lies


class Floorplan(NamedTuple):
    side: float  # of the square, in cells
    delays: Reals  # by wire, as expected
    criticality: Reals
    rents: Reals  # by the corners of bins: the price of a cell that holds the units apart


def spread_out(schematic: Schematic, tuning: RouterTuning, seed: int, start: str) -> Floorplan:
    """Sets each unit's aim, and settles the trees of forks and the order of gates."""
    seed_kernels(seed)
    spreader = _Spreader(schematic, tuning)
    reach, steps = 2.0, tuning.spread.steps  # in bins
    with progress.task("Placing", steps) as advance:
        spreader.start(seed, start)
        for n in range(steps):
            taken = spreader.step(between(tuning.spread.temperatures, n / steps), reach)
            reach = float(np.clip(reach * (1 + taken - _TAKEN), 0.5, spreader.bins / 2))
            advance(1)
    return spreader.finish()


class _Spreader:
    def __init__(self, schematic: Schematic, tuning: RouterTuning) -> None:
        self.schematic, self.tuning, self.timing = schematic, tuning.spread, tuning.timing
        units, wires, _ = schematic
        self.points, self.springs = np.zeros(len(units), POINT), np.zeros(len(wires), SPRING)
        self.springs["base"] = 1 + wires["dense"] * self.tuning.dense_weight
        self.areas = units["area"] / self.tuning.fill
        self.areas += self.tuning.wire_room * np.bincount(
            wires["sink"], ~wires["dense"], len(units)
        )
        self.berths = berths(schematic, math.sqrt(self.areas.sum()))
        self.side = max(math.sqrt(self.areas.sum()), self.berths.side)
        self.bins = max(round(self.side / self.tuning.bin), 2)
        self.criticality = np.zeros(len(wires))
        self.pressure = np.zeros((self.bins + 1,) * 2)
        self.graph = schematic.graph()
        for unit in nx.topological_sort(self.graph):
            if units["is_private"][unit] and self.areas[unit] < self.tuning.rider_area:
                for host in self.graph.succ[unit]:
                    if self.points["is_rider"][[*self.graph.pred[unit]]].all():
                        self.points["is_rider"][unit] = True
                        self.areas[host] += self.areas[unit]
        self.areas[self.points["is_rider"]] = 0

    def start(self, seed: int, start: str) -> None:
        """The trees between nets stay together, so they are the nodes of the graph that is cut."""
        units, wires, _ = self.schematic
        rng = np.random.default_rng(seed)
        is_cut = units["is_fork"][wires["source"]] & ~units["is_fork"][wires["sink"]]
        tree = self.schematic.trees(~is_cut)
        graph: nx.Graph[int] = nx.Graph()
        for number, area in enumerate(np.bincount(tree, self.areas).tolist()):
            graph.add_node(number, area=area + 1)
        sources, sinks = tree[wires["source"][is_cut]], tree[wires["sink"][is_cut]]
        fan_out = np.bincount(sources, minlength=len(graph))
        for a, b in zip(sources.tolist(), sinks.tolist(), strict=True):
            weight = graph.get_edge_data(a, b, {}).get("weight", 0)
            graph.add_edge(a, b, weight=weight + 1 + 12 // int(fan_out[a]))
        if start == "random":
            square = rng.random((len(graph), 2))
        else:
            square = np.array([*bisected(graph, seed).values()])
        places = self.bins * square[tree] + rng.uniform(-0.5, 0.5, (len(units), 2))
        places *= self._depths(self.areas.sum())
        places[self.berths.units] = self.bins * self.berths.places
        if self.tuning.unfolds:
            places = self.bins * self._unfold(places / self.bins)
        self.points["x"], self.points["y"] = np.clip(places, 0, self.bins - 0.01).T

    def _depths(self, area: float) -> Reals:
        """The share of each side to fill. A long row of pads gets a strip of logic beside it."""
        depths, axes = np.ones(2), [*self.berths.crowd]
        share = min(area / self.side**2, 1)
        depths[axes] = share if len(axes) == 1 else math.sqrt(share)
        return depths

    def _ballast(self, area: float) -> Reals:
        """A load that fills the rest."""
        depths = self._depths(area)[:, None]
        right, below = np.clip(np.arange(self.bins + 1) + 0.5 - self.bins * depths, 0, depths < 1)
        ballast: Reals = corner_room(self.bins) * np.maximum.outer(right, below)
        return ballast

    def _unfold(self, start: Reals) -> Reals:
        """Analytic placement, from that start drawn together. Each pin carries a share of forks."""
        (units, wires, _), nets = self.schematic, nets_of(self.schematic)
        degrees, is_fork = np.bincount(nets.net), units["is_fork"]
        fork_area = self.areas[is_fork].sum() / max(is_fork.sum(), 1)
        shares = np.bincount(nets.unit, (1 - 2 / degrees)[nets.net], len(units))
        areas = np.where(is_fork, 0, self.areas + fork_area * shares)
        weights = np.maximum(degrees / 3, 1) ** self.tuning.branching
        weights[nets.of_wire[wires["dense"]]] += self.tuning.dense_weight
        knot = 0.5 + (start - 0.5) * self.tuning.knot
        knot[self.berths.units] = self.berths.places
        places = unfolded(nets, weights, areas, knot, self.berths.units)
        rebuild_trees(self.schematic, nets, places)
        return places

    def _spans(self) -> tuple[Reals, Reals]:
        """Each wire's start, and the way from there to its end, in bins."""
        wires, places = self.schematic.wires, np.c_[self.points["x"], self.points["y"]]
        starts = places[wires["source"]]
        return starts, (places[wires["sink"]] - starts) * ~self.points["is_rider"][
            wires["source"], None
        ]

    def step(self, temperature: float, reach: float) -> float:
        tuning, (units, wires, _), points = self.tuning, self.schematic, self.points
        starts, ways = self._spans()
        pitch = 2 * self.side / self.bins  # stations
        lengths = pitch * np.abs(ways).max(axis=1)
        self.delays = 2 * (lengths + np.where(wires["dense"], tuning.dense_transit, tuning.transit))
        timing = TimingGraph(wires, units, self.timing)
        now = timing.analyse(self.delays).criticality
        self.criticality = timing.blend(self.criticality, now)
        worth = timing.worth(self.delays, self.criticality) + 1e-9
        self.springs["urgency"] = worth * self.criticality

        traffic = spread_lines(self.bins, starts, ways, tuning.lane_room * lengths)
        traffic = gaussian_filter(traffic, 1.0)
        self.side = max(math.sqrt(self.areas.sum() + traffic.sum()), self.berths.side)
        bin_room = (self.side / self.bins) ** 2
        points["load"] = self.areas / bin_room
        places, room = np.c_[points["x"], points["y"]], corner_room(self.bins)
        loads = traffic / bin_room + spread_points(self.bins, places, points["load"])
        loads += self._ballast(self.areas.sum() + traffic.sum())
        self.pressure += tuning.pressure_rise * (crowding(loads, tuning.district) - 1)
        loads += self.pressure * room
        stiffness = tuning.stiffness / room
        self.rents = gaussian_filter(2 * stiffness * loads, tuning.district) * pitch / bin_room
        plane = Plane(units, wires, points, self.springs, loads, stiffness, tuning.transit / pitch)
        taken = shake(plane, temperature, reach, tuning.passes)
        self.criticality = self.springs["urgency"] / worth  # splices have moved it between wires
        return taken

    def finish(self) -> Floorplan:
        units, graph = self.schematic.units, self.schematic.graph()
        places = (np.c_[self.points["x"], self.points["y"]] / self.bins - 0.5) * max(
            self.side - _MARGIN, 0
        )
        for unit in reversed([*nx.topological_sort(graph)]):
            if self.points["is_rider"][unit]:
                places[unit] = places[next(iter(graph.succ[unit]))]
        self.schematic.classify()
        x, y = places.T
        units["aim_u"], units["aim_v"] = x + y, x - y
        return Floorplan(
            self.side,
            self.delays,
            self.criticality,
            (self.rents - self.rents.min()) * self.tuning.rent,
        )
