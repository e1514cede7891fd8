"""The tuned engine. `hashlife/` has the method; numba is loaded only once there is work to do."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Cells, Pattern
from lifesynth.simulate.batch import Flags
from lifesynth.threads import thread_count

if TYPE_CHECKING:
    from lifesynth.simulate.hashlife.forest import Forest

# The bound for `simulate` on a clocked pattern, which is one process and gains much from each
# result that it keeps.
LONG_RUN_MEGABYTES = 2048
VAST_RUN_MEGABYTES, VAST_POPULATION = 5120, 2_000_000  # for a pattern of more live cells

# A cache outlives the engine object, so that a worker keeps it from one task to the next.
_thread = threading.local()


@dataclass(frozen=True)
class Tiles:
    """Memoised tiles, compiled with numba: exact for any pattern, and the fastest."""

    cache_megabytes: float = 1024
    threads: int = 0  # with 0, the cores are shared among the `jobs`; a cluster's worker takes one
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.threads < 0:
            raise LifesynthError(f"threads must be a whole number from 1, not {self.threads}")

    def advance(self, pattern: Pattern, generations: int) -> Pattern:
        if generations < 0:
            raise ValueError("Life does not run backwards")
        if not generations:
            return Pattern(pattern.cells)
        forest = self.batch(pattern, [], np.zeros((1, 0), dtype=bool))
        forest.advance(generations)
        return forest.pattern(0)

    def batch(self, pattern: Pattern, entries: Sequence[Cells], vectors: Flags) -> "Forest":
        from lifesynth.simulate.hashlife.cache import Cache
        from lifesynth.simulate.hashlife.forest import Forest

        threads = thread_count(self.threads or int(bool(self.scheduler)), max(self.jobs, 1))
        if getattr(_thread, "settings", None) != (settings := (self.cache_megabytes, threads)):
            _thread.cache, _thread.settings = Cache(*settings), settings
        return Forest(_thread.cache, pattern, entries, vectors)
