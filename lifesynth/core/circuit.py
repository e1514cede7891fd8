"""Boolean logic with named ports. Knows nothing of Life.

Node 0 is the constant false, nodes 1..n are the inputs, and the gates follow, each after its
operands. A *literal* is `2 * node`, plus 1 when negated, so `literal ^ 1` is NOT. OR and XOR are
kept as gates of their own, with operands in their order, so that a form can be built as written.

A clocked circuit is the logic of one tick, with its registers as ports: the last inputs are their
values in this tick, and the last outputs their values in the next. The pins of its memories stand
between the real ports and those.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

from lifesynth.core import limits
from lifesynth.core.equations import Call, Equations, Postfix, Wire, constant
from lifesynth.core.errors import LimitError, Position
from lifesynth.core.interface import Interface
from lifesynth.core.memories import Memory, memory_inputs, memory_outputs
from lifesynth.core.numbers import Bus

FALSE, TRUE = 0, 1


class Op(IntEnum):
    AND = 0
    OR = 1
    XOR = 2


class Gate(NamedTuple):
    op: Op
    a: int
    b: int


class Output(NamedTuple):
    name: str
    literal: int
    dont_care: int = FALSE  # where this literal is true, the output may have either value


class Register(NamedTuple):
    """One bit of state, which takes its next value at the end of every tick."""

    name: str
    initial: bool = False

    @property
    def now(self) -> str:
        """The input that carries its value."""
        return f"{self.name} (now)"

    @property
    def next(self) -> str:
        """The output that decides its next value."""
        return f"{self.name} (next)"


def before_registers(names: Sequence[str], registers: Sequence[Register]) -> tuple[str, ...]:
    return tuple(names[: len(names) - len(registers)])


def check_ports(
    inputs: Sequence[str],
    outputs: Sequence[str],
    registers: Sequence[Register],
    memories: Sequence[Memory] = (),
    in_netlist: bool = False,
) -> None:
    for names, last in (
        (inputs, memory_inputs(memories, in_netlist) + [r.now for r in registers]),
        (outputs, memory_outputs(memories, in_netlist) + [r.next for r in registers]),
    ):
        if len(set(names)) != len(names):
            raise ValueError("two ports have one name")
        if last and list(names[-len(last) :]) != last:
            raise ValueError("the registers must be the last inputs and the last outputs")
    if len({memory.name for memory in memories}) != len(memories):
        raise ValueError("two memories have one name")


def before_pins(names: Sequence[str], pins: Sequence[str], registers: int) -> tuple[str, ...]:
    return tuple(names[: len(names) - len(pins) - registers])


class Coverage(NamedTuple):
    """How much of a source its simulator was seen to agree on."""

    branches: int  # the arms of its `if`, `case` and `?:`
    branches_taken: int
    output_bits: int  # that were 0 or 1 in both, summed over all vectors or ticks
    stored_bits: int  # likewise, of registers and memories


class Provenance(NamedTuple):
    """Where a circuit came from, and how its reading was checked."""

    read_by: str | None = None
    agreed: tuple[str, ...] = ()  # the second opinions, each with how far it was checked
    files: tuple[str, ...] = ()  # every file that was opened for it
    coverage: Coverage | None = None
    interface: Interface = Interface()
    # After `--reset`: gives the circuit as it would start, had its memories held these contents.
    restart: "Callable[[Sequence[Memory]], Circuit] | None" = None


@dataclass(frozen=True)
class Circuit:
    """An output may have the name of the input that it repeats."""

    name: str
    inputs: tuple[str, ...]
    gates: tuple[Gate, ...]
    outputs: tuple[Output, ...]
    positions: Mapping[str, Position] = field(default_factory=dict, compare=False)  # of ports
    warnings: tuple[str, ...] = field(default=(), compare=False)
    buses: Mapping[str, Bus] = field(default_factory=dict, compare=False)  # declared vectors
    provenance: Provenance = field(default=Provenance(), compare=False)
    registers: tuple[Register, ...] = ()
    memories: tuple[Memory, ...] = ()

    def __post_init__(self) -> None:
        check_ports(self.inputs, self.output_names, self.registers, self.memories)
        for node, (_, a, b) in enumerate(self.gates, self.first_gate):
            if not (0 <= a < 2 * node and 0 <= b < 2 * node):
                raise ValueError(f"node {node} comes before its operands")
        end = 2 * (self.first_gate + len(self.gates))
        if not all(0 <= o.literal < end and 0 <= o.dont_care < end for o in self.outputs):
            raise ValueError("an output names no node")
        pins = self.outputs[len(self.output_ports) : len(self.outputs) - len(self.registers)]
        data = {pin for memory in self.memories for pin in memory.data_pins()}
        if any(pin.dont_care != FALSE and pin.name not in data for pin in pins):
            raise ValueError("a memory's address or enable is a don't-care")

    @property
    def is_clocked(self) -> bool:
        return bool(self.registers or self.memories)

    @property
    def first_gate(self) -> int:
        """The node of `gates[0]`."""
        return len(self.inputs) + 1

    @property
    def output_names(self) -> tuple[str, ...]:
        return tuple(output.name for output in self.outputs)

    @cached_property
    def input_ports(self) -> tuple[str, ...]:
        """The inputs that come from no register or memory."""
        return before_pins(self.inputs, memory_inputs(self.memories), len(self.registers))

    @cached_property
    def output_ports(self) -> tuple[str, ...]:
        return before_pins(self.output_names, memory_outputs(self.memories), len(self.registers))

    def node_values(self, columns: Sequence[int], ones: int = 1) -> list[int]:
        """Every node on many vectors at once: bit j of `columns[i]` is input i in vector j.

        `ones` has a bit set for each vector.
        """
        return run_gates(self.gates, [0, *columns], ones)

    def evaluate(self, columns: Sequence[int], ones: int = 1) -> list[tuple[int, int]]:
        """For each output, its values and the vectors on which they matter, as `node_values`."""
        values = self.node_values(columns, ones)

        def value(literal: int) -> int:
            return values[literal >> 1] ^ (ones if literal & 1 else 0)

        return [(value(o.literal), value(o.dont_care ^ 1)) for o in self.outputs]

    def to_sympy(self) -> dict[str, Any]:
        """Each output as a sympy expression, over symbols named after the inputs.

        Don't-cares are left out. Raises LimitError if an output is too large for sympy.
        """
        return self.to_equations().to_sympy()

    def to_equations(self) -> Equations:
        """An equation for each gate, whose wire is its node."""

        def read(literal: int) -> Postfix:
            node = literal >> 1
            wire = self.inputs[node - 1] if 0 < node < self.first_gate else node
            return [wire, Call("not", 1)] if literal & 1 else [wire]

        definitions: dict[Wire, Postfix] = {0: [constant(False)]}
        for node, (op, a, b) in enumerate(self.gates, self.first_gate):
            definitions[node] = [*read(a), *read(b), Call(Op(op).name.lower(), 2)]
        values = {o.name: read(o.literal) for o in self.outputs}
        dont_cares = {o.name: read(o.dont_care) for o in self.outputs}
        return Equations(self.inputs, self.output_names, definitions, dont_cares, values)


def run_gates(gates: Iterable[Gate], values: list[int], ones: int) -> list[int]:
    """Append each gate's value to `values`, which holds those of the nodes before it."""
    for op, a, b in gates:
        x = values[a >> 1] ^ ones if a & 1 else values[a >> 1]
        y = values[b >> 1] ^ ones if b & 1 else values[b >> 1]
        values.append(x & y if op is Op.AND else x | y if op is Op.OR else x ^ y)
    return values


def run_unknowns(
    gates: Iterable[Gate],
    values: Sequence[int],
    unknowns: list[int],
    ones: int,
    forced: Mapping[int, int] | None = None,
) -> list[int]:
    """Three-valued simulation: append, for each gate, the vectors on which its value is unknown.

    `values` is the result of `run_gates`, with any value standing in for an unknown one.
    `forced` makes some gates unknown on more vectors, by their nodes.
    """
    for op, a, b in gates:
        x, y = unknowns[a >> 1], unknowns[b >> 1]
        unknown = x | y
        if unknown and op is not Op.XOR:  # a known operand may decide the gate alone
            for literal, own in (a, x), (b, y):
                unknown &= own | values[literal >> 1] ^ ones * ((literal & 1) ^ (op is Op.OR))
        unknowns.append(unknown | forced.get(len(unknowns), 0) if forced else unknown)
    return unknowns


def transposed(rows: Sequence[int], width: int) -> list[int]:
    """A matrix of bits, turned: bit j of entry i of the result is bit i of `rows[j]`."""
    if not (rows and width):
        return [0] * width
    digits = "".join(f"{row:0{width}b}" for row in reversed(rows))
    return [int(digits[place::width], 2) for place in reversed(range(width))]


def truth_columns(width: int) -> tuple[list[int], int]:
    """`columns` and `ones` for all 2**width vectors: input i is bit i of the vector's number."""
    columns: list[int] = []
    for i in range(width):
        rows = 1 << i
        columns = [column | column << rows for column in columns]
        columns.append(((1 << rows) - 1) << rows)
    return columns, (1 << (1 << width)) - 1


class CircuitBuilder:
    """Builds a Circuit, folding constants and merging equal gates as they come.

    The value of a register `r` is `inputs[r.now]`. Give `build` the outputs `r.next`, last, and
    before them `m.outputs()` for each memory `m`.
    """

    def __init__(
        self,
        inputs: Iterable[str],
        registers: Iterable[Register] = (),
        memories: Iterable[Memory] = (),
    ) -> None:
        self.registers, self.memories = tuple(registers), tuple(memories)
        names = (*inputs, *memory_inputs(self.memories), *(r.now for r in self.registers))
        self.inputs = {name: 2 * node for node, name in enumerate(names, 1)}
        self.gates: list[Gate] = []
        self._first_gate = len(self.inputs) + 1
        self._known: dict[tuple[Op, int, int], int] = {}

    def gate(self, op: Op, a: int, b: int) -> int:
        low, high = (a, b) if a <= b else (b, a)
        if op is Op.XOR:
            if low <= TRUE or low >> 1 == high >> 1:
                return low ^ high
        else:
            absorbing = FALSE if op is Op.AND else TRUE
            if low == absorbing or low == high ^ 1:
                return absorbing
            if low <= TRUE or low == high:
                return high
        literal = self._known.get((op, low, high))
        if literal is None:
            node = self._first_gate + len(self.gates)
            if node > limits.NODES:
                raise LimitError(f"the circuit passes the limit of {limits.NODES:,} nodes")
            literal = self._known[op, low, high] = 2 * node
            self.gates.append(Gate(op, a, b))
        return literal

    def and_(self, a: int, b: int) -> int:
        return self.gate(Op.AND, a, b)

    def or_(self, a: int, b: int) -> int:
        return self.gate(Op.OR, a, b)

    def xor(self, a: int, b: int) -> int:
        return self.gate(Op.XOR, a, b)

    def mux(self, select: int, if_true: int, if_false: int) -> int:
        return self.or_(self.and_(select, if_true), self.and_(select ^ 1, if_false))

    def fold(self, op: Op, literals: Iterable[int]) -> int:
        """`op` over any number of literals, from left to right."""
        result = TRUE if op is Op.AND else FALSE
        for literal in literals:
            result = self.gate(op, result, literal)
        return result

    def include(self, circuit: Circuit, inputs: Sequence[int]) -> list[Output]:
        """Copy `circuit` in, with these literals for its inputs, and give its outputs."""
        new = [FALSE, *inputs]

        def moved(literal: int) -> int:
            return new[literal >> 1] ^ (literal & 1)

        for op, a, b in circuit.gates:
            new.append(self.gate(op, moved(a), moved(b)))
        return [Output(o.name, moved(o.literal), moved(o.dont_care)) for o in circuit.outputs]

    def build(
        self,
        name: str,
        outputs: Iterable[Output],
        positions: Mapping[str, Position] | None = None,
        warnings: Iterable[str] = (),
    ) -> Circuit:
        """The Circuit, without the gates that no output needs. Every input stays a port."""
        outputs = tuple(outputs)
        first = self._first_gate
        needed = bytearray(first + len(self.gates))
        for output in outputs:
            needed[output.literal >> 1] = needed[output.dont_care >> 1] = 1
        for node in range(len(needed) - 1, first - 1, -1):
            if needed[node]:
                _, a, b = self.gates[node - first]
                needed[a >> 1] = needed[b >> 1] = 1
        new = list(range(0, 2 * len(needed), 2))

        def moved(literal: int) -> int:
            return new[literal >> 1] | (literal & 1)

        gates: list[Gate] = []
        for node, (op, a, b) in enumerate(self.gates, first):
            if needed[node]:
                new[node] = 2 * (first + len(gates))
                gates.append(Gate(op, moved(a), moved(b)))
        ports = tuple(Output(o.name, moved(o.literal), moved(o.dont_care)) for o in outputs)
        notes = dict(positions or {}), tuple(warnings)
        logic = name, tuple(self.inputs), tuple(gates), ports
        return Circuit(*logic, *notes, registers=self.registers, memories=self.memories)


def as_toggles(circuit: Circuit) -> Circuit:
    """Combinational logic whose last outputs are true where the registers keep their values."""
    return replace(_against_now(circuit, circuit.registers), registers=(), memories=())


def from_toggles(logic: Circuit, registers: Sequence[Register]) -> Circuit:
    """The clocked circuit of which `logic` is `as_toggles`."""
    return _against_now(logic, registers)


def _against_now(logic: Circuit, registers: Sequence[Register]) -> Circuit:
    """Each register's output compared with its value, which done twice changes nothing."""
    if not registers:
        return logic
    builder = CircuitBuilder(before_registers(logic.inputs, registers), registers)
    outputs = builder.include(logic, list(builder.inputs.values()))
    for i, register in enumerate(registers, len(outputs) - len(registers)):
        same = builder.xor(outputs[i].literal, builder.inputs[register.now]) ^ 1
        outputs[i] = outputs[i]._replace(literal=same)
    built = builder.build(logic.name, outputs)
    return replace(logic, gates=built.gates, outputs=built.outputs, registers=built.registers)
