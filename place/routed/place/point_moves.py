"""The changes that global placement tries, with each unit a point and each wire a straight line.

A unit may move. A fork or gate may also be lifted out of its wire and spliced into another of its
net or chain, which changes no logic. Wires are weighted by criticality, so that is how the critical
sink of a signal comes to have the straight way through its forks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.keepouts import PORTS
from lifesynth.place.routed.kernel import (
    Record,
    Records,
    below,
    chance,
    inner,
    kernel,
    layout,
)
from lifesynth.place.routed.pack.schematic import FORK_INLET, NONE, PRODUCT, THROUGH

# A *rider* is part of a small tree that only guns feed. It goes wherever its host does.
POINT = layout(x=np.float64, y=np.float64, load=np.float64, is_rider=np.bool_)
SPRING = layout(base=np.float64, urgency=np.float64)  # a wire's weight is their sum

_WALK = 5  # the most steps up or down a net or chain that a unit is spliced away
_SPLICES = 0.3  # their share of the changes to forks and gates


class Plane(NamedTuple):
    """Lengths are in bins, and loads in the room of a bin."""

    units: Records
    wires: Records
    points: Records  # by unit
    springs: Records  # by wire
    loads: NDArray[np.float64]  # by the corners of bins
    stiffness: NDArray[np.float64]  # the price of the square of that load
    transit: float  # the length that is as slow as passing through a unit


@inner
def _length(plane: Plane, number: int) -> float:
    """Lanes are diagonal, so the longer side of a wire's box counts."""
    wire = plane.wires[number]
    a, b = plane.points[wire.source], plane.points[wire.sink]
    return plane.transit + (0.0 if a.is_rider else max(abs(a.x - b.x), abs(a.y - b.y)))


@inner
def _price(plane: Plane, number: int) -> float:
    spring = plane.springs[number]
    return float((spring.base + spring.urgency) * _length(plane, number))


@inner
def _wires_price(plane: Plane, unit: int) -> float:
    total = 0.0
    for port in range(PORTS):
        number = plane.units[unit].wires[port]
        if number != NONE:
            total += _price(plane, number)
    return total


@inner
def _load(plane: Plane, point: Record, sign: int) -> float:
    """Add a unit's load to the four corners round it, or take it off. Gives the change in cost."""
    i, j, change = int(point.x), int(point.y), 0.0
    for di in range(2):
        for dj in range(2):
            share = sign * point.load * (1 - abs(point.x - i - di)) * (1 - abs(point.y - j - dj))
            before = plane.loads[i + di, j + dj]
            plane.loads[i + di, j + dj] = before + share
            change += plane.stiffness[i + di, j + dj] * share * (2 * before + share)
    return change


@inner
def _set_sink(plane: Plane, number: int, unit: int, port: int) -> None:
    plane.wires[number].sink, plane.wires[number].inlet = unit, port
    plane.units[unit].wires[port] = number


@inner
def _upstream(plane: Plane, number: int, in_net: bool) -> int:
    """The wire before this one in its net or chain, if any."""
    source = plane.wires[number].source
    unit = plane.units[source]
    if in_net:
        return int(unit.wires[FORK_INLET]) if unit.is_fork else NONE
    is_open = unit.is_gate and not plane.points[source].is_rider
    return int(unit.wires[THROUGH]) if is_open else NONE


@inner
def _downstream(plane: Plane, number: int, in_net: bool) -> int:
    wire = plane.wires[number]
    unit = plane.units[wire.sink]
    if in_net:
        return int(unit.wires[below(2)]) if unit.is_fork else NONE
    return int(unit.wires[PRODUCT]) if unit.is_gate and wire.inlet == THROUGH else NONE


@inner
def _onward(plane: Plane, number: int, in_net: bool) -> int:
    """The way that urgency flows: up to a net's driver, or down to a chain's end."""
    return _upstream(plane, number, True) if in_net else _downstream(plane, number, False)


@inner
def _flow(plane: Plane, number: int, in_net: bool, urgency: float, stop: int) -> float:
    """Add urgency from this wire onward, as far as `stop`."""
    change = 0.0
    while number != stop:
        plane.springs[number].urgency += urgency
        change += urgency * _length(plane, number)
        number = _onward(plane, number, in_net)
    return change


@inner
def _splice(plane: Plane, unit: int, outlet: int, into: int, urgency: float, stop: int) -> float:
    """Put the unit into a wire or, with NONE, take it out. Gives the change in cost.

    Its wire from `outlet` is the spare that the cut needs. `urgency` is that of its side wires.
    """
    in_net = plane.units[unit].is_fork
    inlet = FORK_INLET if in_net else THROUGH
    before, after = plane.units[unit].wires[inlet], plane.units[unit].wires[outlet]
    if into == NONE:
        change = _flow(plane, before if in_net else after, in_net, -urgency, stop)
        change -= _wires_price(plane, unit)
        _set_sink(plane, before, plane.wires[after].sink, plane.wires[after].inlet)
        return change + _price(plane, before)
    change = -_price(plane, into)
    _set_sink(plane, after, plane.wires[into].sink, plane.wires[into].inlet)
    _set_sink(plane, into, unit, inlet)
    plane.springs[after].urgency = plane.springs[into].urgency
    change += _wires_price(plane, unit)
    return change + _flow(plane, into if in_net else after, in_net, urgency, stop)


@inner
def _median(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@inner
def _try_splice(plane: Plane, unit: int, allowed: float) -> None:
    in_net, wires, point = plane.units[unit].is_fork, plane.units[unit].wires, plane.points[unit]
    outlet = below(2) if in_net else PRODUCT
    side = wires[1 - outlet] if in_net else wires[THROUGH + 1]
    urgency = plane.springs[side].urgency
    if not in_net and wires[THROUGH + 2] != NONE:
        urgency += plane.springs[wires[THROUGH + 2]].urgency
    home, x, y = wires[FORK_INLET if in_net else THROUGH], point.x, point.y
    stop = home if in_net else wires[outlet]  # beyond the walk's reach, no urgency changes
    for _ in range(_WALK + 1):
        stop = NONE if stop == NONE else _onward(plane, stop, in_net)
    change = _splice(plane, unit, outlet, NONE, urgency, stop)
    into, ups = home, below(_WALK)
    for n in range(ups + below(_WALK)):
        onward = _upstream(plane, into, in_net) if n < ups else _downstream(plane, into, in_net)
        into = into if onward == NONE else onward
    if into != home:
        a, b = plane.points[plane.wires[into].source], plane.points[plane.wires[into].sink]
        c = plane.points[plane.wires[side].sink if in_net else plane.wires[side].source]
        a, c = point if a.is_rider else a, point if c.is_rider else c
        change += _load(plane, point, -1)
        if chance(0.7):
            point.x, point.y = _median(a.x, b.x, c.x), _median(a.y, b.y, c.y)
        if (
            change + _load(plane, point, 1) + _splice(plane, unit, outlet, into, urgency, stop)
            < allowed
        ):
            return
        _splice(plane, unit, outlet, NONE, urgency, stop)
        _load(plane, point, -1)
        point.x, point.y = x, y
        _load(plane, point, 1)
    _splice(plane, unit, outlet, home, urgency, stop)


@inner
def _try_step(plane: Plane, unit: int, reach: float, allowed: float) -> bool:
    point, edge = plane.points[unit], len(plane.loads) - 1.001
    x, y = point.x, point.y
    change = _load(plane, point, -1) - _wires_price(plane, unit)
    point.x = min(max(x + reach * (2 * np.random.random() - 1), 0.0), edge)
    point.y = min(max(y + reach * (2 * np.random.random() - 1), 0.0), edge)
    if change + _load(plane, point, 1) + _wires_price(plane, unit) < allowed:
        return True
    _load(plane, point, -1)
    point.x, point.y = x, y
    _load(plane, point, 1)
    return False


@kernel
def shake(plane: Plane, temperature: float, reach: float, passes: int) -> float:
    """Gives the share of the steps that were taken."""
    tried = taken = 0
    for _ in range(passes):
        for unit in range(len(plane.units)):
            if plane.points[unit].is_rider or plane.units[unit].wall:
                continue
            allowed = -temperature * np.log(1 - np.random.random())
            if (plane.units[unit].is_fork or plane.units[unit].is_gate) and chance(_SPLICES):
                _try_splice(plane, unit, allowed)
            else:
                tried += 1
                taken += _try_step(plane, unit, reach, allowed)
    return taken / max(tried, 1)
