"""Build the netlist whose cost a Network has worked out."""

from collections.abc import Generator, Iterator

from lifesynth.core.circuit import FALSE, TRUE, Op
from lifesynth.core.netlist import Netlist, NetlistBuilder
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.prices import FACTOR, SLOW, STREAM

# A step yields each literal that it needs, with STREAM or SLOW, and is sent that stream's node.
# It reads like recursion but takes no stack.
_Request = tuple[int, int]
_Step = Generator[_Request, int, int]


def to_netlist(network: Network) -> Netlist:
    mapper = _Mapper(network)
    outputs = [(name, mapper.stream(network.operands(n).a)) for n, name in network.outputs.items()]
    return mapper.builder.build(network.name, outputs)


class _Mapper:
    def __init__(self, network: Network) -> None:
        self.network, self.prices = network, network.prices
        self.builder = NetlistBuilder(network.inputs)
        self._built: dict[_Request, int] = {}

    def stream(self, literal: int) -> int:
        stack = [((literal, STREAM), self._use(literal, STREAM))]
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
        return self._built[literal, STREAM]

    def _use(self, literal: int, speed: int) -> _Step:
        network, builder, node = self.network, self.builder, literal >> 1
        if literal <= TRUE:
            return builder.zero() if literal == FALSE else builder.gun()
        if self._is_plain_gate(node):
            return (yield from self._gate(literal, speed))
        if literal & 1 != network.phase[node]:
            return self._not((yield literal ^ 1, STREAM))
        if node < network.first_gate:
            return builder.input(node - 1)
        return builder.share((yield from self._gate(literal, SLOW)))

    def _is_plain_gate(self, node: int) -> bool:
        return node >= self.network.first_gate and not self.network.once[node]

    def _not(self, stream: int) -> int:
        return self.builder.inhibit(self.builder.gun(), stream)

    def _gate(self, literal: int, speed: int) -> _Step:
        return (self._collisions if self.network.masks else self._paper_gate)(literal, speed)

    def _paper_gate(self, literal: int, speed: int) -> _Step:
        prices, builder = self.prices, self.builder
        _, a, b = self.network.operands(literal >> 1)
        de_morgan = prices[a ^ 1][STREAM] + prices[b ^ 1][STREAM]
        if literal & 1 and de_morgan < prices[a][STREAM] + prices[b][STREAM]:
            first = self._not((yield a ^ 1, STREAM))
            return self._not(builder.inhibit(first, (yield b ^ 1, STREAM)))
        speed = STREAM if literal & 1 else speed
        if prices[b][speed] + prices[a][STREAM] < prices[a][speed] + prices[b][STREAM]:
            a, b = b, a
        both = builder.inhibit((yield a, speed), self._not((yield b, STREAM)))
        return self._not(both) if literal & 1 else both

    def _collisions(self, literal: int, speed: int) -> _Step:
        prices = self.prices
        op, a, b = self.network.operands(literal >> 1)
        if op is Op.XOR:
            return (yield from self._mask(self.builder.gun(), literal))
        if literal & 1:
            return self._not((yield from self._collisions(literal ^ 1, STREAM)))
        if prices[b][speed] + prices[a][FACTOR] < prices[a][speed] + prices[b][FACTOR]:
            a, b = b, a
        lane = yield a, speed
        for factor in self._factors(b):
            if self._is_plain_gate(factor >> 1) and self.network.operands(factor >> 1).op is Op.XOR:
                lane = yield from self._mask(lane, factor)
            else:
                lane = self.builder.inhibit(lane, (yield factor ^ 1, STREAM))
        return lane

    def _factors(self, literal: int) -> Iterator[int]:
        """The literals whose AND this is, as far down as nothing is shared."""
        stack = [literal]
        while stack:
            literal = stack.pop()
            gate = self.network.gates[literal >> 1]
            if literal & 1 or not gate or gate.op is Op.XOR or self.network.once[literal >> 1]:
                yield literal
            else:
                stack += (gate.b, gate.a)

    def _mask(self, lane: int, literal: int) -> _Step:
        """`lane` ANDed with a literal of an XOR gate. A mask passes where its pair agrees."""
        prices = self.prices
        _, p, q = self.network.operands(literal >> 1)
        q ^= ~literal & 1
        if prices[p ^ 1][STREAM] + prices[q ^ 1][STREAM] < prices[p][STREAM] + prices[q][STREAM]:
            p, q = p ^ 1, q ^ 1
        return self.builder.mask(lane, (yield p, STREAM), (yield q, STREAM))
