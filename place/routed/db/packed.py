"""A netlist as the router sees it: instances, and the wires from their outlets to their inlets.

A *chain* is a stream from its source, through the gates at which others hit it, to where it is
used. A *net* is a shared signal's tree of forks. A register is fed by its clock, through the gates
that decide whether it flips.
"""

from itertools import compress
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lifesynth.jit.structs import Records
from lifesynth.place.clocked.clock import STAGES
from lifesynth.place.memory.lines import PLAY
from lifesynth.place.routed.fabric.modules import (
    FLIP_FLOPS,
    STORES,
    CellType,
    all_modules,
    members,
)
from lifesynth.place.routed.tuning import COPY_WEIGHT, LOOP_WEIGHT

PRODUCT, THROUGH = 0, 1  # a gate's outlet, and the inlet in line with it
FORK_INLET, REGISTER_INLET = 2, 1

_DELAYING = CellType.REGISTER, CellType.LINE, *FLIP_FLOPS
_GATES = CellType.INHIBIT, CellType.INHIBIT60, CellType.MASK, CellType.SLOT_MASK
# The share of a room that counts. A head has its own gaps and wires, and a store is mostly outside.
_SOLID = {CellType.WRITE_HEAD: 0.45, CellType.FULL_HEAD: 0.45, **dict.fromkeys(STORES, 0.2)}

Indices = NDArray[np.int64]
Reals = NDArray[np.float64]

P60_SOURCES = {
    members(CellType.GUN).start: CellType.GUN60,
    members(CellType.INPUT).start: CellType.INPUT60,
    members(CellType.SWITCH).start: CellType.SWITCH60,
}


class PackedNetlist(NamedTuple):
    instances: Records
    wires: Records
    names: dict[int, str]  # of the instances that are inputs, detectors and registers

    def graph(self, loops: bool = False) -> "nx.MultiDiGraph[int]":
        """Instances, joined by edges whose keys are the wires; into registers only with `loops`."""
        graph: nx.MultiDiGraph[int] = nx.empty_graph(len(self.instances), nx.MultiDiGraph)
        ends = self.wires["source"].tolist(), self.wires["sink"].tolist()
        edges = zip(*ends, range(len(self.wires)), strict=True)
        graph.add_edges_from(
            compress(edges, loops | ~self.instances["is_register"][self.wires["sink"]])
        )
        return graph

    def modules_needed(self) -> frozenset[int]:
        """Those of `all_modules` that the instances can be, and all the small ones."""
        spans = np.unique(self.instances[["first_module", "modules"]]).tolist()
        small = range(members(CellType.SWITCH60).stop)
        return frozenset(small).union(*(range(first, first + count) for first, count in spans))

    def of_type(self, *cell_types: CellType) -> NDArray[np.bool_]:
        return np.isin(
            self.instances["first_module"], [n for each in cell_types for n in members(each)]
        )

    def height_of_stores(self) -> int:
        """The cells of wall that the delay lines and slices take, on the side that has most."""
        stores = self.instances[self.of_type(*STORES)]
        modules = np.unique(stores["first_module"]).tolist()
        rows = {n: len({y for _, y in all_modules()[n].room}) + PLAY for n in modules}
        return max((abs(int(x["berth"])) + rows[x["first_module"]] for x in stores), default=0)

    def loop_weights(self) -> Reals:
        """What each wire weighs more for being part of a memory's loop, or a copy of it."""
        sources, sinks = self.wires["source"], self.wires["sink"]
        is_line = self.of_type(CellType.LINE)
        follows_a_line = np.isin(np.arange(len(is_line)), sinks[is_line[sources]])
        is_tap = self.instances["is_fork"] & follows_a_line
        is_copy = is_tap[sources] & self.instances["is_gate"][sinks]
        return np.where(
            is_copy, COPY_WEIGHT, LOOP_WEIGHT * (is_line[sinks] | (is_line | is_tap)[sources])
        )

    def set_stages(self, stages: int) -> None:
        """Give every clock so many dividers, or as many as it can need."""
        for clock in np.flatnonzero(self.of_type(CellType.CLOCK)):
            own = self.instances[clock]
            module = members(CellType.CLOCK)[STAGES.index(min(stages, own["most_stages"]))]
            own["first_module"], own["modules"] = module, 1
            own["area"] = len(all_modules()[module].room)

    def trees(self, joining: NDArray[np.bool_]) -> Indices:
        """Number the instances alike where some of the `joining` wires lead from one to another."""
        ends = self.wires["source"][joining], self.wires["sink"][joining]
        ties = sparse.csr_array((np.ones(len(ends[0])), ends), (len(self.instances),) * 2)
        return np.asarray(connected_components(ties, directed=False)[1], np.int64)

    def chain(self, wire: int) -> list[int]:
        """The wires of the chain that holds this one, from its start."""
        instances, wires = self.instances, self.wires
        while instances["is_gate"][source := wires["source"][wire]]:
            wire = instances["wires"][source, THROUGH]
        chain = [wire]
        while instances["is_gate"][sink := wires["sink"][wire]] and wires["inlet"][wire] == THROUGH:
            chain.append(wire := instances["wires"][sink, PRODUCT])
        return chain

    def classify(self) -> None:
        """Work out which instances are private, and what is phase-free, as the wires now run."""
        instances, wires, graph = self.instances, self.wires, self.graph()
        gates = np.flatnonzero(self.of_type(CellType.INHIBIT, CellType.INHIBIT60))
        has_p30 = wires["is_p30"][instances["wires"][gates, :3]].any(axis=1)
        set_type(instances, gates[has_p30], CellType.INHIBIT)
        set_type(instances, gates[~has_p30], CellType.INHIBIT60)
        is_shared = (
            instances["is_fork"] | instances["is_register"] | self.of_type(CellType.INPUT_PAD)
        )
        is_private, area = (~is_shared).tolist(), instances["area"].tolist()
        is_free = (np.bincount(wires["sink"], ~wires["is_p30"], len(instances)) == 0).tolist()
        for instance in nx.topological_sort(graph):
            feeders = [*graph.predecessors(instance)]
            is_private[instance] &= all(is_private[n] for n in feeders)
            is_free[instance] &= is_private[instance] and all(is_free[n] for n in feeders)
            area[instance] = is_private[instance] and area[instance] + sum(area[n] for n in feeders)
        instances["is_private"], instances["is_phase_free"] = is_private, is_free
        instances["tree_area"] = area
        is_adrift = wires["is_p30"] & instances["is_phase_free"][wires["source"]]
        wires["is_phase_free"] = is_adrift | self.are_only_read()

    def are_only_read(self) -> NDArray[np.bool_]:
        return self.of_type(CellType.DETECTOR, CellType.PAD).take(self.wires["sink"])

    def make_p60(self, wire: int) -> int:
        """Let a p30 chain cross others, at the price of a gun. Gives the instance that changes."""
        chain = self.chain(wire)
        gun = int(self.wires["source"][chain[0]])
        self.wires["is_p30"][chain] = False
        set_type(self.instances, gun, P60_SOURCES[self.instances["first_module"][gun]])
        return gun


def set_type(instances: Records, which: int | Indices, cell_type: CellType) -> None:
    modules = members(cell_type)
    instances["first_module"][which], instances["modules"][which] = modules.start, len(modules)
    room = len(all_modules()[modules.start].room)
    instances["area"][which] = room * _SOLID.get(cell_type, 1)
    instances["is_gate"][which] = cell_type in _GATES
    instances["is_fork"][which] = cell_type is CellType.FORK
    instances["is_register"][which] = cell_type in _DELAYING
