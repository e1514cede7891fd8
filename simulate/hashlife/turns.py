"""Taking a sheet through its turns: see `sheets.py`.

Only a node that differs from the one of two turns before is looked up, and only once for all the
lanes that have it. So what repeats with each pair of turns, as guns and their streams do, costs
nothing. The places along the edges stay empty: the job ends if a cell comes there.
"""

from lifesynth.jit.instructions import fetch_add, lowest_bit
from lifesynth.simulate.hashlife.sheets import (
    EVERY_LANE,
    LANES,
    QUESTIONS,
    WAITING,
    Marks,
    Question,
    Sheet,
    lanes_with,
    set_lanes,
)
from lifesynth.simulate.hashlife.tables.buckets import HIGHEST, PENDING, RANK, find, write
from lifesynth.simulate.hashlife.tables.compiling import helper, inlined
from lifesynth.simulate.hashlife.tables.memo import place as bucket_number
from lifesynth.simulate.hashlife.tables.memo import weakest_way
from lifesynth.simulate.hashlife.tables.memory import acquire, from_row, prefetch, smaller
from lifesynth.simulate.hashlife.tables.squares import ID_MASK
from lifesynth.simulate.hashlife.tasks import (
    NOBODY,
    ROUNDS_A_SAMPLE,
    Job,
    Worker,
    new_task,
    push,
    take_on,
)


@helper
def move_sheet(worker: Worker) -> int:
    """Move this thread's sheet on a little, or begin another. Gives the questions that it asked."""
    job, sheet = worker.job, worker.sheet
    if not sheet.unasked.count or sheet.waits + QUESTIONS > WAITING:
        if sheet.delivered < sheet.waits:
            return 0
        for i in range(sheet.waits):
            _answer(job, sheet, sheet.waiting[i], sheet.futures[i])
        sheet.waits = sheet.delivered = 0
        if not sheet.unasked.count and not _next_turn(job, sheet):
            return 0
    step = job.second_step if sheet.turn & 1 else job.step
    count = _ask(worker, step)
    for i in range(count):
        question = sheet.asked[i]
        north, south, bucket = question.north, question.south, worker.memo.buckets[question.bucket]
        way, value = find(bucket, north, south)
        if (0 <= value < PENDING) | (north | south == 0):
            _answer(job, sheet, question, value & ID_MASK * (north | south != 0))
            if worker.rounds % ROUNDS_A_SAMPLE == 0 and RANK <= value < HIGHEST:
                write(bucket, way, north, south, value + RANK)
        else:
            number = new_task(worker, north, south, job.level, step)
            worker.tasks[number].waiting = NOBODY - 1 - sheet.waits
            sheet.waiting[sheet.waits] = question
            sheet.waits += 1
            if value < 0:
                take_on(worker, number, bucket, weakest_way(bucket, worker.finished[0] + number))
            else:
                worker.tasks[number].way = way
                push(worker.watched, number)
    return count


@inlined
def _next_turn(job: Job, sheet: Sheet) -> bool:
    """Begin the next turn, or the first of another sheet, unless none is left."""
    unasked, changed, width = sheet.unasked, sheet.changed, job.width
    for i in range(changed.count):
        place = changed.places[i]
        for node in (place - width - 1, place - width, place - 1, place):
            _mark(unasked, node, changed.lanes[place])
        changed.lanes[place] = 0
    changed.count = 0
    sheet.turn += 1
    if sheet.is_open and (sheet.turn == job.turns or (sheet.turn > 1 and not unasked.count)):
        sheet.is_open = unasked.count = 0
        fetch_add(job.answered, 0, 1)
    if not sheet.is_open:
        if acquire(job.taken, 0) >= job.count:
            return False
        number = fetch_add(job.taken, 0, 1)
        if number >= job.count:
            return False
        sheet.grid = from_row(job.roots, number * job.places * LANES)
        sheet.is_open, sheet.turn = 1, 0
    if sheet.turn < 2:
        unasked.count = job.places - width - 1
        for place in range(unasked.count):
            unasked.lanes[place], unasked.places[place] = EVERY_LANE, place
    return True


@inlined
def _ask(worker: Worker, step: int) -> int:
    """Write a question for each of the last listed places, and start to fetch its bucket."""
    sheet, memo, width = worker.sheet, worker.memo, worker.job.width
    grid, unasked = sheet.spare if sheet.turn & 1 else sheet.grid, sheet.unasked
    count = smaller(unasked.count, QUESTIONS)
    start = end = unasked.count - count
    for i in range(count):
        place = unasked.places[start + i]
        left, below = unasked.lanes[place], place + width
        first = from_row(grid, LANES * place + lowest_bit(left))
        nw, ne, sw, se = first[0], first[LANES], first[LANES * width], first[LANES * (width + 1)]
        lanes = lanes_with(grid, place, nw) & lanes_with(grid, place + 1, ne)
        lanes &= lanes_with(grid, below, sw) & lanes_with(grid, below + 1, se)
        north, south, question = nw | ne << 32, sw | se << 32, sheet.asked[i]
        question.north, question.south, question.lanes, question.place = north, south, lanes, place
        question.bucket = bucket_number(north, south, step, memo.length, memo.segments)
        prefetch(memo.buckets, question.bucket)
        unasked.lanes[place], unasked.places[end] = left & ~lanes, place
        end += left & ~lanes != 0
    unasked.count = end
    return count


@inlined
def _answer(job: Job, sheet: Sheet, question: Question, future: int) -> None:
    """Put a future in the other grid."""
    is_odd = sheet.turn & 1
    grid, place = sheet.grid if is_odd else sheet.spare, question.place + is_odd * (job.width + 1)
    if job.edges[place] * future:
        job.has_escaped = 1
        fetch_add(job.answered, 0, job.count)
    else:
        _mark(sheet.changed, place, set_lanes(grid, place, future, question.lanes))


@inlined
def _mark(marks: Marks, place: int, lanes: int) -> None:
    before = marks.lanes[place]
    marks.lanes[place], marks.places[marks.count] = before | lanes, place
    marks.count += (before == 0) & (lanes != 0)
