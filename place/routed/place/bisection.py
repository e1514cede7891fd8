"""The start of global placement: networkx cuts the design in two, again and again."""

import networkx as nx
import numpy as np

from lifesynth.place.routed.timing import Reals

_PASSES = 2  # of Kernighan and Lin's refinement


def bisected(graph: "nx.Graph[int]", seed: int) -> dict[int, Reals]:
    """A place in the unit square for each node, whose "area" it has. Edges have a "weight"."""
    places = {node: np.full(2, 0.5) for node in graph}
    regions = [(list(graph), np.zeros(2), np.ones(2))]
    for nodes, low, high in regions:  # grows as it is read
        if len(nodes) < 2:
            continue
        along, halves = int(np.argmax(high - low)), _halves(graph, nodes, seed)
        inside, middle = set(nodes), (low + high)[along] / 2
        pulls = [
            sum(
                edge["weight"] * np.sign(places[other][along] - middle)
                for node in half
                for other, edge in graph[node].items()
                if other not in inside
            )
            for half in halves
        ]
        first, second = halves if pulls[0] <= pulls[1] else halves[::-1]
        areas = [sum(graph.nodes[node]["area"] for node in half) for half in (first, second)]
        below, above = high.copy(), low.copy()
        below[along] = above[along] = low[along] + (high - low)[along] * areas[0] / sum(areas)
        for region in (first, low, below), (second, above, high):
            places.update(dict.fromkeys(region[0], (region[1] + region[2]) / 2))
            regions.append(region)
    return places


def _halves(graph: "nx.Graph[int]", nodes: list[int], seed: int) -> list[list[int]]:
    """Starts from the nodes in breadth-first order, from the far end of each component."""
    part: nx.Graph[int] = nx.Graph()
    part.add_nodes_from(nodes)
    part.add_edges_from(edge for edge in graph.edges(nodes, data=True) if edge[1] in part)
    order: list[int] = []
    for component in nx.connected_components(part):
        *_, far = nx.single_source_shortest_path_length(part, min(component))
        order += nx.single_source_shortest_path_length(part, far)
    halves = order[: len(order) // 2], order[len(order) // 2 :]
    if len(order) > 3:
        start = tuple(map(set, halves))
        halves = nx.community.kernighan_lin_bisection(part, start, _PASSES, seed=seed)
    return [sorted(half) for half in halves]
