"""Places modules for short wires with few turns, by simulated annealing.

Wires are not routed yet: each costs what it would on an empty board. To leave room for them, every
plot bears a *surcharge*, which rises wherever modules and wires crowd above the average.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from lifesynth.place.routed.fabric.board import Board, Float32s, PoseTable, plots_of
from lifesynth.place.routed.fabric.plots import NO_POSE, node_of
from lifesynth.place.routed.kernel import inline, kernel
from lifesynth.place.routed.place.moves import below, partner, propose, slack, trade_sources
from lifesynth.place.routed.place.nets import NO_WIRE, NetGraph, ends_of
from lifesynth.place.routed.route.astar import least_cost, lookahead_table
from lifesynth.place.routed.tuning import ANNEAL, MOVES, AnnealTuning, MoveTuning


class _AnnealState(NamedTuple):
    board: Board
    poses: PoseTable
    nets: NetGraph
    lookahead: Float32s
    occupancy: NDArray[np.int16]  # by plot: how many modules want it
    district: NDArray[np.int64]  # by street
    surcharge: Float32s  # by district, as a share of a plot's cost
    tuning: AnnealTuning = ANNEAL
    moves: MoveTuning = MOVES


def anneal(
    board: Board, poses: PoseTable, nets: NetGraph, temperature: float, effort: int
) -> tuple[float, Float32s]:
    """Returns the plots that modules and wires are expected to need, and each plot's surcharge."""
    district = np.arange(board.width) // ANNEAL.district
    by_node, room = np.ix_(district, district), np.zeros((district[-1] + 1,) * 2)
    np.add.at(room, by_node, ~board.outside[::4].reshape(board.width, board.width))
    share = gaussian_filter(room / room.sum(), ANNEAL.blur) + 1e-12
    occupancy = ANNEAL.outside * board.outside.astype(np.int16)
    surcharge = np.zeros_like(room, np.float32)
    for pose, anchor in nets.units[["pose", "anchor"]].tolist():
        occupancy[anchor + plots_of(poses, pose)] += 1
    state = _AnnealState(board, poses, nets, lookahead_table(), occupancy, district, surcharge)
    reach = max(2.0, temperature * ANNEAL.first_reach)
    while temperature > ANNEAL.frozen:
        demand = np.zeros_like(surcharge)
        _add_demand(state, demand)
        crowding = gaussian_filter(demand / demand.sum(), ANNEAL.blur) / share
        rate = np.clip(temperature / ANNEAL.inertia, *ANNEAL.rates)
        surcharge[:] = np.maximum(surcharge + rate * np.clip(crowding - ANNEAL.crowded, -1, 1), 0)
        accepted = _sweep(state, temperature, int(reach), ANNEAL.sweeps * effort)
        reach = float(np.clip(reach * (ANNEAL.refused + accepted), 2, board.width / 4))
        temperature *= ANNEAL.cooling
    return float(demand.sum()), surcharge[by_node].repeat(4)


@inline
def _district(state: _AnnealState, plot: int) -> tuple[int, int]:
    i, j = node_of(plot, state.board.width)
    return state.district[i], state.district[j]


@kernel
def _add_demand(state: _AnnealState, demand: Float32s) -> None:
    for unit in state.nets.units:
        demand[_district(state, unit.anchor)] += state.poses.costs[unit.pose]
    for wire in range(len(state.nets.wires)):
        source, sink = ends_of(state.poses, state.nets, wire)
        (i, j), (to_i, to_j) = _district(state, source), _district(state, sink)
        stops = max(abs(to_i - i), abs(to_j - j), 1)
        room = state.tuning.wire_room * least_cost(state.lookahead, state.board.width, source, sink)
        for n in range(stops + 1):
            demand[i + (to_i - i) * n // stops, j + (to_j - j) * n // stops] += room / (stops + 1)


@inline
def _wire_cost(state: _AnnealState, source: int, sink: int) -> float:
    (i, j), (to_i, to_j), extra = _district(state, source), _district(state, sink), state.surcharge
    mean = (extra[i, j] + 2 * extra[(i + to_i) // 2, (j + to_j) // 2] + extra[to_i, to_j]) / 4
    return float((1 + mean) * least_cost(state.lookahead, state.board.width, source, sink))


@inline
def _unit_cost(state: _AnnealState, unit: int) -> float:
    """Of its own plots and its wires."""
    now = state.nets.units[unit]
    cost = (1.0 + state.surcharge[_district(state, now.anchor)]) * state.poses.costs[now.pose]
    for wire in state.nets.wire_at[unit]:
        if wire != NO_WIRE:
            cost += _wire_cost(state, *ends_of(state.poses, state.nets, wire))
    return float(cost)


@inline
def _occupy(state: _AnnealState, pose: int, anchor: int, change: int) -> None:
    for plot in plots_of(state.poses, pose):
        state.occupancy[anchor + plot] += change


@inline
def _overlap(state: _AnnealState, pose: int, anchor: int) -> int:
    count = 0
    for plot in plots_of(state.poses, pose):
        count += state.occupancy[anchor + plot]
    return count


@kernel
def _sweep(state: _AnnealState, temperature: float, reach: int, sweeps: int) -> float:
    """Returns the share of proposals that were accepted."""
    nets, tuning, accepted = state.nets, state.tuning, 0
    penalty = tuning.overlap[0] + tuning.overlap[1] / temperature
    for _ in range(sweeps * len(nets.units)):
        unit = below(len(nets.units))
        now = nets.units[unit]
        pose, anchor = now.pose, now.anchor
        _occupy(state, pose, anchor, -1)
        cost = _unit_cost(state, unit) + penalty * _overlap(state, pose, anchor)
        for _ in range(tuning.tries):
            now.pose, now.anchor = propose(state.board, state.poses, nets, state.moves, unit, reach)
            if now.pose != NO_POSE:
                allowed, new = cost + slack(temperature), _unit_cost(state, unit)
                if new < allowed:
                    new += penalty * _overlap(state, now.pose, now.anchor)
                if new < allowed:
                    pose, anchor, cost = now.pose, now.anchor, new
                    accepted += 1
            now.pose, now.anchor = pose, anchor
        _occupy(state, pose, anchor, 1)
        if len(nets.wires):
            _try_trade(state, below(len(nets.wires)), temperature)
    return accepted / (tuning.tries * sweeps * len(nets.units))


@inline
def _try_trade(state: _AnnealState, wire: int, temperature: float) -> None:
    other = partner(state.nets, wire)
    if other != NO_WIRE:
        a, to_a = ends_of(state.poses, state.nets, wire)
        b, to_b = ends_of(state.poses, state.nets, other)
        gain = _wire_cost(state, a, to_a) - _wire_cost(state, b, to_a)
        gain = gain + _wire_cost(state, b, to_b) - _wire_cost(state, a, to_b)
        if gain + slack(temperature) > 0:
            trade_sources(state.nets, wire, other)
