"""Moves whole regions at once: of all ways to shift modules by one step, a minimum cut finds the
best.

Annealing moves a few instances at a time, so it cannot open a tight clump, or draw a layout into
the gaps that it has. A *shift* moves any set of modules by one step along one axis, and the lanes
along that axis stretch or shrink to suit. Each term of its cost depends on whether one module moves
and another stays, so the cheapest set is one side of a minimum cut.

A glider takes one period to fly `GAP` stations, so a step of that size keeps every phase. With any
other step, only the phase-free p30 lanes may change their length. A lane that shrinks earns
nothing, or the room that widening has made would be lost at once.
"""

from lifesynth.jit.instructions import lowest_bit
from lifesynth.jit.kernels import inner, kernel
from lifesynth.jit.structs import Int32, Rows, Struct
from lifesynth.place.routed.db.index import (
    Reader,
    bin_of,
    conflict,
    near,
    outside,
    set_present,
)
from lifesynth.place.routed.db.records import LANE, NONE, Database, Item
from lifesynth.place.routed.fabric.poses import PERIOD, sign
from lifesynth.place.routed.fabric.streets import is_on_street

GAP = PERIOD // 2
_RIGID, _MOORED = 1e9, 1e6
_EAST, _SOUTH, _NORTH = 1, 4, 8  # the walls' bits
_KEPT_ON_STREET = 200  # stations, beyond which a shift may not move a lane off its street
_SPLIT_WIDTH = 200  # stations on each side of a split in which the force builds up


class Rake(Struct):
    """By item. The modules that must move as one have one `leader`, which holds their terms."""

    leader: Int32
    rear: Int32  # for a lane, the leaders of its two ends in the direction of the step
    fore: Int32
    first: Int32  # of the leader's edges
    via: Int32  # the edge by which the search reached it
    visit: Int32
    excess: float  # what it gains by moving, less the flow that has left it


class Edge(Struct):
    """The cost if its tail moves and its `head` stays. Edge `n ^ 1` is the way back."""

    head: Int32
    next: Int32
    capacity: float


class Shift(Struct):
    along_v: bool
    step: int
    # A forced shift moves what is beyond a line: the sum of these times u and v is `split` on it.
    per_u: int
    per_v: int
    split: int
    force: float  # what a module gains by moving if it is well beyond, and loses if well before
    band: int  # if not 0, nothing is in the way that is further from that line and from the walls
    items: Rows[Int32]  # all that are in use
    count: int
    rakes: Rows[Rake]
    edges: Rows[Edge]
    edge_count: int
    most_edges: int
    queue: Rows[Int32]
    ghost: Item


@inner
def _leader(rakes: Rows[Rake], item: int) -> int:
    while rakes[item].leader != item:
        rakes[item].leader = rakes[rakes[item].leader].leader
        item = rakes[item].leader
    return item


@inner
def _add_term(shift: Shift, goes: int, stays: int, cost: float) -> None:
    """A cost, or a gain, for the case that one leader moves and another stays."""
    rakes = shift.rakes
    if goes == stays or not cost:
        return
    if cost < 0:  # that is a gain if the first moves, and a loss if the second does, or it alone
        rakes[goes].excess -= cost
        rakes[stays].excess += cost
        goes, stays = stays, goes
    edge = rakes[goes].first
    while edge != NONE and shift.edges[edge].head != stays:
        edge = shift.edges[edge].next
    if edge == NONE:
        if shift.edge_count == shift.most_edges:
            rakes[goes].excess = -_RIGID
            return
        edge, shift.edge_count = shift.edge_count, shift.edge_count + 2
        for n in range(2):
            own, tail = shift.edges[edge + n], stays if n else goes
            own.head, own.next, own.capacity = goes + stays - tail, rakes[tail].first, 0.0
            rakes[tail].first = edge + n
    shift.edges[edge].capacity += cost


@inner
def _translate(item: Item, du: int, dv: int, low: bool, high: bool) -> None:
    """Move the low end of an item, its high end or both."""
    box, x, y = item.bounds, du + dv, du - dv
    if low:
        box.u0, box.v0, box.x0 = box.u0 + du, box.v0 + dv, box.x0 + x
    if high:
        box.u1, box.v1, box.x1 = box.u1 + du, box.v1 + dv, box.x1 + x
    box.y0 += y * (high if dv else low)
    box.y1 += y * (low if dv else high)
    if high if item.footprint == LANE and item.pose.heading & 1 else low:
        item.pose.u, item.pose.v = item.pose.u + du, item.pose.v + dv
    item.length += x * (int(high) - int(low))


@inner
def _is_on_street(item: Item) -> bool:
    pose = item.pose
    lane, station = (pose.u, pose.v) if pose.heading >> 1 else (pose.v, pose.u)
    zero = pose.time - 2 * sign(pose.heading) * station
    return not item.is_p30 and is_on_street(pose.heading, lane, zero)


@inner
def _is_outside_band(db: Database, shift: Shift, item: Item) -> bool:
    box = item.bounds
    low, high = (box.v0, box.v1) if shift.along_v else (box.u0, box.u1)
    to_wall = min(db.width - max(-box.x0, box.x1), db.height - max(-box.y0, box.y1))
    return 0 < shift.band < min(abs(low - shift.split), abs(high - shift.split), to_wall)


@inner
def _price_item(reader: Reader, shift: Shift, number: int) -> None:
    """Add what the item would run into, and get clear of, if it moved alone."""
    db, rakes, ghost, item = reader.db, shift.rakes, shift.ghost, reader.db.items[number]
    du, dv, own = shift.step * (not shift.along_v), shift.step * shift.along_v, rakes[number]
    shift.ghost = item
    _translate(ghost, du, dv, True, True)
    if item.footprint != LANE:
        past = (shift.per_u * item.pose.u + shift.per_v * item.pose.v - shift.split) / _SPLIT_WIDTH
        gain, wall = shift.force * min(max(past, -1.0), 1.0), db.footprints[item.footprint].faces
        if not shift.force:
            gain = (outside(db, item) - outside(db, ghost)) * db.penalty
            gain = -_MOORED if wall and gain < 0 else gain
        elif wall:  # it keeps to its berth, which moves if its wall is on the far side
            gain = (
                _MOORED
                if wall == _EAST or wall == (_NORTH if shift.along_v else _SOUTH)
                else -_MOORED
            )
        rakes[own.fore].excess += gain
    elif shift.step % GAP and item.length > _KEPT_ON_STREET and _is_on_street(item):
        rakes[own.fore].excess -= item.length  # any other step would take it off its street
    elif own.rear != own.fore:
        price = abs(shift.step) * db.owners[item.owner].weight
        _add_term(shift, own.fore, own.rear, price)
        _add_term(shift, own.rear, own.fore, _RIGID * (item.length <= abs(shift.step)))
    if _is_outside_band(db, shift, item):
        return
    box, moved = item.bounds, ghost.bounds
    reader.query += 1
    for n in range(2):
        query = moved if n else box
        if not n and not db.owners[item.owner].conflicts:
            continue
        for i in range(bin_of(db, query.u0), bin_of(db, query.u1) + 1):
            for j in range(bin_of(db, query.v0), bin_of(db, query.v1) + 1):
                found = near(db, i, j, query)
                while found:
                    other = db.bins[i * db.bins_across + j].items[lowest_bit(found)]
                    found &= found - 1
                    if (
                        reader.seen[other] == reader.query
                        or rakes[other].rear == own.fore == rakes[other].fore == own.rear
                    ):
                        continue
                    reader.seen[other], there = reader.query, db.items[other].bounds
                    size = conflict(db, ghost, db.items[other])
                    size -= (
                        conflict(db, item, db.items[other])
                        if db.owners[item.owner].conflicts
                        else 0.0
                    )
                    lead = du * (box.u0 + box.u1 - there.u0 - there.u1) + dv * (
                        box.v0 + box.v1 - there.v0 - there.v1
                    )
                    if size > 0:
                        _add_term(shift, own.fore, rakes[other].rear, size * db.penalty)
                    elif (
                        lead >= 0
                    ):  # a cut cannot reward both ways of parting, so the foremost goes
                        _add_term(shift, own.rear, rakes[other].fore, size * db.penalty)


@inner
def _drain(shift: Shift, source: int, visit: int) -> bool:
    """Send flow from a leader that would gain to the nearest that would lose.

    If none can be reached, all that can are to move, and are marked with a `visit` of -1.
    """
    rakes, edges, queue, done, count = shift.rakes, shift.edges, shift.queue, 0, 1
    queue[0], rakes[source].visit, has_sent = source, visit, False
    while done < count and rakes[source].excess > 0:
        here, done = queue[done], done + 1
        if rakes[here].excess < 0:
            flow, node = min(rakes[source].excess, -rakes[here].excess), here
            while node != source:
                flow, node = (
                    min(flow, edges[rakes[node].via].capacity),
                    edges[rakes[node].via ^ 1].head,
                )
            if flow > 0:
                rakes[source].excess -= flow
                rakes[here].excess += flow
                node, has_sent = here, True
                while node != source:
                    edges[rakes[node].via].capacity -= flow
                    edges[rakes[node].via ^ 1].capacity += flow
                    node = edges[rakes[node].via ^ 1].head
        edge = rakes[here].first if rakes[here].excess >= 0 else NONE
        while edge != NONE:
            head = rakes[edges[edge].head]
            if edges[edge].capacity > 0.5 and 0 <= head.visit < visit:
                head.visit, head.via, queue[count] = visit, edge, edges[edge].head
                count += 1
            edge = edges[edge].next
    for n in range(0 if has_sent else count):
        rakes[queue[n]].visit = -1
    return has_sent


@inner
def _cut(shift: Shift) -> None:
    """Drain every leader that would gain. Those that should move are left with a `visit` of -1."""
    rakes, visit = shift.rakes, 0
    for n in range(shift.count):
        source, goes_on = shift.items[n], True
        while goes_on and rakes[source].excess > 1 and rakes[source].visit >= 0:
            visit += 1
            goes_on = _drain(shift, source, visit)


@inner
def _link(db: Database, shift: Shift) -> None:
    """Join the modules that lanes across the axis tie together."""
    rakes, shift.count, shift.edge_count = shift.rakes, 0, 0
    for owner in range(db.owner_count):
        wire = db.wires[max(owner - db.instance_count, 0)]
        for n in range(1 if owner < db.instance_count else wire.items):
            number = owner if owner < db.instance_count else wire.route[n]
            shift.items[shift.count], shift.count, own = number, shift.count + 1, rakes[number]
            own.leader, own.first, own.visit, own.excess = number, NONE, 0, 0.0
    for n in range(shift.count):
        item = db.items[shift.items[n]]
        if item.footprint == LANE:
            is_free = item.is_p30 and db.wires[item.owner - db.instance_count].is_phase_free
            if item.pose.heading >> 1 != shift.along_v or (shift.step % GAP and not is_free):
                rakes[_leader(rakes, item.tail)].leader = _leader(rakes, item.head)
    for n in range(shift.count):
        item, own = db.items[shift.items[n]], rakes[shift.items[n]]
        own.rear, own.fore = _leader(rakes, item.tail), _leader(rakes, item.head)
        if (item.pose.heading & 1) == (shift.step > 0):
            own.rear, own.fore = own.fore, own.rear


@kernel
def make_shift(reader: Reader, shift: Shift) -> int:
    """Make the best move of `step` stations, an even number. Counts the items changed."""
    db, rakes, moved = reader.db, shift.rakes, 0
    _link(db, shift)
    for n in range(shift.count):
        _price_item(reader, shift, shift.items[n])
    _cut(shift)
    du, dv = shift.step * (not shift.along_v), shift.step * shift.along_v
    for n in range(shift.count):
        number = shift.items[n]
        rear, fore = rakes[rakes[number].rear].visit < 0, rakes[rakes[number].fore].visit < 0
        if rear or fore:
            set_present(db, number, False)
            _translate(
                db.items[number],
                du,
                dv,
                rear if shift.step > 0 else fore,
                fore if shift.step > 0 else rear,
            )
            set_present(db, number, True)
            moved += 1
    return moved
