"""How threads share the tasks of one leap.

A thread that is short of work says so in its inbox, and another hands it tasks that it has not
opened. Answers come back through the memo alone: a thread *watches* there for each future that it
has left to another. If it has long had nothing else to do, it works those out itself. So no thread
depends on the progress of another, and a future that is found twice is the same both times.
"""

from lifesynth.jit.instructions import give_way
from lifesynth.simulate.hashlife.tables.buckets import PENDING, find
from lifesynth.simulate.hashlife.tables.compiling import helper
from lifesynth.simulate.hashlife.tables.memo import STEPS, bucket_of, weakest_way
from lifesynth.simulate.hashlife.tables.memory import acquire, exchanged, release
from lifesynth.simulate.hashlife.tables.squares import ID_MASK
from lifesynth.simulate.hashlife.tasks import GIFT, GROUP, Worker, deliver, new_task, push, take_on

_CLOSED, _HUNGRY, _FILLING = 0, -1, -2  # otherwise, the state of an inbox counts its gifts
_LOWEST_GIFT = 4  # a task of a lower level is done sooner than it is handed over
_PATIENCE = 1024  # idle rounds
_ROUNDS_A_YIELD = 64


@helper
def share(worker: Worker, busy: int) -> None:
    """Deal with the other threads, after a round in which this one moved so many tasks on."""
    job, fresh = worker.job, worker.fresh
    worker.idle = 0 if busy else worker.idle + 1
    if worker.idle % _ROUNDS_A_YIELD == _ROUNDS_A_YIELD - 1:
        give_way()

    watched, memo, left = worker.watched, worker.memo, 0
    for i in range(watched.count):
        number = watched.tasks[i]
        task = worker.tasks[number]
        bucket = bucket_of(memo, task.north, task.south, task.step)
        way, value = find(bucket, task.north, task.south)
        if 0 <= value < PENDING:
            deliver(worker, number, value & ID_MASK)
        elif value < 0 or worker.idle > _PATIENCE or job.threads == 1:
            take_on(worker, number, bucket, way if value >= 0 else weakest_way(bucket, i))
        else:
            watched.tasks[left] = number
            left += 1
    watched.count = left
    if job.threads == 1:
        return

    inbox = job.inboxes[worker.number]
    state = acquire(inbox.state, 0)
    if state > 0:
        for i in range(0, 3 * state, 3):
            kind = inbox.gifts[i + 2]
            north, south = inbox.gifts[i], inbox.gifts[i + 1]
            bucket = bucket_of(memo, north, south, kind % STEPS)
            way, value = find(bucket, north, south)
            if value >= PENDING:
                take_on(worker, new_task(worker, north, south, kind // STEPS, kind % STEPS), bucket, way)
        release(inbox.state, 0, _CLOSED)
    elif state == _CLOSED and busy + fresh.count < 2:
        release(inbox.state, 0, _HUNGRY)
    elif fresh.count > 1 or (fresh.count and busy > 4):
        inbox = job.inboxes[(worker.number + 1 + worker.rounds % (job.threads - 1)) % job.threads]
        if acquire(inbox.state, 0) != _HUNGRY:
            return
        worth = 0
        for i in range(min(fresh.count, 2 * GIFT)):
            worth += worker.tasks[fresh.tasks[i]].level >= _LOWEST_GIFT
        if worth > 1 and exchanged(inbox.state, 0, _HUNGRY, _FILLING):
            given = left = 0
            for i in range(fresh.count):
                task = worker.tasks[fresh.tasks[i]]
                if given < worth // 2 and task.level >= _LOWEST_GIFT:
                    inbox.gifts[3 * given], inbox.gifts[3 * given + 1] = task.north, task.south
                    inbox.gifts[3 * given + 2] = task.level * STEPS + task.step
                    push(watched, fresh.tasks[i])
                    given += 1
                else:
                    fresh.tasks[left] = fresh.tasks[i]
                    left += 1
            fresh.count = left
            release(inbox.state, 0, given)
