"""The changes that global placement tries, with each instance a point and each wire a straight
line.

An instance may move. A fork or gate may also be lifted out of its wire and spliced into another of
its net or chain, which changes no logic. Wires are weighted by criticality, so that is how the
critical sink of a signal comes to have the straight way through its forks.
"""

import math

from lifesynth.jit.kernels import Generator, below, inner, kernel, reseed, uniform
from lifesynth.jit.structs import Rows, Struct
from lifesynth.place.routed.db.packed import FORK_INLET, PRODUCT, THROUGH
from lifesynth.place.routed.db.records import NONE, Instance, Wire
from lifesynth.place.routed.fabric.tables import PORTS

_WALK = 5  # the most steps up or down a net or chain that an instance is spliced away
_SPLICES = 0.3  # their share of the changes to forks and gates


class Point(Struct):
    x: float
    y: float
    load: float
    radius: float  # if it has one, its load is in nine parts, so far apart
    is_rider: bool  # it is part of a small tree that only guns feed, and goes with its host


class Spring(Struct):
    """A wire's weight is the sum of these."""

    base: float
    urgency: float


class Plane(Struct):
    """Places and lengths are in tiles, and loads in the room of a tile."""

    instances: Rows[Instance]
    count: int
    wires: Rows[Wire]
    points: Rows[Point]  # by instance
    springs: Rows[Spring]  # by wire
    loads: Rows[float]  # by the corners of tiles
    stiffness: Rows[float]  # the price of the square of that load
    columns: int  # of tiles
    rows: int
    transit: float  # the length that is as slow as passing through an instance
    random: Generator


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
def _wires_price(plane: Plane, instance: int) -> float:
    total = 0.0
    for port in range(PORTS):
        number = plane.instances[instance].wires[port]
        if number != NONE:
            total += _price(plane, number)
    return total


@inner
def _load_at(plane: Plane, x: float, y: float, load: float) -> float:
    """Add a load to the four corners round a place. Gives the change in cost."""
    i, j, change = int(x), int(y), 0.0
    for di in range(2):
        for dj in range(2):
            share = load * (1 - abs(x - i - di)) * (1 - abs(y - j - dj))
            at = (i + di) * (plane.rows + 1) + j + dj
            before = plane.loads[at]
            plane.loads[at] = before + share
            change += plane.stiffness[at] * share * (2 * before + share)
    return change


@inner
def _load(plane: Plane, point: Point, sign: int) -> float:
    """Add an instance's load, or take it off. Gives the change in cost."""
    if not point.radius:
        return _load_at(plane, point.x, point.y, sign * point.load)
    change = 0.0
    for part in range(9):
        x = min(max(point.x + (part // 3 - 1) * point.radius, 0.0), plane.columns - 0.001)
        y = min(max(point.y + (part % 3 - 1) * point.radius, 0.0), plane.rows - 0.001)
        change += _load_at(plane, x, y, sign * point.load / 9)
    return change


@inner
def _set_sink(plane: Plane, number: int, instance: int, port: int) -> None:
    plane.wires[number].sink, plane.wires[number].inlet = instance, port
    plane.instances[instance].wires[port] = number


@inner
def _upstream(plane: Plane, number: int, in_net: bool) -> int:
    """The wire before this one in its net or chain, if any."""
    source = plane.wires[number].source
    instance = plane.instances[source]
    if in_net:
        return int(instance.wires[FORK_INLET]) if instance.is_fork else NONE
    is_open = instance.is_gate and not plane.points[source].is_rider
    return int(instance.wires[THROUGH]) if is_open else NONE


@inner
def _downstream(plane: Plane, number: int, in_net: bool) -> int:
    wire = plane.wires[number]
    instance = plane.instances[wire.sink]
    if in_net:
        return int(instance.wires[below(plane.random, 2)]) if instance.is_fork else NONE
    return int(instance.wires[PRODUCT]) if instance.is_gate and wire.inlet == THROUGH else NONE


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
def _splice(
    plane: Plane, instance: int, outlet: int, into: int, urgency: float, stop: int
) -> float:
    """Put the instance into a wire or, with NONE, take it out. Gives the change in cost.

    Its wire from `outlet` is the spare that the cut needs. `urgency` is that of its side wires.
    """
    in_net = plane.instances[instance].is_fork
    inlet = FORK_INLET if in_net else THROUGH
    before, after = plane.instances[instance].wires[inlet], plane.instances[instance].wires[outlet]
    if into == NONE:
        change = _flow(plane, before if in_net else after, in_net, -urgency, stop)
        change -= _wires_price(plane, instance)
        _set_sink(plane, before, plane.wires[after].sink, plane.wires[after].inlet)
        return change + _price(plane, before)
    change = -_price(plane, into)
    _set_sink(plane, after, plane.wires[into].sink, plane.wires[into].inlet)
    _set_sink(plane, into, instance, inlet)
    plane.springs[after].urgency = plane.springs[into].urgency
    change += _wires_price(plane, instance)
    return change + _flow(plane, into if in_net else after, in_net, urgency, stop)


@inner
def _median(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@inner
def _try_splice(plane: Plane, instance: int, allowed: float) -> None:
    in_net, wires, point = (
        plane.instances[instance].is_fork,
        plane.instances[instance].wires,
        plane.points[instance],
    )
    outlet = below(plane.random, 2) if in_net else PRODUCT
    side = wires[1 - outlet] if in_net else wires[THROUGH + 1]
    urgency = plane.springs[side].urgency
    if not in_net and wires[THROUGH + 2] != NONE:
        urgency += plane.springs[wires[THROUGH + 2]].urgency
    home, x, y = wires[FORK_INLET if in_net else THROUGH], point.x, point.y
    stop = home if in_net else wires[outlet]  # beyond the walk's reach, no urgency changes
    for _ in range(_WALK + 1):
        stop = NONE if stop == NONE else _onward(plane, stop, in_net)
    change = _splice(plane, instance, outlet, NONE, urgency, stop)
    into, ups = home, below(plane.random, _WALK)
    for n in range(ups + below(plane.random, _WALK)):
        onward = _upstream(plane, into, in_net) if n < ups else _downstream(plane, into, in_net)
        into = into if onward == NONE else onward
    if into != home:
        a, b = plane.points[plane.wires[into].source], plane.points[plane.wires[into].sink]
        c = plane.points[plane.wires[side].sink if in_net else plane.wires[side].source]
        a, c = point if a.is_rider else a, point if c.is_rider else c
        change += _load(plane, point, -1)
        if uniform(plane.random) < 0.7:
            point.x, point.y = _median(a.x, b.x, c.x), _median(a.y, b.y, c.y)
        if (
            change + _load(plane, point, 1) + _splice(plane, instance, outlet, into, urgency, stop)
            < allowed
        ):
            return
        _splice(plane, instance, outlet, NONE, urgency, stop)
        _load(plane, point, -1)
        point.x, point.y = x, y
        _load(plane, point, 1)
    _splice(plane, instance, outlet, home, urgency, stop)


@inner
def _try_step(plane: Plane, instance: int, reach: float, allowed: float) -> bool:
    point = plane.points[instance]
    x, y = point.x, point.y
    change = _load(plane, point, -1) - _wires_price(plane, instance)
    point.x = min(max(x + reach * (2 * uniform(plane.random) - 1), 0.0), plane.columns - 0.001)
    point.y = min(max(y + reach * (2 * uniform(plane.random) - 1), 0.0), plane.rows - 0.001)
    if change + _load(plane, point, 1) + _wires_price(plane, instance) < allowed:
        return True
    _load(plane, point, -1)
    point.x, point.y = x, y
    _load(plane, point, 1)
    return False


@kernel
def shake(plane: Plane, seed: int, temperature: float, reach: float, passes: int) -> float:
    """Gives the share of the steps that were taken."""
    tried = taken = 0
    reseed(plane.random, seed, 0)
    for _ in range(passes):
        for instance in range(plane.count):
            own = plane.instances[instance]
            if plane.points[instance].is_rider or own.wall or own.hub:
                continue
            allowed = -temperature * math.log(uniform(plane.random))
            if (own.is_fork or own.is_gate) and uniform(plane.random) < _SPLICES:
                _try_splice(plane, instance, allowed)
            else:
                tried += 1
                taken += _try_step(plane, instance, reach, allowed)
    return taken / max(tried, 1)
