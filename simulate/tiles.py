"""The tuned engine. `leap.py` has the method; numba is loaded only once there is work to do."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lifesynth.core.pattern import Cells, Pattern
from lifesynth.simulate.batch import Flags

if TYPE_CHECKING:
    from lifesynth.simulate.forest import Forest

# The bound for `simulate` on a clocked pattern, which is one process and gains much from each
# result that it keeps. The most squares that a cache can number fit within it.
LONG_RUN_MEGABYTES = 2560

# A cache outlives the engine object, so that a worker keeps it from one task to the next.
_thread = threading.local()


@dataclass(frozen=True)
class Tiles:
    """Memoised tiles, compiled with numba: exact for any pattern, and the fastest."""

    cache_megabytes: float = 1024

    def advance(self, pattern: Pattern, generations: int) -> Pattern:
        if generations < 0:
            raise ValueError("Life does not run backwards")
        if not generations:
            return Pattern(pattern.cells)
        forest = self.batch(pattern, [], np.zeros((1, 0), dtype=bool))
        forest.advance(generations)
        return forest.pattern(0)

    def batch(self, pattern: Pattern, entries: Sequence[Cells], vectors: Flags) -> "Forest":
        from lifesynth.simulate.cache import Cache
        from lifesynth.simulate.forest import Forest

        if getattr(_thread, "engine", None) != self or not _thread.cache.sound:
            _thread.engine, _thread.cache = self, Cache(self.cache_megabytes)
        return Forest(_thread.cache, pattern, entries, vectors)
