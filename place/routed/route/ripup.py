"""Chooses what a change takes off the board: a unit, what hangs on it, and stretches of wire."""

import numpy as np

from lifesynth.place.routed.fabric.keepouts import PORTS, module_of
from lifesynth.place.routed.fabric.poses import PERIOD, Pose, apart, pose_of, relative, set_pose
from lifesynth.place.routed.kernel import Record, below, chance, inner
from lifesynth.place.routed.pack.schematic import NONE, PRODUCT, THROUGH, other_end
from lifesynth.place.routed.route.board import conflicts
from lifesynth.place.routed.route.draft import fines, wire_price
from lifesynth.place.routed.route.job import (
    MOST_CARRIED,
    MOST_CUTS,
    Job,
    end_of,
    port_of,
)

ANY_TIME = (1 << PERIOD) - 1  # as a leeway


@inner
def begin(draft: Record, root: int) -> None:
    draft.visit += 1
    draft.root = root
    draft.is_led = draft.is_gentle = draft.overtakes = False
    draft.member_count = draft.carried_count = draft.cut_count = draft.count = 0


@inner
def _set_stub(job: Job, stub: Record, pose: Pose, serial: int, unit: int, port: int) -> None:
    """`unit` is the one whose `port` this is, or NONE in the middle of a wire."""
    draft = job.draft
    stub.serial, stub.leeway, stub.branch = serial, 1, NONE
    stub.on_root = unit != NONE and unit == draft.root
    if stub.on_root:
        stub.branch = port
    elif unit != NONE:
        pose = port_of(job, unit, port)
        stub.leeway = job.ports[module_of(job.board.items[unit].keepout), port].leeway
        if job.units[unit].visit == draft.visit:
            stub.branch = job.units[unit].branch
            pose = relative(pose_of(draft.frames[stub.branch]), pose)
    set_pose(stub, pose)


@inner
def cut_wire(job: Job, number: int, first: int, last: int) -> None:
    """Rip up `route[first : last + 1]`. For a wire that has no route yet, those are 0 and -1."""
    draft, wire, items = job.draft, job.wires[number], job.board.items
    cut = draft.cuts[draft.cut_count]
    draft.cut_count += 1
    cut.wire, cut.first, cut.last, wire.visit = number, first, last, draft.visit
    run, whole = items[wire.route[first]], first == 0
    unit = wire.source if whole else NONE
    _set_stub(job, cut.start, pose_of(run), unit if whole else run.tail, unit, wire.outlet)
    run, whole = items[wire.route[max(last, 0)]], last == wire.items - 1
    unit = wire.sink if whole else NONE
    _set_stub(job, cut.end, end_of(run), unit if whole else run.head, unit, wire.inlet)
    if wire.loose and (whole or wire.dense):
        cut.end.leeway = ANY_TIME


@inner
def conflict_along(job: Job, number: int) -> int:
    """The place in the wire's route of an item that is in conflict, or else of any."""
    wire = job.wires[number]
    at = start = below(wire.items)
    for n in range(wire.items):
        at = (start + n) % wire.items
        if conflicts(job.board, job.board.items[wire.route[at]], 0.0) > 0:
            break
    return at


@inner
def _cut_at_group(job: Job, number: int, turns: int) -> None:
    """Rip up the few lanes of a wire that are nearest to the units that move."""
    wire, visit = job.wires[number], job.draft.visit
    reach = 2 * turns
    first = 0 if job.units[wire.source].visit == visit else max(wire.items - 1 - reach, 0)
    last = wire.items - 1 if job.units[wire.sink].visit == visit else min(reach, wire.items - 1)
    cut_wire(job, number, first, last)


@inner
def _carry(job: Job, number: int, branch: int) -> None:
    draft = job.draft
    carried = draft.carried[draft.carried_count]
    carried.item, carried.branch = number, branch
    set_pose(carried, relative(pose_of(draft.frames[branch]), pose_of(job.board.items[number])))
    draft.carried_count += 1


@inner
def _follows(job: Job, wire: Record, unit: int, grip: float) -> bool:
    """Whether the unit at the wire's other end should move along with this one."""
    tuning, on_root = job.tuning, unit == job.draft.root
    if on_root and wire.outlet + wire.inlet <= 1 and chance(tuning.sliding):
        return False
    if (wire.sink == unit and job.units[wire.source].is_private) or wire.dense:
        return chance(tuning.loyalty ** (1 / (1 + job.draft.member_count)))
    items = job.board.items
    is_short = apart(pose_of(items[wire.source]), pose_of(items[wire.sink])) < tuning.neighbourhood
    return is_short and chance(grip)


@inner
def _carry_across(job: Job, number: int, unit: int, branch: int, grip: float) -> bool:
    """Take the wire and its other end along, if they should come. False if that is too much."""
    draft, wire = job.draft, job.wires[number]
    if wire.items == 0 or wire.visit == draft.visit:
        return True
    far = other_end(wire, unit)
    is_new = job.units[far].visit != draft.visit
    if _follows(job, wire, unit, grip) if is_new else job.units[far].branch == branch:
        if draft.carried_count + wire.items >= MOST_CARRIED:
            return False
        wire.visit = draft.visit
        for n in range(wire.items):
            _carry(job, wire.route[n], branch)
        if is_new:
            _carry(job, far, branch)
            job.units[far].visit, job.units[far].branch = draft.visit, branch
            draft.members[draft.member_count] = far
            draft.member_count += 1
    return True


@inner
def _gather_branch(job: Job, branch: int, most: int, grip: float) -> bool:
    draft, root = job.draft, job.draft.root
    number = job.units[root].wires[branch]
    if number == NONE or job.wires[number].items == 0:
        return True
    wire, items = job.wires[number], job.board.items
    leaves = wire.source == root
    frame = pose_of(items[wire.route[0]]) if leaves else end_of(items[wire.route[wire.items - 1]])
    set_pose(draft.frames[branch], frame)
    done = draft.member_count
    fits = _carry_across(job, number, root, branch, grip)
    while fits and done < draft.member_count <= most:
        unit = draft.members[done]
        done += 1
        for port in range(PORTS):
            if job.units[unit].wires[port] != NONE:
                fits &= _carry_across(job, job.units[unit].wires[port], unit, branch, grip)
    return fits and draft.member_count <= most


@inner
def gather(job: Job, root: int, lead: int, most: int, grip: float) -> bool:
    """Choose a group of the root and up to `most` more units, and cut the wires that leave it.

    The `lead` wire, if there is one, is the first cut. False if the group is too hard to move.
    """
    draft = job.draft
    begin(draft, root)
    job.units[root].visit, job.units[root].branch = draft.visit, NONE
    if lead != NONE:
        job.wires[lead].visit = draft.visit
    for branch in range(PORTS):
        if not _gather_branch(job, branch, most, grip):
            return False
    if lead != NONE:
        if job.units[other_end(job.wires[lead], root)].visit == draft.visit:
            return False
        draft.is_led = True
        draft.is_gentle = job.units[root].placed and chance(job.tuning.gentle)
        _cut_at_group(job, lead, 0 if draft.is_gentle else below(job.tuning.cut_turns + 1))
    return _cut_the_rest(job)


@inner
def _cut_the_rest(job: Job) -> bool:
    draft, root = job.draft, job.draft.root
    for n in range(-1, draft.member_count):
        unit = root if n < 0 else draft.members[n]
        for port in range(PORTS):
            number = job.units[unit].wires[port]
            if number == NONE or job.wires[number].visit == draft.visit:
                continue
            if job.units[other_end(job.wires[number], unit)].placed:
                if draft.cut_count == MOST_CUTS:
                    return False
                _cut_at_group(job, number, 1 + below(job.tuning.cut_turns))
    return True


@inner
def gather_past(job: Job, gate: int) -> bool:
    """As `gather`, for a gate that is to change places with a neighbour on its chain."""
    draft, units, wires = job.draft, job.units, job.wires
    between = units[gate].wires[PRODUCT if chance(0.5) else THROUGH]
    first, second = units[wires[between].source], units[wires[between].sink]
    if not (first.is_gate and second.is_gate and wires[between].inlet == THROUGH):
        return False
    if first.is_private != second.is_private or first.is_adrift != second.is_adrift:
        return False  # those decide which wires are loose
    into, onward = first.wires[THROUGH], second.wires[PRODUCT]
    begin(draft, gate)
    draft.is_led = draft.overtakes = True
    job.units[gate].visit, job.units[gate].branch = draft.visit, NONE
    wires[between].visit = wires[into].visit = wires[onward].visit = draft.visit
    for branch in range(THROUGH + 1, PORTS):
        if not _gather_branch(job, branch, job.tuning.group // 2, 0.0):
            return False
    for unit in wires[into].source, other_end(wires[between], gate), wires[onward].sink:
        if job.units[unit].visit == draft.visit:
            return False
    cut_wire(job, between, 0, wires[between].items - 1)
    cut_wire(job, into, max(wires[into].items - 1 - 2 * below(2), 0), wires[into].items - 1)
    cut_wire(job, onward, 0, min(2 * below(2), wires[onward].items - 1))
    return _cut_the_rest(job)


@inner
def exchange_gates(job: Job) -> None:
    """Reverse the two gates that `gather_past` chose. They only take gliders away, in any order."""
    draft, units, wires, count = job.draft, job.units, job.wires, job.draft.cut_count
    between, into, onward = draft.cuts[0].wire, draft.cuts[1].wire, draft.cuts[2].wire
    first, second = wires[between].sink, wires[between].source
    wires[into].sink = wires[between].source = first
    wires[between].sink = wires[onward].source = second
    units[first].wires[THROUGH], units[first].wires[PRODUCT] = into, between
    units[second].wires[THROUGH], units[second].wires[PRODUCT] = between, onward
    draft.cut_count = 0
    for n in range(count):  # their ends have changed
        cut_wire(job, draft.cuts[n].wire, draft.cuts[n].first, draft.cuts[n].last)


@inner
def lift(job: Job, lifted: bool) -> None:
    """Take what has been chosen out of everybody's way, or put it back."""
    draft, items = job.draft, job.board.items
    if draft.root != NONE:
        items[draft.root].lifted = lifted
    for n in range(draft.carried_count):
        items[draft.carried[n].item].lifted = lifted
    for n in range(draft.cut_count):
        cut = draft.cuts[n]
        for at in range(cut.first, cut.last + 1):
            items[job.wires[cut.wire].route[at]].lifted = lifted


@inner
def _again(job: Job, number: int, peers: int) -> float:
    draft = job.draft
    draft.items[draft.count] = job.board.items[number]
    draft.count += 1
    return fines(job, draft.count - 1, peers, np.inf)


@inner
def present_cost(job: Job) -> float:
    """Of what has been lifted, where it stands. Within one branch, nothing can change."""
    draft, cost, peers = job.draft, 0.0, 0
    draft.count = 0
    if draft.root != NONE:
        cost += _again(job, draft.root, peers)
    for n in range(draft.carried_count):
        if n == 0 or draft.carried[n].branch != draft.carried[n - 1].branch:
            peers = draft.count
        cost += _again(job, draft.carried[n].item, peers)
    for n in range(draft.cut_count):
        cut = draft.cuts[n]
        for at in range(cut.first, cut.last + 1):
            number = job.wires[cut.wire].route[at]
            cost += _again(job, number, draft.count) + wire_price(job, job.board.items[number])
    return cost
