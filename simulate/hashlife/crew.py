"""The threads that work on one cache, and the room for their tasks.

Threads are started for one piece of work and end with it, so none is alive when a process forks.
"""

import _thread
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from lifesynth.simulate.hashlife.leap import QUESTIONS_A_TASK, TASKS_A_ROUND, work
from lifesynth.simulate.hashlife.sheets import LANES, new_sheet
from lifesynth.simulate.hashlife.tables.buckets import CAN_BE_SHARED, Bucket
from lifesynth.simulate.hashlife.tables.memo import Memo
from lifesynth.simulate.hashlife.tables.memory import fill
from lifesynth.simulate.hashlife.tables.squares import Ids, Reserve, Store
from lifesynth.simulate.hashlife.tasks import MOST_THREADS, STACKS, Inbox, Job, Task, Worker

_TASKS_A_THREAD = 2048  # less work than this does not pay for starting a thread
_TOLERATED, _REST = 0.05, 10  # seconds lost to waiting; and then, alone, so many times as long
_TASKS_A_CALL = 2**18  # compiled code returns to Python this often, so that Ctrl-C works


class Member:
    """One thread's worker, and the arrays that it points into."""

    def __init__(self, number: int, job: Job, memo: Memo, nodes: Store, tiles: Store) -> None:
        self.nodes, self.tiles = Reserve(store=nodes), Reserve(store=tiles)
        self.worker = Worker(number=number, job=job, memo=memo, nodes=self.nodes, tiles=self.tiles)
        self.tally = self.worker.finished  # a view, which is quicker to read than a field
        self._sheet_ids: list[Ids] = []
        self._arrays = Task.zeros(0), np.zeros((len(STACKS), 0), dtype=np.int32)
        self._headers = [getattr(self.worker, name) for name in STACKS]
        self._headers[STACKS.index("nines")]["side"] = 3
        self._headers[STACKS.index("fours")]["side"] = 2

    def take_sheets(self, places: int) -> None:
        """Be ready for sheets of so many places, with none begun."""
        spare = Bucket.zeros(4 * LANES * places // Bucket.dtype.itemsize).view(np.int32)
        sheet = new_sheet(spare)
        self._sheet_ids = [spare, np.asarray(sheet.futures)]
        fill(self.worker, sheet=sheet)

    def make_room(self) -> None:
        """See that a round can make all the tasks that it may want."""
        worker, (tasks, stacks) = self.worker, self._arrays
        if worker.begun + TASKS_A_ROUND > len(tasks):
            more = max(len(tasks), 4 * TASKS_A_ROUND)
            longer = Task.zeros(len(tasks) + more)
            longer[: len(tasks)] = tasks
            taller = np.zeros((len(STACKS), len(longer) + 1), dtype=np.int32)
            taller[:, : stacks.shape[1]] = stacks
            self._arrays = tasks, stacks = longer, taller
        if worker.capacity != len(tasks):
            for header, stack in zip(self._headers, stacks, strict=True):
                header["tasks"] = stack.ctypes.data
            fill(worker, tasks=tasks, capacity=len(tasks))

    def squares(self) -> list[Ids]:
        """The ids that its tasks and its sheet name."""
        tasks = self._arrays[0][: self.worker.begun]
        nodes = (tasks[side].copy().view(np.int32) for side in ("north", "south"))
        return [tasks["grid"], *nodes, *self._sheet_ids]

    def drop_tasks(self) -> None:
        if self.worker.begun != self._headers[STACKS.index("free")]["count"]:
            self._arrays[0].view(np.uint8)[:] = 0
            for header in self._headers:
                header["count"] = 0
            self.worker.begun = 0


class _Errand:
    """A call that a new thread makes, unless it is withdrawn first."""

    def __init__(self, call: Callable[[], object]) -> None:
        self._call, self._lock = call, threading.RLock()
        self._is_open = True

    def run(self) -> None:
        with self._lock:
            if self._is_open:
                self._is_open = False
                self._call()

    def withdraw(self) -> None:
        """Wait for the call to end, if it has begun."""
        with self._lock:
            self._is_open = False


class Crew:
    """The calling thread, and as many others as there is work for."""

    def __init__(self, threads: int, memo: Memo, nodes: Store, tiles: Store) -> None:
        self.threads = min(threads, MOST_THREADS) if CAN_BE_SHARED else 1
        self._inboxes = Inbox.zeros(self.threads)
        self._job = Job(inboxes=self._inboxes)
        self._shared = self._job, memo, nodes, tiles
        self.members = [Member(0, *self._shared)]
        self._errands: list[_Errand] = []
        self._last_leap = 0  # its tasks
        self._lost = 0.0  # seconds by which the threads together have had less than one core
        self._alone_until = 0.0  # on the clock

    @property
    def finished(self) -> int:
        """How many futures have been worked out."""
        return int(sum(member.tally[0] for member in self.members))

    def enlist(self, tasks: int) -> list[Member]:
        """The members that are worth starting for as much work as so many tasks."""
        threads = min(1 + tasks // _TASKS_A_THREAD, self.threads)
        if threads > 1 and time.perf_counter() < self._alone_until:
            threads = 1
        self.members += [Member(n, *self._shared) for n in range(len(self.members), threads)]
        return self.members[:threads]

    def together(self, calls: Sequence[Callable[[], object]]) -> None:
        """Make these calls, each on a thread of its own if that starts in time."""
        if len(calls) == 1:
            calls[0]()
            return
        self._errands = [_Errand(call) for call in calls[1:]]
        try:
            for errand in self._errands:
                # `threading` would wait for each to start, which takes as long as a small leap.
                with suppress(RuntimeError):  # the system has no more threads to give
                    _thread.start_new_thread(errand.run, ())
            calls[0]()
            for errand in self._errands:
                errand.run()
        finally:
            self.dismiss()

    def dismiss(self) -> None:
        """Wait until no other thread runs. Only a second Ctrl-C can have left one running."""
        if self._errands:
            self._job.stopping[0] = 1
            for errand in self._errands:
                errand.withdraw()
            self._errands = []

    def leap(self, roots: Ids, level: int, step: int, make_room: Callable[[], int]) -> None:
        """Replace held nodes by their middles one step later.

        `make_room` is called while no other thread runs, and tells after how many more tasks it
        must be called again.
        """
        self.dismiss()
        fill(self._job, roots=roots, level=level, step=step, turns=0)
        self._last_leap = self._do_job(len(roots), self._last_leap, 0, make_room)

    def turn(
        self,
        sheets: Ids,
        level: int,
        steps: tuple[int, int],
        pairs: int,
        make_room: Callable[[], int],
    ) -> bool:
        """Take held sheets through so many pairs of turns, of these steps and nodes of this level.

        Gives False, and leaves them spoilt, if a cell comes to an edge.
        """
        self.dismiss()
        job, (count, height, width, _) = self._job, sheets.shape
        edges = np.ones((height, width), dtype=np.int8)
        edges[1:-1, 1:-1] = 0
        fill(job, roots=sheets, level=level, step=steps[0], second_step=steps[1])
        fill(job, turns=2 * pairs, width=width, places=edges.size, edges=edges, has_escaped=0)
        expected = count * edges.size * 2 * pairs // QUESTIONS_A_TASK
        self._do_job(count, expected, edges.size, make_room)
        return not job.has_escaped

    def _do_job(self, count: int, expected: int, places: int, make_room: Callable[[], int]) -> int:
        """Work until so many roots or sheets are answered. Gives the tasks that this took."""
        job, before, answered = self._job, self.finished, self._job.answered
        fill(job, count=count)
        job.taken[0] = answered[0] = done = 0
        for member in self.members:
            member.drop_tasks()
        members: list[Member] = []
        while answered[0] < count:
            # None leaves before the end of the leap, since it may have begun some of the roots.
            wanted = self.enlist(max(expected, done))
            for member in wanted[len(members) :]:
                if places:
                    member.take_sheets(places)
                members.append(member)
            tasks = min(make_room() // len(members) + 1, _TASKS_A_CALL)
            if len(members) < self.threads:  # soon see whether more are wanted
                tasks = min(tasks, max(done, _TASKS_A_THREAD))
            for member in members:
                member.make_room()
            job.threads, job.stopping[0], self._inboxes["state"] = len(members), 0, 0
            self._work(members, tasks)
            done = self.finished - before
        return done

    def _work(self, members: list[Member], tasks: int) -> None:
        """Run one spell of a leap. Where other programs have the cores, take later leaps alone for
        a while."""
        calls = [partial(work, member.worker, tasks) for member in members]
        if len(calls) == 1:
            self.together(calls)
            return
        started, used = time.perf_counter(), time.process_time()
        self.together(calls)
        now = time.perf_counter()
        self._lost = max(self._lost + now - started - (time.process_time() - used), 0.0)
        if self._lost > _TOLERATED:
            self._alone_until, self._lost = now + _REST * self._lost, 0.0
