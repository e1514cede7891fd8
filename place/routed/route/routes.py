"""A route is a run of *hops*. Each goes straight to its anchor, and there takes the turn in its
pose. The last has NO_POSE, and its anchor is the sink."""

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.plots import NO_POSE
from lifesynth.place.routed.kernel import inner, record

Hops = NDArray[np.void]
NO_TURN = -1
_MOST_HOPS = 48


def new_routes(count: int) -> Hops:
    return np.zeros((count, _MOST_HOPS), record("anchor", "pose"))


@inner
def set_hop(route: Hops, n: int, anchor: int, pose: int) -> None:
    route[n].anchor, route[n].pose = anchor, pose


@inner
def count_turns(route: Hops) -> int:
    turns = 0
    while route[turns]["pose"] != NO_POSE:
        turns += 1
    return turns


@inner
def copy_route(route: Hops, to: Hops) -> None:
    for n in range(count_turns(route) + 1):
        to[n] = route[n]
