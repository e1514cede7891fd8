"""The part of a flat design that its outputs depend on, through any number of flip-flops."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain, islice

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op
from lifesynth.core.provenance import SourceSignals
from lifesynth.formal.sat import Possibility
from lifesynth.formal.ternary import Trit
from lifesynth.frontend.clocking.machine import THE_CLOCK, SourceMemory, Storage, Write, leaves
from lifesynth.frontend.clocking.resets import ResetFinder
from lifesynth.frontend.lowering.graph import NetBuilder, OpenGraph
from lifesynth.frontend.lowering.memories.whole import nets_behind, source_memories
from lifesynth.frontend.lowering.obstacles import in_the_way, plain_latches
from lifesynth.frontend.lowering.selections import make_latch
from lifesynth.frontend.lowering.ternary import Hazard
from lifesynth.frontend.lowering.wiring import STORED, FlatDesign, StoredBit, Variable
from lifesynth.frontend.rtlil.modules import ANY, ZERO


class LiveLogic:
    """`builder` has the gates, with the stored bits as its last inputs. `trits` has the nets
    `shown` and `watched`, and those that control the stored bits. Only `shown` nets make a
    bit live or an obstacle matter."""

    def __init__(
        self, flat: FlatDesign, inputs: Mapping[str, int], shown: Sequence[int], watched: list[int]
    ) -> None:
        self.flat, self._graph = flat, OpenGraph(inputs)
        self.trits: dict[int, Trit] = {}
        self.hazards: list[Hazard] = []
        self._bits: dict[int, StoredBit] = {}  # by node of the graph
        while self._made_latches(inputs, shown, watched):
            pass
        graph, names = self._graph, {node: f"stored {node}" for node in self._bits}
        self.builder = CircuitBuilder([*inputs, *names.values()])
        bits = {self.builder.inputs[names[node]]: bit for node, bit in self._bits.items()}
        self.bits = {now: bit for now, bit in bits.items() if not bit.read}
        self.read = {now: bit.read for now, bit in bits.items() if bit.read}
        opened = {node: self.builder.inputs[name] for node, name in names.items()}
        wanted = [*_rails(self.trits), *(hazard.literal for hazard in self.hazards)]
        self._take(iter(graph.copy_into(wanted, self.builder, opened)))

    @cached_property
    def _possible(self) -> Callable[[int], bool]:
        return cache(Possibility(self.builder))

    def _take(self, literals: Iterator[int]) -> None:
        self.trits = {net: (next(literals), next(literals)) for net in self.trits}
        self.hazards = [hazard._replace(literal=next(literals)) for hazard in self.hazards]

    def _made_latches(
        self, inputs: Mapping[str, int], shown: Sequence[int], watched: list[int]
    ) -> bool:
        """A variable is no latch until its old value is seen to matter. Raises for any other
        obstacle that does."""
        flat = self.flat
        self._nets = NetBuilder(flat, inputs)
        self._build(self._nets, shown, watched)
        graph = self._graph
        stored = {n: flat.stored[o.net] for n, o in graph.obstacles.items() if o.kind == STORED}
        behind = {node: self._rails(self._controls(bit)) for node, bit in stored.items()}
        live = leaves(graph.gates, graph.first, self._rails(shown), behind) if stored else set()
        order = sorted(stored, key=lambda node: (stored[node].net, graph.obstacles[node].net))
        order.sort(key=lambda node: bool(stored[node].read))
        self._bits = {node: stored[node] for node in order if 2 * node in live}
        nets = [*shown, *(net for bit in self._bits.values() for net in self._controls(bit))]
        rails, variables = self._rails([*dict.fromkeys(nets)]), defaultdict(list)
        for node in graph.cone(rails) if flat.latches else ():
            if (each := graph.obstacles.get(node)) and each.kind == "latch":
                variables[each.src, flat.variable(each.net).wire].append(node)
        latches = plain_latches(graph, rails, variables.values()) if variables else []
        if not latches and (found := in_the_way(graph, rails)):
            if found[0].kind != "latch":
                raise flat.refusal(found[0], found)
            latches = variables[found[0].src, flat.variable(found[0].net).wire]
        for latch in dict.fromkeys(graph.obstacles[node] for node in latches):
            make_latch(flat, latch)
        return bool(latches)

    def _build(self, nets: NetBuilder, shown: Sequence[int], watched: list[int]) -> None:
        self.trits = {}
        pending, done, hazards = list(shown), 0, nets.logic.hazards
        while pending:
            self.trits |= {net: nets.build(net) for net in pending if net not in self.trits}
            new = [*islice(nets.graph.obstacles.values(), done, None)]
            done += len(new)
            bits = (self.flat.stored[each.net] for each in new if each.kind == STORED)
            pending = [net for bit in bits for net in (*self._controls(bit), *bit.tested)]
        self.hazards = list(hazards)
        self.doubts = {net: bus for net, bus in self.flat.doubts.items() if bus in nets.trits}
        self.trits |= {net: nets.build(net) for net in (*watched, *chain(*self.doubts.items()))}
        wanted = [*_rails(self.trits), *(hazard.literal for hazard in self.hazards)]
        self._graph, literals = nets.untangled(wanted)
        self._take(iter(literals))

    def _rails(self, nets: Sequence[int]) -> list[int]:
        return [literal for net in nets for literal in self.trits.get(net, ())]

    def _initial(self, bit: StoredBit) -> int:
        return self.flat.initial.get(bit.net, ZERO)

    def _controls(self, bit: StoredBit) -> list[int]:
        if bit.read:
            return nets_behind(bit.read)
        written = (net for write in bit.writes for net in write)
        return [*written, bit.active, bit.value, self._initial(bit)]

    def _known(self, net: int) -> int:
        """As a condition: an `x` is false."""
        value, unknown = self.trits[net]
        if unknown == FALSE or not self._possible(self.builder.and_(value, unknown)):
            return value
        return self.builder.and_(value, unknown ^ 1)

    def _stored_x(self, data: int, enable: int) -> int:
        """Where the data is `x` while it is enabled; just FALSE if that can never be."""
        if (unknown := self.trits[data][1]) == FALSE:
            return FALSE
        stored = self.builder.and_(unknown, self._known(enable))
        return stored if self._possible(stored) else FALSE

    def stores_x(self, bit: StoredBit) -> int:
        """Where the bit may be given an `x`."""
        ways = (*bit.writes, (ZERO, bit.value, bit.active))
        return self.builder.fold(Op.OR, (self._stored_x(data, enable) for _, data, enable in ways))

    def memories(self) -> tuple[SourceMemory, ...]:
        return source_memories(
            self.flat, self.builder, self.read, self.trits, self._known, self._stored_x
        )

    def stored_bits(self) -> list[StoredBit]:
        """For `stores_x`: the flip-flops, and one that stands for each write port of a memory."""
        memories = {bit.memory.name: bit.memory for bit in self.read.values()}
        ports = (port for memory in memories.values() for port in memory.writes)
        return [*self.bits.values()] + [
            StoredBit(ZERO, p.src, [(p.clock, *x) for x in zip(p.data, p.enable, strict=True)])
            for p in ports
        ]

    def signals(self) -> SourceSignals:
        """The nets that have names, as functions of this builder's inputs."""
        origins = self.flat.origins(self._nets.trits)
        graph, literals = self._nets.untangled([self._nets.trits[net][0] for net in origins])
        builder = CircuitBuilder(self.builder.inputs)
        values = {id(bit): builder.inputs[f"stored {node}"] for node, bit in self._bits.items()}
        opened = {
            node: values.get(id(self.flat.stored[each.net]), FALSE)
            for node, each in graph.obstacles.items()
            if each.kind == STORED
        }
        named = [*zip(graph.copy_into(literals, builder, opened), origins.values(), strict=True)]
        return SourceSignals(
            Circuit("", tuple(builder.inputs), tuple(builder.gates), ()), named.copy
        )

    def variables(self) -> list[Variable]:
        return [bit.variable or self.flat.variable(bit.net) for bit in self.bits.values()]

    def storage(self) -> list[Storage]:
        """A bit whose initial value is `x` starts at 0, like one that has none."""
        storage, blocks, trits = {}, dict[int, list[int]](), self.trits
        for (now, bit), variable in zip(self.bits.items(), self.variables(), strict=True):
            writes = tuple(
                Write(
                    THE_CLOCK if clock == ANY else trits[clock][0],
                    trits[d][0],
                    self._known(e),
                    self._stored_x(d, e),
                )
                for clock, d, e in bit.writes
            )
            active, initial = self._known(bit.active), trits[self._initial(bit)] == (TRUE, FALSE)
            level = active, trits[bit.value][0], (active,) * bool(writes and active)
            unknown = self._stored_x(bit.value, bit.active)
            at = self.flat.locate(bit.src)
            storage[now] = Storage(variable.bit, at, now, initial, writes, *level, unknown)
            if bit.tested:
                under = tuple(trits[net][0] for net in bit.under)
                storage[now] = storage[now]._replace(resets=under)
                blocks.setdefault(id(bit.tested), []).append(now)
        finder = ResetFinder(self.builder)
        for block in blocks.values():
            tested = [trits[net][0] for net in self.bits[block[0]].tested]
            separated = finder.separated([storage[now] for now in block], tested)
            storage.update(zip(block, separated, strict=True))
        self.flat.warnings += finder.warnings
        return [*storage.values()]


def _rails(trits: Mapping[int, Trit]) -> Iterator[int]:
    return (literal for trit in trits.values() for literal in trit)
