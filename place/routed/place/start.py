"""The start of global placement: networkx's distances from four far-apart instances."""

import networkx as nx
import numpy as np

from lifesynth.place.routed.db.packed import PackedNetlist, Reals


def embedded(packed: PackedNetlist) -> Reals:
    """A place in the unit square for each instance. Each axis runs between two of those four."""
    graph: nx.Graph[int] = nx.empty_graph(len(packed.instances))
    graph.add_edges_from(packed.wires[["source", "sink"]].tolist())
    places = np.full((len(graph), 2), 0.5)
    for component in nx.connected_components(graph):
        nodes, distances = sorted(component), list[Reals]()
        pivot = nodes[0]
        for _ in range(5):
            found = nx.single_source_shortest_path_length(graph, pivot)
            distances.append(np.array([found[node] for node in nodes], float))
            pivot = nodes[np.min(distances[1:] or distances, axis=0).argmax()]
        axes = np.c_[distances[1] - distances[2], distances[3] - distances[4]]
        places[nodes] += (
            axes / (2 * np.abs(axes).max(axis=0) + 1) * np.sqrt(len(nodes) / len(graph))
        )
    return places
