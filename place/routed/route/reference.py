"""The path search by networkx: slow, and short enough to trust. Tests hold `astar` to its costs."""

from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from lifesynth.place.routed.fabric.poses import POSE, Pose
from lifesynth.place.routed.kernel import Records, kernel
from lifesynth.place.routed.route import lattice
from lifesynth.place.routed.route.job import Job

END = "end"


@kernel
def _look(job: Job, node: Pose, limit: float, edges: Records) -> tuple[int, float]:
    return lattice.edges_from(job, node, limit, edges), lattice.estimate(job, node)


class _GiveUpError(Exception):
    pass


def networkx_search(job: Job, limit: float, steps: int) -> Records:
    """The edges of the cheapest path for the ripped-up stretch, or none."""
    fabric: nx.DiGraph[Any] = nx.DiGraph()
    edges = np.zeros(lattice.MOST_EDGES, lattice.EDGE)

    def reach(node: Pose | str, _end: str) -> float:
        """The fabric has no edge, so the graph is built as the search comes to each node."""
        if isinstance(node, str):
            return 0.0
        if len(fabric) > lattice.MOST_EDGES**2 * steps:
            raise _GiveUpError
        count, estimate = _look(job, node, limit, edges)
        for *pose, move, cost in edges[:count].tolist():
            onward = END if move == lattice.FINISH else Pose(*pose)
            if cost < fabric.get_edge_data(node, onward, {"cost": limit})["cost"]:
                fabric.add_edge(node, onward, cost=cost, edge=(*pose, move, cost))
        return estimate

    start = Pose(*(int(job.draft["cuts"][0]["start"][field]) for field in POSE))
    fabric.add_nodes_from((start, END))
    reach(start, END)
    try:
        nodes = nx.astar_path(fabric, start, END, reach, weight="cost", cutoff=limit)
    except (nx.NetworkXNoPath, _GiveUpError):
        nodes = []
    return np.array([fabric.edges[pair]["edge"] for pair in pairwise(nodes)], lattice.EDGE)
