"""The order in which units are first set down.

Only the first unit of a component is free to face any way. Direction and phase are propagated from
it along a spanning tree: a gate leaves its own lane as it is, and stands whatever hits that lane at
a right angle, so each NOT turns the stream. The wires outside the tree must be routed to fit.
"""

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.pack.schematic import NONE, Schematic
from lifesynth.place.routed.timing import Reals


def growth_order(schematic: Schematic, weights: Reals) -> NDArray[np.int64]:
    """Rows of a unit, and the wire on which it hangs from an earlier one.

    The tree has the wires that are short or critical, and every p30 one, since the two reflectors
    that take a p30 stream cannot reach every phase.
    """
    units, wires, _ = schematic
    aims = np.c_[units["aim_u"], units["aim_v"]]
    lengths = np.abs(aims[wires["source"]] - aims[wires["sink"]]).sum(axis=1)
    costs = np.where(wires["dense"], -1, lengths / weights).tolist()
    graph: nx.MultiGraph[int] = nx.MultiGraph(schematic.graph(loops=True))
    for _, _, wire, edge in graph.edges(keys=True, data=True):
        edge["weight"] = costs[wire]
    forest = nx.minimum_spanning_tree(graph)
    remoteness = np.abs(aims).sum(axis=1) - units["bulk"]
    order = []
    for component in nx.connected_components(forest):
        root = min(sorted(component), key=remoteness.__getitem__)
        order.append((root, NONE))
        order += [(unit, next(iter(forest[on][unit]))) for on, unit in nx.bfs_edges(forest, root)]
    rows = np.array(order, dtype=np.int64)
    rows[units["wall"][rows[:, 0]] > 0, 1] = NONE  # these hang on their wall
    return rows
