"""Items in the bins that they touch, and what one more item would run into.

Items may overlap while the search lasts, but each *conflict* has a penalty. As in McMurchie and
Ebeling's PathFinder, that is a present cost which rises with time, and a history cost which rises
where conflicts last, until one side gives way.
"""

from typing import Annotated

from lifesynth.jit.instructions import lowest_bit
from lifesynth.jit.kernels import inner
from lifesynth.jit.structs import Rows, Struct
from lifesynth.parts.collisions import MISS
from lifesynth.place.routed.db.records import BIN_BITS, BIN_ITEMS, LANE, Database, Item
from lifesynth.place.routed.fabric.octagons import GROUP, Octagon, entry_for, meet, meeting
from lifesynth.place.routed.fabric.poses import PERIOD, Pose, distance_to, load, sign, store
from lifesynth.place.routed.fabric.tables import (
    END_ABOVE,
    END_BELOW,
    LANE_ABOVE,
    LANE_BELOW,
    LANE_WIDTH,
    ROWS,
)

LIFTED = 1 << 62  # in `Reader.seen`: the item is being moved, and so is in nobody's way

# The size of a conflict: the slightest overlap, and what each station of overlap adds.
_GRAZE, _A_STATION = 0.35, 1 / 40
_MISTIMED, _SEVERED = 30, 65  # as bad as so many stations: a crossing out of step, or of p30

PROTRUSION = 90  # half cells by which a delay line or a pad may reach through its wall
PLAY = 6  # half cells by which it may be off its berth


class Reader(Struct):
    """One thread's view of the database."""

    db: Annotated[Database, "pointer"]
    seen: Rows[int]  # by item, the last query that met it
    query: int
    is_committing: bool  # then a query marks the owners that it conflicts with as suspect
    is_stale: bool  # and notes whether one of them has changed in this batch
    obstacle: float  # the size of the conflict that ended the last `clear_run`


@inner
def make_module(db: Database, item: Item, module: int, pose: Pose, number: int) -> None:
    store(item.pose, pose)
    item.footprint = 8 * module + 2 * pose.heading + ((pose.u + pose.v) & 1)
    item.tail = item.head = number
    own, box, x, y = (
        db.footprints[item.footprint].bounds,
        item.bounds,
        pose.u + pose.v,
        pose.u - pose.v,
    )
    box.u0, box.v0, box.x0, box.y0 = pose.u + own.u0, pose.v + own.v0, x + own.x0, y + own.y0
    box.u1, box.v1, box.x1, box.y1 = pose.u + own.u1, pose.v + own.v1, x + own.x1, y + own.y1


@inner
def make_lane(item: Item, start: Pose, length: int, tail: int, head: int) -> None:
    store(item.pose, start)
    item.footprint, item.length, item.tail, item.head = LANE, length, tail, head
    lane, first = (start.u, start.v) if start.heading >> 1 else (start.v, start.u)
    first -= length * (start.heading & 1)
    u0, u1 = first - END_BELOW, first + length + END_ABOVE
    v0, v1 = lane - LANE_BELOW, lane + LANE_ABOVE
    if start.heading >> 1:
        u0, u1, v0, v1 = v0, v1, u0, u1
    box = item.bounds
    box.u0, box.v0, box.x0, box.y0 = u0, v0, u0 + v0, u0 - v1
    box.u1, box.v1, box.x1, box.y1 = u1, v1, u1 + v1, u1 - v0


@inner
def _span(db: Database, run: Item, other: Item) -> tuple[int, int]:
    """The least and the greatest station at which an item is in the way of a lane."""
    along_v, lane, box = run.pose.heading >> 1, run.bounds, other.bounds
    if other.footprint >= 0:
        footprint = db.footprints[other.footprint]
        row = ROWS + lane.u1 - box.u0 if along_v else lane.v1 - box.v0
        origin = other.pose.v if along_v else other.pose.u
        return origin + footprint.enters[row], origin + footprint.leaves[row]
    return (box.v0, box.v1) if along_v else (box.u0, box.u1)


@inner
def _overlap(db: Database, a: Item, b: Item) -> int:
    """By how many stations two items whose octagons meet are in each other's way."""
    a, b = (b, a) if b.footprint == LANE else (a, b)
    own, other = a.bounds, b.bounds
    if b.footprint == LANE and (a.pose.heading ^ b.pose.heading) >> 1:
        if a.is_p30 or b.is_p30:
            return _SEVERED
        first, second = load(a.pose), load(b.pose)
        gap = distance_to(first, second.u, second.v) - distance_to(second, first.u, first.v)
        return _MISTIMED * ((first.time - second.time + 2 * gap + MISS - 1) % PERIOD < 2 * MISS - 1)
    if a.footprint == LANE:
        enters, leaves = _span(db, a, b)
        low, high = (own.v0, own.v1) if a.pose.heading >> 1 else (own.u0, own.u1)
        return min(high, leaves) - max(low, enters) + 1
    mine, theirs, cells = db.footprints[a.footprint], db.footprints[b.footprint], 0
    apart, shift = b.pose.v - a.pose.v, own.u0 - other.u0
    for row in range(max(-shift, 0), min(own.u1, other.u1) - own.u0 + 1):
        low = max(mine.low[row], apart + theirs.low[row + shift])
        cells += max(min(mine.high[row], apart + theirs.high[row + shift]) - low + 1, 0)
    return (cells + LANE_WIDTH - 1) // LANE_WIDTH


@inner
def conflict(db: Database, a: Item, b: Item) -> float:
    """The size of the conflict between two items, with their histories. Mostly it is 0."""
    is_joined = (a.tail == b.tail) | (a.tail == b.head) | (a.head == b.tail) | (a.head == b.head)
    overlap = 0 if is_joined or not meet(a.bounds, b.bounds) else _overlap(db, a, b)
    if overlap <= 0:
        return 0.0
    mine, theirs = db.owners[a.owner], db.owners[b.owner]
    history = (mine.history + 1) * (theirs.history + 1) / 2 - 1
    factor = db.tree_factor if mine.tree == theirs.tree else 1.0
    return (_GRAZE + overlap * _A_STATION) * factor * history


@inner
def bin_of(db: Database, coordinate: int) -> int:
    return min(max((coordinate >> BIN_BITS) + (db.bins_across >> 1), 0), db.bins_across - 1)


@inner
def _middle(db: Database, index: int) -> int:
    return (2 * index - db.bins_across + 1) << BIN_BITS - 1


@inner
def near(db: Database, i: int, j: int, bounds: Octagon) -> int:
    """A bit for each item of a bin that may meet these bounds."""
    at, u, v = i * db.bins_across + j, _middle(db, i), _middle(db, j)
    found = meeting(db.bins[at].entries, 0, bounds, u, v)
    if db.bin_counts[at] > GROUP:
        found |= meeting(db.bins[at].entries, 1, bounds, u, v) << GROUP
    return int(found & (1 << db.bin_counts[at]) - 1)


@inner
def outside(db: Database, item: Item) -> float:
    """The size of a module's conflict with the walls."""
    if item.footprint == LANE:
        return 0.0
    box, faces = item.bounds, db.footprints[item.footprint].faces
    across, down = max(-box.x0, box.x1) - db.width, max(-box.y0, box.y1) - db.height
    beyond = max(across, down)
    if faces:  # it must reach through its own wall, at its berth
        own = db.instances[item.owner]
        out = box.x1 if faces == 1 else -box.x0 if faces == 2 else box.y1 if faces == 4 else -box.y0
        out -= db.width if faces <= 2 else db.height
        middle = (box.y0 + box.y1 if faces <= 2 else box.x0 + box.x1) // 2
        beyond = max(-out, out - PROTRUSION, 0) + max(down if faces <= 2 else across, 0)
        beyond += max(abs(middle - own.berth) - PLAY, 0)
        beyond += (db.width + db.height) * (faces != own.wall)
    if beyond <= 0:
        return 0.0
    return (_GRAZE + beyond * _A_STATION) * db.owners[item.owner].history * db.tree_factor


@inner
def conflicts(reader: Reader, item: Item, limit: float) -> float:
    """The sum of the item's conflicts. It stops counting above `limit`."""
    db, box = reader.db, item.bounds
    total = outside(db, item)
    reader.query += 1
    first_j, last_j = bin_of(db, box.v0), bin_of(db, box.v1)
    for i in range(bin_of(db, box.u0), bin_of(db, box.u1) + 1):
        for j in range(first_j, last_j + 1):
            found = near(db, i, j, box)
            while found and total <= limit:
                number = db.bins[i * db.bins_across + j].items[lowest_bit(found)]
                found &= found - 1
                if reader.seen[number] < reader.query:
                    reader.seen[number] = reader.query
                    size = conflict(db, item, db.items[number])
                    total += size
                    if size and reader.is_committing:
                        owner = db.owners[db.items[number].owner]
                        owner.is_suspect = True
                        reader.is_stale |= owner.changed_in == db.batch
            if total > limit:
                return total
    return total


@inner
def clear_run(reader: Reader, run: Item, way: int) -> int:
    """How long a lane could be before it met anything: from its start or, with -1, its end."""
    db, box, along_v = reader.db, run.bounds, run.pose.heading >> 1
    step, clear = way * sign(run.pose.heading), run.length
    low, high = (box.v0, box.v1) if along_v else (box.u0, box.u1)
    left, right = (box.u0, box.u1) if along_v else (box.v0, box.v1)
    reader.query += 1
    reader.obstacle, gone = 0.0, 0
    while gone <= clear + END_BELOW + END_ABOVE + (1 << BIN_BITS):
        along = bin_of(db, low + gone if step > 0 else high - gone)
        for across in range(bin_of(db, left), bin_of(db, right) + 1):
            i, j = (across, along) if along_v else (along, across)
            found = near(db, i, j, box)
            while found:
                number = db.bins[i * db.bins_across + j].items[lowest_bit(found)]
                found &= found - 1
                if reader.seen[number] < reader.query:
                    reader.seen[number] = reader.query
                    size = conflict(db, run, db.items[number])
                    if size:
                        enters, leaves = _span(db, run, db.items[number])
                        free = (enters - low if step > 0 else high - leaves) - END_BELOW - END_ABOVE
                        if free <= clear:
                            clear, reader.obstacle = free - 1, size
        gone += 1 << BIN_BITS
    return clear


@inner
def set_present(db: Database, number: int, is_present: bool) -> None:
    """Enter an item in its bins, or strike it out."""
    box = db.items[number].bounds
    for i in range(bin_of(db, box.u0), bin_of(db, box.u1) + 1):
        for j in range(bin_of(db, box.v0), bin_of(db, box.v1) + 1):
            at = i * db.bins_across + j
            own, count = db.bins[at], db.bin_counts[at]
            if not is_present:
                for n in range(count):
                    if own.items[n] == number:
                        own.items[n], own.entries[n] = own.items[count - 1], own.entries[count - 1]
                        db.bin_counts[at] = count - 1
                        break
            elif count < BIN_ITEMS:
                own.items[count] = number
                own.entries[count] = entry_for(box, _middle(db, i), _middle(db, j))
                db.bin_counts[at] = count + 1
            else:
                db.has_overflowed = True
