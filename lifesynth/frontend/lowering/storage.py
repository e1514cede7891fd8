"""The part of a flat design that its outputs depend on, through any number of flip-flops."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain, islice, starmap

from lifesynth.core.cells import Memory, ReadPort, WritePort
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op
from lifesynth.core.provenance import SourceSignals
from lifesynth.formal.sat import Possibility
from lifesynth.formal.ternary import Trit
from lifesynth.frontend.clocking.machine import THE_CLOCK, SourceMemory, Storage, Write, leaves
from lifesynth.frontend.clocking.resets import ResetFinder
from lifesynth.frontend.lowering.graph import NetBuilder, OpenGraph
from lifesynth.frontend.lowering.memories.whole import add_write
from lifesynth.frontend.lowering.obstacles import obvious_latches, relevant_obstacles
from lifesynth.frontend.lowering.selections import make_latch
from lifesynth.frontend.lowering.ternary import Hazard
from lifesynth.frontend.lowering.wiring import STORED, FlatDesign, StoredBit, Variable, WholeMemory
from lifesynth.frontend.rtlil.modules import ANY, ZERO, BitList


class LiveLogic:
    """The gates and stored bits that the nets `shown` depend on.

    `builder` has the gates, with the stored bits as its last inputs. `trits` has the value of each
    net that is `shown` or `watched`, or controls a stored bit. A watched net makes nothing live.
    """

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
        self._whole = [*{bit.memory.name: bit.memory for bit in self.read.values()}.values()]
        opened = {node: self.builder.inputs[name] for node, name in names.items()}
        self._take(graph.copy_into(self._literals(), self.builder, opened))

    @cached_property
    def _possible(self) -> Callable[[int], bool]:
        return cache(Possibility(self.builder))

    def _literals(self) -> list[int]:
        return [*chain(*self.trits.values()), *(hazard.literal for hazard in self.hazards)]

    def _take(self, copies: Sequence[int]) -> None:
        """Replace the `_literals` by their copies in another graph."""
        literals = iter(copies)
        self.trits = {net: (next(literals), next(literals)) for net in self.trits}
        self.hazards = [hazard._replace(literal=next(literals)) for hazard in self.hazards]

    def _made_latches(
        self, inputs: Mapping[str, int], shown: Sequence[int], watched: list[int]
    ) -> bool:
        """Build the graph, and make latches of the variables whose old values matter.

        Gives whether there were any. Raises for any other obstacle that matters.
        """
        flat = self.flat
        self._nets = NetBuilder(flat, inputs)
        self._build(self._nets, shown, watched)
        graph = self._graph
        stored = {n: flat.stored[o.net] for n, o in graph.obstacles.items() if o.kind == STORED}
        behind = {node: self._rails(self._controls(bit)) for node, bit in stored.items()}
        live = leaves(graph.gates, graph.first, self._rails(shown), behind) if stored else set()
        self._bits = self._in_order({n: bit for n, bit in stored.items() if 2 * n in live})
        nets = [*shown, *(net for bit in self._bits.values() for net in self._controls(bit))]
        rails, variables = self._rails([*dict.fromkeys(nets)]), defaultdict(list)
        for node in graph.cone(rails) if flat.latches else ():
            if (each := graph.obstacles.get(node)) and each.kind == "latch":
                variables[each.src, flat.variable(each.net).wire].append(node)
        latches = obvious_latches(graph, rails, variables.values()) if variables else []
        if not latches and (found := relevant_obstacles(graph, rails)):
            if found[0].kind != "latch":
                raise flat.refusal(found[0], found)
            latches = variables[found[0].src, flat.variable(found[0].net).wire]
        for latch in dict.fromkeys(graph.obstacles[node] for node in latches):
            make_latch(flat, latch)
        return bool(latches)

    def _in_order(self, bits: Mapping[int, StoredBit]) -> dict[int, StoredBit]:
        """Registers and then read ports, each as the outputs first need it, lowest bit first.

        Yosys sorts by name and by line. Its order would let a new name change the whole layout.
        """
        firsts: dict[object, int] = {}
        keys = {}
        for node, bit in sorted(bits.items()):
            if read := bit.read:
                keys[node] = (
                    True,
                    firsts.setdefault((read.memory.name, read.port), node),
                    read.place,
                )
            else:
                variable = bit.variable or self.flat.variable(bit.net)
                keys[node] = False, firsts.setdefault(variable.wire or node, node), variable.place
        return {node: bits[node] for node in sorted(keys, key=keys.__getitem__)}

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
        self.bus_faults = {x: bus for x, bus in self.flat.bus_faults.items() if bus in nets.trits}
        self.trits |= {net: nets.build(net) for net in chain(watched, *self.bus_faults.items())}
        self._graph, literals = nets.untangled(self._literals())
        self._take(literals)

    def _rails(self, nets: Sequence[int]) -> list[int]:
        return [literal for net in nets for literal in self.trits.get(net, ())]

    def _initial(self, bit: StoredBit) -> int:
        return self.flat.initial.get(bit.net, ZERO)

    def _controls(self, bit: StoredBit) -> list[int]:
        if bit.read:
            memory = bit.read.memory
            ports = ([p.clock, *p.address, *p.data, *p.enable] for p in memory.writes)
            return [ZERO, memory.filled, *bit.read.address, *chain(*ports)]
        written = (net for write in bit.writes for net in write)
        return [*written, bit.active, bit.value, self._initial(bit)]

    def _known(self, net: int) -> int:
        """The net's literal as a condition, to which an `x` is false."""
        value, unknown = self.trits[net]
        if unknown == FALSE or not self._possible(self.builder.and_(value, unknown)):
            return value
        return self.builder.and_(value, unknown ^ 1)

    def _stored_x(self, data: int, enable: int) -> int:
        """The literal that is true if the data is `x` while enabled; FALSE if it never is."""
        if (unknown := self.trits[data][1]) == FALSE:
            return FALSE
        stored = self.builder.and_(unknown, self._known(enable))
        return stored if self._possible(stored) else FALSE

    def stores_x(self) -> list[Hazard]:
        """The conditions under which a flip-flop or a memory's write port is given an `x`."""
        ways = [
            (bit.src, [*(write[1:] for write in bit.writes), (bit.value, bit.active)])
            for bit in self.bits.values()
        ]
        ports = (port for memory in self._whole for port in memory.writes)
        ways += ((port.src, [*zip(port.data, port.enable, strict=True)]) for port in ports)
        found = ((self.builder.fold(Op.OR, starmap(self._stored_x, x)), src) for src, x in ways)
        return [Hazard(literal, src, "", True) for literal, src in found if literal]

    def _values(self, nets: BitList) -> tuple[int, ...]:
        return tuple(self.trits[net][0] for net in nets)

    def _clock(self, net: int) -> int:
        return THE_CLOCK if net == ANY else self.trits[net][0]

    def memories(self) -> tuple[SourceMemory, ...]:
        return tuple(map(self._memory, self._whole))

    def _memory(self, whole: WholeMemory) -> SourceMemory:
        bits = {now: bit for now, bit in self.read.items() if bit.memory is whole}
        read_data = {(bit.port, bit.place): now for now, bit in bits.items()}
        addresses = {bit.port: self._values(bit.address) for bit in bits.values()}
        shape = whole.shape
        reads = tuple(
            ReadPort(address, tuple(read_data.get((port, k), FALSE) for k in range(shape.width)))
            for port, address in addresses.items()
        )
        writes: list[tuple[int, WritePort]] = []
        x_writes: list[tuple[int, WritePort]] = []  # the same ports, writing where the data is `x`
        for clock, address, data, enable, _ in whole.writes:
            enables = tuple(map(self._known, enable))
            port = WritePort(self._values(address), self._values(data), enables)
            add_write(self.builder, writes, self._clock(clock), port)
            port = port._replace(data=tuple(map(self._stored_x, data, enable)))
            add_write(self.builder, x_writes, self._clock(clock), port)
        counts = len({*addresses.values()}), len(writes)
        memory = Memory(whole.name, shape.width, shape.address_bits, whole.words(), *counts)
        ports, clocks = tuple(port for _, port in writes), tuple(edge for edge, _ in writes)
        at, unknowns = self.flat.locate(shape.src), tuple(port.data for _, port in x_writes)
        return SourceMemory(memory, at, reads, ports, clocks, unknowns, shape.offset)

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
        logic = Circuit("", tuple(builder.inputs), tuple(builder.gates), ())
        instances = tuple(scope.path.removesuffix(".") for scope in self.flat.scopes[1:])
        memories = {each.name: self.flat.locate(each.shape.src) for each in self._whole}
        return SourceSignals(logic, named.copy, {}, instances, memories)

    def variables(self) -> list[Variable]:
        return [bit.variable or self.flat.variable(bit.net) for bit in self.bits.values()]

    def storage(self) -> list[Storage]:
        """The flip-flops and latches. One whose initial value is `x` or missing starts at 0."""
        storage, blocks, trits = {}, dict[int, list[int]](), self.trits
        for (now, bit), variable in zip(self.bits.items(), self.variables(), strict=True):
            writes = tuple(
                Write(self._clock(clock), trits[data][0], self._known(on), self._stored_x(data, on))
                for clock, data, on in bit.writes
            )
            active, initial = self._known(bit.active), trits[self._initial(bit)] == (TRUE, FALSE)
            level = active, trits[bit.value][0], (active,) * bool(writes and active)
            unknown = self._stored_x(bit.value, bit.active)
            at = self.flat.locate(bit.src)
            storage[now] = Storage(variable.bit, at, now, initial, writes, *level, unknown)
            if bit.tested:
                storage[now] = storage[now]._replace(resets=self._values(bit.under))
                blocks.setdefault(id(bit.tested), []).append(now)
        finder = ResetFinder(self.builder)
        for block in blocks.values():
            tested = self._values(self.bits[block[0]].tested)
            separated = finder.separated([storage[now] for now in block], tested)
            storage.update(zip(block, separated, strict=True))
        self.flat.warnings += finder.warnings
        return [*storage.values()]
