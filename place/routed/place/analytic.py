"""Analytic placement, after Lu and others' ePlace: all instances move at once, down one gradient.

Each net pulls its outermost pins together, whatever its tree of forks will be. Instances are
charges that repel one another, feebly at first, so the design unfolds from a knot, and its coarse
shape is settled before its details. Annealing alone cannot do that for thousands of instances.
Once there is a shape to time, each critical sink is also pulled straight towards its driver.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import dctn, idctn
from scipy.ndimage import map_coordinates

from lifesynth.place.routed.db.packed import Indices, Reals
from lifesynth.place.routed.place.density import corner_room, grid_of, spread_blocks
from lifesynth.place.routed.place.fork_trees import NetPins

_INSTANCES_A_TILE = 1.5
_WIDE = 2.5  # tiles; a larger instance is no point
_FIRST_REPULSION = 0.01  # over the nets' pull
_GROWTH, _MANY = (
    (1.03, 1.008),
    1000,
)  # of the repulsion in a step: up to so many instances, and above
_STALLED = 12  # steps without headway, after which more repulsion would only scramble it
_MOST_STEPS = 1500
_MOMENTUM = 0.93
_BLUNTEST = 0.25  # of the side: how far inside a net's box a pin is still pulled, at first
_SPREAD = 0.2  # the share of the area that may be left in overfull tiles
_TIMED_FROM, _STEPS_AN_ANALYSIS = 0.9, 5  # that share, and how often the paths are then timed
_LEAST_URGENCY = 0.01


class Haste(NamedTuple):
    """The pairs of a driver and one of its sinks, and what it is worth to bring each together."""

    pairs: Indices
    urgency: Callable[[Reals], Reals]  # from the instances' places


class _Springs:
    """Nets, each of which pulls its outermost pins together."""

    def __init__(self, net: Indices, instance: Indices, weights: Reals, count: int) -> None:
        """`net` and `instance` are by pin, as in `NetPins`."""
        self._net, self._instance, self._weights, self._count = net, instance, weights, count
        self._firsts = np.flatnonzero(np.diff(net, prepend=-1))
        self.grips = np.bincount(instance, (2 * weights / np.bincount(net))[net], count)

    def pull(self, places: Reals, blur: float) -> Reals:
        """By instance, the slope of the nets' smoothed lengths along one axis."""
        net, firsts, slope = self._net, self._firsts, np.zeros(len(self._net))
        for way in 1, -1:
            pins = way * places[self._instance]
            root = 1 + (np.maximum.reduceat(pins, firsts)[net] - pins) / (4 * blur)
            shares = 1 / np.square(root * root)  # much as exp, but the same on every processor
            slope += way * shares * (self._weights / np.add.reduceat(shares, firsts))[net]
        return np.bincount(self._instance, slope, self._count).astype(np.float64)


def unfolded(
    nets: NetPins,
    weights: Reals,
    areas: Reals,
    start: Reals,
    fixed: Indices,
    shares: tuple[float, float] = (1, 1),
    size: Sequence[float] | Reals = (1, 1),
    haste: Haste | None = None,
) -> Reals:
    """Places as shares of the layout's `size`, up to `shares`. The `fixed` stay at `start`."""
    count = max(int(np.count_nonzero(areas)), 1)
    filled = math.prod(size) * math.prod(shares)
    grid = grid_of(np.array(size), math.sqrt(filled * _INSTANCES_A_TILE / count))
    room = corner_room(grid)
    taken = room - corner_room(grid, shares)
    tiles = (room - taken).sum()
    charges, places, speeds = areas * tiles / areas.sum(), start * grid, np.zeros_like(start)
    radii = np.sqrt(charges) / 3 * (charges > _WIDE)
    springs = [_Springs(nets.net, nets.instance, weights, len(areas))]
    waves = (2 - 2 * np.cos(np.linspace(0, np.pi, n + 1)).round(9) for n in grid)
    stiffness, repulsion, widest = np.add.outer(*waves), 0.0, _BLUNTEST * math.sqrt(tiles)
    stiffness[0, 0] = np.inf
    growth, least, stalled = _GROWTH[count > _MANY], 1.0, 0
    for step in range(_MOST_STEPS):
        loads = spread_blocks(grid, places, charges, radii) + taken
        overflow = np.maximum(loads - room, 0).sum() / tiles
        least, stalled = min(least, overflow), (stalled + 1) * (0.5 > overflow >= least)
        if overflow < _SPREAD or stalled > _STALLED:
            break
        if haste and overflow < _TIMED_FROM and step % _STEPS_AN_ANALYSIS == 0:
            springs[1:] = _urgent(haste.pairs, haste.urgency(places / grid), len(areas))
        grips = np.sum([each.grips for each in springs], axis=0)
        potential = idctn(dctn(loads / room, 1) / stiffness, 1)  # by Poisson's equation
        field = np.stack([map_coordinates(s, places.T, order=1) for s in np.gradient(potential)], 1)
        push = field * charges[:, None]
        blur = widest * (0.5 / widest) ** min(round((1 - overflow) / 0.8, 2), 1)
        x, y = places.T
        along_u, along_v = (sum(s.pull(lane, blur) for s in springs) for lane in (x + y, x - y))
        repulsion = repulsion * growth or _FIRST_REPULSION * grips.sum() / (
            np.abs(push).sum() + 1e-9
        )
        slope = np.c_[along_u + along_v, along_u - along_v] + repulsion * push
        curvature = 2.2 * grips / blur + 3.3 * repulsion * charges + 1e-9
        speeds = _MOMENTUM * speeds - slope / curvature[:, None]
        speeds[fixed] = 0
        places = np.clip(places + speeds, 0, grid)
    return places / grid


def _urgent(pairs: Indices, urgency: Reals, count: int) -> list[_Springs]:
    """Springs for those pairs that are worth the time, if any is."""
    chosen = np.flatnonzero(urgency > _LEAST_URGENCY)
    net = np.arange(len(chosen)).repeat(2)
    return [_Springs(net, pairs[chosen].ravel(), urgency[chosen], count)] if len(chosen) else []
