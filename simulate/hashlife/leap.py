"""The future of a square, from the remembered futures of smaller ones: Gosper's HashLife.

The *future* of a node of level k is its middle, half as wide, 15 * 2**(k - 1) generations later.
Textbook HashLife leaps by powers of two, and so meets each gun in fifteen different phases. With
tiles of 30 cells a gun is always met in the same phase, and a glider stream repeats from tile to
tile, so a settled region costs one look-up however large it is.

A future is put together from the futures of nine overlapping squares within the node, and then
of four squares made from those. The time goes in waiting for memory, so there is no recursion:
each *round* moves on a group of the tasks that are ready, of any level, place and vector.

A *step* names the length of a leap: 0 to 15 stand for themselves, and each further one doubles.
"""

from lifesynth.jit.instructions import fetch_add
from lifesynth.simulate.hashlife.grids import unfold
from lifesynth.simulate.hashlife.lookups import look_up
from lifesynth.simulate.hashlife.rule import REACH, evolve
from lifesynth.simulate.hashlife.sharing import share
from lifesynth.simulate.hashlife.sheets import QUESTIONS
from lifesynth.simulate.hashlife.tables.buckets import RANK, read, write
from lifesynth.simulate.hashlife.tables.compiling import compiled, helper, inlined
from lifesynth.simulate.hashlife.tables.memo import bucket_of
from lifesynth.simulate.hashlife.tables.memory import (
    acquire,
    from_row,
    larger,
    pair_at,
    prefetch,
    release,
    smaller,
)
from lifesynth.simulate.hashlife.tables.squares import (
    LOW_HALF,
    NODE_WIDTH,
    PAIR_MASK,
    TILE_WIDTH,
    first_slot,
    hash_of,
    have_room,
    intern,
    likely_row,
    tile_row,
)
from lifesynth.simulate.hashlife.tasks import (
    GIFTS,
    GROUP,
    NOBODY,
    Worker,
    deliver,
    new_task,
    push,
)
from lifesynth.simulate.hashlife.turns import move_sheet

_ROOTS_A_ROUND = 4
QUESTIONS_A_TASK = 16  # so many that the memo answers take about as long as one task
_LONGEST_WAIT = 2**14  # idle rounds, after which a thread returns so that Ctrl-C works
TASKS_A_ROUND = 13 * GROUP + GIFTS + QUESTIONS  # the most that one round can make


def generations_of(step: int) -> int:
    return step if step <= REACH else REACH << (step - REACH)


def longest_step(generations: int) -> int:
    """The longest step that is no longer than this."""
    return generations if generations < REACH else REACH + (generations // REACH).bit_length() - 1


@compiled
def work(worker: Worker, tasks: int) -> None:
    """Run rounds until the job is done, and then stop the other threads too.

    It stops sooner if it runs out of room, or if it has done as much work as so many more tasks.
    """
    job, until, worker.idle = worker.job, worker.finished[0] + tasks, 0
    while (
        acquire(job.answered, 0) < job.count
        and not acquire(job.stopping, 0)
        and worker.finished[0] < until
        and worker.idle < _LONGEST_WAIT
        and worker.begun - worker.free.count + TASKS_A_ROUND <= worker.capacity
        and (
            smaller(worker.nodes.count, worker.tiles.count) >= GROUP
            or have_room(worker.nodes, worker.tiles)
        )
    ):
        asked = 0
        if worker.fresh.count < GROUP // 2:
            # A small job is left to the first thread, so that it never has to wait for another.
            if job.turns:
                asked = move_sheet(worker) if worker.number == 0 or job.count > 1 else 0
                until -= (asked + QUESTIONS_A_TASK - 1) // QUESTIONS_A_TASK
            elif worker.number == 0 or job.count > _ROOTS_A_ROUND:
                _begin_roots(worker)
        busy = worker.fresh.count + worker.fours.count + worker.whole.count
        if busy:
            _round(worker)
        worker.rounds += 1
        if job.threads > 1 or worker.watched.count:
            share(worker, busy + asked)
    release(job.stopping, 0, 1)


@inlined
def _begin_roots(worker: Worker) -> None:
    job = worker.job
    if acquire(job.taken, 0) < job.count:
        first = fetch_add(job.taken, 0, _ROOTS_A_ROUND)
        for root in range(first, smaller(first + _ROOTS_A_ROUND, job.count)):
            north, south, _ = read(worker.nodes.store.rows, job.roots[root])
            number = new_task(worker, north, south, job.level, job.step)
            worker.tasks[number].waiting = NOBODY - 1 - root
            push(worker.fresh, number)


@helper
def _round(worker: Worker) -> None:
    """Move on a group of tasks at each stage.

    Finding the id of an answer takes two reads of memory, so other stages run between them.
    """
    tasks, memo = worker.tasks, worker.memo
    nodes, tiles = worker.nodes.store, worker.tiles.store
    closing = smaller(worker.whole.count, GROUP)
    worker.whole.count -= closing
    for i in range(closing):
        worker.closing[i] = worker.whole.tasks[worker.whole.count + i]
        task = tasks[worker.closing[i]]
        answer = from_row(worker.answers, NODE_WIDTH * i)
        answer[0], answer[1] = pair_at(task.grid, 0) & PAIR_MASK, pair_at(task.grid, 4) & PAIR_MASK
        worker.codes[i] = hash_of(answer, NODE_WIDTH)
        prefetch(bucket_of(memo, task.north, task.south, task.step).words, 0)
        prefetch(nodes.index, first_slot(nodes, worker.codes[i]))
    leaves = _open(worker)
    look_up(worker, worker.nines)
    for i in range(closing):
        worker.guesses[i] = likely_row(nodes, worker.codes[i])
        prefetch(nodes.rows, NODE_WIDTH * worker.guesses[i])
    for i in range(leaves):
        row = TILE_WIDTH * likely_row(tiles, worker.codes[GROUP + i])
        prefetch(tiles.rows, row)
        prefetch(tiles.rows, row + TILE_WIDTH // 2)
    look_up(worker, worker.fours)
    for i in range(closing + leaves):
        if i < closing:
            number, future = worker.closing[i], worker.guesses[i]
            answer, row = from_row(worker.answers, NODE_WIDTH * i), NODE_WIDTH * future
            if (nodes.rows[row] ^ answer[0] | nodes.rows[row + 1] ^ answer[1]) & PAIR_MASK:
                future = intern(worker.nodes, answer, worker.codes[i])
        else:
            leaf = i - closing
            number, draft = worker.leaves[leaf], from_row(worker.drafts, TILE_WIDTH * leaf)
            future = tile_row(intern(worker.tiles, draft, worker.codes[GROUP + leaf]))
        task = tasks[number]
        bucket = bucket_of(memo, task.north, task.south, task.step)
        write(bucket, task.way, task.north, task.south, RANK | future)
        deliver(worker, number, future)
    worker.finished[0] += closing + leaves


@helper
def _open(worker: Worker) -> int:
    """Fill the grids of the newest tasks. Those of level 1 are evolved: gives how many they are."""
    fresh, nodes, tiles = worker.fresh, worker.nodes.store.rows, worker.tiles.store
    end, leaves = fresh.count, 0
    fresh.count = larger(end - GROUP, 0)
    for i in range(fresh.count, end):
        task = worker.tasks[fresh.tasks[i]]
        nw, ne = task.north & LOW_HALF, task.north >> 32
        sw, se = task.south & LOW_HALF, task.south >> 32
        if task.level == 1:
            draft = from_row(worker.drafts, TILE_WIDTH * leaves)
            evolve(
                from_row(tiles.rows, TILE_WIDTH * tile_row(nw)),
                from_row(tiles.rows, TILE_WIDTH * tile_row(ne)),
                from_row(tiles.rows, TILE_WIDTH * tile_row(sw)),
                from_row(tiles.rows, TILE_WIDTH * tile_row(se)),
                task.step,
                draft,
            )
            worker.leaves[leaves] = fresh.tasks[i]
            worker.codes[GROUP + leaves] = code = hash_of(draft, tiles.width)
            prefetch(tiles.index, first_slot(tiles, code))
            leaves += 1
            continue
        grid = task.grid
        unfold(nodes, nw, ne, sw, se, grid)
        if task.step:
            push(worker.nines, fresh.tasks[i])
        else:  # its future is its middle
            grid[0], grid[1], grid[4], grid[5] = grid[5], grid[6], grid[9], grid[10]
            push(worker.whole, fresh.tasks[i])
    return leaves
