"""Makes room in a crowded layout without undoing any of it.

The layout is cut across an axis, and its two sides are drawn one `GAP` apart, which keeps every
stream in phase.
"""

import numpy as np

from lifesynth.place.routed.place.shoving import GAP, Linkage, lanes_of
from lifesynth.place.routed.route.job import Job


def widen(job: Job, cuts: int) -> None:
    """Open so many gaps along each axis, where the conflicts are. The board needs rebuilding."""
    items, lanes = job.board.items, lanes_of(job)
    for axis, name in enumerate("uv"):
        linkage = Linkage(job, lanes, axis, keeps_phase=True)
        modules, low, high = linkage.modules, linkage.low, linkage.high
        places, blocks = items[name][modules], linkage.block[modules]
        is_troubled = job.board.owners["conflicts"][items["owner"][modules]] > 0
        spots = places[is_troubled] if is_troubled.any() else places
        middles = np.bincount(blocks, places) / np.bincount(blocks)
        steps = np.searchsorted(np.quantile(spots, (np.arange(cuts) + 0.5) / cuts), middles)
        while (steps[low] > steps[high]).any():  # no lane may shrink
            np.maximum.at(steps, high, steps[low])
        linkage.move(GAP * steps - GAP // 2 * cuts)
    job.board.state["wall"] += GAP * cuts
