"""Makes room in a crowded layout without undoing any of it.

A glider takes one period to fly 30 stations. So the layout can be cut along a lane, and its two
sides drawn that far apart, with every stream still in phase.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lifesynth.place.routed.fabric.poses import PERIOD
from lifesynth.place.routed.route.job import Job

GAP = PERIOD // 2


def widen(job: Job, cuts: int) -> None:
    """Open so many gaps along each axis, where the conflicts are. The board needs rebuilding."""
    items, count = job.board.items, len(job.board.items)
    paths = [[w["source"], *w["route"][: w["items"]].tolist(), w["sink"]] for w in job.wires]
    triples = [path[n : n + 3] for path in paths for n in range(0, len(path) - 1, 2)]
    tails, lanes, heads = np.array(triples, dtype=np.int64).reshape(-1, 3).T
    modules = np.union1d(np.arange(len(job.units)), tails)
    troubled = modules[job.board.owners["conflicts"][items["owner"][modules]] > 0]
    headings = items["heading"][lanes]
    for axis, name in enumerate("uv"):
        places, along = items[name], headings >> 1 == axis
        # Modules that a lane across the axis joins must move as one.
        ties = sparse.coo_array(
            (np.ones((~along).sum()), (tails[~along], heads[~along])), (count,) * 2
        )
        _, group = connected_components(ties, directed=False)
        middles = np.bincount(group, places) / np.bincount(group)
        spots = places[troubled if len(troubled) else modules]
        steps = np.searchsorted(np.quantile(spots, (np.arange(cuts) + 0.5) / cuts), middles)
        falls = headings[along] & 1 == 1
        low = group[np.where(falls, heads[along], tails[along])]
        high = group[np.where(falls, tails[along], heads[along])]
        while (steps[low] > steps[high]).any():  # no lane may shrink
            np.maximum.at(steps, high, steps[low])
        items["length"][lanes[along]] += GAP * (steps[high] - steps[low])
        shifts = GAP * steps[group] - GAP // 2 * cuts
        places[modules] += shifts[modules]
        places[lanes] += shifts[tails]
    job.board.state["wall"] += GAP * cuts
