"""Finds a way through a crowd by line probes, after Mikami and Tabuchi, and Hightower.

A *probe* is a few turns from one end of the wire that meet nothing, with the stations that its last
lane could run before it did. Probes branch at random from both ends, and one more turn may join any
two that cross. Few pairs are in phase, but there are far more pairs than probes to be paid for.
"""

from lifesynth.place.routed.fabric.poses import (
    Pose,
    ahead,
    apart,
    axis,
    compose,
    distance_to,
    pose_of,
    set_pose,
    sign,
    station,
)
from lifesynth.place.routed.kernel import Record, below, chance, inner
from lifesynth.place.routed.pack.schematic import NONE
from lifesynth.place.routed.route.board import (
    BIN,
    bin_of,
    boxes_meet,
    conflict,
    make_lane,
    make_module,
    stations_to,
)
from lifesynth.place.routed.route.draft import fines, lay, reflectors_for
from lifesynth.place.routed.route.job import MOST_PROBES, Job, owner_of_wire
from lifesynth.place.routed.route.pattern_route import FAILED, one_turn, random_turn, run_in
from lifesynth.place.routed.route.street_route import aside, street_turn

_OVERSHOOT = 120  # stations beyond the other end to which a probe is followed
_MOST_TURNS = 6  # of one probe
_NEAR = 50  # stations within which half of all branches leave
_STREET_FROM = 80  # stations to go, from which half of all branches take a street
_UNBUILT = -2  # the serial number of a reflector that is only tried


@inner
def _scratch(job: Job, cut: Record, is_lane: bool) -> Record:
    item = job.draft.items[job.draft.count]
    item.owner, item.lifted = owner_of_wire(job, cut.wire), False
    item.dense = is_lane and job.wires[cut.wire].dense
    return item


@inner
def _free_run(job: Job, cut: Record, glider: Pose, way: int, goal: Pose, serial: int) -> int:
    """The stations ahead of the glider, or with `way` -1 behind it, in which nothing is met."""
    board, draft, run = job.board, job.draft, _scratch(job, cut, True)
    free = max(way * distance_to(glider, goal.u, goal.v), 0) + _OVERSHOOT
    make_lane(run, glider if way > 0 else ahead(glider, -free), free, serial, serial)
    forward, side, along = way * sign(glider.heading), board.state.side, axis(glider.heading)
    for n in range(draft.count):
        if boxes_meet(run, draft.items[n]) and conflict(board, run, draft.items[n]):
            free = min(free, stations_to(board, run, forward, draft.items[n]))
    low, high = (run.u0, run.u1) if along else (run.v0, run.v1)
    gone = -BIN // 8
    while gone < free + BIN:
        i = bin_of(side, station(glider) + forward * gone)
        for j in range(bin_of(side, low), bin_of(side, high) + 1):
            at = j * side + i if along else i * side + j
            for n in range(1, board.bins[at, 0] + 1):
                other = board.items[board.bins[at, n]]
                if boxes_meet(run, other) and not other.lifted and conflict(board, run, other):
                    free = min(free, stations_to(board, run, forward, other))
        gone += BIN
    return free


@inner
def _has_room(job: Job, cut: Record, reflector: int, inlet: Pose) -> bool:
    make_module(job.board, _scratch(job, cut, False), reflector, inlet, _UNBUILT)
    return fines(job, job.draft.count, job.draft.count, 1e-9) == 0


@inner
def _price(job: Job, cut: Record, start: Pose, end: Pose) -> float:
    """Of one turn, and the way between the two."""
    weight = job.board.owners[owner_of_wire(job, cut.wire)].weight
    return float(job.tuning.reflector_price + weight * apart(start, end))


@inner
def _branch(job: Job, cut: Record, first: int, count: int, goal: Pose, limit: float) -> bool:
    """Try to add a probe to the `count` that there are from `first` on."""
    probes, way, ports = job.draft.probes, -1 if first else 1, job.ports
    parent, rival, new = first + below(count), first + below(count), probes[first + count]
    parent = rival if probes[rival].outlook < probes[parent].outlook else parent
    old, kinds = probes[parent], reflectors_for(job.wires[cut.wire])
    if old.free < 1 or old.turns == _MOST_TURNS:
        return False
    glider, corner = pose_of(old), below(min(old.free, _NEAR) if chance(0.5) else old.free)
    if chance(0.3):
        corner = min(way * distance_to(glider, goal.u, goal.v), old.free) - below(_NEAR)
    if aside(glider, goal.u, goal.v) > _STREET_FROM and chance(0.5):
        beyond = street_turn(ports, glider, way, kinds, corner, goal.u, goal.v, new.turn)
    else:
        beyond = random_turn(ports, glider, way, kinds, corner, goal.u, goal.v, new.turn)
    reflector = new.turn.reflector
    if way > 0:
        run = distance_to(glider, beyond.u, beyond.v) - run_in(ports, reflector)
    else:
        run = distance_to(compose(beyond, pose_of(ports[reflector, 0])), glider.u, glider.v)
    new.cost = old.cost + _price(job, cut, glider, beyond)
    new.outlook = new.cost + _price(job, cut, beyond, goal)
    if run > old.free or new.outlook >= limit:
        return False
    if not _has_room(job, cut, reflector, ahead(glider, run) if way > 0 else beyond):
        return False
    set_pose(new, beyond)
    new.parent, new.turns = parent, old.turns + 1
    new.free = _free_run(job, cut, beyond, way, goal, _UNBUILT)
    return bool(new.free > 0)


@inner
def _join(job: Job, cut: Record, early: Record, late: Record, limit: float) -> int:
    """Write the route through both probes into `draft.turns`, if they fit, and count its turns."""
    start, end, draft = pose_of(early), pose_of(late), job.draft
    if axis(start.heading) == axis(end.heading):
        return FAILED
    to, fro = distance_to(start, end.u, end.v), -distance_to(end, start.u, start.v)
    if not (0 < to < early.free + _NEAR // 4 and 0 < fro < late.free + _NEAR // 4):
        return FAILED
    if early.cost + late.cost + _price(job, cut, start, end) >= limit:
        return FAILED
    turn, kinds = draft.turns[early.turns], reflectors_for(job.wires[cut.wire])
    if not one_turn(job.ports, start, end, cut.end.leeway, kinds, below(kinds), turn):
        return FAILED
    turns = early.turns + 1 + late.turns
    while early.turns:
        draft.turns[early.turns - 1] = early.turn
        early = draft.probes[early.parent]
    while late.turns:
        draft.turns[turns - late.turns] = late.turn
        late = draft.probes[late.parent]
    return int(turns)


@inner
def probe(
    job: Job, cut: Record, start: Pose, end: Pose, tries: int, limit: float
) -> tuple[float, int]:
    """The cost and the turns of the best route found below `limit`, which is in `best_turns`."""
    draft, probes, best_turns = job.draft, job.draft.probes, FAILED
    for way in 1, -1:
        root = probes[0 if way > 0 else MOST_PROBES]
        here, there, stub = (start, end, cut.start) if way > 0 else (end, start, cut.end)
        set_pose(root, here)
        root.parent, root.turns, root.cost = NONE, 0, 0.0
        root.outlook = _price(job, cut, start, end)
        root.free = _free_run(job, cut, here, way, there, stub.serial)
        if root.free < 1:
            return limit, FAILED
    mark, earlies, lates = draft.count, 1, 1
    for n in range(tries):
        is_early = n & 1 == 0
        first, count, goal = (0, earlies, end) if is_early else (MOST_PROBES, lates, start)
        if count == MOST_PROBES or not _branch(job, cut, first, count, goal, limit):
            continue
        for other in range(lates if is_early else earlies):
            early, late = (count, other) if is_early else (other, count)
            turns = _join(job, cut, probes[early], probes[MOST_PROBES + late], limit)
            if turns != FAILED:
                cost = lay(job, cut, start, end, turns, limit)
                draft.count = mark
                if cost < limit:
                    limit, best_turns = cost, turns
                    for m in range(turns):
                        draft.best_turns[m] = draft.turns[m]
        earlies, lates = earlies + is_early, lates + (not is_early)
    return limit, best_turns
