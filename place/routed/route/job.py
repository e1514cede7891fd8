"""The state that the kernels share: the units and wires, the board, and the change being tried."""

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.keepouts import PORTS, fabric, module_of
from lifesynth.place.routed.fabric.poses import POSE, Pose, ahead, compose, pose_of
from lifesynth.place.routed.kernel import Record, Records, inner, layout
from lifesynth.place.routed.pack.schematic import MOST_TURNS, Schematic
from lifesynth.place.routed.route.board import BIN, BIN_ITEMS, BOARD_STATE, ITEM, OWNER, Board
from lifesynth.place.routed.tuning import MoveTuning, RouterTuning

MOST_CARRIED = 160  # items that move along with a unit
MOST_CUTS = 6  # wires that one change routes anew
MOST_PROBES = 256  # from each end of a wire
_ITEMS_A_WIRE = 16  # set aside; most need two or three
DRAFT_ITEMS = 1 + MOST_CARRIED + MOST_CUTS * (2 * MOST_TURNS + 1)

# Where a stretch of wire starts or ends. With a `branch`, it moves with that port of the root.
_STUB = layout(**POSE, branch=np.int64, serial=np.int64, leeway=np.int64, on_root=np.bool_)

# The stretch `route[first : last + 1]` of a wire, ripped up, and its new items in the draft.
_CUT = layout(
    wire=np.int64,
    first=np.int64,
    last=np.int64,
    start=_STUB,
    end=_STUB,
    new=np.int64,
    stop=np.int64,
    kept_new=np.int64,
    kept_stop=np.int64,
)

_CARRIED = layout(**POSE, item=np.int64, branch=np.int64)  # the pose is relative to that port
TURN = layout(reflector=np.int64, lane=np.int64)  # the lane that it turns onto

# The glider at the near end of a probe's last lane. `outlook` adds a guess at the rest to its cost.
_PROBE = layout(
    **POSE,
    free=np.int64,
    parent=np.int64,
    turn=TURN,
    turns=np.int64,
    cost=np.float64,
    outlook=np.float64,
)

DRAFT = layout(
    visit=np.int64,
    root=np.int64,  # the unit that is moved, if any
    is_led=np.bool_,  # by the wire of the first cut
    overtakes=np.bool_,  # it changes places with the gate across that wire
    is_gentle=np.bool_,  # it only slides along the last lane of the wire that leads it
    frames=(layout(**POSE), PORTS),  # its ports
    members=(np.int64, MOST_CARRIED),  # the units that it carries
    member_count=np.int64,
    carried=(_CARRIED, MOST_CARRIED),  # those and their wires, branch by branch
    carried_count=np.int64,
    carried_at=np.int64,  # in `items`
    cuts=(_CUT, MOST_CUTS),
    cut_count=np.int64,
    items=(ITEM, DRAFT_ITEMS),  # what the change sets down, the root first
    count=np.int64,
    kept=(ITEM, DRAFT_ITEMS),  # the same, for the best proposal so far
    kept_count=np.int64,
    kept_carried_at=np.int64,
    turns=(TURN, MOST_TURNS),  # the route being tried
    late_turns=(TURN, MOST_TURNS),  # its last ones, found backwards
    best_turns=(TURN, MOST_TURNS),
    probes=(_PROBE, 2 * MOST_PROBES),  # from the start, and then from the end
)


class Job(NamedTuple):
    board: Board
    ports: Records  # [module, port]
    units: Records
    wires: Records
    rents: NDArray[np.float64]  # by the corners of the board's bins, for a cell
    draft: Record
    tuning: Record  # `tuning.MoveTuning`


def new_job(
    schematic: Schematic, side: float, rents: NDArray[np.float64], tuning: RouterTuning
) -> Job:
    """With an empty board, whose walls make a square of this many cells."""
    units, wires, _ = schematic
    state, spare = np.zeros(1, BOARD_STATE)[0], _ITEMS_A_WIRE * len(wires) + DRAFT_ITEMS
    state["wall"], state["serials"], state["spare"] = side, len(units), spare
    for name, value in dataclasses.asdict(tuning.conflicts).items():
        state[name] = value
    items = np.zeros(len(units) + spare, ITEM)
    unused = np.arange(len(units), len(items), dtype=np.int32)[::-1].copy()
    owners = np.ones(len(units) + len(wires), OWNER)
    for name in "wall", "berth":
        owners[name][: len(units)] = units[name]
    tree = schematic.trees(wires["dense"] | units["is_private"][wires["source"]])
    joins = tree[wires["source"]] == tree[wires["sink"]]
    owners["tree"] = np.r_[tree, np.where(joins, tree[wires["sink"]], -1 - np.arange(len(wires)))]
    ports, keepouts = fabric(schematic.modules_needed())
    board = Board(state, keepouts, items, unused, np.zeros((0, 0), np.int32), owners)
    draft = np.zeros(1, DRAFT)[0]
    return with_new_bins(Job(board, ports, units, wires, rents, draft, record_of(tuning.moves)))


def record_of(moves: MoveTuning) -> Record:
    fields = layout(**{field.name: field.type for field in dataclasses.fields(moves)})
    return np.array([dataclasses.astuple(moves)], fields)[0]


def with_new_bins(job: Job) -> Job:
    """Empty ones, enough for all within the walls and for what strays a little beyond."""
    side = job.board.state["side"] = 2 * (int(1.2 * job.board.state["wall"]) // BIN + 4)
    bins = np.zeros((side * side, BIN_ITEMS + 1), np.int32)
    return job._replace(board=job.board._replace(bins=bins))


@inner
def owner_of_wire(job: Job, wire: int) -> int:
    return len(job.units) + wire


@inner
def port_of(job: Job, unit: int, port: int) -> Pose:
    item = job.board.items[unit]
    return compose(pose_of(item), pose_of(job.ports[module_of(item.keepout), port]))


@inner
def end_of(run: Record) -> Pose:
    return ahead(pose_of(run), run.length)
