"""Runs many moves on every core, with the same result on any number of threads.

The tasks come in order along a curve that fills the layout, and are cut into as many regions as a
batch is large. A batch takes the next task of each region. Threads look for its moves side by side,
in a database that does not change meanwhile, and each task has its own random numbers. One thread
then commits the moves in their order, and drops the few that an earlier one has got in the way of.
"""

import math
from typing import Annotated

from lifesynth.jit.instructions import fetch_add, give_way
from lifesynth.jit.kernels import below, inner, kernel, reseed, uniform
from lifesynth.jit.structs import Int32, Rows, Struct
from lifesynth.place.routed.db.records import NONE
from lifesynth.place.routed.fabric.tables import USUAL_PORTS
from lifesynth.place.routed.route.commit import commit, reindex, survey
from lifesynth.place.routed.route.moves import relocate, reroute
from lifesynth.place.routed.route.ripup import (
    conflict_along,
    cut_stretch,
    gather,
    is_long_lane,
    lift,
)
from lifesynth.place.routed.route.state import Move, Worker

MOST_REGIONS = 64
_FIRST_TRIES = 200  # at setting an instance down; nearly always the first succeeds
_ANY_COST = 1e12
_NEAR_END = 4  # items from the end of a wire, within which moving that end may mend a conflict

# The counters that threads share, each on a cache line of its own.
_OPEN, _TAKEN, _DONE, ENDED = 0, 8, 16, 24


class Work(Struct):
    tasks: Rows[Int32]  # owners
    regions: int
    batches: int  # region r has the tasks from r * batches on; NONE fills the last up
    moves: Rows[Move]  # by region
    counters: Annotated[Rows[int], 32]
    seed: int
    temperature: float
    needs_reindex: bool
    delays: Rows[float]


@inner
def _find_move(worker: Worker, owner: int, temperature: float) -> None:
    """For a wire, a new stretch. For an instance, or one near a wire in conflict, a new place."""
    db, random, prices = worker.reader.db, worker.random, worker.prices
    is_troubled, number = db.owners[owner].conflicts > 0, owner - db.instance_count
    spot = conflict_along(worker, number) if number >= 0 and is_troubled else NONE
    if spot != NONE:
        wire, item = db.wires[number], db.items[db.wires[number].route[spot]]
        if is_long_lane(item) and below(random, 3):
            return  # what is in its way can move far more easily
        is_late = 2 * spot + below(random, 2) >= wire.items
        is_near_end = (wire.items - 1 - spot if is_late else spot) <= _NEAR_END
        if uniform(random) < (0.75 if wire.items == 1 else 0.35 * is_near_end):
            owner, number = wire.sink if is_late else wire.source, NONE
    while number < 0 and is_troubled:
        if uniform(random) > (
            prices.climbing if db.instances[owner].is_private else prices.wandering
        ):
            break
        onward = db.instances[owner].wires[below(random, USUAL_PORTS) * below(random, 2)]
        if onward != NONE:
            owner = db.wires[onward].source + db.wires[onward].sink - owner
    if number >= 0:
        cut_stretch(worker, number, spot)
        is_new = db.wires[number].items == 0
    else:
        most, grip = prices.group >> below(random, 4), prices.grip * below(random, 3) / 2
        if not gather(worker, owner, most, grip):
            return
        is_new = not db.instances[owner].is_placed
    budget = lift(worker, True) - temperature * math.log(uniform(random))
    budget = _ANY_COST if is_new else budget
    if number < 0:
        for _ in range(_FIRST_TRIES if is_new else 1):
            relocate(worker, 1 + 2 * is_new, budget)
            if worker.best.count:
                break
    else:
        reroute(worker, prices.troubled_branches if is_troubled else prices.wire_branches, budget)
    lift(worker, False)


@inner
def _help(worker: Worker, work: Work) -> bool:
    """Take one task of the batch that is open, if any is left, and look for its move."""
    counters = work.counters
    if fetch_add(counters, _OPEN, -1) <= 0:
        fetch_add(counters, _OPEN, 1)
        return False
    ticket = fetch_add(counters, _TAKEN, 1)
    batch, region = divmod(ticket, work.regions)
    worker.best = work.moves[region]
    worker.best.count = 0
    owner = work.tasks[region * work.batches + batch]
    if owner != NONE:
        reseed(worker.random, work.seed, ticket)
        _find_move(worker, owner, work.temperature)
    fetch_add(counters, _DONE, 1)
    return True


@kernel
def run(worker: Worker, work: Work, is_leader: bool) -> None:
    """Every thread calls this. Only the leader opens batches, commits and surveys."""
    db, counters, batch = worker.reader.db, work.counters, 0
    if is_leader and work.needs_reindex:
        reindex(db)
    while not fetch_add(counters, ENDED, 0):
        if is_leader and fetch_add(counters, _DONE, 0) == batch * work.regions:
            db.batch += 1
            for region in range(work.regions if batch else 0):
                if work.moves[region].count:
                    commit(worker.reader, work.moves[region])
            batch += 1
            fetch_add(counters, _OPEN if batch <= work.batches else ENDED, work.regions)
        if not _help(worker, work):
            give_way()
    if is_leader:
        survey(worker.reader, work.delays)
