"""The threads that look for moves, and the order of their tasks."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from lifesynth.place.routed.db.index import Reader
from lifesynth.place.routed.db.layout import LayoutDatabase
from lifesynth.place.routed.db.packed import Indices
from lifesynth.place.routed.db.records import NONE
from lifesynth.place.routed.route.batches import ENDED, MOST_REGIONS, Work, run
from lifesynth.place.routed.route.state import Move, Prices, Worker
from lifesynth.place.routed.tuning import MoveTuning

_TASKS_A_REGION = 24  # with fewer, the moves of one batch would often get in each other's way
_REGIONS_A_THREAD = 4


class Crew:
    """The threads that search for moves, each with a `Worker` for its own state."""

    def __init__(
        self,
        layout: LayoutDatabase,
        tuning: MoveTuning,
        threads: int,
        seed: int,
        pool: ThreadPoolExecutor,
    ) -> None:
        self._layout, self._seed, self._pool = layout, seed, pool
        self._moves = Move.zeros(MOST_REGIONS)
        prices = Prices(**dataclasses.asdict(tuning))
        self.workers: list[Worker] = []
        for _ in range(min(threads, MOST_REGIONS // _REGIONS_A_THREAD)):
            reader = Reader(db=layout.db, seen=np.zeros(len(layout.items), np.int64))
            taken = np.zeros(len(layout.owners), np.int64)
            self.workers.append(Worker(reader=reader, prices=prices, taken=taken))
        self.tried = 0  # moves, in all runs

    def run(
        self, tasks: Indices, passes: int = 1, temperature: float = 0, in_order: bool = False
    ) -> None:
        """Try a move for each of these owners in each pass, and then survey the conflicts."""
        layout = self._layout
        regions = 1 if in_order else min(max(len(tasks) // _TASKS_A_REGION, 1), MOST_REGIONS)
        padded = np.r_[tasks, np.full(-len(tasks) % regions, NONE)].reshape(regions, -1)
        table = np.tile(padded, passes).astype(np.int32)
        self._seed += 1 << 32
        work = Work(
            tasks=table,
            regions=regions,
            batches=table.shape[1],
            moves=self._moves,
            seed=self._seed,
            temperature=temperature,
            needs_reindex=layout.needs_reindex,
            delays=layout.delays,
        )
        leader, *others = self.workers[: max(regions // _REGIONS_A_THREAD, 1)]
        try:
            helping = [self._pool.submit(run, worker, work, False) for worker in others]
            run(leader, work, True)
        finally:  # after Ctrl-C, the others would wait for a leader that never comes
            work.counters[ENDED] = 1
        for helper in helping:
            helper.result()
        layout.needs_reindex = False
        self.tried += passes * len(tasks)

    def survey(self) -> None:
        self.run(np.zeros(0, np.int64))


def along_curve(layout: LayoutDatabase) -> Indices:
    """All owners in Morton's order, in which those that are near mostly stay near."""
    pose, keys = layout.items["pose"][layout.middles()], np.zeros(len(layout.owners), np.int64)
    for bit in range(5, 18):
        for place, name in enumerate("uv"):
            keys |= (pose[name].astype(np.int64) + (1 << 17) >> bit & 1) << 2 * bit + place
    return np.argsort(keys, kind="stable")
