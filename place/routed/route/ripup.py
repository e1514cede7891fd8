"""Chooses what a move rips up: an instance, what hangs on it, and stretches of wire."""

from lifesynth.jit.kernels import below, inner, uniform
from lifesynth.place.routed.db.index import LIFTED, clear_run, conflicts, make_lane
from lifesynth.place.routed.db.records import LANE, NONE, Database, Item
from lifesynth.place.routed.fabric.poses import (
    Pose,
    ahead,
    compose,
    load,
    relative,
    sign,
    store,
)
from lifesynth.place.routed.fabric.tables import PORTS
from lifesynth.place.routed.route.joins import lane_price
from lifesynth.place.routed.route.probes import rotated
from lifesynth.place.routed.route.state import ANY_TIME, MOST_CARRIED, MOST_CUTS, Cut, Worker

_NEIGHBOURHOOD = 180  # stations within which any instance may be carried along
_MARKS = PORTS + 1
_LONG_LANE = 400  # stations
WHOLE = 1 << 30  # stations: all of any lane


@inner
def is_long_lane(item: Item) -> bool:
    return item.footprint == LANE and item.length > _LONG_LANE


@inner
def port_of(db: Database, instance: int, port: int) -> Pose:
    item = db.items[instance]
    return compose(load(item.pose), load(db.ports[PORTS * (item.footprint >> 3) + port].pose))


@inner
def _branch_of(worker: Worker, owner: int) -> int:
    """The root's port that this owner moves with; NONE for the root, and less if it stays."""
    return worker.taken[owner] - _MARKS * worker.task - 1


@inner
def _take(worker: Worker, owner: int, branch: int) -> None:
    worker.taken[owner] = _MARKS * worker.task + 1 + branch


@inner
def begin(worker: Worker, root: int) -> None:
    worker.task += 1
    worker.move.root, worker.move.carried_count, worker.move.cut_count = root, 0, 0


@inner
def cut_wire(worker: Worker, number: int, first: int, last: int, head: int, tail: int) -> Cut:
    """Rip up `route[first : last + 1]`. For a wire that has no route yet, those are 0 and -1.

    At an end that stays, only the last `head` stations of the first lane are ripped up, and only
    the first `tail` of the last.
    """
    db, move = worker.reader.db, worker.move
    wire, cut = db.wires[number], move.cuts[move.cut_count]
    move.cut_count += 1
    cut.wire, cut.first, cut.last = number, first, last
    _take(worker, db.instance_count + number, NONE)
    cut.leeway = db.ports[PORTS * (db.items[wire.sink].footprint >> 3) + wire.inlet].leeway
    cut.leeway = ANY_TIME if wire.is_phase_free else cut.leeway
    for way in range(1, -2, -2):
        stub = cut.start if way > 0 else cut.end
        instance, port = (wire.source, wire.outlet) if way > 0 else (wire.sink, wire.inlet)
        is_whole = first == 0 if way > 0 else last == wire.items - 1
        branch, pose = _branch_of(worker, instance), port_of(db, instance, port)
        stub.item, stub.branch, stub.kept = instance, NONE, 0
        if branch == NONE and is_whole:
            stub.branch, pose = port, Pose(0, 0, 0, 0)
        elif branch >= 0 and is_whole:
            stub.branch, pose = branch, relative(load(worker.frames[branch]), pose)
        elif wire.items:
            run, due = db.items[wire.route[first if way > 0 else last]], pose.time
            stub.kept = max(run.length - (head if way > 0 else tail), 0)
            pose = ahead(load(run.pose), stub.kept if way > 0 else run.length - stub.kept)
            stub.item = run.tail if way > 0 else run.head
            if way < 0 and not (wire.is_phase_free and wire.is_p30):
                cut.leeway = (
                    rotated(cut.leeway, pose.time - due) if is_whole and not stub.kept else 1
                )
        store(stub.pose, pose)
    return cut


@inner
def _carry(worker: Worker, number: int, branch: int) -> None:
    move = worker.move
    carried, pose = move.carried[move.carried_count], load(worker.reader.db.items[number].pose)
    carried.item, carried.branch = number, branch
    store(carried.pose, relative(load(worker.frames[branch]), pose))
    move.carried_count += 1


@inner
def _follows(worker: Worker, number: int, instance: int, members: int, grip: float) -> bool:
    """Whether the instance at the wire's other end should move along with this one."""
    db, luck = worker.reader.db, uniform(worker.random)
    wire = db.wires[number]
    if db.instances[wire.source + wire.sink - instance].wall:
        return False
    if (
        instance == worker.move.root
        and wire.outlet + wire.inlet <= 1
        and below(worker.random, 10) < 3
    ):
        return False  # a gate slides along its own lane
    if (wire.sink == instance and db.instances[wire.source].is_private) or wire.is_p30:
        return luck > (1 - worker.prices.loyalty) / (1 + members)
    a, b = db.items[wire.source].pose, db.items[wire.sink].pose
    return abs(a.u - b.u) + abs(a.v - b.v) < _NEIGHBOURHOOD and luck < grip


@inner
def gather(worker: Worker, root: int, most: int, grip: float) -> bool:
    """Choose the root and up to `most` more instances, and cut the wires that leave that group.

    False if the group is too hard to move.
    """
    db, move, members = worker.reader.db, worker.move, 1
    begin(worker, root)
    _take(worker, root, NONE)
    worker.members[0], turn = root, below(worker.random, PORTS)
    for branch in range(turn, turn + PORTS):
        branch %= PORTS
        done = members - 1  # stands for the root
        start = done
        while done < members:
            instance = root if done == start else worker.members[done]
            for port in range(PORTS):
                number = db.instances[instance].wires[port]
                if number == NONE or (instance == root and port != branch):
                    continue
                wire = db.wires[number]
                far = wire.source + wire.sink - instance
                if not wire.items or _branch_of(worker, db.instance_count + number) >= NONE:
                    continue
                is_new = _branch_of(worker, far) < NONE
                if not (
                    _follows(worker, number, instance, members, grip)
                    if is_new
                    else _branch_of(worker, far) == branch
                ):
                    continue
                in_tree = wire.is_p30 or db.instances[wire.source].is_private
                if (
                    members > (most if in_tree else min(most, worker.prices.neighbours))
                    or move.carried_count + wire.items >= MOST_CARRIED
                ):
                    if is_new and not wire.is_p30:
                        continue
                    return False
                if instance == root:
                    run = db.items[wire.route[0 if wire.source == root else wire.items - 1]]
                    store(
                        worker.frames[branch],
                        ahead(load(run.pose), run.length * (wire.source != root)),
                    )
                _take(worker, db.instance_count + number, branch)
                for n in range(wire.items):
                    _carry(worker, wire.route[n], branch)
                if is_new:
                    _carry(worker, far, branch)
                    _take(worker, far, branch)
                    worker.members[members] = far
                    members += 1
            done += 1
    for n in range(members):
        instance = worker.members[n]
        for port in range(PORTS):
            number = db.instances[instance].wires[port]
            if number == NONE or _branch_of(worker, db.instance_count + number) >= NONE:
                continue
            wire = db.wires[number]
            far = wire.source + wire.sink - instance
            if not db.instances[far].is_placed:
                continue
            if move.cut_count == MOST_CUTS or _branch_of(worker, far) >= NONE:
                return False
            span = min(2 + 2 * below(worker.random, worker.prices.cut_turns), wire.items - 1)
            first = 0 if wire.source == instance else wire.items - 1 - span
            reach = 2 * worker.prices.reach
            cut_wire(worker, number, first, first + span, reach, reach)
    return True


@inner
def conflict_along(worker: Worker, number: int) -> int:
    """The place in a wire's route of a random item that is in a conflict, or else NONE."""
    db = worker.reader.db
    wire = db.wires[number]
    start = below(worker.random, wire.items)
    for n in range(start, start + wire.items):
        if conflicts(worker.reader, db.items[wire.route[n % wire.items]], 0.0):
            return n % wire.items
    return NONE


@inner
def cut_stretch(worker: Worker, number: int, near: int) -> None:
    """Rip up a few lanes of a wire: round this place in its route, unless that is NONE.

    A long lane is hard to find again, so often only a part goes: its end, or that round a conflict.
    """
    db, random, prices = worker.reader.db, worker.random, worker.prices
    wire, is_local = db.wires[number], uniform(random) < prices.local
    lanes, head, tail = wire.items // 2 + 1, WHOLE, WHOLE
    is_long = near != NONE and is_long_lane(db.items[wire.route[near]])
    is_jog = is_local and is_long and below(random, 2) > 0
    count = 1 if is_jog else min(lanes, 2 + below(random, 2 * prices.cut_turns))
    first = below(random, lanes - count + 1)
    if near != NONE:
        first = min(max((near + 1) // 2 - below(random, count), 0), lanes - count)
    first, last = 2 * first, 2 * (first + count - 1)
    if is_local:
        head = prices.window << below(random, 4)
        tail = prices.window << below(random, 4)
    if is_local and (near == first) | (near == last):
        run, way = db.items[wire.route[near]], 1 - 2 * below(random, 2)
        worker.scratch = run
        clear = max(clear_run(worker.reader, worker.scratch, way), 0)
        before = clear if way > 0 else run.length - clear
        head, tail = head + (run.length - before) * (near == first), tail + before * (near == last)
    elif first == last:
        head = tail = WHOLE
    begin(worker, NONE)
    cut_wire(worker, number, first, last, head, tail)


@inner
def lift(worker: Worker, is_lifted: bool) -> float:
    """Take what has been chosen out of the way, and give what it costs where it stands.

    Or else put it back. Conflicts within one rigid branch cannot change, and are left out.
    """
    reader, move, db, cost, size = worker.reader, worker.move, worker.reader.db, 0.0, 0.0
    mark, done = LIFTED * is_lifted, 0
    if move.root != NONE and db.instances[move.root].is_placed:
        reader.seen[move.root] = mark
        size += conflicts(reader, db.items[move.root], 1e9) if is_lifted else 0
    for n in range(move.carried_count):
        reader.seen[move.carried[n].item] = mark
        if n + 1 == move.carried_count or move.carried[n + 1].branch != move.carried[n].branch:
            while is_lifted and done <= n:
                size += conflicts(reader, db.items[move.carried[done].item], 1e9)
                done += 1
    for n in range(move.cut_count):
        cut = move.cuts[n]
        for at in range(cut.first, cut.last + 1):
            number = db.wires[cut.wire].route[at]
            reader.seen[number], item = mark, db.items[number]
            if not is_lifted:
                continue
            if item.footprint == LANE:
                skip, rest = cut.start.kept * (at == cut.first), cut.end.kept * (at == cut.last)
                pose, length = ahead(load(item.pose), skip), item.length - skip - rest
                make_lane(worker.scratch, pose, length, item.tail, item.head)
                worker.scratch.owner, worker.scratch.is_p30, item = (
                    item.owner,
                    item.is_p30,
                    worker.scratch,
                )
                lane, station = (pose.u, pose.v) if pose.heading >> 1 else (pose.v, pose.u)
                zero = pose.time - 2 * sign(pose.heading) * station
                cost += lane_price(
                    worker, item.owner, pose.heading, lane, zero, length, skip + rest
                )
            else:
                transit = db.ports[PORTS * (item.footprint >> 3)].pose.time
                cost += worker.prices.reflector + db.owners[item.owner].weight * transit / 2
            size += conflicts(reader, item, 1e9)
    return cost + size * db.penalty
