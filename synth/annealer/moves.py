"""One sweep of annealing: each gate is visited once, in a region around it."""

from lifesynth.jit.kernels import below, inner, kernel, uniform
from lifesynth.synth.annealer.bypass import bypass
from lifesynth.synth.annealer.editing import NOTHING, edit, finish, replace
from lifesynth.synth.annealer.pricing import settle
from lifesynth.synth.annealer.records import AND, XOR, Search
from lifesynth.synth.annealer.region import find_care, open_region, refresh
from lifesynth.synth.annealer.resubstitution import choose_divisors, guess
from lifesynth.synth.annealer.timing import arrival, follow, logarithm, renew

_LEAST_SHARE = 0.01  # of the paths that an edit leaves; stale times could take it below nothing
_INVERSION = 0.1  # guns; a register keeps the source's polarity unless the other saves something
_SPARE_NODES = 64  # more than one guess can add


@inner
def _judge(search: Search, cost: float, added_paths: float) -> bool:
    """Keep or undo a settled edit, by the Metropolis rule. `cost` is that before it."""
    graph = search.graph
    growth = max(1 + (graph.added_paths + added_paths) / graph.paths, _LEAST_SHARE)
    tolerance = search.settings.least_tolerance - search.heat * logarithm(uniform(search.random))
    is_kept = graph.cost - cost + search.time_price * logarithm(growth) <= tolerance
    graph.paths *= growth if is_kept else 1.0
    finish(graph, is_kept)
    return is_kept


@inner
def _flip(search: Search, number: int) -> None:
    """Try a signal's other polarity, or else whether it is built again at each use."""
    graph, cost = search.graph, search.graph.cost
    node = graph.nodes[number]
    stake = search.time_price * arrival(node) * node.rest / graph.paths
    may_copy = node.copied or (node.once != 0 and stake > search.settings.least_criticality)
    edit(graph, number, node.kind, node.a, node.b)
    if may_copy and uniform(search.random) < 0.5:
        node.copied ^= 1
    else:
        node.phase ^= 1
        cost += node.can_flip * (-_INVERSION if node.phase else _INVERSION)
    settle(graph)
    _judge(search, cost, 0.0)


@inner
def _visit(search: Search, number: int) -> None:
    """Try other formulas for a gate, until one is kept."""
    graph, nodes, settings = search.graph, search.graph.nodes, search.settings
    node, above = nodes[number], find_care(graph, search.region, number)
    choose_divisors(search, number, above)
    stake = search.time_price * arrival(node) * node.rest / graph.paths
    is_critical = stake > settings.least_criticality * (1 + uniform(search.random))
    search.visits += 1
    for offer in range(-settings.bypasses * is_critical, settings.offers):
        cost, was, rest = graph.cost, arrival(node), node.rest
        if offer < 0 or uniform(search.random) < settings.regroup_chance:
            depth = 2 + below(search.random, settings.bypass_depth - 1 if offer < 0 else 2)
            literal = bypass(search, number, depth)
        else:
            literal = guess(search, number)
        made = graph.change_count
        if literal == NOTHING:
            finish(graph, False)
            continue
        for index in range(made):
            new = nodes[graph.changes[index].node]
            is_root = graph.changes[index].node == literal >> 1
            new.phase = node.phase ^ literal & 1 if is_root else below(search.random, 2)
            new.copied = node.copied * is_root
        literal = replace(graph, number, literal)
        settle(graph)
        for index in range(made):
            follow(graph, nodes[graph.changes[index].node])
        if _judge(search, cost, (arrival(nodes[literal >> 1]) - was) * rest):
            nodes[literal >> 1].rest += rest
            nodes[literal >> 1].visited = node.visited
            refresh(graph, search.region, literal >> 1, above)
            return


@kernel
def sweep(search: Search, work: int) -> None:
    """Visit the gates in a random order, unless `work` runs out first. Ends with all times new."""
    graph, region, nodes, seeds = search.graph, search.region, search.graph.nodes, search.seeds
    end = graph.work + work
    finish(graph, False)  # a new graph is given as the log of an edit that removed it all
    renew(graph)
    stamp, count, renewal = graph.stamp, graph.order_count + graph.first_output, graph.work
    for index in range(count):
        other = below(search.random, index + 1)
        seeds[index] = seeds[other]
        seeds[other] = index if index < graph.first_output else graph.order[count - 1 - index]
    for index in range(count):
        seed = nodes[seeds[index]]
        if graph.work >= end or graph.free_count < _SPARE_NODES:
            break
        is_gate = AND <= seed.kind <= XOR
        may_flip = seed.can_flip | is_gate & ((seed.uses > 1) | (seed.copied > 0))
        if may_flip and uniform(search.random) < search.settings.flip_chance:
            _flip(search, seeds[index])
        if not is_gate or seed.visited == stamp:
            continue
        open_region(search, seeds[index])
        refresh(graph, region, seeds[index], NOTHING)
        waiting = region.gate_count
        for place in range(waiting):
            other = below(search.random, place + 1)
            search.pending[place] = search.pending[other]
            search.pending[other] = region.gates[place]
        for place in range(waiting):
            node = nodes[search.pending[place]]
            if (
                region.used > region.capacity
                or graph.free_count < _SPARE_NODES
                or graph.work >= end
            ):
                break
            is_editable = (node.region == region.stamp) & (node.fixed != region.stamp)
            if is_editable & (node.kind <= XOR) & (node.visited != stamp):
                node.visited = stamp
                _visit(search, search.pending[place])
            if graph.work > renewal + search.settings.renewal_work * count:
                renew(graph)
                renewal = graph.work
    renew(graph)
