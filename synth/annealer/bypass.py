"""Let a late signal skip the gates above it, as `generate | propagate & late`.

On a carry chain this makes a carry-skip adder, and repeated, a parallel-prefix one. Over two gates
it is the associative or the distributive law.
"""

from lifesynth.core.circuit import TRUE
from lifesynth.jit.kernels import below, inner, uniform
from lifesynth.synth.annealer.editing import NOTHING, make
from lifesynth.synth.annealer.records import AND, XOR, Search
from lifesynth.synth.annealer.timing import arrival


@inner
def bypass(search: Search, number: int, depth: int) -> int:
    """Build the gate afresh, with a signal up to `depth` gates down a slow path near its top."""
    graph, path, dual = search.graph, search.guesser.links, below(search.random, 2)
    late, count, parity, has_xor = 2 * number + dual, 0, 0, False
    while count < depth and not graph.nodes[late >> 1].is_leaf:
        node, link = graph.nodes[late >> 1], path[count]
        first, second = arrival(graph.nodes[node.a >> 1]), arrival(graph.nodes[node.b >> 1])
        parity ^= late & 1
        link.is_xor, link.sign, link.guard = node.kind == XOR, late & 1, parity
        late = node.a if uniform(search.random) * (first + second) < first else node.b
        link.literal, count, has_xor = node.a ^ node.b ^ late, count + 1, has_xor | link.is_xor
    generate, propagate = parity, TRUE
    for index in range(count - 1, -1, -1):
        link = path[index]
        generate = make(graph, XOR if link.is_xor else AND, generate, link.literal) ^ link.sign
        if not link.is_xor and (has_xor or not link.guard):
            propagate = make(graph, AND, propagate, link.literal)
        if (generate >> 1 == number) | (propagate >> 1 == number):
            return NOTHING
    passed = make(graph, AND, propagate, late ^ parity)
    root = make(graph, XOR if has_xor else AND, generate ^ 1, passed ^ 1) ^ dual ^ (not has_xor)
    graph.work += 10 * count
    return NOTHING if (passed >> 1 == number) | (root >> 1 == number) else root
