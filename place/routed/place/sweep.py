"""The passes over all units and wires: setting them down, moving them, and counting conflicts."""

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.keepouts import PORTS, module_of
from lifesynth.place.routed.fabric.poses import pose_of
from lifesynth.place.routed.kernel import below, chance, inner, kernel
from lifesynth.place.routed.pack.schematic import NONE, PRODUCT, other_end
from lifesynth.place.routed.place.moves import try_change
from lifesynth.place.routed.route.board import LANE, Board, conflicts, index, make_lane, make_module
from lifesynth.place.routed.route.job import Job, owner_of_wire
from lifesynth.place.routed.route.ripup import begin, conflict_along, cut_wire, gather, gather_past

_USUAL_PORTS = 4  # only a memory's heads have more


@inner
def _choose_lead(job: Job, unit: int) -> int:
    """A routed wire of the unit, and seldom one behind which all could simply come along."""
    if job.units[unit].wall and chance(0.8):
        return NONE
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
def _choose_unit(job: Job, unit: int, lead: int) -> bool:
    return gather(job, unit, lead, job.tuning.group >> below(4), job.tuning.grip * below(3) / 2)


@inner
def _choose_stretch(job: Job, number: int) -> None:
    lanes = job.wires[number].items // 2 + 1
    is_large = job.tuning.street_share > 0
    is_long = is_large and chance(job.tuning.long_cuts)
    most = job.tuning.street_turns if is_long else job.tuning.cut_turns
    count = min(lanes, 2 + below(most + 1))
    first = below(lanes - count + 1)
    if is_large and count < lanes and job.board.owners[owner_of_wire(job, number)].conflicts:
        worst = (conflict_along(job, number) + 1) // 2
        first = min(max(worst - below(count), 0), lanes - count)
    begin(job.draft, NONE)
    cut_wire(job, number, 2 * first, 2 * (first + count - 1))


@inner
def _wander(job: Job, unit: int) -> int:
    """A unit a few wires away. A conflict is often best mended by moving what it hangs on."""
    while chance(job.tuning.wandering):
        number = job.units[unit].wires[PRODUCT if chance(0.5) else below(_USUAL_PORTS)]
        if number != NONE:
            unit = other_end(job.wires[number], unit)
    return unit


@kernel
def sweep(
    job: Job, newcomers: NDArray[np.int64], passes: int, calm: float, temperature: float
) -> None:
    """Set down the `newcomers`, rows of a unit and the wire that leads it. Then, in each pass, try
    to move all that is in a conflict, and each other unit and wire with probability `calm`."""
    for n in range(len(newcomers)):
        # Each wire to an earlier unit but the lead is p60, and so can always be routed.
        unit, settling = newcomers[n, 0], job.tuning.settling
        while settling >= 0:
            if _choose_unit(job, unit, newcomers[n, 1]):
                try_change(job, 0.0)
            settling -= job.units[unit].placed
    owners, units = job.board.owners, len(job.units)
    for _ in range(passes):
        for owner in range(len(owners)):
            troubled, wire = owners[owner].conflicts > 0, job.wires[max(owner - units, 0)]
            if not (troubled or chance(calm)):
                continue
            if owner >= units and (troubled or wire.items > 1):
                _choose_stretch(job, owner - units)
                try_change(job, temperature)
            if owner < units or troubled:
                unit = owner if owner < units else wire.source if chance(0.5) else wire.sink
                unit = _wander(job, unit) if troubled else unit
                if job.units[unit].is_gate and chance(job.tuning.overtaking):
                    is_chosen = gather_past(job, unit)
                else:
                    is_chosen = _choose_unit(job, unit, _choose_lead(job, unit))
                if is_chosen:
                    try_change(job, temperature)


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
