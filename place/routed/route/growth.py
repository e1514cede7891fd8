"""The order in which instances are first set down.

Only the first instance of a component is free to face any way. Direction and phase are propagated
from it along a spanning tree: a gate leaves its own lane as it is, and stands whatever hits that
lane at a right angle, so each NOT turns the stream. The wires outside the tree must be routed to
fit.
"""

import networkx as nx
import numpy as np

from lifesynth.place.routed.db.packed import Indices, PackedNetlist, Reals


def growth_order(packed: PackedNetlist, weights: Reals) -> Indices:
    """All instances, each but a component's first after a neighbour.

    The tree has the wires that are short or critical, and every p30 one, since the two reflectors
    that take a p30 stream cannot reach every phase. So each tree of those is set down as a whole.
    """
    instances, wires, *_ = packed
    aims = np.c_[instances["aim_u"], instances["aim_v"]]
    lengths = np.abs(aims[wires["source"]] - aims[wires["sink"]]).sum(axis=1)
    costs = np.where(wires["is_p30"], -1, lengths / weights)
    graph: nx.Graph[int] = nx.empty_graph(len(instances))
    edges = zip(wires["source"].tolist(), wires["sink"].tolist(), costs.tolist(), strict=True)
    graph.add_weighted_edges_from(sorted(edges, key=lambda edge: -edge[2]))
    forest = nx.minimum_spanning_tree(graph)
    remoteness = np.abs(aims).sum(axis=1) - instances["tree_area"]
    order = []
    for component in nx.connected_components(forest):
        root = min(sorted(component), key=remoteness.__getitem__)
        order += [root, *(instance for _, instance in nx.bfs_edges(forest, root))]
    return np.array(order, np.int64)
