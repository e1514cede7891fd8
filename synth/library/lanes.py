"""Maps a form onto the collision library with the fewest guns that the form allows.

A literal can be built in two roles. As a *lane* it is a stream of its own. As a *factor* it is
ANDed onto a lane that already exists, by *hits*: `(q,)` takes away the stream `q`, and `(p, q)`
takes away `p ^ q`. One pass prices both roles of both polarities of every node; a second builds
the cheapest. Ties go to fewer masks, as each needs room for a buckaroo, and then to less depth.
"""

from collections import Counter
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, Circuit, Gate, Op
from lifesynth.core.netlist import Netlist, NetlistBuilder
from lifesynth.synth.logic.gates import as_conjunction

# A shared AND is spelled out hit by hit on each lane that uses it. One with more hits than this is
# built once and inverted, for at most two guns a use, so that the netlist grows linearly.
SHARED_HITS = 64

LaneHit = tuple[int, ...]


class _LaneWay(NamedTuple):
    """One way to build a literal, ordered by price.

    Every way holds each operand once, so guns and masks are kept relative to the node's first
    way: they stay small even where the tree is astronomically large.
    """

    guns: int
    masks: int
    depth: int
    head: int = TRUE  # of a lane: the lane that it continues, TRUE for a gun, itself for an input
    factors: tuple[int, ...] = ()  # literals to AND on
    hit: LaneHit = ()


def map_onto_lanes(circuit: Circuit) -> Netlist:
    """Map a circuit, which must have no constant operands, onto collisions."""
    ways = _LaneWays(circuit)
    builder = NetlistBuilder(circuit.inputs)
    streams = {FALSE: builder.zero(), TRUE: builder.gun()}
    streams |= {2 * port + 2: builder.input(port) for port in range(len(circuit.inputs))}
    stack = [output.literal for output in reversed(circuit.outputs)]
    while stack:
        literal = stack.pop()
        if literal in streams:
            continue
        head, hits = ways.lane[literal].head, ways.hits(literal)
        missing = [x for hit in [(head,), *hits] for x in hit if x not in streams]
        if missing:
            stack += [literal, *reversed(missing)]
            continue
        stream = streams[head]
        for hit in hits:
            others = [streams[x] for x in hit]
            stream = (builder.inhibit if len(hit) == 1 else builder.mask)(stream, *others)
        streams[literal] = stream
    return builder.build(circuit.name, ((o.name, streams[o.literal]) for o in circuit.outputs))


class _LaneWays:
    """The cheapest way to build each literal in each role."""

    def __init__(self, circuit: Circuit) -> None:
        self.lane: dict[int, _LaneWay] = {}
        self.factor: dict[int, _LaneWay] = {}
        self._widths: dict[int, int] = {}  # hits in a factor, where there are several
        self._uses = Counter(x >> 1 for _, a, b in circuit.gates for x in (a, b))
        for literal in range(2, 2 * circuit.first_gate, 2):
            self.lane[literal] = _LaneWay(0, 0, 1, literal)
            self._invert(literal)
        for node, gate in enumerate(circuit.gates, circuit.first_gate):
            if gate.op is Op.XOR:
                self._price_xor(node, gate)
            else:
                self._price_and(*as_conjunction(node, gate))

    def hits(self, literal: int) -> list[LaneHit]:
        """The hits that the literal's lane meets after its head."""
        hits = []
        stack = list(self.lane[literal].factors)
        while stack:
            way = self.factor[stack.pop()]
            stack += reversed(way.factors)
            if way.hit:
                hits.append(way.hit)
        return hits

    def _invert(self, literal: int) -> None:
        """Price the other three roles as inversions of this literal's lane."""
        guns, masks, depth = self.lane[literal][:3]
        self.factor[literal ^ 1] = _LaneWay(guns, masks, depth + 1, hit=(literal,))
        self.lane[literal ^ 1] = _LaneWay(guns + 1, masks, depth + 1, factors=(literal ^ 1,))
        self.factor[literal] = _LaneWay(guns + 1, masks, depth + 2, hit=(literal ^ 1,))

    def _price_and(self, both: int, a: int, b: int) -> None:
        # On a tie the wider operand is the head: its lane is then reused, not spelled out again.
        if self._widths.get(b, 1) >= self._widths.get(a, 1):
            a, b = b, a
        on_a, on_b = _sum(self.lane[a], self.factor[b]), _sum(self.lane[b], self.factor[a])
        guns, masks, depth = min(on_a, on_b)
        head, other = (a, b) if on_a <= on_b else (b, a)
        self.lane[both] = _LaneWay(0, 0, depth, head, (other,))
        self._invert(both)
        width = self._widths.get(a, 1) + self._widths.get(b, 1)
        if width <= SHARED_HITS or self._uses[both >> 1] <= 1:
            price = _sum(self.factor[a], self.factor[b])
            relative = price[0] - guns, price[1] - masks, price[2]
            self.factor[both] = _LaneWay(*relative, factors=(a, b))
            self._widths[both] = width

    def _price_xor(self, node: int, gate: Gate) -> None:
        base = _sum(self.lane[gate.a], self.lane[gate.b])
        for literal, a, b in (2 * node, gate.a, gate.b ^ 1), (2 * node + 1, gate.a, gate.b):
            hits = (a, b), (a ^ 1, b ^ 1)
            price, hit = min((_sum(self.lane[p], self.lane[q]), (p, q)) for p, q in hits)
            guns, masks, depth = price[0] - base[0], price[1] - base[1], price[2] + 1
            self.factor[literal] = _LaneWay(guns, masks, depth, hit=hit)
            self.lane[literal] = _LaneWay(guns + 1, masks, depth, factors=(literal,))


def _sum(x: _LaneWay, y: _LaneWay) -> tuple[int, int, int]:
    return x.guns + y.guns, x.masks + y.masks, max(x.depth, y.depth)
