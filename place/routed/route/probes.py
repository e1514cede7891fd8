"""Trees of line probes, after Mikami and Tabuchi, and Hightower.

A tree grows from one end of a wire. Each probe is a lane that a few turns lead to, and knows how
far it is clear. `joins` then closes the gap to a probe of the other end. Few pairs are in phase,
but there are far more pairs than probes to be paid for. `way` is 1 from a start, and -1 from an
end.
"""

from lifesynth.jit.instructions import lowest_bit
from lifesynth.jit.kernels import around, below, inner, uniform
from lifesynth.place.routed.db.index import clear_run, conflicts, make_lane, make_module
from lifesynth.place.routed.db.records import NONE
from lifesynth.place.routed.fabric.corners import FORMS, Corner
from lifesynth.place.routed.fabric.poses import PERIOD, Pose, ahead, distance_to, on_lane, sign
from lifesynth.place.routed.fabric.streets import LEEWAY, PITCH, is_on_street
from lifesynth.place.routed.route.state import ANY_TIME, MOST_PROBES, Cut, Probe, Worker

_OVERSHOOT = 140  # stations beyond its goal to which a probe is followed
_UNBUILT = -2  # the item of a reflector that is only tried
_NEAR = 40  # stations within which the turns of one manoeuvre stay
_PHASE_PLAY = 1  # generations by which three turns may miss the middle of a street's phases
_RIVALS = 4  # that a probe must beat, to be the one that branches


@inner
def rotated(leeway: int, late: int) -> int:
    """The leeway that is left to a glider which is already so late."""
    late %= PERIOD
    return leeway >> late | (leeway & (1 << late) - 1) << PERIOD - late


@inner
def any_lateness(worker: Worker, leeway: int) -> int:
    """One of those that the leeway allows."""
    if leeway == 1:
        return 0
    late = below(worker.random, PERIOD)
    return int(late + lowest_bit(rotated(leeway, late)))


@inner
def any_corner(worker: Worker, colour: int, delay: int) -> Corner:
    """One of the ways to give this delay in three turns; more often a compact one."""
    form = abs(around(worker.random, FORMS - 1))
    return worker.reader.db.corners[FORMS * (PERIOD * colour + delay) + form]


@inner
def set_lane(worker: Worker, wire: int, probe: Probe, pose: Pose, leeway: int) -> None:
    """Make a probe without turns, at a glider. It is taken to be clear all the way."""
    db, prices = worker.reader.db, worker.prices
    lane, station = (pose.u, pose.v) if pose.heading >> 1 else (pose.v, pose.u)
    zero, is_p30 = pose.time - 2 * sign(pose.heading) * station, db.wires[wire].is_p30
    probe.heading, probe.lane, probe.zero, probe.anchor = pose.heading, lane, zero % PERIOD, station
    probe.parent, probe.turns, probe.leeway, probe.is_clear = NONE, 0, leeway, True
    probe.cost, probe.clear, probe.blocked = 0.0, 0, 0.0
    probe.price = db.owners[db.instance_count + wire].weight + prices.p30 * is_p30
    probe.stray = 0.0 if is_p30 or is_on_street(pose.heading, lane, zero) else prices.stray


@inner
def cost_at(worker: Worker, probe: Probe, length: int) -> float:
    """Of the way to the probe, and so many stations along it."""
    cost = probe.cost + probe.price * length + probe.blocked * (length > probe.clear)
    return cost + probe.stray * max(length - worker.prices.free_run, 0)


@inner
def turn_price(worker: Worker, probe: Probe, reflector: int) -> float:
    turn = worker.reader.db.reflectors[reflector]
    return worker.prices.reflector + probe.price * (turn.run_in + turn.run_out + turn.delay / 2)


@inner
def look_ahead(worker: Worker, probe: Probe, way: int, item: int, u: int, v: int) -> None:
    """Find how far a probe that leaves this item is clear, and its outlook towards (u, v)."""
    anchor = on_lane(probe.heading, probe.lane, probe.anchor, probe.zero)
    level = way * distance_to(anchor, u, v)
    length = max(level, 0) + _OVERSHOOT
    make_lane(worker.scratch, ahead(anchor, min(way, 0) * length), length, item, item)
    probe.clear = clear_run(worker.reader, worker.scratch, way)
    probe.blocked = worker.reader.obstacle * worker.reader.db.penalty
    rest = abs(anchor.u - u) + abs(anchor.v - v)
    unseen = rest - max(min(level, probe.clear), 0)
    detour = worker.prices.reflector * ((level < 0) + (level > probe.clear))
    ahead_of_it = probe.price * rest + worker.prices.hazard * unseen + detour
    stray = probe.stray * max(level - worker.prices.free_run, 0)
    probe.outlook = probe.cost + ahead_of_it + stray


@inner
def add_turn(
    worker: Worker,
    cut: Cut,
    tree: int,
    way: int,
    parent: int,
    reflector: int,
    lane: int,
    u: int,
    v: int,
    limit: float,
) -> bool:
    """Add the probe that turns from its parent onto this lane, unless it costs too much."""
    db, old, number = (
        worker.reader.db,
        worker.probes[parent],
        tree * MOST_PROBES + worker.sizes[tree],
    )
    turn, own, scratch = db.reflectors[reflector], sign(old.heading), worker.scratch
    near, far = (turn.run_in, turn.run_out) if way > 0 else (turn.run_out, turn.run_in)
    length = way * own * (lane - old.anchor) - near
    if length < 1 or worker.sizes[tree] == MOST_PROBES - 1:
        return False
    heading = (old.heading ^ 2) & 2 | (old.heading ^ old.lane ^ lane ^ turn.colour) & 1
    keeps_phase = old.leeway == ANY_TIME or (old.leeway & 1 and below(worker.random, 2))
    late = 0 if keeps_phase else any_lateness(worker, old.leeway)
    time = old.zero + late + 2 * own * lane + way * turn.delay - 2 * sign(heading) * old.lane
    anchor = on_lane(heading, lane, old.lane + way * sign(heading) * far, time)
    cost = cost_at(worker, old, length) + turn_price(worker, old, reflector)
    spare = limit - cost - old.price * (abs(anchor.u - u) + abs(anchor.v - v)) / 2
    if spare <= 0:
        return False
    start = on_lane(old.heading, old.lane, old.anchor, old.zero + late)
    make_module(db, scratch, reflector, ahead(start, length) if way > 0 else anchor, _UNBUILT)
    size = conflicts(worker.reader, scratch, spare / db.penalty)
    if (late or length > old.clear) and size * db.penalty < spare:
        item = _UNBUILT if old.turns else cut.start.item if way > 0 else cut.end.item
        make_lane(scratch, ahead(start, min(way, 0) * length), length, item, item)
        size += conflicts(worker.reader, scratch, spare / db.penalty - size)
        cost -= old.blocked * (length > old.clear)
    if size * db.penalty >= spare:
        return False
    new = worker.probes[number]
    set_lane(worker, cut.wire, new, anchor, ANY_TIME if old.leeway == ANY_TIME else 1)
    new.parent, new.reflector, new.turns = parent, reflector, old.turns + 1
    new.cost, new.is_clear = cost + size * db.penalty, old.is_clear and size == 0
    look_ahead(worker, new, way, _UNBUILT, u, v)
    worker.sizes[tree] += 1
    return True


@inner
def promising(worker: Worker, tree: int) -> int:
    """The best of a few random probes of a tree."""
    first = tree * MOST_PROBES + below(worker.random, worker.sizes[tree])
    for _ in range(_RIVALS):
        second = tree * MOST_PROBES + below(worker.random, worker.sizes[tree])
        first = first if worker.probes[first].outlook < worker.probes[second].outlook else second
    return first


@inner
def _add_stairs(
    worker: Worker,
    cut: Cut,
    tree: int,
    way: int,
    parent: int,
    heading: int,
    street: int,
    u: int,
    v: int,
    limit: float,
) -> bool:
    """Try to turn onto a street by three turns in a row, whose delays add up to its phase.

    One turn never leads from a street to a street, as any two of those are half a period apart.
    """
    old, play = worker.probes[parent], around(worker.random, _PHASE_PLAY)
    zero = PERIOD // 2 * (street // PITCH + 1 - (old.heading >> 1)) + play
    late = zero - old.zero - 2 * sign(old.heading) * street + 2 * sign(heading) * old.lane
    colour = (old.heading ^ heading ^ old.lane ^ street) & 1
    corner = any_corner(worker, colour, way * late % PERIOD)
    near, far = (corner.early, corner.late) if way > 0 else (corner.late, corner.early)
    lanes = street - way * sign(old.heading) * near, old.lane + way * sign(heading) * far, street
    for turn in range(3):
        reflector = corner.reflectors[turn if way > 0 else 2 - turn]
        if not add_turn(worker, cut, tree, way, parent, reflector, lanes[turn], u, v, limit):
            return False
        parent = tree * MOST_PROBES + worker.sizes[tree] - 1
    return True


@inner
def branch(worker: Worker, cut: Cut, tree: int, way: int, u: int, v: int, limit: float) -> bool:
    """Try to add a probe by a random turn, which most often leads towards (u, v)."""
    db, random, parent = worker.reader.db, worker.random, promising(worker, tree)
    old, is_p30 = worker.probes[parent], db.wires[cut.wire].is_p30
    step = way * sign(old.heading)
    goal, aside = (v, u - old.lane) if old.heading >> 1 else (u, v - old.lane)
    level, kind = step * (goal - old.anchor), below(random, 16)
    reach = max(old.clear, 1) if kind < 15 else max(level, 0) + _NEAR
    if kind < 5:
        run = 1 + below(random, min(reach, _NEAR))
    elif kind < 10:
        run = 1 + below(random, reach)
    else:
        run = min(level + around(random, 2 * _NEAR), reach - below(random, _NEAR))
    lane = old.anchor + step * (max(run, 1) + 7)
    heading = int((way * aside < 0) != (below(random, 5) == 0))
    wants_street = abs(aside) > worker.prices.street_from and not is_p30 and below(random, 2) > 0
    if wants_street:
        lane += step * (-step * lane % PITCH - LEEWAY)
    reflector, first = 0, below(random, 12)
    for n in range(3 * (2 * LEEWAY + 1 + PITCH) if wants_street else 1):
        trial = lane + step * (n // 3)
        colour = (old.heading ^ heading ^ old.lane ^ trial) & 1
        choice = 1 if not colour else 0 if is_p30 or (first + n) % 3 == 0 else 1 + (first + n) % 3
        zero = old.zero + 2 * sign(old.heading) * trial - 2 * sign(heading) * old.lane
        zero += way * db.reflectors[choice].delay
        reflector = reflector if n else choice
        if is_on_street(old.heading ^ 2, trial, zero):
            return add_turn(worker, cut, tree, way, parent, choice, trial, u, v, limit)
    if wants_street and uniform(random) < worker.prices.stairs:
        return _add_stairs(
            worker, cut, tree, way, parent, heading, lane + step * LEEWAY, u, v, limit
        )
    return add_turn(worker, cut, tree, way, parent, reflector, lane, u, v, limit)
