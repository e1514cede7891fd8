"""Places modules for short wires with few turns, by simulated annealing.

Wires are not routed yet: each costs what it would on an empty board. To leave room for them, a
*rent* is charged on every plot, and rises wherever modules and wires crowd above the average.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from lifesynth.place.routed.fabric.board import Board, Floats, Shapes
from lifesynth.place.routed.kernel import inner, kernel
from lifesynth.place.routed.place.moves import (
    below,
    end_of,
    ends_of,
    partner,
    propose,
    slack,
    trade,
)
from lifesynth.place.routed.place.nets import Wiring
from lifesynth.place.routed.route.astar import Ideal, ideal_cost, ideal_costs

_DISTRICT = 4  # streets along each side of the squares that share one rent
_BLUR = 2.0  # districts
_WIRE_ROOM = 2.0  # a wire gets in the way of about twice the plots that it takes
_COOLING = 0.98
_FROZEN = 8.0  # temperatures are in plots, like all costs
_TRIES = 6  # proposals for a unit, each time that it is lifted


class Outlook(NamedTuple):
    demand: float  # the plots that the modules and wires are expected to need
    rent: Floats  # by plot, as a share of its price


class _Ground(NamedTuple):
    taken: NDArray[np.int16]  # by plot: how many modules want it; the outside counts as several
    rent: Floats  # by district


def anneal(on: Board, shapes: Shapes, wiring: Wiring, temperature: float, sweeps: int) -> Outlook:
    """Cool from `temperature`, lifting each unit `sweeps` times at each step."""
    side = -(-on.width // _DISTRICT)
    ground = _Ground(3 * on.outside.astype(np.int16), np.zeros((side, side), np.float32))
    for row, anchor in zip(wiring.row, wiring.anchor, strict=True):
        ground.taken[anchor + shapes.plots[shapes.starts[row] : shapes.starts[row + 1]]] += 1
    district = np.arange(on.width) // _DISTRICT
    room = np.zeros((side, side))
    np.add.at(room, np.ix_(district, district), ~on.outside[::4].reshape(on.width, on.width))
    share = gaussian_filter(room / room.sum(), _BLUR) + 1e-12
    ideal, reach = ideal_costs(), max(2.0, temperature / 4)
    while temperature > _FROZEN:
        demand = np.zeros_like(ground.rent)
        _add_demand(on, shapes, wiring, ideal, demand)
        crowding = gaussian_filter(demand / demand.sum(), _BLUR) / share
        rise = np.clip(temperature / 400, 0.04, 0.15) * np.clip(crowding - 1.03, -1, 1)
        ground.rent[:] = np.maximum(ground.rent + rise, 0)
        overlap = 0.3 + 12 / temperature
        moved = _sweep(on, shapes, wiring, ideal, ground, temperature, overlap, int(reach), sweeps)
        reach = float(np.clip(reach * (0.85 + moved), 2, on.width / 4))
        temperature *= _COOLING
    return Outlook(float(demand.sum()), ground.rent[np.ix_(district, district)].repeat(4))


@inner
def _take(shapes: Shapes, taken: NDArray[np.int16], row: int, anchor: int, change: int) -> None:
    for k in range(shapes.starts[row], shapes.starts[row + 1]):
        taken[anchor + shapes.plots[k]] += change


@inner
def _district(width: int, plot: int) -> tuple[int, int]:
    i, j = divmod(plot >> 2, width)
    return i // _DISTRICT, j // _DISTRICT


@kernel
def _add_demand(on: Board, shapes: Shapes, wiring: Wiring, ideal: Ideal, demand: Floats) -> None:
    for unit in range(len(wiring.row)):
        demand[_district(on.width, wiring.anchor[unit])] += shapes.prices[wiring.row[unit]]
    for wire in range(len(wiring.ends)):
        source, sink = ends_of(shapes, wiring, wire)
        (i, j), (to_i, to_j) = _district(on.width, source), _district(on.width, sink)
        stops = max(abs(to_i - i), abs(to_j - j), 1)
        share = _WIRE_ROOM * ideal_cost(ideal, on.width, source, sink) / (stops + 1)
        for n in range(stops + 1):
            demand[i + (to_i - i) * n // stops, j + (to_j - j) * n // stops] += share


@inner
def _wire_cost(width: int, ideal: Ideal, rent: Floats, source: int, sink: int) -> float:
    (i, j), (to_i, to_j) = _district(width, source), _district(width, sink)
    mean = (rent[i, j] + 2 * rent[(i + to_i) >> 1, (j + to_j) >> 1] + rent[to_i, to_j]) / 4
    return float((1 + mean) * ideal_cost(ideal, width, source, sink))


@inner
def _wires_cost(
    on: Board, shapes: Shapes, wiring: Wiring, ideal: Ideal, rent: Floats, unit: int
) -> float:
    """Of a unit's wires, and its own rent."""
    cost = (1.0 + rent[_district(on.width, wiring.anchor[unit])]) * shapes.prices[wiring.row[unit]]
    for port in range(wiring.wire_at.shape[1]):
        wire = wiring.wire_at[unit, port]
        if wire >= 0:
            source, sink = ends_of(shapes, wiring, wire)
            cost += _wire_cost(on.width, ideal, rent, source, sink)
    return float(cost)


@inner
def _overlap(shapes: Shapes, taken: NDArray[np.int16], row: int, anchor: int) -> int:
    count = 0
    for k in range(shapes.starts[row], shapes.starts[row + 1]):
        count += taken[anchor + shapes.plots[k]]
    return count


@kernel
def _sweep(
    on: Board,
    shapes: Shapes,
    wiring: Wiring,
    ideal: Ideal,
    ground: _Ground,
    temperature: float,
    overlap: float,
    reach: int,
    sweeps: int,
) -> float:
    """Returns the share of proposals that were accepted."""
    taken, rent = ground
    rows, anchors = wiring.row, wiring.anchor
    accepted = 0
    for _ in range(sweeps * len(rows)):
        unit = below(len(rows))
        row, anchor = rows[unit], anchors[unit]
        _take(shapes, taken, row, anchor, -1)
        cost = _wires_cost(on, shapes, wiring, ideal, rent, unit)
        cost += overlap * _overlap(shapes, taken, row, anchor)
        for _ in range(_TRIES):
            new_row, new_anchor = propose(on, shapes, wiring, unit, reach)
            if new_row >= 0:
                rows[unit], anchors[unit] = new_row, new_anchor
                allowed = cost + slack(temperature)
                new = _wires_cost(on, shapes, wiring, ideal, rent, unit)
                if new < allowed:
                    new += overlap * _overlap(shapes, taken, new_row, new_anchor)
                if new < allowed:
                    row, anchor, cost = new_row, new_anchor, new
                    accepted += 1
                rows[unit], anchors[unit] = row, anchor
        _take(shapes, taken, row, anchor, 1)
        if len(wiring.ends):
            _try_trade(on, shapes, wiring, ideal, rent, temperature)
    return accepted / (_TRIES * sweeps * len(rows))


@inner
def _try_trade(
    on: Board, shapes: Shapes, wiring: Wiring, ideal: Ideal, rent: Floats, temperature: float
) -> None:
    a = below(len(wiring.ends))
    b = partner(wiring, a)
    if b >= 0:
        gain = 0.0
        for n in range(2):
            wire, other = (b, a) if n else (a, b)
            sink = end_of(shapes, wiring, wire, 1)
            gain += _wire_cost(on.width, ideal, rent, end_of(shapes, wiring, wire, 0), sink)
            gain -= _wire_cost(on.width, ideal, rent, end_of(shapes, wiring, other, 0), sink)
        if gain + slack(temperature) > 0:
            trade(wiring, a, b)
