"""Routes a whole wire by networkx's shortest path through its probes.

The compiled search passes over each join whose bound shows that it cannot win. Here every join is
priced in full, so this is slow, and is the reference for that search.
"""

from itertools import product

import networkx as nx

from lifesynth.jit.kernels import kernel, reseed
from lifesynth.place.routed.db.layout import LayoutDatabase
from lifesynth.place.routed.route.commit import commit
from lifesynth.place.routed.route.joins import lay, try_join
from lifesynth.place.routed.route.moves import reroute
from lifesynth.place.routed.route.ripup import WHOLE, begin, cut_wire, lift
from lifesynth.place.routed.route.state import MOST_PROBES, NO_WAY, Move, Worker
from lifesynth.place.routed.route.threads import Crew

_BRANCHES = 60


@kernel
def _grow_probes(worker: Worker, wire: int, seed: int) -> float:
    """Lift a wire and grow its two trees. Gives what its route costs now."""
    db = worker.reader.db
    reseed(worker.random, seed, wire)
    begin(worker, -1)
    cut_wire(worker, wire, 0, db.wires[wire].items - 1, WHOLE, WHOLE)
    cost = lift(worker, True)
    reroute(worker, _BRANCHES, cost + 1)
    return cost


@kernel
def _price(worker: Worker, early: int, late: int, seed: int) -> float:
    """Draft the route through two probes, and give its cost."""
    cut = worker.move.cuts[0]
    reseed(worker.random, seed, early * 2 * MOST_PROBES + late)
    cut.join.bound, worker.move.count = NO_WAY, 0
    return lay(worker, cut, NO_WAY) if try_join(worker, cut, early, late) else NO_WAY


@kernel
def _settle(worker: Worker, takes_draft: bool) -> None:
    lift(worker, False)
    worker.reader.db.batch += 1
    if takes_draft:
        commit(worker.reader, worker.move)


def reroute_by_networkx(layout: LayoutDatabase, crew: Crew, wire: int, seed: int) -> float:
    """Give the wire the cheapest route through its probes, if that is better. Gives the saving."""
    worker = crew.workers[0]
    worker.best = Move()
    before = _grow_probes(worker, wire, seed)
    probes, sizes = worker.probes, worker.sizes
    earlies, lates = range(sizes[0]), range(MOST_PROBES, MOST_PROBES + sizes[1])
    costs = {n: float(probes[n]["cost"]) for n in (*earlies, *lates)}  # type: ignore[index]
    graph: nx.DiGraph[int] = nx.empty_graph([0, MOST_PROBES], nx.DiGraph)
    for n in (*earlies[1:], *lates[1:]):
        parent = int(probes[n]["parent"])  # type: ignore[index]
        graph.add_edge(
            *((parent, n) if n in earlies else (n, parent)), weight=costs[n] - costs[parent]
        )
    for early, late in product(earlies, lates):
        if (cost := _price(worker, early, late, seed)) < before:
            graph.add_edge(early, late, weight=cost - costs[early] - costs[late])
    after = before
    if nx.has_path(graph, 0, MOST_PROBES):
        path = nx.bellman_ford_path(graph, 0, MOST_PROBES)
        early, late = max(n for n in path if n in earlies), max(path)
        after = _price(worker, early, late, seed)
    _settle(worker, after < before)
    crew.survey()
    return before - after
