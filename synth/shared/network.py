"""A graph of AND and XOR gates that the annealer edits in place, and that knows its mapped cost."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from lifesynth.core.circuit import TRUE, Circuit, CircuitBuilder, Output
from lifesynth.core.netlist import DUPLICATOR_GUNS
from lifesynth.jit import announcing
from lifesynth.parts.costs import WIRE
from lifesynth.synth.annealer import records
from lifesynth.synth.annealer.moves import sweep
from lifesynth.synth.annealer.records import AND, EDGES, HOLD, LEAF, OUTPUT, XOR
from lifesynth.synth.library.prices import CONSTANT, GatePrices, Quote
from lifesynth.synth.logic.store import GateStore
from lifesynth.synth.shared.tables import Patterns, new_search, whole_region, window_region
from lifesynth.synth.shared.tuning import SharingTuning

_ROOM = 3  # nodes for each that the graph starts with
_LEAST_NODES = 256


class State(NamedTuple):
    """The last inputs of a clocked design's logic: its read latches, and then its registers.

    Each use of one costs a duplicator and a wire. The last outputs are the registers' holds.
    """

    latches: int
    invertible: Sequence[bool]  # for each register, whether it may store its complement


class Network:
    """`patterns` are all the inputs that matter, if they are few enough to list."""

    def __init__(
        self,
        circuit: Circuit,
        prices: GatePrices,
        tuning: SharingTuning,
        patterns: Patterns | None = None,
        state: State | None = None,
        wire: float = WIRE,
    ) -> None:
        self.name, self.inputs, self.output_names = (
            circuit.name,
            circuit.inputs,
            circuit.output_names,
        )
        self.prices, self.tuning, self.wire = prices, tuning, wire
        latches, invertible = state or State(0, ())
        self.registers = slice(circuit.first_gate - len(invertible), circuit.first_gate)
        # Each output whose value does not always matter has a leaf that says where it does.
        cares = patterns.cares if patterns else {}
        first_output = circuit.first_gate + len(cares)
        self.outputs = slice(first_output, first_output + len(circuit.outputs))
        self.holds = slice(self.outputs.stop - len(invertible), self.outputs.stop)
        care_leaves = {name: 2 * node for node, name in enumerate(cares, circuit.first_gate)}
        self.graph = self._graph(self._gates(circuit, care_leaves))
        self.nodes = nodes = vars(self.graph)["nodes"]
        nodes["is_stored"][self.registers.start - latches : self.registers.stop] = True
        nodes["can_flip"][self.registers] = invertible
        nodes["ready"][1 : circuit.first_gate] = nodes["rest"][self.outputs] = nodes["wait"] = 1
        size = len(nodes)
        self.words = patterns.words if patterns else 0  # of a table of the whole graph
        self._regions = [window_region(size, tuning)]
        self._regions += [whole_region(size, patterns)] if patterns else []
        self.search = new_search(self.graph, size, self._regions, tuning)
        with announcing("the logic optimiser", "a few seconds"):
            self.sweep(0)

    @property
    def cost(self) -> float:
        return self.graph.cost

    @property
    def gate_count(self) -> int:
        return self.graph.order_count - len(self.output_names)

    def sweep(self, work: int, whole: bool = False) -> None:
        """Anneal each gate once, in windows or in the `whole` graph, within so much work."""
        self.search.region = self._regions[whole]
        sweep(self.search, work)

    def price_wires(self, guns: float) -> None:
        """Change the price of a wire. The next sweep prices every node again."""
        graph = self.graph
        if guns + DUPLICATOR_GUNS != vars(graph)["prices"].use:
            vars(graph)["prices"].use = guns + DUPLICATOR_GUNS
            order = np.r_[1 : self.outputs.start, vars(graph)["order"][: graph.order_count]]
            vars(graph)["stale"][: len(order)], self.nodes["is_stale"][order] = order, True
            graph.stale_start, graph.stale_count = 0, len(order)

    def inverted_registers(self) -> list[bool]:
        """For each register, whether it stores the complement of the source's."""
        return [bool(phase) for phase in self.nodes["phase"][self.registers]]

    def logic(self) -> "PricedLogic":
        return PricedLogic(self)

    def to_circuit(self) -> Circuit:
        builder, logic = CircuitBuilder(self.inputs), self.logic()
        literals = logic.copy([*logic.roots.values()], builder)
        return builder.build(self.name, map(Output, logic.roots, literals))

    def _gates(self, circuit: Circuit, cares: dict[str, int]) -> list[tuple[int, int, int, int]]:
        """Each node with its kind and operands, after those operands."""
        store = GateStore(self.outputs.stop - 1, has_xor=self.prices.free_mask)
        new = store.include(circuit)
        gates = [(node, LEAF, 0, 0) for node in range(self.outputs.start)]
        for node in store.cone(new[output.literal] for output in circuit.outputs):
            is_xor, a, b = store.gate(node)
            gates.append((node, XOR if is_xor else AND, a, b))
        for node, (name, literal, _) in enumerate(circuit.outputs, self.outputs.start):
            is_hold = node >= self.holds.start and self.prices.free_inhibit
            gates.append((node, HOLD if is_hold else OUTPUT, new[literal], cares.get(name, TRUE)))
        return gates

    def _graph(self, gates: list[tuple[int, int, int, int]]) -> records.Graph:
        numbers, *columns = np.array(gates[::-1]).T
        size = 1 << int(_ROOM * numbers.max() + _LEAST_NODES).bit_length()
        changes, edges = records.Change.zeros(4 * size), records.Edge.zeros(EDGES * size)
        for field, column in zip(("node", "kind", "a", "b"), (numbers, *columns), strict=True):
            changes[field][: len(gates)] = column
        edges["next"] = edges["previous"] = np.arange(EDGES * size)
        quotes, free = records.Quote.zeros(2 * size), np.zeros(size, np.int32)
        quotes[:2] = [*CONSTANT]
        unused = np.setdiff1d(np.arange(size), numbers)[::-1]
        free[: len(unused)] = unused
        prices = records.Prices(**asdict(self.prices), use=DUPLICATOR_GUNS + self.wire)
        return records.Graph(
            nodes=records.Node.zeros(size),
            edges=edges,
            quotes=quotes,
            prices=prices,
            first_output=self.outputs.start,
            first_gate=self.outputs.stop,
            size=size,
            free=free,
            free_count=len(unused),
            changes=changes,
            change_count=len(gates),
            stale=np.zeros(size, np.int32),
            stack=np.zeros(3 * size, np.int32),
            order=np.zeros(size, np.int32),
            share_delays=np.ones(2 * size),
            and_delay=0.5,
            xor_delay=0.5,
        )


class PricedLogic(GateStore):
    """What a Network holds at one moment, as plain lists."""

    def __init__(self, network: Network) -> None:
        super().__init__(len(network.inputs))
        nodes, names = network.nodes, network.output_names
        nodes = nodes[: np.flatnonzero(nodes["kind"]).max() + 1]
        self.inputs, self.prices = network.inputs, network.prices
        self.first_gate = len(network.inputs) + 1
        self.gates = [
            (kind == XOR, a, b) if kind in (AND, XOR) else None
            for kind, a, b in nodes[["kind", "a", "b"]].tolist()
        ]
        self.quotes: list[Quote] = vars(network.graph)["quotes"][: 2 * len(nodes)].tolist()
        self.once: list[float] = nodes["once"].tolist()
        self.phase: list[int] = nodes["phase"].tolist()
        outputs = nodes[network.outputs]
        self.roots: dict[str, int] = dict(zip(names, outputs["a"].tolist(), strict=True))
        self.holds = {names[index] for index in np.flatnonzero(outputs["kind"] == HOLD)}
