"""Bounds the detail of a subtree's outline, so that a join takes the same time at any size."""

import numpy as np
from numpy.typing import NDArray

from lifesynth.jit import cached
from lifesynth.place.trees.octagons import Octagons

_NEAR = 40  # cells; detail within this distance of the outlet is all equally precious


def simplified(room: Octagons, count: int) -> Octagons:
    """Merge `room` into `count` octagons that hold it, and fit it best near the outlet."""
    room, alive = room.copy(), np.ones(len(room), dtype=np.bool_)
    _merge(room, alive, count)
    return room[alive]


@cached()
def _merge(room: Octagons, alive: NDArray[np.bool_], count: int) -> None:
    """Merge in place until only `count` octagons are alive.

    Each octagon knows the later one with which it merges at the least waste, and the best such
    pair merges. A waste of minus infinity marks an octagon that has yet to look, or must again.
    """
    waste, areas = np.empty(len(room), np.float64), np.empty(len(room), np.float64)
    partner = np.empty(len(room), np.int64)
    for i in range(len(room)):
        waste[i], areas[i] = -np.inf, _hull_area(room, i, i)
    left = len(room)
    while left > count:
        i = 0
        for other in range(len(room)):
            if waste[other] < waste[i]:
                i = other
        if waste[i] > -np.inf:
            j = partner[i]
            for k in range(8):
                room[i, k] = max(room[i, k], room[j, k])
            areas[i], alive[j], waste[j] = _hull_area(room, i, i), False, np.inf
            left -= 1
            for other in range(j):
                if alive[other] and (partner[other] == i or partner[other] == j):
                    waste[other] = -np.inf
        waste[i] = np.inf
        for j in range(i + 1, len(room)):
            if alive[j]:
                distance = 0
                for k in range(8):
                    distance = max(distance, -max(room[i, k], room[j, k]))
                lost = (_hull_area(room, i, j) - areas[i] - areas[j]) / (distance + _NEAR)
                if lost < waste[i]:
                    waste[i], partner[i] = lost, j


@cached(forceinline=True)
def _hull_area(room: Octagons, i: int, j: int) -> float:
    def reach(k: int) -> int:
        return int(max(room[i, k & 7], room[j, k & 7]))

    doubled = 2 * (reach(0) + reach(4)) * (reach(2) + reach(6))
    for k in range(0, 8, 2):
        doubled -= (reach(k) + reach(k + 2) - reach(k + 1)) ** 2
    return doubled / 2
