"""A part of a graph small enough for truth tables, so that edits within it need no proof.

A region is a few *leaves* and the gates that depend on them alone. An edit may change any gate's
function, so long as every signal that leaves the region keeps its own. Each gate has two tables,
one after the other: its own, and what that would be if the gate under edit were negated.
"""

from lifesynth.jit.kernels import below, inner, uniform
from lifesynth.synth.annealer.editing import NOTHING, collect
from lifesynth.synth.annealer.records import AND, EDGES, RING, XOR, Graph, Node, Region, Search
from lifesynth.synth.annealer.timing import follow

_USERS_TRIED = 6  # of one gate, in each step of a region's growth


@inner
def _outside(graph: Graph, region: Region, node: Node) -> int:
    """How many leaves it would add to take this gate in. An output, or a leaf, adds too many."""
    if not AND <= node.kind <= XOR:
        return region.most_leaves + 2
    a, b = graph.nodes[node.a >> 1], graph.nodes[node.b >> 1]
    return int(a.region != region.stamp) + int(b.region != region.stamp)


@inner
def _add(graph: Graph, region: Region, number: int, is_leaf: bool) -> None:
    node = graph.nodes[number]
    node.region, node.is_leaf, node.table = region.stamp, is_leaf, 0
    if is_leaf:
        region.leaves[region.leaf_count] = number
        region.leaf_count += 1
    else:
        region.gates[region.gate_count] = number
        region.gate_count += 1


@inner
def _grow(search: Search, seed: int) -> None:
    """Take in gates around `seed`, each time one that adds the fewest leaves."""
    graph, region, best = search.graph, search.region, seed
    while best:
        node = graph.nodes[best]
        for index in range(region.leaf_count):
            if region.leaves[index] == best:
                region.leaf_count -= 1
                region.leaves[index] = region.leaves[region.leaf_count]
                break
        _add(graph, region, best, False)
        for operand in node.a >> 1, node.b >> 1:
            if graph.nodes[operand].region != region.stamp:
                _add(graph, region, operand, True)
        best, least = 0, region.most_leaves + 2.0 - region.leaf_count
        edge = ring = EDGES * region.gates[below(search.random, region.gate_count)] + RING
        for index in range(region.leaf_count + _USERS_TRIED):
            if index < region.leaf_count:
                number = region.leaves[index]
            else:
                edge = graph.edges[edge].next
                number = edge // EDGES
                if edge == ring:
                    break
                if graph.nodes[number].region == region.stamp:
                    continue
            growth = _outside(graph, region, graph.nodes[number]) - (index < region.leaf_count)
            score = growth + uniform(search.random)
            if score < least and region.gate_count < region.most_gates:
                best, least = number, score
        graph.work += 3 * region.leaf_count


@inner
def _close(graph: Graph, region: Region) -> None:
    """Take in the other gates that the region's signals determine."""
    done, leaves = 1, region.leaf_count
    while done < leaves + region.gate_count and region.gate_count < region.most_gates:
        ring = (
            EDGES * (region.leaves[done] if done < leaves else region.gates[done - leaves]) + RING
        )
        edge, done = graph.edges[ring].next, done + 1
        while edge != ring and region.gate_count < region.most_gates:
            user = graph.nodes[edge // EDGES]
            if user.region != region.stamp and not _outside(graph, region, user):
                _add(graph, region, edge // EDGES, False)
            edge = graph.edges[edge].next
            graph.work += 2


@inner
def open_region(search: Search, seed: int) -> None:
    """Choose the region around the gate `seed`. Call `refresh` next."""
    graph, region = search.graph, search.region
    graph.stamp += 1
    region.stamp, region.leaf_count, region.gate_count = graph.stamp, 0, 0
    for leaf in range(graph.first_output if region.is_whole else 1):
        _add(graph, region, leaf, True)
    if region.is_whole:
        for output in range(graph.first_output, graph.first_gate):
            _add(graph, region, output, False)
    else:
        _grow(search, seed)
        _close(graph, region)
        region.words = 1 << max(region.leaf_count - 7, 0)
    count = 0
    for index in range(region.leaf_count):  # to edit what feeds a leaf could close a loop
        graph.nodes[region.leaves[index]].table = index * region.stride
        count = collect(graph, region.leaves[index], search.pending, count)
    for index in range(count):
        graph.nodes[search.pending[index]].fixed = region.stamp
    region.used = max(region.leaf_count, region.most_leaves + 1) * region.stride


@inner
def _evaluate(graph: Graph, region: Region, node: Node, above: int) -> None:
    """Work out a gate's table, or its second if it is marked with the stamp `above`."""
    tables, words, a, b = region.tables, region.words, node.a, node.b
    x = graph.nodes[a >> 1].table + words * (graph.nodes[a >> 1].above == above)
    y = graph.nodes[b >> 1].table + words * (graph.nodes[b >> 1].above == above)
    own, either = node.table + words * (node.above == above), -int(node.kind == XOR)
    for word in range(words):
        p, q = tables[x + word] ^ -(a & 1), tables[y + word] ^ -(b & 1)
        tables[own + word] = p & q & ~either | (p ^ q) & either
    graph.work += 4 + words // 4


@inner
def refresh(graph: Graph, region: Region, root: int, above: int) -> None:
    """Sort the gates, `root` among them, and renew the tables of new ones and those `above`."""
    nodes, count = graph.nodes, 0
    graph.stamp += 1
    for index in range(region.leaf_count):
        node = nodes[region.leaves[index]]
        if node.is_leaf & (node.region == region.stamp):  # or else it has been freed
            node.seen = graph.stamp
    for index in range(-1, region.gate_count):
        number = root if index < 0 else region.gates[index]
        if index < 0 or nodes[number].region == region.stamp:
            count = collect(graph, number, graph.order, count)
    region.gate_count = 0
    for index in range(count):
        node = nodes[graph.order[index]]
        table = node.table * (node.region == region.stamp)
        _add(graph, region, graph.order[index], False)
        node.table = table or region.used
        region.used += 2 * region.words * (not table)
        if region.used <= region.capacity and (not table or node.above == above):
            _evaluate(graph, region, node, NOTHING)
            follow(graph, node)


@inner
def find_care(graph: Graph, region: Region, number: int) -> int:
    """Find the rows in which a change to this gate would be seen outside the region.

    Gives the stamp with which it and the gates that depend on it are marked as `above`.
    """
    nodes, tables, care, words = graph.nodes, region.tables, region.care, region.words
    graph.stamp += 1
    above, own, count = graph.stamp, nodes[number], 1
    own.above, own.inner_uses, graph.order[0] = above, 0, number
    for index in range(region.gate_count):
        node = nodes[region.gates[index]]
        a, b = nodes[node.a >> 1], nodes[node.b >> 1]
        if (a.above == above) | (b.above == above):
            node.above, node.inner_uses = above, 0
            a.inner_uses += 1
            b.inner_uses += 1
            graph.order[count], count = region.gates[index], count + 1
    for word in range(words):
        care[word], tables[own.table + words + word] = 0, ~tables[own.table + word]
    for index in range(count):
        node, missing = nodes[graph.order[index]], 0
        if index:
            _evaluate(graph, region, node, above)
        if node.inner_uses < max(node.uses, 1):
            for word in range(words):
                care[word] |= tables[node.table + word] ^ tables[node.table + words + word]
                missing |= ~care[word]
            if not missing:
                break
    graph.work += region.gate_count + words
    return above
