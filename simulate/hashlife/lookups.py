"""Looking up the futures that a group of tasks needs, and making tasks of those that are
unknown."""

from lifesynth.jit.instructions import lowest_bit
from lifesynth.simulate.hashlife.grids import (
    CELLS,
    CORNERS,
    CROSS,
    FOUR,
    aim,
    shrink_to_three,
    shrink_to_two,
)
from lifesynth.simulate.hashlife.rule import REACH
from lifesynth.simulate.hashlife.tables.buckets import HIGHEST, PENDING, RANK, find, write
from lifesynth.simulate.hashlife.tables.compiling import helper, inlined
from lifesynth.simulate.hashlife.tables.memo import weakest_way
from lifesynth.simulate.hashlife.tables.memory import from_row, pair_at, prefetch, smaller
from lifesynth.simulate.hashlife.tables.squares import ID_MASK, LOW_HALF
from lifesynth.simulate.hashlife.tasks import (
    GROUP,
    ROUNDS_A_SAMPLE,
    TASK_BITS,
    Stack,
    Worker,
    new_task,
    push,
    take_on,
)

_AHEAD = 3  # tasks whose buckets are being fetched
_CORNER_BITS, _CROSS_BITS, _FOUR_BITS = (
    sum(1 << cell for cell in cells) for cells in (CORNERS, CROSS, FOUR)
)


@helper
def look_up(worker: Worker, stack: Stack) -> None:
    """Shrink the grids of a group of these tasks."""
    tasks, memo = worker.tasks, worker.memo
    buckets, length, segments = memo.buckets, memo.length, memo.segments
    side, after = stack.side, worker.fours if stack.side == 3 else worker.whole
    count = smaller(stack.count, GROUP)
    stack.count -= count
    group, misses, ready = from_row(stack.tasks, stack.count), 0, after.count
    searched = _CROSS_BITS if side == 3 else _FOUR_BITS
    for i in range(count):
        task, places = tasks[group[i]], from_row(worker.places, CELLS * i)
        # A node's full step is two of its quarters'. A shorter one is all taken in the second half.
        is_full = task.step == REACH - 1 + task.level
        task.side, task.half = side, task.step - 1 if is_full else task.step * (side == 2)
        aim(task.grid, task.half, length, segments, places)
        early = (searched if i < _AHEAD else 0) | (0 if is_full or side == 2 else _CORNER_BITS)
        while early:
            prefetch(buckets, places[lowest_bit(early)])
            early &= early - 1
    for i in range(count):
        task, old = tasks[group[i]], from_row(worker.grids, CELLS * i)
        places = from_row(worker.places, CELLS * i)
        later = from_row(worker.places, CELLS * smaller(i + _AHEAD, count - 1))
        if side == 3:
            unknown = shrink_to_three(buckets, places, later, task.grid, old, -(task.half != 0))
        else:
            unknown = shrink_to_two(buckets, places, later, task.grid, old, 0)
        worker.misses[misses], after.tasks[ready] = i << CELLS | unknown, group[i]
        misses, ready = misses + (unknown != 0), ready + (unknown == 0)
    for miss in range(misses * (side == 3)):  # a corner that has no future in its row
        unknown = worker.misses[miss]
        cell = lowest_bit(unknown & _CORNER_BITS or unknown)
        prefetch(buckets, worker.places[CELLS * (unknown >> CELLS) + cell])
    if worker.rounds % ROUNDS_A_SAMPLE == 0:
        _promote(worker, count, searched)

    miss = 0
    while miss < misses:
        unknown = worker.misses[miss]
        i, cell = unknown >> CELLS, lowest_bit(unknown)
        worker.misses[miss] = unknown = unknown & unknown - 1
        _ask(worker, group[i], CELLS * i + cell)
        is_last = unknown & (1 << CELLS) - 1 == 0
        after.tasks[ready] = group[i]
        miss, ready = miss + is_last, ready + (is_last & (tasks[group[i]].missing == 0))
    after.count = ready


@helper
def _promote(worker: Worker, count: int, cells: int) -> None:
    """Raise the ranks of the entries that these cells of the last grids have used."""
    for i in range(count):
        left = cells
        while left:
            at, left = CELLS * i + lowest_bit(left), left & left - 1
            north, south = pair_at(worker.grids, at), pair_at(worker.grids, at + 4)
            bucket = worker.memo.buckets[worker.places[at]]
            way, value = find(bucket, north, south)
            if 0 <= value < HIGHEST:
                write(bucket, way, north, south, value + RANK)


@inlined
def _ask(worker: Worker, asker: int, at: int) -> None:
    """Search the memo again for one cell's future, and let the cell wait if it is not there.

    It may have become pending since the grid was shrunk, and a corner was not searched for at all.
    """
    tasks, cell = worker.tasks, at & CELLS - 1
    task, bucket = tasks[asker], worker.memo.buckets[worker.places[at]]
    north, south = pair_at(worker.grids, at), pair_at(worker.grids, at + 4)
    _, value = find(bucket, north, south)
    number = value - PENDING - (worker.number << TASK_BITS)
    if value < 0:
        number = new_task(worker, north, south, task.level - 1, task.half)
        take_on(worker, number, bucket, weakest_way(bucket, worker.finished[0] + number))
    elif value < PENDING:
        task.grid[cell] = value & ID_MASK
        if task.side == 3 and task.half and _CORNER_BITS >> cell & 1:
            node = (task.south if cell & 8 else task.north) >> 16 * (cell & 2) & LOW_HALF
            write(worker.nodes.store.rows, node, north, south, value)
        return
    elif not (
        0 <= number < worker.begun
        and tasks[number].north == north
        and tasks[number].south == south
        and tasks[number].step == task.half
    ):
        number = new_task(worker, north, south, task.level - 1, task.half)
        push(worker.watched, number)
    task.links[cell - (cell >> 2)] = tasks[number].waiting
    tasks[number].waiting = CELLS * asker + cell
    task.missing += 1
