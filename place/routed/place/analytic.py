"""Analytic placement, after Lu and others' ePlace: all units move at once, down one gradient.

Each net pulls its outermost pins together, whatever its tree of forks will be. Units are charges
that repel one another, feebly at first, so the design unfolds from a knot, and its coarse shape is
settled before its details. Annealing alone cannot do that for thousands of units.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dctn, idctn
from scipy.ndimage import map_coordinates

from lifesynth.place.routed.place.density import corner_room, spread_points
from lifesynth.place.routed.place.fork_trees import NetPins
from lifesynth.place.routed.timing import Reals, nearness

_UNITS_A_BIN = 1.5
_FIRST_REPULSION = 0.01  # over the nets' pull
_GROWTH = 1.012  # of the repulsion, in a step
_MOST_STEPS = 1500
_MOMENTUM = 0.93
_BLUNTEST = 0.25  # of the side: how far inside a net's box a pin is still pulled, at first
_SPREAD = 0.15  # the share of the area that may be left in overfull bins


def unfolded(
    nets: NetPins, weights: Reals, areas: Reals, start: Reals, fixed: NDArray[np.int64]
) -> Reals:
    """Places in the unit square. The `fixed` units stay at their `start`."""
    bins = max(int(math.sqrt(np.count_nonzero(areas) / _UNITS_A_BIN)), 2)
    charges, room = areas / areas.sum(), corner_room(bins)
    places, speeds = start.copy(), np.zeros_like(start)
    degrees = np.bincount(nets.net)
    grips = np.bincount(nets.unit, (2 * weights / degrees)[nets.net], len(areas))
    repulsion = 0.0
    for _ in range(_MOST_STEPS):
        loads = spread_points(bins, places * bins, charges * bins**2)
        overflow = np.maximum(loads - room, 0).sum() / bins**2
        if overflow < _SPREAD:
            break
        push = _field(loads / room, places * bins) * charges[:, None]
        blur = _BLUNTEST * (0.5 / bins / _BLUNTEST) ** min(round((1 - overflow) / 0.8, 2), 1)
        x, y = places.T
        along_u, along_v = (_pull(nets, weights, lane, blur) for lane in (x + y, x - y))
        repulsion = repulsion * _GROWTH or _FIRST_REPULSION * grips.sum() / np.abs(push).sum()
        slope = np.c_[along_u + along_v, along_u - along_v] + repulsion * push
        curvature = 2.2 * grips / blur + 3.3 * repulsion * charges * bins + 1e-9
        speeds = _MOMENTUM * speeds - slope / curvature[:, None]
        speeds[fixed] = 0
        places = np.clip(places + speeds, 0, 1)
    return places


def _field(density: Reals, places: Reals) -> Reals:
    """The slope of the potential, by Poisson's equation."""
    waves = 2 - 2 * np.cos(np.linspace(0, np.pi, len(density))).round(9)
    stiffness = waves[:, None] + waves
    stiffness[0, 0] = np.inf
    potential = idctn(dctn(density, 1) / stiffness, 1)
    return np.stack([map_coordinates(s, places.T, order=1) for s in np.gradient(potential)], 1)


def _pull(nets: NetPins, weights: Reals, places: Reals, blur: float) -> Reals:
    """By unit, the slope of the nets' smoothed lengths along one axis."""
    firsts = np.flatnonzero(np.diff(nets.net, prepend=-1))
    slope = np.zeros(len(nets.net))
    for way in 1, -1:
        pins = way * places[nets.unit]
        shares = nearness((np.maximum.reduceat(pins, firsts)[nets.net] - pins) / blur)
        slope += way * shares * (weights / np.add.reduceat(shares, firsts))[nets.net]
    return np.bincount(nets.unit, slope, len(places)).astype(np.float64)
