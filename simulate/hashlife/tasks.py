"""What each thread keeps of the futures that it is working out.

A *task* is the future of one node. Its `grid` starts as the node's 4 x 4 sixteenths. Each round of
look-ups replaces every 2 x 2 of it by that square's future, which leaves 3 x 3, and then 2 x 2: the
quarters of the answer. A future that is not in the memo becomes a task too, which the cell waits
for.
"""

from typing import Annotated

import numpy as np

from lifesynth.jit.instructions import fetch_add
from lifesynth.jit.structs import Int8, Int16, Int32, Rows, Struct
from lifesynth.simulate.hashlife.grids import CELLS
from lifesynth.simulate.hashlife.sheets import Sheet
from lifesynth.simulate.hashlife.tables.buckets import PENDING, Bucket, write
from lifesynth.simulate.hashlife.tables.compiling import inlined
from lifesynth.simulate.hashlife.tables.memo import Memo
from lifesynth.simulate.hashlife.tables.memory import prefetch
from lifesynth.simulate.hashlife.tables.squares import (
    LOW_HALF,
    NODE_WIDTH,
    TILE_WIDTH,
    Reserve,
    tile_row,
)

GROUP = 32  # tasks that take each stage together, so that their waits for memory overlap
MOST_THREADS = 64
TASK_BITS = 19  # a pending entry of the memo has its task, and above it the thread
NOBODY = -1  # ends a list of waiting cells. So does NOBODY - 1 - i, for root or question i
GIFTS = 32  # tasks that one thread hands to another at a time, at most
ROUNDS_A_SAMPLE = 16  # a use raises an entry's rank in only one of so many rounds

UInt8 = Annotated[int, np.uint8]


class Task(Struct):
    grid: Annotated[Rows[Int32], CELLS]
    north: int
    south: int
    waiting: Int32  # the first cell that waits for this future, as CELLS * task + cell
    links: Annotated[Rows[Int32], 9]  # for each cell that waits, the next on the same list
    level: Int16
    step: UInt8
    half: UInt8  # the step of the squares that it is looking up
    way: Int8  # of its entry in the memo
    side: Int8  # of the grid
    missing: Int8  # how many of its cells wait


class Stack(Struct):
    """Tasks that are at the same stage."""

    tasks: Rows[Int32]
    count: int
    side: int  # that their grids are to shrink to, if they are


class Gift(Struct):
    """A task on its way to another thread."""

    north: int
    south: int
    level: Int32
    step: Int32


class Inbox(Struct):
    """Where a thread that is short of work is given some: see `sharing.py`."""

    state: Annotated[Rows[int], 1]
    gifts: Annotated[Rows[Gift], GIFTS]
    _padding: Annotated[Rows[int], 7]  # to a whole line, as for the other fields that threads write


class Job(Struct):
    """One leap, as all threads see it: of roots, or if it has turns, of sheets."""

    roots: Rows[Int32]  # or the grids of the sheets
    count: int  # of the roots or sheets
    level: int
    step: int
    turns: int
    second_step: int  # of the odd turns
    width: int  # of a sheet, in places
    places: int
    edges: Rows[Int8]  # whether each place is on one
    has_escaped: int  # whether a cell has come to an edge
    threads: int
    inboxes: Rows[Inbox]
    stopping: Annotated[Rows[int], 2]  # the second is padding
    taken: Annotated[Rows[int], 1]  # roots that some thread has begun
    answered: Annotated[Rows[int], 1]


class Worker(Struct):
    """One thread's tasks. One that is free is all zero, so that it names no square."""

    # Scratch for one round. The first three fields lie on whole lines, for vector instructions.
    places: Annotated[Rows[Int32], CELLS * GROUP]  # the bucket of each cell that is looked up
    grids: Annotated[Rows[Int32], CELLS * GROUP]  # those grids, as they were before
    drafts: Annotated[Rows[int], TILE_WIDTH * GROUP]  # evolved tiles, before they have ids
    misses: Annotated[Rows[int], GROUP + 1]  # a grid's number, above a bit for each unknown cell
    answers: Annotated[Rows[int], NODE_WIDTH * GROUP]  # nodes, before they have ids
    codes: Annotated[Rows[int], 2 * GROUP]  # the hashes of the answers, and then of the drafts
    leaves: Annotated[Rows[Int32], GROUP]  # the task of each draft
    closing: Annotated[Rows[Int32], GROUP]  # the task of each answer
    guesses: Annotated[Rows[Int32], GROUP]  # the likely id of each answer

    number: int
    job: Annotated[Job, "pointer"]
    memo: Annotated[Memo, "pointer"]
    nodes: Annotated[Reserve, "pointer"]
    tiles: Annotated[Reserve, "pointer"]
    sheet: Annotated[Sheet, "pointer"]
    tasks: Rows[Task]
    capacity: int
    begun: int  # the tasks from here on have not been used in this leap
    free: Stack
    fresh: Stack  # not yet opened
    nines: Stack  # ready for their nine look-ups
    fours: Stack  # ready for their four
    whole: Stack  # with all four quarters of their answers
    watched: Stack  # left to another thread, and looked for in the memo
    finished: Annotated[Rows[int], 1]  # how many tasks it has ever finished
    rounds: int
    idle: int  # rounds since it last had work


STACKS = ("free", "fresh", "nines", "fours", "whole", "watched")


@inlined
def push(stack: Stack, task: int) -> None:
    stack.tasks[stack.count] = task
    stack.count += 1


@inlined
def new_task(worker: Worker, north: int, south: int, level: int, step: int) -> int:
    """A task for which nobody waits yet, and which is on no stack."""
    if worker.free.count:
        worker.free.count -= 1
        number = worker.free.tasks[worker.free.count]
    else:
        number = worker.begun
        worker.begun += 1
    task = worker.tasks[number]
    task.north, task.south, task.level, task.step = north, south, level, step
    task.waiting = NOBODY
    return number


@inlined
def take_on(worker: Worker, number: int, bucket: Bucket, way: int) -> None:
    """Make a task this thread's own work, say so in the memo, and start to fetch its quarters."""
    task = worker.tasks[number]
    north, south, task.way = task.north, task.south, way
    write(bucket, way, north, south, PENDING | worker.number << TASK_BITS | number)
    push(worker.fresh, number)
    nodes, tiles = worker.nodes.store.rows, worker.tiles.store.rows
    for pair in (north, south):
        west, east = pair & LOW_HALF, pair >> 32
        if task.level > 1:
            prefetch(nodes, NODE_WIDTH * west)
            prefetch(nodes, NODE_WIDTH * east)
        else:
            for word in range(0, TILE_WIDTH, TILE_WIDTH // 2):
                prefetch(tiles, TILE_WIDTH * tile_row(west) + word)
                prefetch(tiles, TILE_WIDTH * tile_row(east) + word)


@inlined
def deliver(worker: Worker, number: int, future: int) -> None:
    """Give a task's future to all that wait for it, and free the task."""
    task = worker.tasks[number]
    link = task.waiting
    while link > NOBODY:
        parent, cell = worker.tasks[link >> 4], link & CELLS - 1
        parent.grid[cell] = future
        parent.missing -= 1
        stack = worker.fours if parent.side == 3 else worker.whole
        stack.tasks[stack.count] = link >> 4
        stack.count += parent.missing == 0
        link = parent.links[cell - (cell >> 2)]
    if link < NOBODY and worker.job.turns:
        worker.sheet.futures[NOBODY - 1 - link] = future
        worker.sheet.delivered += 1
    elif link < NOBODY:
        worker.job.roots[NOBODY - 1 - link] = future
        fetch_add(worker.job.answered, 0, 1)
    task.north = task.south = 0
    for cell in range(CELLS):
        task.grid[cell] = 0
    push(worker.free, number)
