"""Nets apart from the shape of their trees of forks, and a short tree for each placed one."""

from typing import NamedTuple

import numpy as np

from lifesynth.place.routed.db.packed import FORK_INLET, Indices, PackedNetlist, Reals

_DIRECTNESS = 0.6  # the weight of a sink's way from the driver, beside that of the new wire


class NetPins(NamedTuple):
    """A *pin* is an end of a wire at an instance that is no fork. A lone wire is a net too."""

    net: Indices  # by pin, in rising order
    instance: Indices  # by pin
    of_wire: Indices


def nets_of(packed: PackedNetlist) -> NetPins:
    instances, wires, *_ = packed
    ends = np.c_[wires["source"], wires["sink"]].astype(np.int64)
    at_fork = instances["is_fork"][ends]
    tree = packed.trees(at_fork.all(axis=1))
    alone = len(instances) + np.arange(len(wires))
    label = np.select(list(at_fork.T), list(tree[ends].T), alone)
    of_wire = np.unique(label, return_inverse=True)[1]
    nets = np.c_[of_wire, of_wire][~at_fork]
    order = np.argsort(nets, kind="stable")
    return NetPins(nets[order], ends[~at_fork][order], of_wire)


def rebuild_trees(packed: PackedNetlist, nets: NetPins, places: Reals) -> None:
    """Rewire each net's forks as a Steiner tree over its pins, and give them their `places`."""
    instances, wires, *_ = packed
    order = np.argsort(nets.of_wire, kind="stable")
    lanes = np.c_[places.sum(axis=1), places[:, 0] - places[:, 1]]
    ends = np.c_[wires["source"], wires["outlet"], wires["sink"], wires["inlet"]]
    for members in np.split(order, np.flatnonzero(np.diff(nets.of_wire[order])) + 1):
        if len(members) > 1:
            ends[members] = _regrown(
                ends[members], instances["is_fork"][ends[members][:, ::2]], lanes
            )
    wires["source"], wires["outlet"], wires["sink"], wires["inlet"] = ends.T
    forks = instances["is_fork"]
    places[forks] = np.c_[lanes.sum(axis=1), lanes[:, 0] - lanes[:, 1]][forks] / 2
    for instance, port in ends.T[:2], ends.T[2:]:
        instances["wires"][instance, port] = np.arange(len(wires))


def _regrown(ends: Indices, at_fork: Indices, lanes: Reals) -> Indices:
    """A net's wires, as rows of source, outlet, sink and inlet. The nearer a sink is from the
    driver, the sooner it gets a fork, in the wire that passes nearest to it."""
    driver, sinks = ends[~at_fork[:, 0], :2][0], ends[~at_fork[:, 1], 2:]
    distances = np.abs(lanes[sinks[:, 0]] - lanes[driver[0]]).sum(axis=1)
    first, *others = sinks[np.argsort(distances, kind="stable")]
    tree, ways = np.zeros_like(ends), np.zeros(len(ends))  # to each wire's start
    tree[0] = *driver, *first
    for count, (fork, sink) in enumerate(zip(ends[at_fork[:, 1], 2], others, strict=True)):
        made = 2 * count + 1
        starts, stops, goal = lanes[tree[:made, 0]], lanes[tree[:made, 2]], lanes[sink[0]]
        joints = np.clip(goal, np.minimum(starts, stops), np.maximum(starts, stops))
        along = ways[:made] + np.abs(joints - starts).sum(axis=1)
        cut = (np.abs(goal - joints).sum(axis=1) + _DIRECTNESS * along).argmin()
        lanes[fork], ways[made : made + 2] = joints[cut], along[cut]
        tree[made : made + 2] = (fork, 0, *sink), (fork, 1, *tree[cut, 2:])
        tree[cut, 2:] = fork, FORK_INLET
    return tree
