"""Random changes to a placement, for annealing and for negotiation alike."""

import numpy as np

from lifesynth.place.routed.fabric.board import Board, Shapes
from lifesynth.place.routed.kernel import inner, kernel
from lifesynth.place.routed.place.nets import FORK_INLET, Wiring


@kernel
def seed_moves(seed: int) -> None:
    np.random.seed(seed)


@inner
def below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def end_of(shapes: Shapes, wiring: Wiring, wire: int, side: int) -> int:
    """The plot at which a wire starts (side 0) or stops (side 1)."""
    unit = wiring.ends[wire, 2 * side]
    return int(
        wiring.anchor[unit] + shapes.ports[wiring.row[unit], wiring.ends[wire, 2 * side + 1]]
    )


@inner
def ends_of(shapes: Shapes, wiring: Wiring, wire: int) -> tuple[int, int]:
    return end_of(shapes, wiring, wire, 0), end_of(shapes, wiring, wire, 1)


@inner
def propose(on: Board, shapes: Shapes, wiring: Wiring, unit: int, reach: int) -> tuple[int, int]:
    """Another row and anchor for a unit, about `reach` streets away; the row is -1 if none fits."""
    first, stop = wiring.choices[unit, 0], wiring.choices[unit, 1]
    row, anchor = wiring.row[unit], wiring.anchor[unit]
    module = row >> 3 if np.random.random() < 0.5 else first + below(stop - first)
    port = below(wiring.wire_at.shape[1])
    wire = wiring.wire_at[unit, port]
    if wire >= 0 and np.random.random() < 0.6:
        # In line with the wire's other end, so that it needs no turn.
        is_source = wiring.ends[wire, 0] == unit
        other = end_of(shapes, wiring, wire, int(is_source))
        gap = below(2 * reach + 4) * on.step[on.sort[other]]
        target = other - gap if is_source else other + gap
        for row in range(8 * module, 8 * module + 8):
            anchor = target - shapes.ports[row, port]
            if is_inside(on, anchor) and on.sort[anchor] == row & 7:
                return row, anchor
        return -1, 0
    di, dj = below(2 * reach + 1) - reach, below(2 * reach + 1) - reach
    if module == row >> 3 and np.random.random() < 0.5:
        anchor += 4 * ((di + (di & 1) * (2 * below(2) - 1)) * on.width)
        anchor += 4 * (dj + (dj & 1) * (2 * below(2) - 1))  # even steps keep the orientation
    else:
        anchor = (anchor ^ below(2)) + 4 * (di * on.width + dj)
    return (8 * module + on.sort[anchor], anchor) if is_inside(on, anchor) else (-1, 0)


@inner
def is_inside(on: Board, anchor: int) -> bool:
    return 0 <= anchor < len(on.outside) and anchor & 2 == 0 and not on.outside[anchor]


@inner
def partner(wiring: Wiring, wire: int) -> int:
    """A wire with which this one can trade sources without closing a loop, or -1."""
    first, stop = wiring.siblings[wire, 0], wiring.siblings[wire, 1]
    other = first + below(stop - first)
    return -1 if _feeds(wiring, wire, other) or _feeds(wiring, other, wire) else int(other)


@inner
def _feeds(wiring: Wiring, upper: int, lower: int) -> bool:
    while lower != upper and wiring.is_fork[wiring.ends[lower, 0]]:
        lower = wiring.wire_at[wiring.ends[lower, 0], FORK_INLET]
    return lower == upper


@inner
def slack(temperature: float) -> float:
    """How much dearer a change may be and still be made."""
    return float(-temperature * np.log(1 - np.random.random()))


@inner
def trade(wiring: Wiring, a: int, b: int) -> None:
    ends = wiring.ends
    for k in range(2):
        ends[a, k], ends[b, k] = ends[b, k], ends[a, k]
    wiring.wire_at[ends[a, 0], ends[a, 1]] = a
    wiring.wire_at[ends[b, 0], ends[b, 1]] = b
