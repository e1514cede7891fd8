"""The changes that negotiation makes: to modules together with their real routes.

A change is made if it costs less at the market's prices, or not much more for the temperature.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.board import Board, Ints, Shapes
from lifesynth.place.routed.kernel import inner, kernel
from lifesynth.place.routed.place.moves import (
    below,
    end_of,
    ends_of,
    is_inside,
    partner,
    propose,
    slack,
    trade,
)
from lifesynth.place.routed.place.nets import Wiring
from lifesynth.place.routed.route.astar import (
    MOST_TURNS,
    Ideal,
    Maze,
    ideal_cost,
    ideal_costs,
    search,
)
from lifesynth.place.routed.route.congestion import Market, use_route, use_shape
from lifesynth.place.routed.route.pattern_route import (
    copy_route,
    count_turns,
    mend,
    shape_price,
    sketch,
)

_ANY_PRICE = 1e12
_TRIES, _SHIFTS = 30, 4  # proposals for a unit alone, and with its group, each time it is lifted
_REACH = 14  # streets
_GROUP = 8  # the most units that move as one


class Job(NamedTuple):
    on: Board
    shapes: Shapes
    wiring: Wiring
    market: Market
    ideal: Ideal
    routes: Ints  # [wire]: as `search` writes them
    # The rest is scratch space.
    moving: NDArray[np.bool_]  # by unit: whether it is being moved
    group: Ints  # the units being moved
    chosen: Ints  # the wires being rerouted
    trial: Ints  # the routes being tried for them


def new_job(on: Board, shapes: Shapes, wiring: Wiring, market: Market) -> Job:
    most = _GROUP * wiring.wire_at.shape[1] + 1
    return Job(
        on,
        shapes,
        wiring,
        market,
        ideal_costs(),
        routes=np.zeros((len(wiring.ends), MOST_TURNS, 2), dtype=np.int32),
        moving=np.zeros(len(wiring.row), dtype=np.bool_),
        group=np.zeros(_GROUP, dtype=np.int32),
        chosen=np.zeros(most, dtype=np.int32),
        trial=np.zeros((most, MOST_TURNS, 2), dtype=np.int32),
    )


@inner
def _use_wire(job: Job, wire: int, route: Ints, change: int) -> float:
    return use_route(job.market, job.on, end_of(job.shapes, job.wiring, wire, 0), route, change)


@inner
def _use_body(job: Job, unit: int, change: int) -> float:
    return use_shape(job.market, job.shapes, job.wiring.row[unit], job.wiring.anchor[unit], change)


@inner
def _use_wires(job: Job, wires: Ints, change: int) -> float:
    total = 0.0
    for wire in wires:
        total += _use_wire(job, wire, job.routes[wire], change)
    return total


@kernel
def begin(job: Job, scratch: Maze) -> bool:
    """Put every module on the market and route every wire, if there is a way at any price."""
    for unit in range(len(job.wiring.row)):
        _use_body(job, unit, 1)
    for wire in range(len(job.routes)):
        source, sink = ends_of(job.shapes, job.wiring, wire)
        route, prices = job.routes[wire], job.market.prices
        if (
            search(job.on, job.ideal, scratch, prices, source, sink, _ANY_PRICE, route)
            == _ANY_PRICE
        ):
            return False
        _use_wire(job, wire, route, 1)
    return True


@kernel
def untangle(job: Job, scratch: Maze) -> None:
    """Search afresh for each wire that shares a plot."""
    for wire in range(len(job.routes)):
        route, trial = job.routes[wire], job.trial[0]
        if _use_wire(job, wire, route, 0) > 0:
            source, sink = ends_of(job.shapes, job.wiring, wire)
            old = _use_wire(job, wire, route, -1)
            if (
                search(job.on, job.ideal, scratch, job.market.prices, source, sink, old, trial)
                < old
            ):
                new = _use_wire(job, wire, trial, 1)  # which counts crossing itself
                _use_wire(job, wire, trial, -1)
                if new < old:
                    copy_route(trial, route)
            _use_wire(job, wire, route, 1)


@inner
def _ideal(job: Job, wires: Ints) -> float:
    total = 0.0
    for wire in wires:
        source, sink = ends_of(job.shapes, job.wiring, wire)
        total += ideal_cost(job.ideal, job.on.width, source, sink)
    return total


@inner
def _rewire(job: Job, wires: Ints, budget: float) -> float:
    """Route wires that are off the market, and return their cost; they stay off it. If that would
    not be less than `budget`, return `budget` and leave the old routes."""
    spent, left, done = 0.0, _ideal(job, wires), 0
    for wire in wires:
        source, sink = ends_of(job.shapes, job.wiring, wire)
        left -= ideal_cost(job.ideal, job.on.width, source, sink)
        bound, route = budget - spent - left, job.trial[done]
        old = job.routes[wire]
        source_moved = job.moving[job.wiring.ends[wire, 0]]
        sink_moved = old[count_turns(old), 0] != sink
        if source_moved == sink_moved or below(4) == 0:
            found = sketch(job.on, job.ideal, job.market.prices, source, sink, bound, route) < bound
        else:
            found = mend(job.on, job.ideal, job.market.prices, source, sink, bound, old, route)
        if not found:
            spent = budget
            break
        spent += _use_wire(job, wire, route, 1)
        done += 1
    for n in range(done):
        _use_wire(job, wires[n], job.trial[n], -1)
        if spent < budget:
            copy_route(job.trial[n], job.routes[wires[n]])
    return min(spent, budget)


@inner
def _relocate(job: Job, unit: int, wires: Ints, temperature: float) -> None:
    """Move or turn a unit, or only reroute its wires."""
    wiring = job.wiring
    job.moving[unit] = True
    row, anchor = wiring.row[unit], wiring.anchor[unit]
    cost = _use_wires(job, wires, -1) + _use_body(job, unit, -1)
    for n in range(_TRIES):
        new_row, new_anchor = propose(job.on, job.shapes, wiring, unit, 1 + below(_REACH))
        if n == 0:
            new_row, new_anchor = row, anchor
        if new_row < 0:
            continue
        wiring.row[unit], wiring.anchor[unit] = new_row, new_anchor
        budget = cost + slack(temperature)
        left = budget - _ideal(job, wires)
        if left > job.shapes.prices[new_row] and left > shape_price(
            job.shapes, job.market.prices, new_row, new_anchor
        ):
            body = _use_body(job, unit, 1)
            spent = _rewire(job, wires, budget - body)
            _use_body(job, unit, -1)
            if spent < budget - body:
                row, anchor, cost = new_row, new_anchor, body + spent
        wiring.row[unit], wiring.anchor[unit] = row, anchor
    _use_body(job, unit, 1)
    _use_wires(job, wires, 1)
    job.moving[unit] = False


@inner
def _gather(job: Job, unit: int, axis: int) -> tuple[int, int]:
    """Put into `job.group` the unit and all that straight wires along `axis` tie to it, and into
    `job.chosen` their wires. Returns how many there are of each."""
    wiring, units, wires = job.wiring, 1, 0
    job.group[0], job.moving[unit] = unit, True
    for n in range(len(job.group)):
        if n == units:
            break
        for wire in wiring.wire_at[job.group[n]]:
            if wire < 0:
                continue
            other = wiring.ends[wire, 0] + wiring.ends[wire, 2] - job.group[n]
            route = job.routes[wire]
            tied = route[0, 1] < 0 and (route[0, 0] & 1 == axis or below(3) == 0)
            if tied and not job.moving[other] and units < len(job.group):
                job.group[units], job.moving[other] = other, True
                units += 1
            job.chosen[wires] = wire
            seen = False
            for k in range(wires):
                seen |= job.chosen[k] == wire
            wires += not seen
    return units, wires


@inner
def _use_bodies(job: Job, units: Ints, change: int) -> float:
    total = 0.0
    for unit in units:
        total += _use_body(job, unit, change)
    return total


@inner
def _shift(job: Job, unit: int, temperature: float) -> None:
    """Move a unit sideways, with all that must move for its straight wires to stay straight."""
    axis = below(2)
    unit_count, wire_count = _gather(job, unit, axis)
    units, wires, anchors = job.group[:unit_count], job.chosen[:wire_count], job.wiring.anchor
    cost = _use_wires(job, wires, -1) + _use_bodies(job, units, -1)
    across, along = (8 * job.on.width, 8) if axis else (8, 8 * job.on.width)
    for _ in range(_SHIFTS):
        offset = (1 + below(3)) * (2 * below(2) - 1) * across + below(2) * (below(5) - 2) * along
        inside = True
        for member in units:
            anchors[member] += offset
            inside &= is_inside(job.on, anchors[member])
        if inside:
            budget = cost + slack(temperature)
            bodies = _use_bodies(job, units, 1)
            spent = _rewire(job, wires, budget - bodies)
            _use_bodies(job, units, -1)
            if spent < budget - bodies:
                cost = bodies + spent
                continue
        for member in units:
            anchors[member] -= offset
    _use_bodies(job, units, 1)
    _use_wires(job, wires, 1)
    for member in units:
        job.moving[member] = False


@inner
def _swap_sources(job: Job, wire: int, temperature: float) -> None:
    pair = job.chosen[:2]
    pair[0], pair[1] = wire, partner(job.wiring, wire)
    if pair[1] < 0:
        return
    budget = _use_wires(job, pair, -1) + slack(temperature)
    trade(job.wiring, pair[0], pair[1])
    if _rewire(job, pair, budget) >= budget:
        trade(job.wiring, pair[0], pair[1])
    _use_wires(job, pair, 1)


@inner
def _choose_wires(job: Job, unit: int) -> int:
    """Put the unit's wires into `job.chosen` in a random order, and count them."""
    chosen, count = job.chosen, 0
    for wire in job.wiring.wire_at[unit]:
        if wire >= 0:
            at = below(count + 1)
            chosen[count] = chosen[at]
            chosen[at] = wire
            count += 1
    return count


@kernel
def sweep(job: Job, temperature: float, sweeps: int, calm: float) -> None:
    """Try to move each unit that is in a contest, and each other one with probability `calm`."""
    wiring = job.wiring
    for _ in range(sweeps):
        for unit in range(len(wiring.row)):
            wires = job.chosen[: _choose_wires(job, unit)]
            if np.random.random() < calm or _use_body(job, unit, 0) + _use_wires(job, wires, 0) > 0:
                _relocate(job, unit, wires, temperature)
                if len(wires):
                    _swap_sources(job, wires[0], temperature)
                _shift(job, unit, temperature)
