"""The passes over all units and wires: setting them down, moving them, and counting conflicts."""

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.keepouts import PORTS, module_of
from lifesynth.place.routed.fabric.poses import pose_of
from lifesynth.place.routed.kernel import below, chance, inner, kernel
from lifesynth.place.routed.pack.schematic import NONE, PRODUCT, THROUGH, other_end
from lifesynth.place.routed.place.moves import budget_for, try_change
from lifesynth.place.routed.route.board import LANE, Board, conflicts, index, make_lane, make_module
from lifesynth.place.routed.route.job import Job, owner_of_wire
from lifesynth.place.routed.route.ripup import begin, cut_wire, gather, gather_past, recut


@inner
def _choose_lead(job: Job, unit: int) -> int:
    """A routed wire of the unit, and seldom one behind which all could simply come along."""
    lead, total = NONE, 0.0
    for port in range(PORTS):
        number = job.units[unit].wires[port]
        if number != NONE and job.wires[number].items:
            wire = job.wires[number]
            hangs = wire.sink == unit and job.units[wire.source].is_private
            weight = 0.1 if hangs else 2.0 if wire.dense else 1.0
            total += weight
            if chance(weight / total):
                lead = number
    return NONE if chance(job.tuning.unled / (total + job.tuning.unled)) else lead


@inner
def _move_unit(job: Job, unit: int, lead: int, temperature: float) -> bool:
    most = job.tuning.group >> below(4)
    grip = job.tuning.grip * below(3) / 2
    if not gather(job, unit, lead, most, grip):
        return False
    return try_change(job, lead != NONE, job.tuning.unit_tries, budget_for(job, temperature))


@inner
def _link(job: Job, into: int, first: int, between: int, second: int, onward: int) -> None:
    """Have a chain run through these wires and gates."""
    units, wires = job.units, job.wires
    wires[into].sink = wires[between].source = first
    wires[between].sink = wires[onward].source = second
    units[first].wires[THROUGH], units[first].wires[PRODUCT] = into, between
    units[second].wires[THROUGH], units[second].wires[PRODUCT] = between, onward


@inner
def _overtake(job: Job, gate: int, temperature: float) -> None:
    """Move a gate past its neighbour on the chain. Gates only take gliders away, in any order."""
    units, wires = job.units, job.wires
    between = units[gate].wires[below(2)]
    first, second = wires[between].source, wires[between].sink
    if not (units[first].is_gate and units[second].is_gate and wires[between].inlet == THROUGH):
        return
    into, onward = units[first].wires[THROUGH], units[second].wires[PRODUCT]
    if units[first].is_private != units[second].is_private:  # that decides which wires are loose
        return
    if not gather_past(job, gate, between, into, onward):
        return
    budget = budget_for(job, temperature)
    _link(job, into, second, between, first, onward)
    recut(job)
    if not try_change(job, True, job.tuning.unit_tries // 2, budget):
        _link(job, into, first, between, second, onward)


@inner
def _move_wire(job: Job, number: int, temperature: float) -> None:
    lanes = job.wires[number].items // 2 + 1
    count = min(lanes, 2 + below(job.tuning.cut_turns + 1))
    first = below(lanes - count + 1)
    begin(job.draft, NONE)
    cut_wire(job, number, 2 * first, 2 * (first + count - 1))
    try_change(job, False, job.tuning.wire_tries, budget_for(job, temperature))


@inner
def _insert(job: Job, unit: int, lead: int) -> None:
    """Any wire to an earlier unit, but for the lead, is p60, and so can always be routed."""
    settling = job.tuning.settling
    while settling >= 0:
        _move_unit(job, unit, lead, 0.0)
        settling -= job.units[unit].placed


@inner
def _wander(job: Job, unit: int) -> int:
    """A unit a few wires away. A conflict is often best mended by moving what it hangs on."""
    while chance(job.tuning.wandering):
        number = job.units[unit].wires[PRODUCT if chance(0.5) else below(PORTS)]
        if number != NONE:
            unit = other_end(job.wires[number], unit)
    return unit


@inner
def _stir(job: Job, unit: int, temperature: float) -> None:
    if job.units[unit].is_gate and chance(job.tuning.overtaking):
        _overtake(job, unit, temperature)
    else:
        _move_unit(job, unit, _choose_lead(job, unit), temperature)


@kernel
def sweep(
    job: Job, newcomers: NDArray[np.int64], passes: int, calm: float, temperature: float
) -> None:
    """Set down the `newcomers`, rows of a unit and the wire that leads it. Then, in each pass, try
    to move all that is in a conflict, and each other unit and wire with probability `calm`."""
    for n in range(len(newcomers)):
        _insert(job, newcomers[n, 0], newcomers[n, 1])
    owners, units = job.board.owners, len(job.units)
    for _ in range(passes):
        for owner in range(len(owners)):
            troubled, wire = owners[owner].conflicts > 0, job.wires[max(owner - units, 0)]
            if not (troubled or chance(calm)):
                continue
            if owner >= units and (troubled or wire.items > 1):
                _move_wire(job, owner - units, temperature)
            if owner < units or troubled:
                unit = owner if owner < units else wire.source if chance(0.5) else wire.sink
                _stir(job, _wander(job, unit) if troubled else unit, temperature)


@inner
def _rebuild_item(board: Board, number: int) -> None:
    item = board.items[number]
    if item.keepout == LANE:
        make_lane(item, pose_of(item), item.length, item.tail, item.head)
    else:
        make_module(board, item, module_of(item.keepout), pose_of(item), item.tail)
    index(board, number, True)


@inner
def _rebuild(job: Job) -> None:
    """Work out every box and fill the bins again, as is needed after Python has changed items."""
    job.board.state.overflowed = False
    for at in range(len(job.board.bins)):
        job.board.bins[at, 0] = 0
    for unit in range(len(job.units)):
        _rebuild_item(job.board, unit)
    for number in range(len(job.wires)):
        wire = job.wires[number]
        for n in range(wire.items):
            job.board.items[wire.route[n]].dense = wire.dense
            _rebuild_item(job.board, wire.route[n])


@kernel
def survey(job: Job, delays: NDArray[np.float64], rebuild: bool) -> None:
    """Count each owner's items in conflict, and measure each wire's delay from unit to unit."""
    board = job.board
    if rebuild:
        _rebuild(job)
    for unit in range(len(job.units)):
        board.owners[unit].conflicts = conflicts(board, board.items[unit], 0.0) > 0
    for number in range(len(job.wires)):
        wire, owner = job.wires[number], board.owners[owner_of_wire(job, number)]
        source, sink = board.items[wire.source], board.items[wire.sink]
        owner.conflicts = 0
        delay = job.ports[module_of(source.keepout), wire.outlet].time
        delay -= job.ports[module_of(sink.keepout), wire.inlet].time
        for n in range(wire.items):
            item = board.items[wire.route[n]]
            owner.conflicts += conflicts(board, item, 0.0) > 0
            is_lane = item.keepout == LANE
            delay += 2 * item.length if is_lane else job.ports[module_of(item.keepout), 0].time
        delays[number] = delay
