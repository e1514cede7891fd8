"""Edits a graph in place, with a log from which the edit can be undone."""

from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.jit.kernels import inner
from lifesynth.jit.structs import Int32, Rows
from lifesynth.synth.annealer.pricing import mark_stale, settle
from lifesynth.synth.annealer.records import AND, DEAD, EDGES, FREE, OUTPUT, RING, XOR, Graph

NOTHING = -1


@inner
def _rewire(graph: Graph, number: int, kind: int, a: int, b: int) -> None:
    node, edges = graph.nodes[number], graph.edges
    for side in range(2):
        own = EDGES * number + side
        edge, old, new = edges[own], (node.b if side else node.a) >> 1, (b if side else a) >> 1
        if node.kind >= AND:
            edges[edge.previous].next, edges[edge.next].previous = edge.next, edge.previous
            graph.nodes[old].uses -= 1
            mark_stale(graph, old)
        if kind >= AND:
            edge.previous, edge.next = EDGES * new + RING, edges[EDGES * new + RING].next
            edges[edge.previous].next = edges[edge.next].previous = own
            graph.nodes[new].uses += 1
            mark_stale(graph, new)
    node.kind, node.a, node.b = kind, a, b
    mark_stale(graph, number)


@inner
def edit(graph: Graph, number: int, kind: int, a: int, b: int) -> None:
    """Give a node another gate. Its flags may then be changed too, and will be undone with it."""
    node, change = graph.nodes[number], graph.changes[graph.change_count]
    change.node, change.kind, change.a, change.b = number, node.kind, node.a, node.b
    change.phase, change.copied = node.phase, node.copied
    graph.change_count += 1
    _rewire(graph, number, kind, a, b)


@inner
def _find(graph: Graph, kind: int, a: int, b: int) -> int:
    """The literal that is this gate already: a constant, an operand or an equal gate."""
    low, high = min(a, b), max(a, b)
    if low <= TRUE or low ^ high <= 1:
        if kind == XOR:
            return low ^ high
        return high if (low == TRUE) | (low == high) else FALSE
    ring = (
        EDGES * (a >> 1 if graph.nodes[a >> 1].uses < graph.nodes[b >> 1].uses else b >> 1) + RING
    )
    edge, free = graph.edges[ring].next, int(kind == XOR)  # an XOR's signs are free
    while edge != ring:
        user = graph.nodes[edge // EDGES]
        graph.work += 1
        if user.kind == kind and (min(user.a, user.b) ^ low | max(user.a, user.b) ^ high) <= free:
            return edge // EDGES * 2 + (user.a ^ user.b ^ a ^ b)
        edge = graph.edges[edge].next
    return NOTHING


@inner
def make(graph: Graph, kind: int, a: int, b: int) -> int:
    """The literal of this gate, which is added unless it is there."""
    literal = _find(graph, kind, a, b)
    if literal == NOTHING:
        graph.free_count -= 1
        literal = 2 * graph.free[graph.free_count]
        edit(graph, literal >> 1, kind, a, b)
    return literal


@inner
def _successor(graph: Graph, literal: int) -> int:
    while graph.nodes[literal >> 1].kind == DEAD:
        literal = graph.nodes[literal >> 1].successor ^ literal & 1
    return literal


@inner
def replace(graph: Graph, node: int, literal: int) -> int:
    """Have the users of `node` use `literal`, which must not depend on it.

    A user that thereby equals another gate is replaced in its turn. Gives the literal that stands
    for `node` in the end.
    """
    nodes, done = graph.nodes, graph.change_count
    nodes[node].successor = literal
    edit(graph, node, DEAD, nodes[node].a, nodes[node].b)
    while done < graph.change_count:
        old = graph.changes[done].node
        while nodes[old].kind == DEAD and nodes[old].uses:
            new, number = _successor(graph, 2 * old), graph.edges[EDGES * old + RING].next // EDGES
            user = nodes[number]
            a = new ^ user.a & 1 if user.a >> 1 == old else user.a
            b = new ^ user.b & 1 if user.b >> 1 == old else user.b
            user.successor = _find(graph, user.kind, a, b) if user.kind < OUTPUT else NOTHING
            edit(graph, number, user.kind if user.successor == NOTHING else DEAD, a, b)
        done += 1
    literal, done = _successor(graph, literal), 0
    while done < 3 * graph.change_count:  # delete what is no longer used
        change = graph.changes[done // 3]
        old = change.node if done % 3 == 0 else (change.a if done % 3 == 1 else change.b) >> 1
        if AND <= nodes[old].kind <= XOR and not nodes[old].uses:
            edit(graph, old, DEAD, nodes[old].a, nodes[old].b)
        done += 1
    return literal


@inner
def finish(graph: Graph, keep: bool) -> None:
    """Keep the edit or undo it, and free the nodes that are dead."""
    for index in range(graph.change_count * (not keep) - 1, -1, -1):
        change = graph.changes[index]
        _rewire(graph, change.node, max(change.kind, DEAD), change.a, change.b)
        graph.nodes[change.node].phase = change.phase
        graph.nodes[change.node].copied = change.copied
    settle(graph)
    for index in range(graph.change_count):
        node = graph.nodes[graph.changes[index].node]
        if node.kind == DEAD:
            node.kind = FREE
            node.copied = node.region = node.fixed = node.a = node.b = 0
            node.rest = 0.0
            graph.free[graph.free_count] = graph.changes[index].node
            graph.free_count += 1
    graph.work += 12 * graph.change_count
    graph.change_count, graph.added_paths = 0, 0.0


@inner
def collect(graph: Graph, root: int, order: Rows[Int32], count: int) -> int:
    """Append to `order` the gates under `root` that are not yet `seen`, operands first."""
    stack, depth = graph.stack, 1
    stack[0] = root
    while depth:
        depth -= 1
        number = stack[depth]
        if number < 0:
            order[count], count = ~number, count + 1
            graph.work += 2
        elif graph.nodes[number].seen != graph.stamp:
            node = graph.nodes[number]
            node.seen = graph.stamp
            if node.kind >= AND:
                stack[depth], stack[depth + 1], stack[depth + 2] = ~number, node.a >> 1, node.b >> 1
                depth += 3
    return count
