"""Analytic placement, after Lu and others' ePlace: all instances move at once, down one gradient.

Each net pulls its outermost pins together, whatever its tree of forks will be. Instances are
charges that repel one another, feebly at first, so the design unfolds from a knot, and its coarse
shape is settled before its details. Annealing alone cannot do that for thousands of instances.
"""

import math
from collections.abc import Sequence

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


def unfolded(
    nets: NetPins,
    weights: Reals,
    areas: Reals,
    start: Reals,
    fixed: Indices,
    shares: tuple[float, float] = (1, 1),
    size: Sequence[float] | Reals = (1, 1),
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
    degrees, firsts = np.bincount(nets.net), np.flatnonzero(np.diff(nets.net, prepend=-1))
    grips = np.bincount(nets.instance, (2 * weights / degrees)[nets.net], len(areas))
    waves = (2 - 2 * np.cos(np.linspace(0, np.pi, n + 1)).round(9) for n in grid)
    stiffness, repulsion, widest = np.add.outer(*waves), 0.0, _BLUNTEST * math.sqrt(tiles)
    stiffness[0, 0] = np.inf
    growth, least, stalled = _GROWTH[count > _MANY], 1.0, 0
    for _ in range(_MOST_STEPS):
        loads = spread_blocks(grid, places, charges, radii) + taken
        overflow = np.maximum(loads - room, 0).sum() / tiles
        least, stalled = min(least, overflow), (stalled + 1) * (0.5 > overflow >= least)
        if overflow < _SPREAD or stalled > _STALLED:
            break
        potential = idctn(dctn(loads / room, 1) / stiffness, 1)  # by Poisson's equation
        field = np.stack([map_coordinates(s, places.T, order=1) for s in np.gradient(potential)], 1)
        push = field * charges[:, None]
        blur = widest * (0.5 / widest) ** min(round((1 - overflow) / 0.8, 2), 1)
        x, y = places.T
        along_u, along_v = (_pull(nets, firsts, weights, lane, blur) for lane in (x + y, x - y))
        repulsion = repulsion * growth or _FIRST_REPULSION * grips.sum() / (
            np.abs(push).sum() + 1e-9
        )
        slope = np.c_[along_u + along_v, along_u - along_v] + repulsion * push
        curvature = 2.2 * grips / blur + 3.3 * repulsion * charges + 1e-9
        speeds = _MOMENTUM * speeds - slope / curvature[:, None]
        speeds[fixed] = 0
        places = np.clip(places + speeds, 0, grid)
    return places / grid


def _pull(nets: NetPins, firsts: Indices, weights: Reals, places: Reals, blur: float) -> Reals:
    """By instance, the slope of the nets' smoothed lengths along one axis."""
    slope = np.zeros(len(nets.net))
    for way in 1, -1:
        pins = way * places[nets.instance]
        root = 1 + (np.maximum.reduceat(pins, firsts)[nets.net] - pins) / (4 * blur)
        shares = 1 / np.square(root * root)  # much as exp, but the same on every processor
        slope += way * shares * (weights / np.add.reduceat(shares, firsts))[nets.net]
    return np.bincount(nets.instance, slope, len(places)).astype(np.float64)
