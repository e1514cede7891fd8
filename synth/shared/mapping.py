"""Build the netlist whose cost a Network has worked out."""

from collections.abc import Generator, Iterator
from functools import cache, partial

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op, Output
from lifesynth.core.contracts import Library
from lifesynth.core.netlist import Kind, Netlist, NetlistBuilder, Node
from lifesynth.synth.library.prices import FACTOR, SLOW, STREAM
from lifesynth.synth.rules.rewrites import AsWritten
from lifesynth.synth.shared.network import Network, PricedLogic
from lifesynth.synth.synthesis import synthesise

# A step yields each literal that it needs, with STREAM or SLOW, and is sent that stream's node.
# It reads like recursion but takes no stack. FACTOR asks for a gun's lane, hit by its factors.
_Request = tuple[int, int]
_Building = Generator[_Request, int, int]


def to_netlist(network: Network, library: Library) -> Netlist:
    logic = network.logic()
    mapper = _Mapper(logic, library)
    outputs = [
        (name, mapper.hold(root) if name in logic.holds else mapper.stream(root))
        for name, root in logic.roots.items()
    ]
    return mapper.builder.build(network.name, outputs)


def _sample(library: Library, op: Op | None, negated: int) -> Netlist:
    """How the library builds one gate, or with no `op` a bare input; proved like any design."""
    builder = CircuitBuilder("ab")
    a, b = builder.inputs.values()
    literal = (a if op is None else builder.gate(op, a, b)) ^ negated
    return synthesise(builder.build("a single gate", [Output("f", literal)]), library, AsWritten())


class _Mapper:
    def __init__(self, network: PricedLogic, library: Library) -> None:
        self.network, self.quotes = network, network.quotes
        self._sample = cache(partial(_sample, library))
        self.builder = NetlistBuilder(network.inputs)
        self._built: dict[_Request, int] = {}

    def hold(self, literal: int) -> int:
        """Build a hold stream in the shape that `Netlist.flip_lane` saves guns on, if that pays."""
        flip, node = literal ^ 1, literal >> 1
        if not self._is_plain_gate(node) or (flip & 1 and not self._is_xor(flip)):
            return self.stream(literal)
        return self.builder.inhibit(self.builder.gun(), self.stream(flip, FACTOR))

    def stream(self, literal: int, speed: int = STREAM) -> int:
        stack = [((literal, speed), self._use(literal, speed))]
        answer: int | None = None
        while stack:
            request, step = stack[-1]
            try:
                needed = next(step) if answer is None else step.send(answer)
            except StopIteration as finished:
                answer = self._built[request] = finished.value
                stack.pop()
            else:
                answer = self._built.get(needed)
                if answer is None:
                    stack.append((needed, self._use(*needed)))
        return self._built[literal, speed]

    def _use(self, literal: int, speed: int) -> _Building:
        network, builder, node = self.network, self.builder, literal >> 1
        if literal <= TRUE:
            return builder.zero() if literal == FALSE else builder.gun()
        if speed == FACTOR:
            return (yield from self._hit(builder.gun(), literal))
        if self._is_plain_gate(node):
            return (yield from self._gate(literal, speed))
        if literal & 1 != network.phase[node]:
            return (yield from self._copy(self._sample(None, negated=1), [(literal ^ 1, STREAM)]))
        if node < network.first_gate:
            return builder.input(node - 1)
        return builder.share((yield from self._gate(literal, SLOW)))

    def _is_plain_gate(self, node: int) -> bool:
        return node >= self.network.first_gate and not self.network.once[node]

    def _gate(self, literal: int, speed: int) -> _Building:
        free = self.network.prices.free_inhibit
        return (self._collisions if free else self._library_gate)(literal, speed)

    def _library_gate(self, literal: int, speed: int) -> _Building:
        quotes, prices, flip = self.quotes, self.network.prices, literal & 1
        _, a, b = self.network.gate(literal >> 1)
        as_and = quotes[a][STREAM] + quotes[b][STREAM] + prices.and_ + prices.not_ * flip
        as_or = quotes[a ^ 1][STREAM] + quotes[b ^ 1][STREAM] + prices.or_
        if as_or + prices.not_ * (1 - flip) < as_and:
            return self._copy(self._sample(Op.OR, flip ^ 1), [(a ^ 1, STREAM), (b ^ 1, STREAM)])
        speed = STREAM if flip else speed
        if quotes[b][speed] + quotes[a][STREAM] < quotes[a][speed] + quotes[b][STREAM]:
            a, b = b, a
        return self._copy(self._sample(Op.AND, flip), [(b, STREAM), (a, speed)])

    def _copy(self, sample: Netlist, inputs: list[_Request], node: int | None = None) -> _Building:
        """Copy a node of the sample, by default its output, over these inputs."""
        kind, operands, port = sample.nodes[sample.outputs[0][1] if node is None else node]
        if kind is Kind.INPUT:
            return (yield inputs[port])
        built = {}
        for operand in sorted(operands, key=lambda o: sample.nodes[o].kind is Kind.GUN):
            built[operand] = yield from self._copy(sample, inputs, operand)
        return self.builder.add(Node(kind, tuple(built[operand] for operand in operands)))

    def _collisions(self, literal: int, speed: int) -> _Building:
        quotes = self.quotes
        is_xor, a, b = self.network.gate(literal >> 1)
        if is_xor:
            return (yield from self._mask(self.builder.gun(), literal))
        if literal & 1:
            both = yield from self._collisions(literal ^ 1, STREAM)
            return self.builder.inhibit(self.builder.gun(), both)
        if quotes[b][speed] + quotes[a][FACTOR] < quotes[a][speed] + quotes[b][FACTOR]:
            a, b = b, a
        return (yield from self._hit((yield a, speed), b))

    def _hit(self, lane: int, literal: int) -> _Building:
        """AND the literal onto the lane."""
        for factor in self._factors(literal):
            if self._is_plain_gate(factor >> 1) and self._is_xor(factor):
                lane = yield from self._mask(lane, factor)
            else:
                lane = self.builder.inhibit(lane, (yield factor ^ 1, STREAM))
        return lane

    def _factors(self, literal: int) -> Iterator[int]:
        """The literals whose AND this is, as far down as nothing is shared."""
        stack = [literal]
        while stack:
            literal = stack.pop()
            if literal & 1 or not self._is_plain_gate(literal >> 1) or self._is_xor(literal):
                yield literal
            else:
                _, a, b = self.network.gate(literal >> 1)
                stack += b, a

    def _is_xor(self, literal: int) -> bool:
        return self.network.gate(literal >> 1)[0]

    def _mask(self, lane: int, literal: int) -> _Building:
        """AND a literal of an XOR gate onto the lane. A mask passes where its pair agrees."""
        quotes = self.quotes
        _, p, q = self.network.gate(literal >> 1)
        q ^= ~literal & 1
        if quotes[p ^ 1][STREAM] + quotes[q ^ 1][STREAM] < quotes[p][STREAM] + quotes[q][STREAM]:
            p, q = p ^ 1, q ^ 1
        return self.builder.mask(lane, (yield p, STREAM), (yield q, STREAM))
