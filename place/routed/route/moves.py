"""The two kinds of move: a stretch of wire is routed anew, or an instance moves with its wires.

An instance is hung on a probe of one of its wires, which is so right in lane and phase by
construction. What hangs on its other ports is carried along, or else joined to its own probes.
"""

from lifesynth.jit.kernels import around, below, inner
from lifesynth.place.routed.db.index import make_lane, make_module, outside
from lifesynth.place.routed.db.records import LANE, NONE, Database
from lifesynth.place.routed.fabric.poses import (
    PERIOD,
    Pose,
    ahead,
    compose,
    distance_to,
    fitted,
    load,
    on_lane,
    sign,
    store,
)
from lifesynth.place.routed.fabric.tables import PORTS
from lifesynth.place.routed.route.joins import lay, penalties, try_join
from lifesynth.place.routed.route.mooring import moored
from lifesynth.place.routed.route.probes import (
    add_turn,
    any_lateness,
    branch,
    look_ahead,
    promising,
    rotated,
    set_lane,
)
from lifesynth.place.routed.route.state import ANY_TIME, MOST_PROBES, NO_WAY, Cut, Worker

_CLEAR = 25  # stations from a port at which a wire that is yet to come could first turn
_PULLING_AREA = 2000.0  # a private tree of this area, yet to be placed, pulls like a wire


@inner
def _keep(worker: Worker) -> None:
    """Remember the move that has just been drafted as the best."""
    move, best = worker.move, worker.best
    best.count, best.root, best.cut_count = move.count, move.root, move.cut_count
    best.carried_count = move.carried_count
    for n in range(move.count):
        best.items[n] = move.items[n]
    for n in range(move.carried_count):
        best.carried[n] = move.carried[n]
    for n in range(move.cut_count):
        best.cuts[n] = move.cuts[n]


@inner
def _use_wire(worker: Worker, cut: Cut) -> None:
    db = worker.reader.db
    worker.scratch.owner, worker.scratch.is_p30 = (
        db.instance_count + cut.wire,
        db.wires[cut.wire].is_p30,
    )


@inner
def plant(worker: Worker, cut: Cut, tree: int, way: int, u: int, v: int, limit: float) -> None:
    """Start a tree at an end that stays. The turns of the old route are its first probes."""
    db, stub, root = worker.reader.db, cut.start if way > 0 else cut.end, tree * MOST_PROBES
    _use_wire(worker, cut)
    set_lane(worker, cut.wire, worker.probes[root], load(stub.pose), 1 if way > 0 else cut.leeway)
    look_ahead(worker, worker.probes[root], way, stub.item, u, v)
    worker.sizes[tree], route = 1, db.wires[cut.wire].route
    for n in range((cut.last - cut.first) // 2):
        at = cut.first + 1 + 2 * n if way > 0 else cut.last - 1 - 2 * n
        pose, reflector = db.items[route[at + way]].pose, db.items[route[at]].footprint >> 3
        lane = pose.u if pose.heading >> 1 else pose.v
        if not add_turn(worker, cut, tree, way, root + n, reflector, lane, u, v, limit):
            break


@inner
def reroute(worker: Worker, branches: int, budget: float) -> None:
    """Grow a tree from each end of the one cut, and keep the cheapest route below the budget."""
    cut, start, end = (
        worker.move.cuts[0],
        worker.move.cuts[0].start.pose,
        worker.move.cuts[0].end.pose,
    )
    plant(worker, cut, 0, 1, end.u, end.v, budget)
    plant(worker, cut, 1, -1, start.u, start.v, budget)
    for n in range(-worker.sizes[0], branches):
        tree = n & 1 if n >= 0 else 0
        goal = start if tree else end
        if n >= 0 and not branch(worker, cut, tree, 1 - 2 * tree, goal.u, goal.v, budget):
            continue
        new = tree * MOST_PROBES + worker.sizes[tree] + min(n, -1)
        for other in range(worker.sizes[1 - tree]):
            early, late = (other, new) if tree else (new, MOST_PROBES + other)
            cut.join.bound, worker.move.count = budget, 0
            cost = lay(worker, cut, budget) if try_join(worker, cut, early, late) else NO_WAY
            if cost < budget:
                _keep(worker)
                budget = cost - 0.5


@inner
def anchor_price(db: Database, instance: int, u: int, v: int) -> float:
    """A spring holds each instance near its aim, or else wires would draw all into clumps."""
    own = db.instances[instance]
    return own.load * db.anchor * ((u - own.aim_u) ** 2 + (v - own.aim_v) ** 2)


@inner
def _place_price(worker: Worker, module: int, pose: Pose) -> float:
    """The pull of the group's anchors, and of the root's wires that are yet to come."""
    db, move = worker.reader.db, worker.move
    cost = anchor_price(db, move.root, pose.u, pose.v)
    for n in range(move.carried_count):
        carried = move.carried[n]
        if carried.item < db.instance_count:
            at = compose(load(worker.frames[carried.branch]), load(carried.pose))
            cost += anchor_price(db, carried.item, at.u, at.v)
    for port in range(PORTS):
        number = db.instances[move.root].wires[port]
        if number != NONE and not db.wires[number].items:
            wire = db.wires[number]
            far = db.instances[wire.source + wire.sink - move.root]
            glider = compose(pose, load(db.ports[PORTS * module + port].pose))
            out = ahead(glider, _CLEAR if wire.source == move.root else -_CLEAR)
            weight = db.owners[db.instance_count + number].weight + far.tree_area / _PULLING_AREA
            cost += weight * (abs(out.u - far.aim_u) + abs(out.v - far.aim_v)) * (not far.is_placed)
    return cost


@inner
def _moving_end(worker: Worker, cut: Cut) -> Pose:
    """Where a cut's moving end is, measured from the root's pose."""
    stub = cut.end if cut.start.branch == NONE else cut.start
    return compose(load(worker.ports[stub.branch]), load(stub.pose))


@inner
def _hang(worker: Worker, lead: int, probe: int, u: int, v: int) -> Pose:
    """A pose near (u, v) at which the root's end of the lead cut lies on this probe."""
    move, random, own = worker.move, worker.random, worker.probes[probe]
    cut, port = move.cuts[lead], _moving_end(worker, move.cuts[lead])
    way = 1 if cut.start.branch == NONE else -1
    late = -way * any_lateness(worker, cut.leeway if way > 0 else own.leeway)
    anchor = on_lane(own.heading, own.lane, own.anchor, own.zero + late)
    run = max(way * distance_to(anchor, u, v), 1 + below(random, 30))
    is_placed = worker.reader.db.instances[move.root].is_placed
    if is_placed and (run > own.clear + 30 or below(random, 4) == 0):
        run = 1 + below(random, max(min(run, own.clear), 1))
    pose = fitted(port, ahead(anchor, way * run))
    if move.cut_count == 1 or below(random, 20) == 0:
        return pose
    # Slide it along the probe until a second wire can be joined with one turn, or none.
    second = (lead + 1 + below(random, move.cut_count - 1)) % move.cut_count
    cut, other = move.cuts[second], worker.probes[promising(worker, second)]
    there, step = compose(pose, _moving_end(worker, cut)), sign(own.heading)
    lane, station = (there.u, there.v) if there.heading >> 1 else (there.v, there.u)
    is_across, slide = (there.heading ^ own.heading) >> 1, 0
    if (there.heading ^ other.heading) >> 1:
        db, side = worker.reader.db, 1 if cut.start.branch == NONE else -1
        colour = (there.heading ^ other.heading ^ lane ^ other.lane) & 1
        delays, leeway = (
            db.singles[2 * db.wires[cut.wire].is_p30 + colour].delays,
            cut.leeway if side > 0 else other.leeway,
        )
        late = (
            other.zero
            + 2 * sign(other.heading) * lane
            - there.time
            - 2 * sign(there.heading) * (other.lane - station)
        )
        rate = 4 * step * (sign(other.heading) if is_across else sign(there.heading)) - 4
        turn = below(random, 2) * 2 - 1
        for n in range(15 if rate else 1):
            slide = (n + 1) // 2 * (turn if n & 1 else -turn)
            if delays & rotated(leeway, side * (late + rate * slide)):
                return fitted(port, ahead(anchor, way * run + 2 * slide))
        return Pose(0, 0, 0, NONE)
    if is_across and there.heading == other.heading and (other.lane - lane) % 2 == 0:
        return fitted(port, ahead(anchor, way * run + step * (other.lane - lane)))
    return pose


@inner
def _draft(worker: Worker, module: int, pose: Pose, bound: float, limit: float) -> float:
    """Set the group down and lay its joins, whose bounds add up to `bound`. Gives the cost."""
    db, move, peers = worker.reader.db, worker.move, 0
    move.items[0].owner, move.items[0].is_p30, move.count = move.root, False, 1
    make_module(db, move.items[0], module, pose, move.root)
    if (
        db.instances[move.root].wall
        and db.instances[move.root].is_placed
        and outside(db, move.items[0])
    ):
        return NO_WAY  # once off its berth, it could seldom find the way back
    cost = bound + penalties(worker, 0, 0, False, limit - bound)
    for n in range(move.carried_count):
        if cost >= limit:
            return NO_WAY
        carried, item = move.carried[n], move.items[move.count]
        if n == 0 or carried.branch != move.carried[n - 1].branch:
            peers = move.count
        old, at = (
            db.items[carried.item],
            compose(load(worker.frames[carried.branch]), load(carried.pose)),
        )
        item.owner, item.is_p30 = old.owner, old.is_p30
        if old.footprint == LANE:
            make_lane(item, at, old.length, old.tail, old.head)
        else:
            make_module(db, item, old.footprint >> 3, at, old.tail)
        cost += penalties(worker, move.count, peers, False, limit - cost)
        move.count += 1
    for n in range(move.cut_count):
        if cost >= limit:
            return NO_WAY
        cost -= move.cuts[n].join.bound
        cost += lay(worker, move.cuts[n], limit - cost)
    return cost


@inner
def _propose(worker: Worker, u: int, v: int, budget: float) -> float:
    """Draft one new place for the root, near (u, v). Gives its cost, or any over the budget."""
    db, move, random = worker.reader.db, worker.move, worker.random
    root, old = db.instances[move.root], db.items[move.root]
    module = root.first_module + below(random, root.modules)
    module = old.footprint >> 3 if root.is_placed and below(random, 5) < 2 else module
    for port in range(PORTS):  # a carried stream may arrive at any time that the port allows
        if root.wires[port] == NONE:
            continue
        own = db.ports[PORTS * module + port]
        worker.ports[port] = own.pose
        worker.ports[port].time += any_lateness(worker, own.leeway or 1)
    for n in range(move.cut_count):
        cut = move.cuts[n]
        if cut.end.item == move.root:
            own = db.ports[PORTS * module + cut.end.branch]
            worker.ports[cut.end.branch] = own.pose
            cut.leeway = own.leeway if cut.leeway != ANY_TIME else ANY_TIME
    lead, probe = 0, NONE
    pose = Pose(u, v, below(random, PERIOD), below(random, 4))
    if root.wall and (not root.is_placed or not move.cut_count or below(random, 3)):
        pose = moored(worker, module)
    elif move.cut_count and (root.is_placed or below(random, 2)):
        lead = below(random, move.cut_count)
        probe = promising(worker, lead)
        pose = _hang(worker, lead, probe, u, v)
        if pose.heading == NONE:
            return NO_WAY
    bound = 0.0
    for n in range(move.cut_count):
        tree = (lead + n) % move.cut_count
        cut, end = move.cuts[tree], (tree + 1) * MOST_PROBES - 1
        is_sink = cut.start.branch == NONE
        there = compose(pose, _moving_end(worker, cut))
        set_lane(worker, cut.wire, worker.probes[end], there, cut.leeway if is_sink else 1)
        limit = cut.join.bound = budget - bound
        is_led = n == 0 and probe != NONE
        first = probe if is_led else tree * MOST_PROBES
        for other in range(first, first + (1 if is_led else worker.sizes[tree])):
            try_join(worker, cut, other if is_sink else end, end if is_sink else other)
        if cut.join.bound >= limit:
            return NO_WAY
        bound += cut.join.bound
    for port in range(PORTS * (move.carried_count > 0)):
        store(worker.frames[port], compose(pose, load(worker.ports[port])))
    bound += _place_price(worker, module, pose)
    return _draft(worker, module, pose, bound, budget) if bound < budget else NO_WAY


@inner
def relocate(worker: Worker, effort: int, budget: float) -> None:
    """Try poses for the group that has been gathered, and keep the cheapest below the budget."""
    db, move, prices = worker.reader.db, worker.move, worker.prices
    root, old = db.instances[move.root], db.items[move.root]
    u, v, here = root.aim_u, root.aim_v, 0.0
    if root.is_placed:
        u, v, here = (
            old.pose.u,
            old.pose.v,
            _place_price(worker, old.footprint >> 3, load(old.pose)),
        )
    reach = prices.reach + 2 * move.carried_count
    for tree in range(move.cut_count):
        cut = move.cuts[tree]
        way = 1 if cut.start.branch == NONE else -1
        goal = db.items[cut.end.item if way > 0 else cut.start.item].pose
        goal_u, goal_v = (goal.u, goal.v) if root.is_placed else (u, v)
        plant(worker, cut, tree, way, goal_u, goal_v, budget)
        for _ in range(effort * prices.branches):
            branch(worker, cut, tree, way, goal_u, goal_v, budget)
    budget += here
    for _ in range(effort * prices.poses * min(move.cut_count + 1, 3) // 3):
        near = reach >> below(worker.random, 3)
        aim_u, aim_v = u + around(worker.random, near), v + around(worker.random, near)
        cost = _propose(worker, aim_u, aim_v, budget)
        if cost < budget:
            _keep(worker)
            budget = cost - 0.5
