"""How many threads compiled code may use."""

import os


def thread_count(asked: int | None = None, jobs: int = 1) -> int:
    """The threads for each of `jobs` processes: as many as asked, or else a share of the cores."""
    if asked:
        return asked
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, (cores or 1) // jobs)
