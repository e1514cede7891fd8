"""Closes the gap between a probe of a wire's start and one of its end, and prices the route.

One turn has one place, so its phase is right only by luck. Two turns that bring a stream back the
way it came are a trombone: sliding them reaches any phase. So do three that stand for one.
"""

from lifesynth.jit.instructions import lowest_bit
from lifesynth.jit.kernels import below, inner
from lifesynth.place.routed.db.index import conflict, conflicts, make_lane, make_module
from lifesynth.place.routed.db.records import MOST_TURNS
from lifesynth.place.routed.fabric.octagons import meet
from lifesynth.place.routed.fabric.poses import (
    PERIOD,
    ahead,
    compose,
    distance_to,
    load,
    on_lane,
    sign,
)
from lifesynth.place.routed.fabric.streets import is_on_street
from lifesynth.place.routed.fabric.tables import PORTS
from lifesynth.place.routed.route.probes import (
    any_corner,
    any_lateness,
    cost_at,
    rotated,
    turn_price,
)
from lifesynth.place.routed.route.state import MOVE_ITEMS, NO_WAY, Cut, Worker

_NARROWEST = 18  # stations between two lanes that two reflectors could join
_SOON = 40  # stations
_SHORTEST = 7  # from a corner to where a lane could start or end


@inner
def _try_corner(worker: Worker, cut: Cut, early: int, late: int, colour: int, due: int) -> bool:
    """As `try_join`, by three turns that give one of the delays that are `due`."""
    db, join, a, b = worker.reader.db, cut.join, worker.probes[early], worker.probes[late]
    own, other = sign(a.heading), sign(b.heading)
    before, after = own * (b.lane - a.anchor), other * (b.anchor - a.lane)
    if a.cost + b.cost + a.price * (before + after) + 3 * worker.prices.reflector >= join.bound:
        return False
    corner = any_corner(worker, colour, any_lateness(worker, due) % PERIOD)
    first, last = db.reflectors[corner.reflectors[0]], db.reflectors[corner.reflectors[2]]
    before, after = before - corner.early - first.run_in, after - corner.late - last.run_out
    if min(before, after) < 1:
        return False
    cost = cost_at(worker, a, before) + cost_at(worker, b, after) + 3 * worker.prices.reflector
    cost += a.price * (abs(corner.early) + abs(corner.late) + first.run_in + last.run_out)
    if cost >= join.bound:
        return False
    join.early, join.late, join.turns, join.bound = early, late, 3, cost
    join.middle, join.second_middle = b.lane - own * corner.early, a.lane + other * corner.late
    join.reflectors = corner.reflectors[0] + 4 * corner.reflectors[1] + 16 * corner.reflectors[2]
    return True


@inner
def try_join(worker: Worker, cut: Cut, early: int, late: int) -> bool:
    """Make this the cut's join, if the two probes can be joined for less than its bound."""
    db, join, a, b = worker.reader.db, cut.join, worker.probes[early], worker.probes[late]
    own, other, is_p30 = sign(a.heading), sign(b.heading), db.wires[cut.wire].is_p30
    gap, turns, first, second, middle = b.lane - a.lane, 0, 0, 0, b.lane
    if (a.heading ^ b.heading) >> 1:
        before, after = own * (b.lane - a.anchor), other * (b.anchor - a.lane)
        if min(before, after) < _SHORTEST:
            return False
        colour = (a.heading ^ b.heading ^ a.lane ^ b.lane) & 1
        table = db.singles[2 * is_p30 + colour]
        due = rotated(b.leeway, a.zero - b.zero + 2 * (own * b.lane - other * a.lane))
        found = table.delays & due
        if not found:
            return not is_p30 and _try_corner(worker, cut, early, late, colour, due)
        turns, first = 1, table.choices[lowest_bit(found)] & 3
        second, cost = first, turn_price(worker, a, first)
    elif abs(gap) < _NARROWEST:
        length = own * (b.anchor - a.anchor)
        if gap or own != other or length < 1 or not rotated(b.leeway, a.zero - b.zero) & 1:
            return False
        before, after, cost = length, 0, b.blocked * (length > b.clear)
    else:
        level, found = own * (b.anchor - a.anchor), 0
        least = a.price * (abs(gap) + abs(level)) + 2 * worker.prices.reflector
        if a.cost + b.cost + least >= join.bound or (own == other and level < 2 * _SHORTEST):
            return False
        luck = below(worker.random, 1 << 20)
        if own == other:  # the turns may stand anywhere that both lanes are clear
            near = max(level - b.clear, 0) * (b.blocked > 0) + _SHORTEST
            far = min(a.clear + _SHORTEST, level - _SHORTEST) if a.blocked else level - _SHORTEST
            before, tries = min(near, far) + luck % (abs(far - near) + 1), 2
            if (
                a.stray != b.stray and level > 2 * _SOON
            ):  # the one that is on no street is cut short
                before = _SHORTEST + luck % _SOON
                before = before if a.stray else level - before
        else:
            before, tries = (
                max(level, 0) + _SHORTEST + (luck >> 2) % 40 * (luck & 3 == 0),
                PERIOD // 2,
            )
        after, cost, table = 0, 0.0, db.pairs[0]
        for _ in range(tries):
            middle = a.anchor + own * before
            parity = middle ^ (gap < 0)
            colours = (a.heading ^ a.lane ^ parity) & 1, (b.heading ^ b.lane ^ parity) & 1
            table = db.pairs[4 * is_p30 + 2 * colours[0] + colours[1]]
            found = table.delays & rotated(
                b.leeway, a.zero - b.zero + 2 * ((own - other) * middle + abs(gap))
            )
            if found:
                second, first = divmod(table.choices[lowest_bit(found)], 4)
                if colours[0] == colours[1] and luck >> 19:
                    first, second = second, first
                break
            before += 1
        across = abs(gap) - db.reflectors[first].run_out - db.reflectors[second].run_in
        if not found or across < 1:
            return False
        turns, after = 2, other * (b.anchor - middle)
        cost = turn_price(worker, a, first) + turn_price(worker, a, second) + a.price * across
        if across > worker.prices.free_run and not is_p30:
            heading = (a.heading ^ 2) & 2 | (gap < 0)
            zero = a.zero + 2 * own * middle + db.reflectors[first].delay
            if not is_on_street(heading, middle, zero - 2 * sign(heading) * a.lane):
                cost += worker.prices.stray * (across - worker.prices.free_run)
    if turns:
        before, after = before - db.reflectors[first].run_in, after - db.reflectors[second].run_out
        if min(before, after) < 1:
            return False
    cost += cost_at(worker, a, before) + cost_at(worker, b, after)
    if cost >= join.bound:
        return False
    join.early, join.late, join.turns, join.middle = early, late, turns, middle
    join.reflectors, join.bound = first + 4 * second, cost
    return True


@inner
def penalties(worker: Worker, number: int, peers: int, is_clear: bool, limit: float) -> float:
    """For an item of the move, with the move's first `peers` items and with the database."""
    db, item, total = worker.reader.db, worker.move.items[number], 0.0
    if not is_clear:
        total = conflicts(worker.reader, item, limit / db.penalty)
    for n in range(peers if total * db.penalty < limit else 0):
        if meet(item.bounds, worker.move.items[n].bounds):
            total += conflict(db, item, worker.move.items[n])
    return total * db.penalty


@inner
def lane_price(
    worker: Worker, owner: int, heading: int, lane: int, zero: int, length: int, kept: int
) -> float:
    """Of so many stations of a lane that has `kept` more, where nothing is in its way."""
    db, prices = worker.reader.db, worker.prices
    price = db.owners[owner].weight * length
    if db.wires[owner - db.instance_count].is_p30:
        return price + prices.p30 * length
    stray = length + kept - prices.free_run
    return (
        price + prices.stray * stray
        if stray > 0 and not is_on_street(heading, lane, zero)
        else price
    )


@inner
def lay(worker: Worker, cut: Cut, limit: float) -> float:
    """Add the route of the cut's join to the move. Gives its cost, or any from `limit` up."""
    db, move, join = worker.reader.db, worker.move, cut.join
    wire, a, b = db.wires[cut.wire], worker.probes[join.early], worker.probes[join.late]
    turns, owner = a.turns + join.turns + b.turns, db.instance_count + cut.wire
    if (
        turns + (wire.items - cut.last + cut.first) // 2 > MOST_TURNS
        or move.count + 2 * turns >= MOVE_ITEMS
    ):
        return NO_WAY
    lanes, reflectors, first, last = worker.lanes, worker.reflectors, a, b
    lanes[a.turns], reflectors[a.turns] = join.middle, join.reflectors & 3
    lanes[a.turns + 1], reflectors[a.turns + 1] = join.second_middle, join.reflectors >> 2 & 3
    lanes[a.turns + max(join.turns - 1, 0)], reflectors[a.turns + 2] = b.lane, join.reflectors >> 4
    while first.turns:
        lanes[first.turns - 1], reflectors[first.turns - 1] = first.lane, first.reflector
        first = worker.probes[first.parent]
    while last.turns:
        at, reflectors[turns - last.turns] = turns - last.turns, last.reflector
        last = worker.probes[last.parent]
        lanes[at] = last.lane
    start = on_lane(first.heading, first.lane, first.anchor, first.zero)
    cut.new, tail, cost, is_in_step = move.count, cut.start.item, 0.0, True
    for n in range(turns + 1):
        lane, station = (start.u, start.v) if start.heading >> 1 else (start.v, start.u)
        zero, item = start.time - 2 * sign(start.heading) * station, move.items[move.count]
        corner = lanes[n] if n < turns else last.anchor
        run = distance_to(start, corner, corner) - (
            db.reflectors[reflectors[n]].run_in if n < turns else 0
        )
        head = -3 - move.count if n < turns else cut.end.item
        make_lane(item, start, run, tail, head)
        item.owner, item.is_p30 = owner, wire.is_p30
        kept = cut.start.kept * (n == 0) + cut.end.kept * (n == turns)
        cost += lane_price(worker, owner, start.heading, lane, zero, run, kept)
        if n == turns - b.turns:
            is_in_step = wire.is_p30 or (zero - b.zero) % PERIOD == 0
        move.count += 1
        if n < turns:
            item, inlet = move.items[move.count], ahead(start, run)
            make_module(db, item, reflectors[n], inlet, head)
            item.owner, item.is_p30, tail = owner, False, head
            outlet = load(db.ports[PORTS * reflectors[n]].pose)
            start = compose(inlet, outlet)
            cost += worker.prices.reflector + db.owners[owner].weight * outlet.time / 2
            move.count += 1
    cut.stop = move.count
    # The probes have seen to the items before `opens` and after `closes`.
    opens, closes = cut.new + 2 * a.turns, cut.stop - 1 - 2 * b.turns
    opens = opens + (move.items[opens].length <= a.clear) if a.is_clear else cut.new
    closes = (
        closes - (move.items[closes].length <= b.clear) if b.is_clear and is_in_step else cut.stop
    )
    count = cut.stop - cut.new
    for n in range(count):  # reflectors first, as they are cheap to test and often in the way
        number = cut.new + (2 * (n + a.turns) + 1) % count
        if cost >= limit:
            break
        cost += penalties(worker, number, number, not opens <= number <= closes, limit - cost)
    return cost
