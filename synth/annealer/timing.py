"""What an edit does to a graph's delay, estimated without following it to the outputs.

Paths are combined by a soft maximum, so that nearly critical ones count too: a path *weighs*
exp(delay / softness), and the graph's delay is the logarithm of the sum. All times here are such
weights, so they multiply along a path and add where paths meet. A node is `ready` when its stream
is there, its users have it after its `wait`, and the `rest` is from then until the outputs.
"""

from math import sqrt

from lifesynth.jit.kernels import inner
from lifesynth.synth.annealer.editing import collect
from lifesynth.synth.annealer.records import AND, XOR, Graph, Node

HEAVIEST = 1e100  # greater weights are cut off, so that no product of two overflows


@inner
def logarithm(value: float) -> float:
    """Nearly the natural one, in arithmetic that gives the same bits on every processor."""
    root = sqrt(sqrt(sqrt(sqrt(value))))
    return 8 * (root - 1 / root)


@inner
def arrival(node: Node) -> float:
    return node.ready * node.wait


@inner
def _delay(graph: Graph, node: Node) -> float:
    return graph.and_delay if node.kind == AND else graph.xor_delay if node.kind == XOR else 1.0


@inner
def follow(graph: Graph, node: Node) -> None:
    """Time a gate from its operands."""
    both = arrival(graph.nodes[node.a >> 1]) + arrival(graph.nodes[node.b >> 1])
    node.ready = min(both * _delay(graph, node), HEAVIEST)


@inner
def renew(graph: Graph) -> None:
    """Sort the gates, and work all times out again. An output's `rest` is given."""
    nodes = graph.nodes
    graph.stamp += 1
    graph.order_count, graph.paths = 0, 1 / HEAVIEST
    for output in range(graph.first_output, graph.first_gate):
        graph.order_count = collect(graph, output, graph.order, graph.order_count)
    for index in range(graph.order_count):
        node = nodes[graph.order[index]]
        follow(graph, node)
        nodes[node.a >> 1].rest = nodes[node.b >> 1].rest = 0.0
    for index in range(graph.order_count - 1, -1, -1):
        node = nodes[graph.order[index]]
        onward = min(node.rest * node.wait * _delay(graph, node), HEAVIEST)
        nodes[node.a >> 1].rest += onward
        nodes[node.b >> 1].rest += onward
        graph.paths += node.ready * node.rest * (node.kind > XOR)
    graph.work += 4 * graph.order_count
