"""Random changes to a placement, for annealing and for rip-up alike."""

import numpy as np

from lifesynth.place.routed.fabric import plots
from lifesynth.place.routed.fabric.board import Board, PoseTable
from lifesynth.place.routed.fabric.plots import NO_POSE, module_in, pose_of
from lifesynth.place.routed.kernel import inner, kernel
from lifesynth.place.routed.place.nets import FORK_INLET, NO_WIRE, NetGraph, ends_of
from lifesynth.place.routed.tuning import MoveTuning


@kernel
def seed_moves(seed: int) -> None:
    np.random.seed(seed)


@inner
def below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def sign() -> int:
    return 2 * below(2) - 1


@inner
def slack(temperature: float) -> float:
    """How much dearer a change may be and still be made."""
    return float(-temperature * np.log(1 - np.random.random()))


@inner
def propose(
    board: Board, poses: PoseTable, nets: NetGraph, tuning: MoveTuning, unit: int, reach: int
) -> tuple[int, int]:
    """Another pose and anchor for a unit, about `reach` streets away; NO_POSE if none fits."""
    now = nets.units[unit]
    anchor, module = now.anchor, module_in(now.pose)
    if np.random.random() >= tuning.same_module:
        module = now.first_module + below(now.modules)
    port = below(nets.wire_at.shape[1])
    wire = nets.wire_at[unit, port]
    if wire != NO_WIRE and np.random.random() < tuning.in_line:
        source, sink = ends_of(poses, nets, wire)
        other, way = (sink, -1) if nets.wires[wire].source == unit else (source, 1)
        target = other + way * below(2 * reach + 4) * board.step[board.facing[other]]
        for facing in range(len(board.step)):
            anchor = target - poses.ports[pose_of(module, facing), port]
            if is_inside(board, anchor) and board.facing[anchor] == facing:
                return pose_of(module, facing), anchor
        return NO_POSE, 0
    di, dj = below(2 * reach + 1) - reach, below(2 * reach + 1) - reach
    if module == module_in(now.pose) and np.random.random() < tuning.same_facing:
        di, dj = di + di % 2 * sign(), dj + dj % 2 * sign()  # even steps keep the facing
    elif below(2):
        anchor = plots.crossing(anchor)
    anchor += plots.offset(di, dj, board.width)
    return (pose_of(module, board.facing[anchor]) if is_inside(board, anchor) else NO_POSE), anchor


@inner
def is_inside(board: Board, plot: int) -> bool:
    return 0 <= plot < len(board.outside) and plots.is_street(plot) and not board.outside[plot]


@inner
def partner(nets: NetGraph, wire: int) -> int:
    """A wire of the same net that can trade sources with this one without a loop, or NO_WIRE."""
    other = nets.wires[wire].first_sibling + below(nets.wires[wire].siblings)
    return NO_WIRE if _feeds(nets, wire, other) or _feeds(nets, other, wire) else int(other)


@inner
def _feeds(nets: NetGraph, upper: int, lower: int) -> bool:
    while lower != upper and nets.units[nets.wires[lower].source].is_fork:
        lower = nets.wire_at[nets.wires[lower].source, FORK_INLET]
    return lower == upper


@inner
def trade_sources(nets: NetGraph, first: int, second: int) -> None:
    """This reshapes the net's tree of forks."""
    a, b = nets.wires[first], nets.wires[second]
    a.source, a.outlet, b.source, b.outlet = b.source, b.outlet, a.source, a.outlet
    nets.wire_at[a.source, a.outlet], nets.wire_at[b.source, b.outlet] = first, second
