"""Makes a move in the database, and keeps the count of conflicts up to date."""

from lifesynth.jit.kernels import inner
from lifesynth.jit.structs import Rows
from lifesynth.place.routed.db.index import (
    Reader,
    conflicts,
    make_lane,
    make_module,
    set_present,
)
from lifesynth.place.routed.db.records import LANE, NONE, Database
from lifesynth.place.routed.fabric.poses import ahead, load
from lifesynth.place.routed.fabric.tables import PORTS
from lifesynth.place.routed.route.state import Cut, Move


@inner
def _splice(db: Database, move: Move, cut: Cut) -> None:
    """Put a cut's new items in place of its old ones."""
    wire, count = db.wires[cut.wire], cut.stop - cut.new
    route, rest = wire.route, wire.items - cut.last - 1
    for n in range(cut.first, cut.last + 1):
        set_present(db, route[n], False)
        db.unused[db.unused_count] = route[n]
        db.unused_count += 1
    shift = count - (cut.last + 1 - cut.first)
    for n in range(rest):
        at = wire.items - 1 - n if shift > 0 else cut.last + 1 + n
        route[at + shift] = route[at]
    wire.items += shift
    for n in range(count):
        db.unused_count -= 1
        route[cut.first + n] = db.unused[db.unused_count]
    for n in range(count):
        at = cut.first + n
        db.items[route[at]] = move.items[cut.new + n]
        item = db.items[route[at]]
        if n & 1:
            item.tail = item.head = route[at]
        else:
            before, after = cut.start.kept * (n == 0), cut.end.kept * (n == count - 1)
            tail = route[at - 1] if n else item.tail
            head = route[at + 1] if n < count - 1 else item.head
            make_lane(
                item, ahead(load(item.pose), -before), item.length + before + after, tail, head
            )
        set_present(db, route[at], True)


@inner
def commit(reader: Reader, move: Move) -> None:
    """Make the move, unless an earlier one of its batch has changed what it relies on."""
    db = reader.db
    reader.is_committing, reader.is_stale = True, db.unused_count < move.count
    for n in range(move.count):
        reader.is_stale |= db.owners[move.items[n].owner].changed_in == db.batch
        if not reader.is_stale:
            conflicts(reader, move.items[n], 1e9)
    reader.is_committing = False
    if reader.is_stale:
        return
    for n in range(move.count):
        owner = db.owners[move.items[n].owner]
        owner.changed_in, owner.is_suspect = db.batch, True
    for n in range(1 + move.carried_count if move.root != NONE else 0):
        number = move.carried[n - 1].item if n else move.root
        if n or db.instances[number].is_placed:
            set_present(db, number, False)
        db.items[number] = move.items[n]
        set_present(db, number, True)
        db.instances[move.root].is_placed = True
    for n in range(move.cut_count):
        _splice(db, move, move.cuts[n])


@inner
def _item_of(db: Database, owner: int, index: int) -> int:
    return owner if owner < db.instance_count else db.wires[owner - db.instance_count].route[index]


@inner
def _item_count(db: Database, owner: int) -> int:
    if owner < db.instance_count:
        return int(db.instances[owner].is_placed)
    return db.wires[owner - db.instance_count].items


@inner
def reindex(db: Database) -> None:
    """Work out all bounds and fill the empty bins, as is needed after Python has changed items."""
    for owner in range(db.owner_count):
        db.owners[owner].is_suspect = True
        for index in range(_item_count(db, owner)):
            number = _item_of(db, owner, index)
            item = db.items[number]
            if item.footprint == LANE:
                make_lane(item, load(item.pose), item.length, item.tail, item.head)
                item.is_p30 = db.wires[owner - db.instance_count].is_p30
            else:
                make_module(db, item, item.footprint >> 3, load(item.pose), number)
            set_present(db, number, True)


@inner
def survey(reader: Reader, delays: Rows[float]) -> None:
    """Count the conflicts of each owner that had one or may have, and measure those wires."""
    db = reader.db
    for owner in range(db.owner_count):
        own = db.owners[owner]
        if not (own.is_suspect or own.conflicts):
            continue
        own.is_suspect, own.conflicts, delay = False, 0, 0
        for index in range(_item_count(db, owner)):
            number = _item_of(db, owner, index)
            item = db.items[number]
            if conflicts(reader, item, 0.0) > 0:
                own.conflicts, own.sore = own.conflicts + 1, number
            if owner >= db.instance_count:
                is_lane = item.footprint == LANE
                delay += (
                    2 * item.length
                    if is_lane
                    else db.ports[PORTS * (item.footprint >> 3)].pose.time
                )
        if owner >= db.instance_count:
            wire = db.wires[owner - db.instance_count]
            delay += db.ports[
                PORTS * (db.items[wire.source].footprint >> 3) + wire.outlet
            ].pose.time
            delay -= db.ports[PORTS * (db.items[wire.sink].footprint >> 3) + wire.inlet].pose.time
            delays[owner - db.instance_count] = delay
