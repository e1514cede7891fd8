"""Prices the items of a change one by one, and sets them on the board if the change is made.

Costs are in stations of ordinary wire.
"""

from lifesynth.place.routed.fabric.keepouts import module_of
from lifesynth.place.routed.fabric.modules import P30_REFLECTORS, REFLECTORS
from lifesynth.place.routed.fabric.poses import (
    Pose,
    ahead,
    apart,
    axis,
    compose,
    distance_to,
    pose_of,
)
from lifesynth.place.routed.fabric.streets import keeps_discipline
from lifesynth.place.routed.kernel import Record, inner
from lifesynth.place.routed.pack.schematic import MOST_TURNS, NONE
from lifesynth.place.routed.route.board import (
    LANE,
    boxes_meet,
    conflict,
    conflicts,
    index,
    make_lane,
    make_module,
)
from lifesynth.place.routed.route.job import Job, owner_of_wire
from lifesynth.place.routed.route.pattern_route import run_in

NO_WAY = 1e18
_ALL_REFLECTORS = len(REFLECTORS)


@inner
def reflectors_for(wire: Record) -> int:
    return P30_REFLECTORS if wire.dense else _ALL_REFLECTORS


@inner
def fewest_turns(start: Pose, end: Pose) -> int:
    if start.heading == end.heading and apart(start, end) == distance_to(start, end.u, end.v):
        return 0
    return 2 if axis(start.heading) == axis(end.heading) else 1


@inner
def wire_price(job: Job, item: Record) -> float:
    """Of a wire's lane or reflector, where nothing is in its way."""
    weight, tuning = job.board.owners[item.owner].weight, job.tuning
    if item.keepout != LANE:
        transit = job.ports[module_of(item.keepout), 0].time / 2
        return float(tuning.reflector_price + weight * transit)
    stray = item.length - tuning.free_run
    if item.dense:
        return float((weight + tuning.dense_price) * item.length)
    if stray > 0 and not keeps_discipline(pose_of(item)):
        return float(weight * item.length + tuning.stray_price * stray)
    return float(weight * item.length)


@inner
def fines(job: Job, number: int, peers: int, limit: float) -> float:
    """Of a draft item, with the board and with the draft's first `peers` items."""
    board, item = job.board, job.draft.items[number]
    fine = board.state.fine
    total = 0.0
    for n in range(peers):
        other = job.draft.items[n]
        if boxes_meet(item, other):
            total += conflict(board, item, other)
    if total * fine < limit:
        total += conflicts(board, item, limit / fine - total)
    return float(total * fine)


@inner
def _add(draft: Record, owner: int, dense: bool) -> Record:
    item = draft.items[draft.count]
    item.owner, item.dense, item.lifted = owner, dense, False
    draft.count += 1
    return item


@inner
def lay(job: Job, cut: Record, start: Pose, end: Pose, turns: int, limit: float) -> float:
    """Add the route in `draft.turns` to the draft. Gives its cost, or any from `limit` up."""
    draft, board, wire = job.draft, job.board, job.wires[cut.wire]
    cut.new = draft.count
    if turns + (wire.items - (cut.last - cut.first)) // 2 > MOST_TURNS:
        return NO_WAY
    owner, tail, cost = owner_of_wire(job, cut.wire), cut.start.serial, 0.0
    for n in range(turns + 1):
        turn = draft.turns[min(n, MOST_TURNS - 1)]
        if n < turns:
            run = distance_to(start, turn.lane, turn.lane) - run_in(job.ports, turn.reflector)
            board.state.serials += 1
            head = board.state.serials
        else:
            run, head = distance_to(start, end.u, end.v), cut.end.serial
        if run < 1:
            return NO_WAY
        item = _add(draft, owner, wire.dense)
        make_lane(item, start, run, tail, head)
        cost += wire_price(job, item)
        if n < turns:
            item, inlet = _add(draft, owner, False), ahead(start, run)
            make_module(board, item, turn.reflector, inlet, head)
            cost += wire_price(job, item)
            start, tail = compose(inlet, pose_of(job.ports[turn.reflector, 0])), head
    cut.stop = draft.count
    for number in range(cut.new, cut.stop):
        if cost >= limit:
            break
        cost += fines(job, number, number, limit - cost)
    return cost


@inner
def keep(draft: Record) -> None:
    """Remember the present proposal as the one to commit."""
    draft.kept_count, draft.kept_carried_at = draft.count, draft.carried_at
    for n in range(draft.count):
        draft.kept[n] = draft.items[n]
    for n in range(draft.cut_count):
        cut = draft.cuts[n]
        cut.kept_new, cut.kept_stop = cut.new, cut.stop


@inner
def _replace(job: Job, number: int, drafted: int, was_there: bool) -> None:
    if was_there:
        index(job.board, number, False)
    job.board.items[number] = job.draft.kept[drafted]
    index(job.board, number, True)


@inner
def _splice(job: Job, cut: Record) -> None:
    board, wire = job.board, job.wires[cut.wire]
    state, route = board.state, wire.route
    for n in range(cut.first, cut.last + 1):
        index(board, route[n], False)
        board.unused[state.spare] = route[n]
        state.spare += 1
    shift, kept = (
        (cut.kept_stop - cut.kept_new) - (cut.last + 1 - cut.first),
        wire.items - cut.last - 1,
    )
    for n in range(kept):
        at = wire.items - 1 - n if shift > 0 else cut.last + 1 + n
        route[at + shift] = route[at]
    wire.items += shift
    for n in range(cut.kept_stop - cut.kept_new):
        state.spare -= 1
        route[cut.first + n] = board.unused[state.spare]
        _replace(job, route[cut.first + n], cut.kept_new + n, False)


@inner
def commit(job: Job) -> None:
    draft = job.draft
    if job.board.state.spare < draft.kept_count:
        return
    if draft.root != NONE:
        _replace(job, draft.root, 0, job.units[draft.root].placed)
        job.units[draft.root].placed = True
    for n in range(draft.carried_count):
        _replace(job, draft.carried[n].item, draft.kept_carried_at + n, True)
    for n in range(draft.cut_count):
        _splice(job, draft.cuts[n])
