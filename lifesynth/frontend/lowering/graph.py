"""Builds the gates that a flat design's outputs need, in an order that has no loop."""

from collections.abc import Iterable, Mapping, Sequence

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Gate, Op, cone, literal_map
from lifesynth.formal.ternary import LOW, UNKNOWN, Trit
from lifesynth.frontend.lowering.operators import CONSTANT_TRITS
from lifesynth.frontend.lowering.ternary import CellLogic
from lifesynth.frontend.lowering.wiring import FlatDesign, NetLogic, Obstacle
from lifesynth.frontend.rtlil.modules import ANY, Z


class OpenGraph(CircuitBuilder):
    """A builder that can also make *open nodes*: placeholders for the values of obstacles."""

    def __init__(self, inputs: Iterable[str]) -> None:
        super().__init__(inputs)
        self.first = len(self.inputs) + 1
        self.obstacles: dict[int, Obstacle] = {}  # by node

    def open_node(self, obstacle: Obstacle) -> int:
        node = self.first + len(self.gates)
        self.gates.append(Gate(Op.AND, FALSE, FALSE))
        self.obstacles[node] = obstacle
        return node

    def cone(self, literals: Iterable[int]) -> list[int]:
        """The gates and open nodes that these literals depend on, in topological order."""
        return sorted(node for node in cone(self.gates, self.first, literals) if node >= self.first)

    def copy_into(
        self, literals: Sequence[int], builder: CircuitBuilder, opened: Mapping[int, int]
    ) -> list[int]:
        """Copy the cones of these literals into a builder with the same first inputs.

        An open node becomes the literal that `opened` gives it, or else false.
        """
        new = list(range(0, 2 * (self.first + len(self.gates)), 2))
        for node in self.cone(literals):
            op, a, b = self.gates[node - self.first]
            gate = builder.gate(op, new[a >> 1] ^ (a & 1), new[b >> 1] ^ (b & 1))
            new[node] = opened.get(node, gate)
        return [*map(literal_map(new), literals)]


class NetBuilder:
    """Builds each net after those that it needs.

    A word may feed itself though no bit does, as in `assign c[4:1] = g | p & c[3:0]`. A net that
    is met again on its own path therefore gets open nodes, which `untangled` closes gate by gate.
    """

    def __init__(self, flat: FlatDesign, inputs: Mapping[str, int]) -> None:
        self.flat, self.graph = flat, OpenGraph(inputs)
        self.logic = CellLogic(self.graph)
        self.trits: dict[int, Trit] = {**CONSTANT_TRITS, ANY: UNKNOWN}
        self.trits |= {net: (self.graph.inputs[name], FALSE) for name, net in inputs.items()}
        self.forward_refs: dict[int, Trit] = {}  # open nodes for nets that are not built yet

    def build(self, root: int) -> Trit:
        trits = self.trits
        stack = [(root, False)]
        begun: set[int] = set()  # each NetLogic by its id, and each copy by its net, negated
        while stack:
            net, ready = stack.pop()
            if net in trits or net == Z:
                continue
            source = self.flat.source(net)
            if isinstance(source, Obstacle):
                trits[net] = self._blocked(source)
                continue
            logic = NetLogic((source,), (net,), _same, "", 0) if isinstance(source, int) else source
            if ready:
                self._make(logic)
            elif (key := id(logic) if logic is source else -net) not in begun:
                begun.add(key)
                stack.append((net, True))
                stack += ((n, False) for n in reversed(logic.needs) if n not in trits)
        return trits.get(root, LOW)  # or it is `z`

    def _make(self, logic: NetLogic) -> None:
        floating = Obstacle("z", logic.drives[0], logic.src)
        options = len(logic.needs) if logic.options is None else logic.options
        # A multiplexer may pass a `z` on, as 0. Any other use of one is an obstacle.
        given = [
            self.trits.get(net) or (LOW if net == Z and n >= options else self._trit(net, floating))
            for n, net in enumerate(logic.needs)
        ]
        for net, trit in zip(logic.drives, logic.make(self.logic, given), strict=True):
            source = self.flat.sources.get(net, net)  # a second driver may have replaced this
            if net != Z and (source is logic or (isinstance(source, int) and logic.make is _same)):
                self.trits.setdefault(net, trit)

    def _blocked(self, obstacle: Obstacle) -> Trit:
        return 2 * self.graph.open_node(obstacle), FALSE

    def _trit(self, net: int, floating: Obstacle) -> Trit:
        if net == Z:
            return self._blocked(floating)
        if net not in self.forward_refs:
            source = self.flat.source(net)
            loop = Obstacle("loop", net, "" if isinstance(source, int) else source.src)
            self.forward_refs[net] = 2 * self.graph.open_node(loop), 2 * self.graph.open_node(loop)
        return self.forward_refs[net]

    def untangled(self, literals: Sequence[int]) -> tuple[OpenGraph, list[int]]:
        """A graph without forward references, and these literals in it. True loops stay open."""
        if not self.forward_refs:
            return self.graph, list(literals)
        old, graph = self.graph, OpenGraph(self.graph.inputs)
        pairs = (zip(trit, self.trits[net], strict=True) for net, trit in self.forward_refs.items())
        meant = {literal >> 1: real for pair in pairs for literal, real in pair}
        new = {node: 2 * node for node in range(old.first)}
        path: dict[int, None] = {}

        def moved(literal: int) -> int:
            if literal >> 1 in new:
                return new[literal >> 1] ^ (literal & 1)
            cause = next(old.obstacles[node] for node in reversed(path) if node in meant)
            return 2 * graph.open_node(cause)

        stack = [(literal >> 1, False) for literal in reversed(literals)]
        while stack:
            node, ready = stack.pop()
            if node in new or (node in path and not ready):
                continue
            gate = Gate(Op.AND, meant[node], TRUE) if node in meant else old.gates[node - old.first]
            if node in old.obstacles and node not in meant:
                new[node] = 2 * graph.open_node(old.obstacles[node])
            elif ready:
                new[node] = graph.gate(gate.op, moved(gate.a), moved(gate.b))
                del path[node]
            else:
                path[node] = None
                stack += (node, True), (gate.b >> 1, False), (gate.a >> 1, False)
        return graph, [moved(literal) for literal in literals]


def _same(_logic: CellLogic, trits: list[Trit]) -> list[Trit]:
    return trits
