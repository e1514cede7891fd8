"""The changes that annealing tries, to units together with their real routes.

A unit is *led* by one of its wires: that is routed anew, at random, and the unit is hung on its
end. So that wire is right in lane and phase by construction. What hangs on the unit's other ports
is carried along, or else its wire is mended with a pattern route.
"""

import numpy as np

from lifesynth.place.routed.fabric.keepouts import PORTS, module_of
from lifesynth.place.routed.fabric.poses import (
    PERIOD,
    Pose,
    ahead,
    apart,
    compose,
    distance_to,
    fitted,
    pose_of,
    set_pose,
)
from lifesynth.place.routed.kernel import Record, around, below, chance, inner
from lifesynth.place.routed.pack.schematic import NONE, other_end
from lifesynth.place.routed.place.mooring import moored
from lifesynth.place.routed.route.board import LANE, make_lane, make_module
from lifesynth.place.routed.route.draft import (
    NO_WAY,
    commit,
    fewest_turns,
    fines,
    keep,
    lay,
    reflectors_for,
)
from lifesynth.place.routed.route.job import Job, owner_of_wire
from lifesynth.place.routed.route.pattern_route import FAILED, pattern_route, random_turn
from lifesynth.place.routed.route.probing import probe
from lifesynth.place.routed.route.ripup import ANY_TIME, exchange_gates, lift, present_cost
from lifesynth.place.routed.route.street_route import aside, street_route, street_turn

_CLEAR = 25  # stations from a port at which a wire that is yet to come could first turn


@inner
def _any_lateness(leeway: int) -> int:
    if leeway == 1:
        return 0
    late = below(PERIOD // 2) - PERIOD // 4
    while not leeway >> late % PERIOD & 1:
        late = below(PERIOD // 2) - PERIOD // 4
    return late


@inner
def _later(pose: Pose, generations: int) -> Pose:
    return Pose(pose.heading, pose.u, pose.v, pose.time + generations)


@inner
def stub_pose(draft: Record, stub: Record) -> Pose:
    if stub.branch == NONE:
        return pose_of(stub)
    frame = pose_of(draft.frames[stub.branch])
    return frame if stub.on_root else compose(frame, pose_of(stub))


@inner
def _least_cost(job: Job, cut: Record) -> float:
    """No route is cheaper."""
    start, end = stub_pose(job.draft, cut.start), stub_pose(job.draft, cut.end)
    weight = job.board.owners[owner_of_wire(job, cut.wire)].weight
    return float(weight * apart(start, end) + fewest_turns(start, end) * job.tuning.reflector_price)


@inner
def _wants_street(job: Job, wire: Record, stations: int) -> bool:
    tuning = job.tuning
    if wire.dense or not tuning.street_share:
        return False
    return bool(tuning.street_from + below(tuning.street_from) < stations)


@inner
def _quick_route(job: Job, cut: Record, start: Pose, end: Pose, spare: float) -> int:
    """Write one into the draft, with no more turns than `spare` would pay for, and count them."""
    ports, draft, tuning, wire = job.ports, job.draft, job.tuning, job.wires[cut.wire]
    most, kinds = int(min(spare / tuning.reflector_price + 2, 99)), reflectors_for(wire)
    reach = max(abs(start.u - end.u), abs(start.v - end.v))
    if not (_wants_street(job, wire, reach) and chance(tuning.street_share)):
        most = min(most, tuning.mend_turns)
        return pattern_route(ports, draft, start, end, cut.end.leeway, kinds, most, 0, 0)
    return street_route(ports, draft, start, end, cut.end.leeway, kinds, most, tuning.street_from)


@inner
def mend(job: Job, cut: Record, tries: int, probes: int, limit: float) -> float:
    """Add the best of a few quick routes to the draft, if that costs less than `limit`."""
    draft = job.draft
    start, end = stub_pose(draft, cut.start), stub_pose(draft, cut.end)
    least, mark = _least_cost(job, cut), draft.count
    best, best_turns, is_laid = limit, FAILED, False
    for _ in range(tries):
        turns = _quick_route(job, cut, start, end, best - least)
        if turns == FAILED:
            continue
        draft.count = mark
        cost = lay(job, cut, start, end, turns, best)
        is_laid = cost < best
        if is_laid:
            best, best_turns = cost, turns
            for n in range(turns):
                draft.best_turns[n] = draft.turns[n]
            if cost < least + job.tuning.reflector_price:
                break
    if probes and best > least + job.tuning.worth_probing:
        draft.count, is_laid = mark, False
        best, turns = probe(job, cut, start, end, probes, best)
        best_turns = best_turns if turns == FAILED else turns
    if best_turns == FAILED:
        return NO_WAY
    if not is_laid:
        for n in range(best_turns):
            draft.turns[n] = draft.best_turns[n]
        draft.count = mark
        lay(job, cut, start, end, best_turns, 0.0)
    return best


@inner
def _hang(job: Job, module: int, u: int, v: int) -> tuple[Pose, int]:
    """A pose near (u, v) at the end of a random route for the lead wire, and that route's turns."""
    draft, cut = job.draft, job.draft.cuts[0]
    way = 1 if cut.end.on_root else -1
    port = job.ports[module, cut.end.branch if way > 0 else cut.start.branch]
    glider = pose_of(cut.start if way > 0 else cut.end)
    glider = _later(glider, -way * _any_lateness(port.leeway if way > 0 else cut.end.leeway))
    had = max(cut.last - cut.first, 0) // 2
    turns = min(had, 2) if chance(0.5) else below(3)
    for n in range(turns):
        corner = way * distance_to(glider, u, v)
        if n < turns - 1:
            corner = below(max(corner, 0) + 60)
        turn = draft.turns[n if way > 0 else turns - 1 - n]
        wire = job.wires[cut.wire]
        if _wants_street(job, wire, aside(glider, u, v)):
            glider = street_turn(job.ports, glider, way, reflectors_for(wire), corner, u, v, turn)
        else:
            glider = random_turn(job.ports, glider, way, reflectors_for(wire), corner, u, v, turn)
    run = max(way * distance_to(glider, u, v), 1 + below(30))
    if chance(job.tuning.snug):
        run = 1 + below(min(run + 4, 50))
    return fitted(pose_of(port), ahead(glider, way * run)), turns


@inner
def _slide(job: Job, pose: Pose) -> Pose:
    """The root a little way along its lead's last lane, the same way round and still in phase."""
    cut = job.draft.cuts[0]
    heading = job.board.items[job.wires[cut.wire].route[cut.first]].heading
    stations = 2 * (1 + below(job.tuning.slide >> below(3))) * (1 if chance(0.5) else -1)
    step = ahead(Pose(heading, 0, 0, 0), stations)
    return Pose(pose.heading, pose.u + step.u, pose.v + step.v, pose.time + step.time)


@inner
def _pull(job: Job, module: int, pose: Pose) -> float:
    """What the root's wires to units that are not yet placed are likely to cost."""
    root, cost = job.draft.root, 0.0
    for port in range(PORTS):
        number = job.units[root].wires[port]
        if number != NONE and job.wires[number].items == 0:
            wire = job.wires[number]
            far = job.units[other_end(wire, root)]
            if not far.placed:
                glider = compose(pose, pose_of(job.ports[module, port]))
                out = ahead(glider, _CLEAR if wire.source == root else -_CLEAR)
                away = abs(out.u - far.aim_u) + abs(out.v - far.aim_v)
                weight = job.board.owners[owner_of_wire(job, number)].weight
                cost += (weight + far.bulk / job.tuning.pulling_bulk) * away
    return cost


@inner
def _rent(job: Job, unit: int, pose: Pose) -> float:
    """Between the four nearest corners of bins."""
    rents, bins = job.rents, len(job.rents) - 1
    scale = bins / (2 * job.board.state.wall)
    x = min(max((pose.u + pose.v) * scale + bins / 2, 0.0), bins - 0.001)
    y = min(max((pose.u - pose.v) * scale + bins / 2, 0.0), bins - 0.001)
    i, j = int(x), int(y)
    near = rents[i, j] + (y - j) * (rents[i, j + 1] - rents[i, j])
    far = rents[i + 1, j] + (y - j) * (rents[i + 1, j + 1] - rents[i + 1, j])
    return float(job.units[unit].area * (near + (x - i) * (far - near)))


@inner
def _group_rent(job: Job, pose: Pose) -> float:
    """Of the root at this pose, and of the units that it carries on the draft's frames."""
    draft = job.draft
    rent = _rent(job, draft.root, pose)
    for n in range(draft.carried_count):
        carried = draft.carried[n]
        if carried.item < len(job.units):
            frame = pose_of(draft.frames[carried.branch])
            rent += _rent(job, carried.item, compose(frame, pose_of(carried)))
    return rent


@inner
def _set_frames(job: Job, module: int, pose: Pose) -> None:
    draft = job.draft
    for port in range(PORTS):
        set_pose(draft.frames[port], compose(pose, pose_of(job.ports[module, port])))
    for port in range(PORTS):  # a carried stream may arrive at any time that the port allows
        number, leeway = job.units[draft.root].wires[port], job.ports[module, port].leeway
        if leeway > 1:
            is_cut, is_loose = False, job.wires[number].loose
            for n in range(draft.cut_count):
                if draft.cuts[n].wire == number:
                    draft.cuts[n].end.leeway, is_cut = ANY_TIME if is_loose else leeway, True
            if not is_cut:
                draft.frames[port].time += _any_lateness(leeway)


@inner
def _add_carried(job: Job, limit: float) -> float:
    draft, board, cost, peers = job.draft, job.board, 0.0, 0
    draft.carried_at = draft.count
    for n in range(draft.carried_count):
        carried = draft.carried[n]
        if n == 0 or carried.branch != draft.carried[n - 1].branch:
            peers = draft.count
        pose = compose(pose_of(draft.frames[carried.branch]), pose_of(carried))
        old, item = board.items[carried.item], draft.items[draft.count]
        item.owner, item.dense, item.lifted = old.owner, old.dense, False
        if old.keepout == LANE:
            make_lane(item, pose, old.length, old.tail, old.head)
        else:
            make_module(board, item, module_of(old.keepout), pose, old.tail)
        cost += fines(job, draft.count, peers, limit - cost)
        draft.count += 1
        if cost >= limit:
            break
    return cost


@inner
def _propose(job: Job, budget: float) -> float:
    """Draft one new place for the root. Gives its cost, or any that is over the budget."""
    draft, tuning, root = job.draft, job.tuning, job.draft.root
    unit, old, is_led = job.units[root], job.board.items[root], draft.is_led
    reach = (tuning.reach + tuning.member_reach * draft.member_count) >> below(3)
    u, v = (old.u, old.v) if unit.placed else (unit.aim_u, unit.aim_v)
    u, v = u + around(reach), v + around(reach)
    module = unit.first_module + below(unit.modules)
    if unit.placed and chance(0.4):
        module = module_of(old.keepout)
    if is_led and draft.is_gentle:
        module, pose, turns = module_of(old.keepout), _slide(job, pose_of(old)), 0
    elif is_led:
        pose, turns = _hang(job, module, u, v)
    elif unit.wall:
        pose, turns = moored(job.board, module, unit), 0
    elif unit.placed and chance(0.7):  # the same way round
        pose, turns = Pose(old.heading, u, v + ((u + v + old.u + old.v) & 1), below(PERIOD)), 0
    else:
        pose, turns = Pose(below(4), u, v, below(PERIOD)), 0
    _set_frames(job, module, pose)
    cost, to_come = _pull(job, module, pose) + _group_rent(job, pose), 0.0
    for n in range(draft.cut_count):
        to_come += _least_cost(job, draft.cuts[n])
    if cost + to_come >= budget:
        return NO_WAY
    item = draft.items[0]
    item.owner, item.dense, item.lifted, draft.count = root, False, False, 1
    make_module(job.board, item, module, pose, root)
    cost += fines(job, 0, 0, budget - cost - to_come)
    if is_led and cost + to_come < budget:
        cut = draft.cuts[0]
        to_come -= _least_cost(job, cut)
        start, end = stub_pose(draft, cut.start), stub_pose(draft, cut.end)
        cost += lay(job, cut, start, end, turns, budget - cost - to_come)
    if cost + to_come < budget:
        cost += _add_carried(job, budget - cost - to_come)
    for n in range(int(is_led), draft.cut_count):
        if cost + to_come >= budget:
            break
        to_come -= _least_cost(job, draft.cuts[n])
        cost += mend(job, draft.cuts[n], tuning.mend_tries, 0, budget - cost - to_come)
    return cost + to_come


@inner
def _budget(job: Job, temperature: float) -> float:
    """Lift what has been gathered, and give the most that may be paid to set it down again."""
    root = job.draft.root
    lift(job, True)
    if root != NONE and not job.units[root].placed:
        return NO_WAY / 2
    budget = present_cost(job) - temperature * np.log(1 - np.random.random())
    if root != NONE:
        old = job.board.items[root]
        budget += _pull(job, module_of(old.keepout), pose_of(old)) + _group_rent(job, pose_of(old))
    return float(budget)


@inner
def try_change(job: Job, temperature: float) -> None:
    """Make the best of some proposals for what has been gathered, unless it is too dear."""
    draft, tuning, found = job.draft, job.tuning, False
    budget = _budget(job, temperature)
    if draft.overtakes:
        exchange_gates(job)
    for _ in range(1 if draft.root == NONE else tuning.unit_tries):
        draft.count = 0
        if draft.root == NONE:
            cost = mend(job, draft.cuts[0], tuning.wire_tries, tuning.wire_probes, budget)
        else:
            cost = _propose(job, budget)
        if cost < budget:
            keep(draft)
            found, budget = True, cost
    lift(job, False)
    if found:
        commit(job)
    elif draft.overtakes:
        exchange_gates(job)
