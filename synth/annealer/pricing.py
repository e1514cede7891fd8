"""Keeps a graph's mapped cost up to date, by the rules of `library.prices`."""

from lifesynth.core.netlist import DUPLICATOR_GUNS
from lifesynth.jit.kernels import inner
from lifesynth.synth.annealer.records import (
    AND,
    EDGES,
    HOLD,
    LEAF,
    OUTPUT,
    RING,
    XOR,
    Graph,
    Quote,
)
from lifesynth.synth.library.prices import P60


@inner
def mark_stale(graph: Graph, node: int) -> None:
    if node and not graph.nodes[node].is_stale:
        graph.nodes[node].is_stale = True
        graph.stale[graph.stale_start + graph.stale_count & graph.size - 1] = node
        graph.stale_count += 1


@inner
def _set(quote: Quote, stream: float, slow: float, factor: float) -> bool:
    changed = (quote.stream != stream) | (quote.slow != slow) | (quote.factor != factor)
    quote.stream, quote.slow, quote.factor = stream, slow, factor
    return changed


@inner
def _price(graph: Graph, number: int) -> bool:
    """Price one node from its operands, and say whether its users see a change."""
    node, prices, quotes = graph.nodes[number], graph.prices, graph.quotes
    x, y, not_x, not_y = quotes[node.a], quotes[node.b], quotes[node.a ^ 1], quotes[node.b ^ 1]
    once = stream = slow = factor = not_stream = not_factor = 0.0
    if node.kind >= OUTPUT:
        once = not_x.factor if node.kind == HOLD else x.stream
    elif node.kind == XOR:  # a masked gun
        factor = min(x.stream + not_y.stream, not_x.stream + y.stream)
        not_factor = min(x.stream + y.stream, not_x.stream + not_y.stream)
        stream, slow, not_stream = factor + 1, factor + 1 + P60, not_factor + 1
    elif node.kind == AND and prices.free_inhibit:  # on one operand's lane, which the other hits
        stream = not_factor = min(x.stream + y.factor, y.stream + x.factor)
        slow = min(x.slow + y.factor, y.slow + x.factor)
        factor, not_stream = x.factor + y.factor, stream + 1
    elif node.kind == AND:  # an AND gate, an OR gate by De Morgan's law, or the NOT of the other
        both, either = x.stream + y.stream + prices.and_, not_x.stream + not_y.stream + prices.or_
        stream, not_stream = min(both, either + prices.not_), min(either, both + prices.not_)
        slow = min(x.slow + y.stream, x.stream + y.slow) + prices.and_
        slow = stream + P60 if stream < both else slow
        factor, not_factor = stream + prices.and_, not_stream + prices.and_
    if node.uses > 1 and not node.copied and node.kind != LEAF:
        built = (not_stream + P60 if node.phase else slow) - DUPLICATOR_GUNS
        if built + prices.use * node.uses < (not_stream if node.phase else stream) * node.uses:
            once = built
    is_shared = node.is_stored | (node.uses > 1) & (once != 0)
    literal = 2 * number
    if is_shared | (node.kind == LEAF):  # it is at hand in one polarity
        literal += node.phase
        stream = not_factor = prices.use if is_shared else 1.0  # an input is one gun
        slow = prices.use if is_shared else 1.0 + P60
        factor, not_stream = stream + prices.and_, stream + prices.not_
    graph.cost += once - node.once
    node.once = once
    if node.uses:
        wait = graph.share_delays[node.uses * is_shared]
        graph.added_paths += node.ready * (wait - node.wait) * node.rest
        node.wait = wait
    changed = _set(quotes[literal], stream, slow, factor)
    return _set(quotes[literal ^ 1], not_stream, not_stream + P60, not_factor) | changed


@inner
def settle(graph: Graph) -> None:
    """Price the stale nodes, and then the users of any whose price has changed."""
    while graph.stale_count:
        node = graph.stale[graph.stale_start & graph.size - 1]
        graph.stale_start += 1
        graph.stale_count -= 1
        graph.nodes[node].is_stale = False
        graph.work += 8
        if _price(graph, node):
            edge = graph.edges[EDGES * node + RING].next
            while edge != EDGES * node + RING:
                mark_stale(graph, edge // EDGES)
                edge = graph.edges[edge].next
