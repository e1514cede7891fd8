"""Nothing can cross a p30 lane. *Promoting* its chain makes it p60, at the price of a gun."""

import numpy as np

from lifesynth.place.routed.fabric.keepouts import keepout_of
from lifesynth.place.routed.fabric.poses import POSE, Pose
from lifesynth.place.routed.pack.schematic import PRODUCT, Schematic
from lifesynth.place.routed.place.shoving import lanes_of
from lifesynth.place.routed.route.finishing import put_in_phase
from lifesynth.place.routed.route.job import Job


def promote(job: Job, schematic: Schematic, wire: int) -> None:
    """The chain of a p30 wire. The board needs rebuilding.

    A p60 stream's phase decides what it can cross, so neither it nor what it hits is loose after.
    """
    units, wires = job.units, job.wires
    path = schematic.chain(wire)
    while units["is_gate"][gate := wires["sink"][path[-1]]] and units["is_adrift"][gate]:
        path.append(units["wires"][gate, PRODUCT])
    put_in_phase(job, [n for n in reversed(path) if wires["loose"][n]])
    units["is_adrift"][wires["source"][path]] = False
    wires["loose"][path] &= schematic.are_read()[path]
    gun = schematic.make_p60(wire)
    item = job.board.items[gun]  # the new gun fires the same glider
    pose = Pose(*(int(item[field]) for field in POSE))
    item["keepout"] = keepout_of(units["first_module"][gun], pose)


def severed_chains(job: Job, schematic: Schematic) -> set[int]:
    """The first wire of each p30 chain that some lane crosses."""
    lanes = lanes_of(job)
    is_troubled = job.board.owners["conflicts"][job.board.items["owner"][lanes.items]] > 0
    runs, wires = job.board.items[lanes.items[is_troubled]], lanes.wires[is_troubled]
    a, b = runs[runs["dense"], None], runs[None, :]
    crosses = a["heading"] >> 1 != b["heading"] >> 1
    for low, high in ("u0", "u1"), ("v0", "v1"):
        crosses &= (a[low] < b[low]) & (b[high] < a[high]) | (b[low] < a[low]) & (a[high] < b[high])
    severed = np.unique(wires[runs["dense"]][crosses.any(axis=1)])
    return {int(schematic.chain(wire)[0]) for wire in severed.tolist()}
