"""Looks for the smallest square in which the modules can be placed and all wires routed.

Each attempt starts from the last one's placement, stretched or squeezed. The square grows until an
attempt succeeds, and then shrinks for as long as the effort allows.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifesynth.core import progress
from lifesynth.core.layout import Placed
from lifesynth.place.routed.fabric.board import Board, Ints, board, shapes, site_at, turn_modules
from lifesynth.place.routed.fabric.grid import ORIGIN, Module, symmetry
from lifesynth.place.routed.pack.partition import Cell
from lifesynth.place.routed.place.anneal import anneal
from lifesynth.place.routed.place.moves import seed_moves
from lifesynth.place.routed.place.nets import Wiring, connect
from lifesynth.place.routed.route.pathfinder import Outcome, negotiate

Parts = list[Placed]

_FILL = 0.22  # of a square's plots; a demand as low as this can nearly always be routed
_WIRE_GUESS = 120  # plots, before anything is placed
_WARM = 25.0  # a temperature that mends a stretched placement and keeps its order
_PLACING_SWEEPS, _ROUTING_SWEEPS = 60, 12
_WORK = 700  # compaction stops after so many units have been through negotiation's schedule
_THRIFTY_FAILURES = 3  # after so many, only spreading out is left


class _Placement(NamedTuple):
    radius: int
    on: Board
    wiring: Wiring


def floorplan(cells: Sequence[Cell], seed: int, effort: int) -> tuple[list[Parts], list[Parts]]:
    """The parts of each cell, in order, and those of each fork and turn."""
    seed_moves(seed % 2**32)
    planner = _Planner(cells, effort)
    with progress.task("Placing"):
        radius = planner.place(seed % 2**32)
    with progress.task("Routing"):
        outcome = planner.grow(radius)
    placement, routes = planner.shrink(outcome) if effort else (planner.placement, outcome.routes)
    assert routes is not None
    units = _units(planner.modules, placement)
    return units[: len(cells)], units[len(cells) :] + _turns(routes, placement.on)


def _radius_for(demand: float) -> int:
    return round(math.sqrt(demand / _FILL / 5))  # 2 r^2 nodes, whose plots are worth 2.5 each


class _Planner:
    def __init__(self, cells: Sequence[Cell], effort: int) -> None:
        self.modules, wiring = connect(cells)
        self._effort = max(effort, 1)
        self._overhang = max(int(abs(m.plots[:, :2]).sum(axis=1).max()) for m in self.modules) + 2
        plots = sum(len(self.modules[first].plots) for first, _ in wiring.choices)
        radius = max(self._overhang, _radius_for(plots + _WIRE_GUESS * len(wiring.ends)))
        self.placement = _Placement(radius, board(radius, self._overhang), wiring)

    @property
    def wiring(self) -> Wiring:
        return self.placement.wiring

    def place(self, seed: int) -> int:
        """Anneal from a random start. Returns the radius to try first."""
        radius, on, wiring = self.placement
        streets = np.flatnonzero(~on.outside & (np.arange(len(on.outside)) % 4 < 2))
        wiring.anchor[:] = np.random.default_rng(seed).choice(streets, len(wiring.anchor))
        wiring.row[:] += on.sort[wiring.anchor]
        table, sweeps = shapes(self.modules, on.width), _PLACING_SWEEPS * self._effort
        demand, _ = anneal(on, table, wiring, max(60, 2.0 * radius), sweeps)
        return max(self._overhang, _radius_for(demand))

    def grow(self, radius: int) -> Outcome:
        """Try ever larger squares. With room enough between the modules, any wiring routes."""
        failures = 0
        while (outcome := self.attempt(radius, failures < _THRIFTY_FAILURES)).routes is None:
            failures += 1
            radius = math.ceil(radius * (1.15 if failures < _THRIFTY_FAILURES else 1.4))
        return outcome

    def shrink(self, outcome: Outcome) -> tuple[_Placement, Ints | None]:
        """Step down from the square that has just succeeded, and bisect once one fails."""
        best, too_small, work = self.placement, self._overhang // 2, 0
        with progress.task("Compacting", _WORK) as advance:
            while work < _WORK:
                step = 0.07 + 0.1 * max(0, 1 - outcome.strain)
                radius = max(int(best.radius * (1 - step)), (best.radius + too_small + 1) // 2)
                if radius > best.radius * 0.985:
                    break
                tried = self.attempt(radius)
                if tried.routes is None:
                    too_small = radius
                else:
                    best, outcome = self.placement, tried
                spent = math.ceil(len(self.wiring.row) * max(tried.strain, 0.5))
                advance(min(spent, _WORK - work))
                work += spent
        return best, outcome.routes

    def attempt(self, radius: int, thrifty: bool = True) -> Outcome:
        _, on, wiring = self.placement = self._resized(radius)
        table, rent = shapes(self.modules, on.width), np.zeros(len(on.outside), dtype=np.float32)
        if thrifty:
            _, rent = anneal(on, table, wiring, _WARM, _PLACING_SWEEPS * self._effort)
        return negotiate(on, table, wiring, rent, _ROUTING_SWEEPS * self._effort, thrifty)

    def _resized(self, radius: int) -> _Placement:
        """Units move by even steps, which keeps their orientations."""
        old, on, wiring = self.placement, board(radius, self._overhang), self.wiring.copied()
        nodes = np.array(np.divmod(wiring.anchor // 4, old.on.width)) - old.on.width // 2
        pairs = np.rint((nodes * radius / old.radius - nodes % 2) / 2).astype(np.int32)
        i, j = 2 * pairs + nodes % 2 + on.width // 2
        wiring.anchor[:] = 4 * (i * on.width + j) + wiring.anchor % 4
        return _Placement(radius, on, wiring)


def _standing(module: Module, anchor: int, on: Board) -> Parts:
    move = symmetry(ORIGIN, site_at(anchor, on.width))
    return [part.moved(move) for part in module.parts]


def _units(modules: Sequence[Module], placement: _Placement) -> list[Parts]:
    _, on, wiring = placement
    places = zip(wiring.row.tolist(), wiring.anchor.tolist(), strict=True)
    return [_standing(modules[row // 8], anchor, on) for row, anchor in places]


def _turns(routes: Ints, on: Board) -> list[Parts]:
    is_turn = np.logical_and.accumulate(routes[:, :, 1] >= 0, axis=1)
    return [_standing(turn_modules()[row // 8], at, on) for at, row in routes[is_turn].tolist()]
