"""Rip-up and reroute: of wires alone, and of units together with their wires.

A change is made if it costs less at the present congestion, or not much more for the temperature.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.board import Board, Int32s, PoseTable
from lifesynth.place.routed.fabric.plots import NO_POSE, axis_of, offset
from lifesynth.place.routed.kernel import inner, kernel, slicer
from lifesynth.place.routed.place import moves
from lifesynth.place.routed.place.moves import below, slack
from lifesynth.place.routed.place.nets import NO_WIRE, NetGraph, ends_of
from lifesynth.place.routed.route import astar, congestion
from lifesynth.place.routed.route.astar import AStarScratch, RoutingGraph, estimate
from lifesynth.place.routed.route.congestion import CLAIM, COUNT_OTHERS, RIP, Congestion
from lifesynth.place.routed.route.pattern_route import mend, pattern_route, pose_cost
from lifesynth.place.routed.route.routes import Hops, copy_route, count_turns, new_routes
from lifesynth.place.routed.tuning import MOVES, RIP_UP, MoveTuning, RipUpTuning

_ANY_COST = 1e12


class RouterState(NamedTuple):
    graph: RoutingGraph
    poses: PoseTable
    nets: NetGraph
    congestion: Congestion
    routes: Hops  # by wire
    moving: NDArray[np.bool_]  # by unit: whether it is being moved
    group: Int32s  # the units being moved
    chosen: Int32s  # the wires being rerouted
    trial: Hops  # the routes being tried for them
    tuning: RipUpTuning = RIP_UP
    moves: MoveTuning = MOVES


def new_state(board: Board, poses: PoseTable, nets: NetGraph, load: Congestion) -> RouterState:
    graph = RoutingGraph(board, astar.lookahead_table(), load.costs)
    most = RIP_UP.group * nets.wire_at.shape[1] + 1
    routes, trial = new_routes(len(nets.wires)), new_routes(most)
    moving = np.zeros(len(nets.units), np.bool_)
    group, chosen = np.zeros(RIP_UP.group, np.int32), np.zeros(most, np.int32)
    return RouterState(graph, poses, nets, load, routes, moving, group, chosen, trial)


@inner
def _use_wire(state: RouterState, wire: int, route: Hops, action: int) -> float:
    source, _ = ends_of(state.poses, state.nets, wire)
    return congestion.use_route(state.congestion, state.graph.board, source, route, action)


@inner
def _use_wires(state: RouterState, wires: Int32s, action: int) -> float:
    total = 0.0
    for wire in wires:
        total += _use_wire(state, wire, state.routes[wire], action)
    return total


@inner
def _use_unit(state: RouterState, unit: int, action: int) -> float:
    now = state.nets.units[unit]
    return congestion.use_pose(state.congestion, state.poses, now.pose, now.anchor, action)


@inner
def _use_units(state: RouterState, units: Int32s, action: int) -> float:
    total = 0.0
    for unit in units:
        total += _use_unit(state, unit, action)
    return total


@kernel
def route_all(state: RouterState, scratch: AStarScratch) -> bool:
    """Claim every unit's plots and route every wire, if there is a way at any cost."""
    for unit in range(len(state.nets.units)):
        _use_unit(state, unit, CLAIM)
    for wire in range(len(state.routes)):
        route, (source, sink) = state.routes[wire], ends_of(state.poses, state.nets, wire)
        if astar.astar(state.graph, scratch, source, sink, _ANY_COST, route) == _ANY_COST:
            return False
        _use_wire(state, wire, route, CLAIM)
    return True


@kernel
def reroute_overused(state: RouterState, scratch: AStarScratch) -> None:
    for wire in range(len(state.routes)):
        route, trial = state.routes[wire], state.trial[0]
        if _use_wire(state, wire, route, COUNT_OTHERS) > 0:
            source, sink = ends_of(state.poses, state.nets, wire)
            old = _use_wire(state, wire, route, RIP)
            if astar.astar(state.graph, scratch, source, sink, old, trial) < old:
                new = _use_wire(state, wire, trial, CLAIM)  # which counts crossing itself
                _use_wire(state, wire, trial, RIP)
                if new < old:
                    copy_route(trial, route)
            _use_wire(state, wire, route, CLAIM)


@inner
def _estimate_all(state: RouterState, wires: Int32s) -> float:
    total = 0.0
    for wire in wires:
        total += estimate(state.graph, *ends_of(state.poses, state.nets, wire))
    return total


@inner
def _reroute(state: RouterState, wires: Int32s, budget: float) -> float:
    """Route wires that are ripped up, and return their cost; they claim nothing. If that would
    not be less than `budget`, return `budget` and leave the old routes."""
    spent, left, done = 0.0, _estimate_all(state, wires), 0
    for wire in wires:
        source, sink = ends_of(state.poses, state.nets, wire)
        left -= estimate(state.graph, source, sink)
        bound, old, route = budget - spent - left, state.routes[wire], state.trial[done]
        source_moved = state.moving[state.nets.wires[wire].source]
        sink_moved = old[count_turns(old)].anchor != sink
        if source_moved == sink_moved or below(state.tuning.afresh) == 0:
            found = pattern_route(state.graph, source, sink, bound, route) < bound
        else:
            found = mend(state.graph, source, sink, bound, old, route)
        if not found:
            spent = budget
            break
        spent += _use_wire(state, wire, route, CLAIM)
        done += 1
    for n in range(done):
        _use_wire(state, wires[n], state.trial[n], RIP)
        if spent < budget:
            copy_route(state.trial[n], state.routes[wires[n]])
    return min(spent, budget)


@inner
def _relocate(state: RouterState, unit: int, wires: Int32s, temperature: float) -> None:
    """Move or turn a unit, or at the first try only reroute its wires."""
    graph, poses, now = state.graph, state.poses, state.nets.units[unit]
    pose, anchor, state.moving[unit] = now.pose, now.anchor, True
    cost = _use_wires(state, wires, RIP) + _use_unit(state, unit, RIP)
    for n in range(state.tuning.tries):
        reach = 1 + below(state.tuning.reach)
        proposal = moves.propose(graph.board, poses, state.nets, state.moves, unit, reach)
        if n > 0:
            now.pose, now.anchor = proposal
        if now.pose != NO_POSE:
            budget = cost + slack(temperature)
            left = budget - _estimate_all(state, wires)
            fits = left > poses.costs[now.pose]
            if fits and left > pose_cost(poses, graph.costs, now.pose, now.anchor):
                body = _use_unit(state, unit, CLAIM)
                spent = _reroute(state, wires, budget - body)
                _use_unit(state, unit, RIP)
                if spent < budget - body:
                    pose, anchor, cost = now.pose, now.anchor, body + spent
        now.pose, now.anchor = pose, anchor
    _use_unit(state, unit, CLAIM)
    _use_wires(state, wires, CLAIM)
    state.moving[unit] = False


@inner
def _ties(state: RouterState, wire: int, axis: int) -> bool:
    """Whether the wire's two units should shift as one, to keep it straight."""
    hop = state.routes[wire, 0]
    is_straight = hop.pose == NO_POSE
    return is_straight and (axis_of(hop.anchor) == axis or below(state.tuning.crosswise) == 0)


@slicer
def _gather(state: RouterState, unit: int, axis: int) -> tuple[Int32s, Int32s]:
    """The unit and all that are tied to it, marked as moving, and their wires."""
    nets, group, units, wires, n = state.nets, state.group, 1, 0, 0
    group[0], state.moving[unit] = unit, True
    while n < units:
        for wire in nets.wire_at[group[n]]:
            if wire == NO_WIRE:
                continue
            ends = nets.wires[wire]
            other = ends.sink if ends.source == group[n] else ends.source
            if _ties(state, wire, axis) and not state.moving[other] and units < len(group):
                group[units], state.moving[other] = other, True
                units += 1
            if wire not in state.chosen[:wires]:
                state.chosen[wires] = wire
                wires += 1
        n += 1
    return group[:units], state.chosen[:wires]


@inner
def _shift(state: RouterState, unit: int, temperature: float) -> None:
    """Move a unit sideways, with all that must move for its straight wires to stay straight."""
    axis, board, tuning = below(2), state.graph.board, state.tuning
    units, wires = _gather(state, unit, axis)
    cost = _use_wires(state, wires, RIP) + _use_units(state, units, RIP)
    for _ in range(tuning.shifts):
        aside = 2 * (1 + below(tuning.aside)) * moves.sign()  # even steps keep the facings
        along = 2 * below(2) * (below(2 * tuning.along + 1) - tuning.along)
        step = offset(aside, along, board.width) if axis else offset(along, aside, board.width)
        inside = True
        for member in units:
            state.nets.units[member].anchor += step
            inside &= moves.is_inside(board, state.nets.units[member].anchor)
        if inside:
            budget = cost + slack(temperature)
            bodies = _use_units(state, units, CLAIM)
            spent = _reroute(state, wires, budget - bodies)
            _use_units(state, units, RIP)
            if spent < budget - bodies:
                cost = bodies + spent
                continue
        for member in units:
            state.nets.units[member].anchor -= step
    _use_units(state, units, CLAIM)
    _use_wires(state, wires, CLAIM)
    for member in units:
        state.moving[member] = False


@inner
def _try_trade(state: RouterState, wire: int, temperature: float) -> None:
    pair, other = state.chosen[:2], moves.partner(state.nets, wire)
    if other != NO_WIRE:
        pair[0], pair[1] = wire, other
        budget = _use_wires(state, pair, RIP) + slack(temperature)
        moves.trade_sources(state.nets, wire, other)
        if _reroute(state, pair, budget) >= budget:
            moves.trade_sources(state.nets, wire, other)
        _use_wires(state, pair, CLAIM)


@slicer
def _shuffled_wires(state: RouterState, unit: int) -> Int32s:
    chosen, count = state.chosen, 0
    for wire in state.nets.wire_at[unit]:
        if wire != NO_WIRE:
            at = below(count + 1)
            chosen[count], chosen[at] = chosen[at], wire
            count += 1
    return chosen[:count]


@kernel
def move_units(state: RouterState, temperature: float, sweeps: int, calm: float) -> None:
    """Try to move each unit that has a part in overuse, and each other with probability `calm`."""
    for _ in range(sweeps):
        for unit in range(len(state.nets.units)):
            wires = _shuffled_wires(state, unit)
            overuse = _use_unit(state, unit, COUNT_OTHERS) + _use_wires(state, wires, COUNT_OTHERS)
            if np.random.random() < calm or overuse > 0:
                _relocate(state, unit, wires, temperature)
                if len(wires):
                    _try_trade(state, wires[0], temperature)
                _shift(state, unit, temperature)
