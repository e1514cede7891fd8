"""Nets apart from the shape of their trees of forks, and a short tree for each placed one."""

from typing import NamedTuple

import numpy as np

from lifesynth.place.routed.pack.schematic import FORK_INLET, Schematic
from lifesynth.place.routed.place.shoving import Indices
from lifesynth.place.routed.timing import Reals

_DIRECTNESS = 0.15  # the weight of a sink's way from the driver, beside that of the new wire


class NetPins(NamedTuple):
    """A *pin* is an end of a wire at a unit that is no fork. A lone wire is a net too."""

    net: Indices  # by pin, in rising order
    unit: Indices  # by pin
    of_wire: Indices


def nets_of(schematic: Schematic) -> NetPins:
    units, wires, _ = schematic
    ends = np.c_[wires["source"], wires["sink"]]
    at_fork = units["is_fork"][ends]
    tree = schematic.trees(at_fork.all(axis=1))
    alone = len(units) + np.arange(len(wires))
    label = np.select(list(at_fork.T), list(tree[ends].T), alone)
    of_wire = np.unique(label, return_inverse=True)[1]
    nets = np.c_[of_wire, of_wire][~at_fork]
    order = np.argsort(nets, kind="stable")
    return NetPins(nets[order], ends[~at_fork][order], of_wire)


def rebuild_trees(schematic: Schematic, nets: NetPins, places: Reals) -> None:
    """Rewires each net's forks as a Steiner tree over its pins, and gives them their `places`."""
    units, wires, _ = schematic
    order = np.argsort(nets.of_wire, kind="stable")
    lanes = np.c_[places.sum(axis=1), places[:, 0] - places[:, 1]]
    for members in np.split(order, np.flatnonzero(np.diff(nets.of_wire[order])) + 1):
        if len(members) > 1:
            _regrow(schematic, members, lanes)
    forks = units["is_fork"]
    places[forks] = np.c_[lanes.sum(axis=1), lanes[:, 0] - lanes[:, 1]][forks] / 2
    for unit, port in ("source", "outlet"), ("sink", "inlet"):
        units["wires"][wires[unit], wires[port]] = np.arange(len(wires))


def _regrow(schematic: Schematic, members: Indices, lanes: Reals) -> None:
    """Prim's way: the sink that is nearest to any wire so far gets a fork in that wire."""
    units, wires, _ = schematic
    is_inner = units["is_fork"][wires["sink"][members]]
    forks, sinks = wires["sink"][members[is_inner]], wires[["sink", "inlet"]][members[~is_inner]]
    (root,) = members[~units["is_fork"][wires["source"][members]]]
    spare, tree = [n for n in members.tolist() if n != root], [int(root)]
    goals, way_to = lanes[sinks["sink"]], {int(wires["source"][root]): 0.0}
    first = int(np.abs(goals - lanes[wires["source"][root]]).sum(axis=1).argmin())
    wires[["sink", "inlet"]][root] = sinks[first]
    waiting = [n for n in range(len(sinks)) if n != first]
    for fork in forks.tolist():
        starts, ends = lanes[wires["source"][tree]], lanes[wires["sink"][tree]]
        left = goals[waiting][:, None]
        joints = np.clip(left, np.minimum(starts, ends), np.maximum(starts, ends))
        ways = np.abs(joints - starts).sum(axis=2) + [way_to[n] for n in wires["source"][tree]]
        costs = np.abs(left - joints).sum(axis=2) + _DIRECTNESS * ways
        row, column = np.unravel_index(costs.argmin(), costs.shape)
        lanes[fork], way_to[fork] = joints[row, column], ways[row, column]
        cut = tree[column]
        for outlet, sink in enumerate((sinks[waiting.pop(row)], wires[["sink", "inlet"]][cut])):
            tree.append(spare.pop())
            wires[["source", "outlet", "sink", "inlet"]][tree[-1]] = fork, outlet, *sink.tolist()
        wires[["sink", "inlet"]][cut] = fork, FORK_INLET
