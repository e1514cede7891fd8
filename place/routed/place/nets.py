"""The modules and two-ended wires of a design, and where the modules stand."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.board import Int32s, PoseTable
from lifesynth.place.routed.fabric.grid import Module
from lifesynth.place.routed.fabric.turns_and_forks import FORKS, module_of
from lifesynth.place.routed.kernel import inline, record
from lifesynth.place.routed.pack.partition import Cluster

FORK_INLET = 2  # a module's ports are its outlets, then its inlets
NO_WIRE = -1

# Any of a run of modules can stand for a unit. A net's wires are a run too.
_UNIT = record("first_module", "modules", "is_fork", "pose", "anchor")
_WIRE = record("source", "outlet", "sink", "inlet", "first_sibling", "siblings")


class NetGraph(NamedTuple):
    """*Units* are the clusters, then the forks that give each net as many ends as it needs. The
    kernels rearrange these arrays in place."""

    units: NDArray[np.void]
    wires: NDArray[np.void]
    wire_at: Int32s  # [unit, port], or NO_WIRE


@inline
def ends_of(poses: PoseTable, nets: NetGraph, wire: int) -> tuple[int, int]:
    """The plots at which a wire starts and stops."""
    ends = nets.wires[wire]
    source, sink = nets.units[ends.source], nets.units[ends.sink]
    start = source.anchor + poses.ports[source.pose, ends.outlet]
    return start, sink.anchor + poses.ports[sink.pose, ends.inlet]


@cache
def _forks() -> tuple[Module, ...]:
    return tuple(module_of(chain).centred() for chain in FORKS)


def connect(clusters: Sequence[Cluster]) -> tuple[list[Module], NetGraph]:
    """The distinct modules, and nets whose units have yet to be placed."""
    wires = np.array(_wires(clusters), _WIRE)
    forks = len(wires) - sum(len(cluster.takes) for cluster in clusters)
    modules: list[Module] = []
    first: dict[int, int] = {}
    units = []
    for n, options in enumerate([*(c.modules for c in clusters), *[_forks()] * forks]):
        if id(options) not in first:
            first[id(options)] = len(modules)
            modules += options
        units.append((first[id(options)], len(options), n >= len(clusters), 0, 0))
    ports = max(1, *(len(module.outlets + module.inlets) for module in modules))
    wire_at = np.full((len(units), ports), NO_WIRE, dtype=np.int32)
    for unit, port in ("source", "outlet"), ("sink", "inlet"):
        wire_at[wires[unit], wires[port]] = np.arange(len(wires))
    return modules, NetGraph(np.array(units, _UNIT), wires, wire_at)


def _wires(clusters: Sequence[Cluster]) -> list[tuple[int, ...]]:
    """A balanced tree of forks for each net. Clusters come in the order of their nets."""
    takers = defaultdict(list)
    for unit, cluster in enumerate(clusters):
        for port, net in enumerate(cluster.takes, int(cluster.makes is not None)):
            takers[net].append((unit, port))
    wires: list[tuple[int, ...]] = []
    forks = count(len(clusters))
    for unit, cluster in enumerate(clusters):
        if cluster.makes is not None:
            sinks, tree = takers[cluster.makes], []
            while len(sinks) > 1:
                fork = next(forks)
                tree += [(fork, outlet, *sink) for outlet, sink in enumerate(sinks[:2])]
                sinks = [*sinks[2:], (fork, FORK_INLET)]
            tree.insert(0, (unit, 0, *sinks[0]))
            wires += [(*ends, len(wires), len(tree)) for ends in tree]
    return wires
