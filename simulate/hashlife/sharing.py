"""How threads share the tasks of one leap.

A thread that is short of work says so in its inbox, and another hands it tasks that it has not
opened. Answers come back through the memo alone: a thread *watches* there for each future that it
has left to another. If it has long had nothing else to do, it works those out itself. So no thread
depends on the progress of another, and a future that is found twice is the same both times.
"""

from lifesynth.jit.instructions import give_way
from lifesynth.simulate.hashlife.tables.buckets import PENDING, find
from lifesynth.simulate.hashlife.tables.compiling import helper
from lifesynth.simulate.hashlife.tables.memo import bucket_of
from lifesynth.simulate.hashlife.tables.memory import acquire, exchanged, release, smaller
from lifesynth.simulate.hashlife.tables.squares import ID_MASK
from lifesynth.simulate.hashlife.tasks import GIFTS, Inbox, Worker, deliver, new_task, push, take_on

_CLOSED, _HUNGRY, _FILLING = 0, -1, -2  # otherwise, the state of an inbox counts its gifts
_LOWEST_GIFT = 4  # a task of a lower level is done sooner than it is handed over
_LITTLE_WORK = 2  # tasks
_PATIENCE = 1024  # idle rounds, which take some tens of microseconds


@helper
def share(worker: Worker, busy: int) -> None:
    """Deal with the other threads, after a round in which this one moved so many tasks on."""
    job, fresh = worker.job, worker.fresh
    worker.idle = 0 if busy else worker.idle + 1
    if worker.idle > 2 * _PATIENCE:
        give_way()
    _watch(worker)
    if job.threads == 1:
        return
    inbox = job.inboxes[worker.number]
    state = acquire(inbox.state, 0)
    if state > 0:
        _accept(worker, inbox, state)
    elif busy + fresh.count < _LITTLE_WORK:
        if state == _CLOSED:
            release(inbox.state, 0, _HUNGRY)
    elif fresh.count > 1:
        other = (worker.number + 1 + worker.rounds % (job.threads - 1)) % job.threads
        if acquire(job.inboxes[other].state, 0) == _HUNGRY:
            _give(worker, job.inboxes[other])


@helper
def _watch(worker: Worker) -> None:
    """Deliver the watched futures that are known, and take on those that will not come soon."""
    watched, left = worker.watched, 0
    for i in range(watched.count):
        number = watched.tasks[i]
        task = worker.tasks[number]
        bucket = bucket_of(worker.memo, task.north, task.south, task.step)
        way, value = find(bucket, task.north, task.south)
        if 0 <= value < PENDING:
            deliver(worker, number, value & ID_MASK)
        elif value < 0 or worker.idle > _PATIENCE or worker.job.threads == 1:
            take_on(worker, number, bucket, way if value >= 0 else task.way)
        else:
            watched.tasks[left], task.way = number, way
            left += 1
    watched.count = left


@helper
def _accept(worker: Worker, inbox: Inbox, count: int) -> None:
    for i in range(count):
        gift = inbox.gifts[i]
        bucket = bucket_of(worker.memo, gift.north, gift.south, gift.step)
        way, value = find(bucket, gift.north, gift.south)
        if value >= PENDING:  # otherwise the giver has stopped waiting for it
            number = new_task(worker, gift.north, gift.south, gift.level, gift.step)
            take_on(worker, number, bucket, way)
    release(inbox.state, 0, _CLOSED)


@helper
def _give(worker: Worker, inbox: Inbox) -> None:
    """Hand over the older half of the fresh tasks that are worth it."""
    fresh, worth = worker.fresh, 0
    for i in range(smaller(fresh.count, 2 * GIFTS)):
        worth += worker.tasks[fresh.tasks[i]].level >= _LOWEST_GIFT
    if worth > 1 and exchanged(inbox.state, 0, _HUNGRY, _FILLING):
        given = left = 0
        for i in range(fresh.count):
            task = worker.tasks[fresh.tasks[i]]
            if given < worth // 2 and task.level >= _LOWEST_GIFT:
                gift = inbox.gifts[given]
                gift.north, gift.south = task.north, task.south
                gift.level, gift.step = task.level, task.step
                push(worker.watched, fresh.tasks[i])
                given += 1
            else:
                fresh.tasks[left] = fresh.tasks[i]
                left += 1
        fresh.count = left
        release(inbox.state, 0, given)
