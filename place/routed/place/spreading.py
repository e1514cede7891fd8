"""Global placement: instances as points, in a rectangle that fits them and their wires.

Analytic placement gives the coarse shape, and annealing refines it. Wires pull instances together,
each by its weight. The square of the load in each tile pushes them apart. At every step the wires
are routed globally, and add to the load where they pass, so instances make way for them.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from lifesynth import progress
from lifesynth.place.memory.floorplan import SQUARE, Core
from lifesynth.place.routed.db.layout import Size
from lifesynth.place.routed.db.packed import Indices, PackedNetlist, Reals
from lifesynth.place.routed.place.analytic import Haste, unfolded
from lifesynth.place.routed.place.berths import Walls
from lifesynth.place.routed.place.density import corner_room, grid_of, spread_blocks, spread_lines
from lifesynth.place.routed.place.fork_trees import NetPins, nets_of, rebuild_trees
from lifesynth.place.routed.place.refinement import Plane, Point, Spring, shake
from lifesynth.place.routed.place.start import embedded
from lifesynth.place.routed.timing import TimingAnalyser
from lifesynth.place.routed.tuning import SpreadTuning, between

_TILE = 57.0  # cells along its side, before the wires have been given their room
_STIFFNESS = 2.5  # the price, in tiles of wire, of the square of a tile's load
_PRESSURE_RISE = 0.7  # of a tile's load, in each step that its district is overfull
_TAKEN = 0.3  # the share of steps that should succeed; their reach is adjusted to keep it
_MARGIN = 25  # cells inside the walls in which no instance's middle lies
_KNOT = 0.1  # the share of the side into which the start is drawn together
_SMALL_AREA = 1000.0  # a larger instance needs more room for each of its cells
_RIDER_AREA = 1200.0  # a private tree up to this size moves as one point
_BLOCK_AREA = 25_000.0  # anything larger, such as a memory's head, is no point
_LEAST_SHARE = 0.5  # of the room, that instances are inflated to take
_DISTRICT = 1.5  # tiles over which crowding is averaged
_TRANSIT, _P30_TRANSIT = 70.0, 35.0  # stations for a wire's turns and the instance at its end
_GROWTH = 1.6  # of the side, as the wires are given their room
_BRANCHING = 0.35  # a net's tree is longer than its box, by this power of its pins


class GlobalPlacement(NamedTuple):
    size: Size
    latency: float  # or tick, as expected


def spread_out(
    packed: PackedNetlist,
    timing: TimingAnalyser,
    tuning: SpreadTuning,
    seed: int,
    start: str,
    core: Core = SQUARE,
) -> GlobalPlacement:
    """Set each instance's aim, and settle the trees of forks and the order of gates."""
    spreader, reach = _Spreader(packed, timing, tuning, seed, core), 2.0  # in tiles
    with progress.task("Placing", tuning.steps) as advance:
        spreader.start(start)
        for n in range(tuning.steps):
            taken = spreader.step(between(tuning.temperatures, n / tuning.steps), reach)
            reach = float(np.clip(reach * (1 + taken - _TAKEN), 0.5, 8))
            advance(1)
    return spreader.finish()


class _Spreader:
    def __init__(
        self,
        packed: PackedNetlist,
        timing: TimingAnalyser,
        tuning: SpreadTuning,
        seed: int,
        core: Core,
    ) -> None:
        self.packed, self.timing, self.tuning, self.seed = packed, timing, tuning, seed
        instances, wires, _ = packed
        self.points, self.springs = Point.zeros(len(instances)), Spring.zeros(len(wires))
        self.springs["base"] = 1 + wires["is_p30"]  # nothing can cross such a wire
        self.springs["base"] += packed.loop_weights()
        rooms = np.where(wires["is_p30"], tuning.tree_room, tuning.wire_room)
        bulk = np.maximum(instances["area"] / _SMALL_AREA, 1) ** tuning.bulk
        areas = instances["area"] * bulk / tuning.fill
        areas += np.bincount(wires["sink"], rooms, len(instances))
        self.walls = Walls(packed, core.aspect)
        is_small = instances["is_private"] & (instances["tree_area"] < _RIDER_AREA)
        rides = (
            is_small[wires["source"]]
            & ~packed.are_only_read()
            & (instances["wall"][wires["sink"]] == 0)
        )
        self.points["is_rider"][wires["source"][rides]] = True
        self.areas = np.bincount(self._hosts(), areas, len(instances))
        area = max(areas.sum(), core.area)  # the tiles keep the shape that this gives
        self.size, self.latency = self.walls.size(area), 0.0
        self.tiles = grid_of(self.size, _TILE * math.sqrt(area / areas.sum()))
        self.pressure, self._first_height = np.zeros(self.tiles + 1), self.size[1]

    @property
    def _growth(self) -> float:
        return float(self.size[1] / self._first_height)

    @property
    def _tile(self) -> float:
        """The cells along a tile's side, if it were square."""
        return math.sqrt(self.size.prod() / self.tiles.prod())

    def _hosts(self) -> Indices:
        """The instance that each one goes with: itself, unless it is a rider."""
        instances, wires, _ = self.packed
        riders, hosts = self.points["is_rider"], np.arange(len(instances))
        hosts[riders] = wires["sink"][instances["wires"][riders, 0]]
        while (hosts != hosts[hosts]).any():
            hosts = hosts[hosts]
        return hosts

    def start(self, start: str) -> None:
        (instances, wires, _), nets = self.packed, nets_of(self.packed)
        degrees, is_fork = np.bincount(nets.net), instances["is_fork"]
        fork_area = self.areas[is_fork].sum() / max(is_fork.sum(), 1)
        forks = np.bincount(nets.instance, (1 - 2 / degrees)[nets.net], len(instances))
        areas = np.where(is_fork | (instances["wall"] > 0), 0, self.areas + fork_area * forks) + 1
        weights = np.maximum(degrees / 3, 1) ** _BRANCHING
        weights[nets.of_wire[wires["is_p30"]]] += 1
        in_loops = np.zeros(len(weights))
        np.maximum.at(in_loops, nets.of_wire, self.packed.loop_weights())
        weights += in_loops
        square = np.random.default_rng(self.seed).random((len(instances), 2))
        square = square if start == "random" else embedded(self.packed) + 0.1 * (square - 0.5)
        shares, moored = self.walls.shares(self.areas.sum()), self.walls.moored
        places = (0.5 + _KNOT * (square - 0.5)) * shares
        places[moored] = self.walls.berths(self.size)
        if len(wires):
            haste = self._haste(nets)
            places = unfolded(nets, weights, areas, places, moored, shares, self.size, haste)
            self.timing.forget()  # the new trees will give the wires other places
        places *= self.tiles
        if len(wires):
            rebuild_trees(self.packed, nets, places)
        self.points["x"], self.points["y"] = np.clip(places, 0, self.tiles - 0.01).T

    def _haste(self, nets: NetPins) -> Haste:
        """Until there are trees, each sink is timed as if it had its own wire from the driver."""
        instances, wires, _ = self.packed
        is_first, is_last = (~instances["is_fork"][wires[end]] for end in ("source", "sink"))
        drivers = np.zeros(nets.net[-1] + 1, np.int64)
        drivers[nets.of_wire[is_first]] = wires["source"][is_first]
        pairs = np.c_[drivers[nets.of_wire], wires["sink"]][is_last]
        transits = np.where(wires["is_p30"], _P30_TRANSIT, _TRANSIT)

        def urgency(places: Reals) -> Reals:
            ways, lengths = places[pairs[:, 0]] - places[pairs[:, 1]], np.zeros(len(wires))
            lengths[is_last] = 2 * np.abs(ways * self.size).max(axis=1) * _GROWTH
            self.timing.analyse(2 * (lengths + transits))
            return np.asarray(self.tuning.haste * self.timing.urgency[is_last])

        return Haste(pairs, urgency)

    def _traffic(self, starts: Reals, ways: Reals) -> Reals:
        """The stations of lane at each corner. A wire is half on each of its two L shapes."""
        along_u = np.outer(ways.sum(axis=1) / 2, (1, 1))
        along_v = ways - along_u
        legs = np.r_[along_u, along_v, along_v, along_u]
        firsts = np.r_[starts, starts + along_u, starts, starts + along_v]
        stations = np.abs(legs[:, 0]) * self._tile
        return np.asarray(gaussian_filter(spread_lines(self.tiles, firsts, legs, stations), 1.0))

    def step(self, temperature: float, reach: float) -> float:
        tuning, (instances, wires, _), points, tiles = (
            self.tuning,
            self.packed,
            self.points,
            self.tiles,
        )
        places, room = np.c_[points["x"], points["y"]], corner_room(tiles)
        starts, pitch = places[wires["source"]], 2 * self._tile  # stations to a tile
        ways = (places[wires["sink"]] - starts) * ~points["is_rider"][wires["source"], None]
        lengths = pitch * np.abs(ways).max(axis=1, initial=0)
        self.latency = self.timing.analyse(
            2 * (lengths + np.where(wires["is_p30"], _P30_TRANSIT, _TRANSIT))
        )
        self.springs["urgency"] = urgency = self.timing.urgency
        stations = self._traffic(starts, ways)
        traffic = stations * (tuning.lane_room + tuning.crowded_room * stations / (pitch / 2) ** 2)
        area = self.areas.sum() + traffic.sum()
        self.size = self.walls.size(area)
        moored, tile_area = self.walls.moored, self._tile**2
        places[moored] = np.clip(
            self.walls.berths(self.size, self._growth) * tiles, 0, tiles - 0.01
        )
        points["x"], points["y"] = places.T
        # Instances that took a small share of the room would gather in knots, or flee to the walls.
        inflation = max(_LEAST_SHARE * area / self.areas.sum(), 1)
        points["load"] = inflation * self.areas / tile_area
        traffic = (traffic + (inflation - 1) * traffic.sum() * room / room.sum()) / inflation
        traffic *= (area - inflation * self.areas.sum()) / max(traffic.sum(), 1)
        points["radius"] = np.sqrt(points["load"]) / 3 * (self.areas > _BLOCK_AREA)
        loads = traffic / tile_area + spread_blocks(tiles, places, points["load"], points["radius"])
        loads += room - corner_room(tiles, self.walls.shares(area))
        self.pressure += _PRESSURE_RISE * (gaussian_filter(loads / room, _DISTRICT) - 1)
        if area + 1 < self.size.prod():  # the berths have made the layout larger than it need be
            self.pressure = np.maximum(self.pressure, 0)
        plane = Plane(
            instances=instances,
            count=len(instances),
            wires=wires,
            points=points,
            springs=self.springs,
            loads=loads + self.pressure * room,
            stiffness=_STIFFNESS / room,
            columns=tiles[0],
            rows=tiles[1],
            transit=_TRANSIT / pitch,
        )
        self.seed += 1 << 32
        share = shake(plane, self.seed, temperature, reach, tuning.passes)
        if urgency.any():  # splices have moved it between wires
            self.timing.criticality = self.springs["urgency"] * (
                self.timing.criticality.sum() / urgency.sum()
            )
            self.timing.urgency = self.springs["urgency"].copy()
        return share

    def finish(self) -> GlobalPlacement:
        self.packed.classify()
        self.packed.instances["berth"][self.walls.moored] = 2 * self.walls.along(self._growth)
        places = np.c_[self.points["x"], self.points["y"]][self._hosts()] / self.tiles - 0.5
        x, y = (places * np.maximum(self.size - 2 * _MARGIN, 0)).T
        self.packed.instances["aim_u"], self.packed.instances["aim_v"] = x + y, x - y
        return GlobalPlacement(Size(*map(math.ceil, self.size)), self.latency)
