"""A design as its source has it: logic around flip-flops and latches, with clocks as inputs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from lifesynth.core.cells import Memory, PinSignals, ReadPort, WritePort
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Gate, Op, cone
from lifesynth.core.errors import Position

THE_CLOCK = -2  # a literal that stands for the design's clock, which need not be an input


class Write(NamedTuple):
    """A clocked write: when `clock` rises and `enable` is true, the bit takes `data`."""

    clock: int
    data: int
    enable: int = TRUE
    unknown: int = FALSE  # where the data is `x`


class Storage(NamedTuple):
    """A flip-flop or a latch. While `active` is true it is `value`, whatever is written.

    Those two model an asynchronous reset, or an open latch. A latch has no writes. Of several
    writes at one moment, the last wins.
    """

    name: str
    at: Position
    now: int  # the input of the logic that is its value
    initial: bool = False
    writes: tuple[Write, ...] = ()
    active: int = FALSE
    value: int = FALSE
    resets: tuple[int, ...] = ()  # a simulator looks at `active` only as one of these rises
    value_unknown: int = FALSE  # where `value` is `x`

    def literals(self) -> list[int]:
        """Every literal that its next value depends on."""
        written = (x for write in self.writes for x in write if x != THE_CLOCK)
        return [*written, self.active, self.value, *self.resets, self.value_unknown]

    def mapped(self, new: Callable[[int], int]) -> "Storage":
        writes = (Write(*(x if x == THE_CLOCK else new(x) for x in w)) for w in self.writes)
        unknown = new(self.value_unknown)
        level = new(self.active), new(self.value), tuple(map(new, self.resets))
        return Storage(self.name, self.at, self.now, self.initial, tuple(writes), *level, unknown)


class SourceMemory(NamedTuple):
    """A memory that is kept whole, and not turned into flip-flops or logic.

    Read ports may share an address; `memory.reads` counts the different addresses. A data bit that
    nothing reads is FALSE.
    """

    memory: Memory
    at: Position
    reads: tuple[ReadPort, ...]
    writes: tuple[WritePort, ...]
    clocks: tuple[int, ...]  # one for each write port
    unknowns: tuple[PinSignals, ...]  # for each write port, where each bit of its data is `x`
    first_row: int = 0  # the source's number for address 0

    def addresses(self) -> list[tuple[int, ...]]:
        return [*dict.fromkeys(port.address for port in self.reads)]

    def read_bits(self) -> list[int]:
        return [x for port in self.reads for x in port.data if x != FALSE]

    def literals(self) -> list[int]:
        """Every literal that the words read depend on."""
        pins = [*self.addresses(), *(pins for port in self.writes for pins in port), self.clocks]
        return [x for each in (*pins, *self.unknowns) for x in each if x != THE_CLOCK]

    def mapped(self, new: Callable[[int], int]) -> "SourceMemory":
        reads = tuple(ReadPort(tuple(map(new, address)), data) for address, data in self.reads)
        return self._replace(
            memory=replace(self.memory, reads=len({port.address for port in reads})),
            reads=reads,
            writes=tuple(port.mapped(new) for port in self.writes),
            clocks=tuple(x if x == THE_CLOCK else new(x) for x in self.clocks),
            unknowns=tuple(tuple(map(new, port)) for port in self.unknowns),
        )


class SourceLogic(NamedTuple):
    """A state machine: combinational logic, and the flip-flops, latches and memories around it.

    The inputs of `logic` are the ports, then the stored bits and the bits read from memories. Its
    outputs are only the output ports, but it also holds the gates that drive the state.
    """

    logic: Circuit
    ports: tuple[str, ...]  # the input ports
    storage: tuple[Storage, ...] = ()
    named_clocks: tuple[str, ...] = ()  # inputs that the source calls clocks
    memories: tuple[SourceMemory, ...] = ()
    outputs_are_chosen: bool = False  # whether `--show` and `--drop` have been applied

    @property
    def has_state(self) -> bool:
        return bool(self.storage or self.memories)

    def clocks(self) -> list[int]:
        """The literal of every edge that writes something."""
        stored = (write.clock for bit in self.storage for write in bit.writes)
        return [*dict.fromkeys([*stored, *(x for each in self.memories for x in each.clocks)])]

    def levels(self) -> list[int]:
        """The literals of every asynchronous control and its value, which need no edge to act."""
        return [x for bit in self.storage for x in (bit.active, bit.value)]

    @classmethod
    def of(cls, circuit: Circuit, file: str) -> "SourceLogic":
        storage = (
            Storage(name, Position(file), now, initial, (Write(THE_CLOCK, data, TRUE, free),))
            for (name, initial), now, data, free in circuit.register_cells
        )
        logic = replace(circuit, outputs=circuit.ports, registers=(), memories=())
        memories = (
            SourceMemory(memory, Position(file), reads, writes, (THE_CLOCK,) * len(writes), free)
            for memory, reads, writes, free in circuit.memory_cells
        )
        return cls(logic, circuit.input_ports, tuple(storage), memories=tuple(memories))

    def substituted(self, builder: CircuitBuilder, new: Callable[[int], int]) -> "SourceLogic":
        """The same machine with its literals mapped by `new` to gates of `builder`."""
        storage = tuple(bit.mapped(new) for bit in self.storage)
        memories = tuple(each.mapped(new) for each in self.memories)
        outputs = tuple(output.mapped(new) for output in self.logic.outputs)
        logic = replace(self.logic, gates=tuple(builder.gates), outputs=outputs)
        return self._replace(logic=logic, storage=storage, memories=memories)

    def literal(self, port: str) -> int:
        return 2 * self.ports.index(port) + 2

    def delayed_resets(self, bit: Storage, clock: int) -> list[int]:
        """The bit's resets that come through gates, if its clock comes straight from a stored bit.

        Gates take time. So such a reset, though it ends as that clock rises, still holds the bit.
        """
        first = self.logic.first_gate
        stored = len(self.ports) < clock >> 1 < first
        return [reset for reset in bit.resets if stored and reset >> 1 >= first]

    def leaves(self, literals: Iterable[int]) -> set[int]:
        """The literals of the ports and stored bits in the cones of these literals."""
        return leaves(self.logic.gates, self.logic.first_gate, literals)

    def ports_in(self, literals: Iterable[int]) -> list[str]:
        found = sorted(leaf >> 1 for leaf in self.leaves(literals))
        return [self.ports[node - 1] for node in found if node <= len(self.ports)]


def leaves(
    gates: Sequence[Gate],
    first: int,
    literals: Iterable[int],
    behind: Mapping[int, Sequence[int]] = MappingProxyType({}),
) -> set[int]:
    """The inputs in the cones of these literals, with the nodes met that are keys of `behind`."""
    nodes = cone(gates, first, (literal for literal in literals if literal != THE_CLOCK), behind)
    return {2 * node for node in nodes if 0 < node < first or node in behind}


class Substitution:
    """Copies logic into a builder on demand, with the literals of `given` replaced by its values.

    An input that `given` leaves out stays as it is.
    """

    def __init__(
        self, gates: Sequence[Gate], first: int, builder: CircuitBuilder, given: Mapping[int, int]
    ) -> None:
        self._gates, self._first, self._builder = gates, first, builder
        self._new = {literal >> 1: new ^ (literal & 1) for literal, new in given.items()}
        self._new[0] = FALSE

    def give(self, literal: int, new: int) -> None:
        """Replace one more node. Nothing that depends on it may have been copied yet."""
        self._new[literal >> 1] = new ^ (literal & 1)

    def __call__(self, literal: int) -> int:
        new, stack = self._new, [literal >> 1]
        while stack:
            node = stack[-1]
            if node in new or node < self._first:
                new.setdefault(stack.pop(), 2 * node)
                continue
            op, a, b = self._gates[node - self._first]
            if (x := new.get(a >> 1)) is None:
                stack.append(a >> 1)
            elif op is not Op.XOR and x ^ (a & 1) == (op is Op.OR):
                new[node] = x ^ (a & 1)
            elif (y := new.get(b >> 1)) is None:
                stack.append(b >> 1)
            else:
                new[node] = self._builder.gate(op, x ^ (a & 1), y ^ (b & 1))
        return new[literal >> 1] ^ (literal & 1)
