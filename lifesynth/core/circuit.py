"""Boolean logic with named ports. Knows nothing of Life.

Node 0 is the constant false, nodes 1..n are the inputs, and the gates follow, each after its
operands. A *literal* is `2 * node`, plus 1 when negated, so `literal ^ 1` is NOT. OR and XOR are
kept as gates of their own, with operands in their order, so that a form can be built as written.

A clocked circuit is the logic of one tick around its register and memory cells. `inputs` and
`outputs` also list the pins of those cells, as `core.cells` describes.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

from lifesynth.core import limits
from lifesynth.core.cells import (
    DisplayCell,
    Memory,
    MemoryCell,
    PortView,
    Register,
    RegisterCell,
    memory_cell,
)
from lifesynth.core.equations import Call, Equations, Postfix, Wire, constant
from lifesynth.core.errors import LimitError, Position
from lifesynth.core.numbers import Bus
from lifesynth.core.provenance import Provenance

FALSE, TRUE = 0, 1
LiteralMap = Callable[[int], int]  # from the literals of one circuit to those of another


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

    def mapped(self, new: LiteralMap) -> "Output":
        return Output(self.name, new(self.literal), new(self.dont_care))


@dataclass(frozen=True)
class Circuit:
    """A design's logic. An output may have the name of the input that it repeats."""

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
    displays: tuple[DisplayCell, ...] = ()

    def __post_init__(self) -> None:
        self._view.check(self.inputs, self.output_names)
        for node, (_, a, b) in enumerate(self.gates, self.first_gate):
            if not (0 <= a < 2 * node and 0 <= b < 2 * node):
                raise ValueError(f"node {node} comes before its operands")
        end = 2 * (self.first_gate + len(self.gates))
        if not all(0 <= o.literal < end and 0 <= o.dont_care < end for o in self.outputs):
            raise ValueError("an output names no node")
        exact = {pin for memory in self.memories for pin in memory.outputs()}
        exact.difference_update(*(memory.data_pins() for memory in self.memories))
        if exact and any(o.dont_care != FALSE and o.name in exact for o in self.outputs):
            raise ValueError("a memory's address or enable is a don't-care")

    @cached_property
    def _view(self) -> PortView:
        return PortView(self.registers, self.memories)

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
        return self._view.own_inputs(self.inputs)

    @cached_property
    def ports(self) -> tuple[Output, ...]:
        """The outputs that go to no register or memory."""
        return self._view.own_outputs(self.outputs)

    @cached_property
    def output_ports(self) -> tuple[str, ...]:
        return tuple(port.name for port in self.ports)

    @cached_property
    def literals(self) -> Mapping[str, int]:
        """The literal of each input."""
        return {name: 2 * node for node, name in enumerate(self.inputs, 1)}

    @cached_property
    def register_cells(self) -> tuple[RegisterCell, ...]:
        pins = {output.name: output[1:] for output in self.outputs}
        return tuple(RegisterCell(r, self.literals[r.now], *pins[r.next]) for r in self.registers)

    @cached_property
    def memory_cells(self) -> tuple[MemoryCell, ...]:
        if not self.memories:
            return ()
        values = {**self.literals, **{output.name: output.literal for output in self.outputs}}
        free = values | {output.name: output.dont_care for output in self.outputs}
        return tuple(
            memory_cell(memory, values, False)._replace(
                dont_cares=tuple(port.data for port in memory_cell(memory, free, False).writes)
            )
            for memory in self.memories
        )

    @property
    def stores_dont_cares(self) -> bool:
        written = (free for cell in self.memory_cells for free in cell.dont_cares)
        return any(cell.dont_care for cell in self.register_cells) or any(map(any, written))

    def cone(self, literals: Iterable[int], *, across_ticks: bool = False) -> set[int]:
        """The nodes that these literals depend on, in this tick or also through the registers."""
        behind = {c.now >> 1: (c.next,) for c in self.register_cells} if across_ticks else {}
        return cone(self.gates, self.first_gate, literals, behind)

    def node_values(self, columns: Sequence[int], ones: int = 1) -> list[int]:
        """Simulate many vectors at once: bit j of `columns[i]` is input i in vector j.

        `ones` has a bit set for each vector. The result has each node's values in the same form.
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
        """The circuit as one equation for each gate, with the node numbers as wires."""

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


def literal_map(nodes: Sequence[int] | Mapping[int, int]) -> LiteralMap:
    """The map that takes each node to its entry in `nodes`, which may still be filled in."""
    return lambda literal: nodes[literal >> 1] ^ (literal & 1)


def cone(
    gates: Sequence[Gate],
    first_gate: int,
    literals: Iterable[int],
    behind: Mapping[int, Sequence[int]] = MappingProxyType({}),
) -> set[int]:
    """The nodes that these literals depend on. `behind` gives literals to follow from a node."""
    seen: set[int] = set()
    stack = [literal >> 1 for literal in literals]
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            if node in behind:
                stack += (literal >> 1 for literal in behind[node])
            elif node >= first_gate:
                _, a, b = gates[node - first_gate]
                stack += a >> 1, b >> 1
    return seen


def run_gates(gates: Iterable[Gate], values: list[int], ones: int) -> list[int]:
    """Append each gate's value to `values`, which holds those of the nodes before it."""
    and_, or_ = Op.AND, Op.OR  # an enum's members are slow to look up
    for op, a, b in gates:
        x = values[a >> 1] ^ ones if a & 1 else values[a >> 1]
        y = values[b >> 1] ^ ones if b & 1 else values[b >> 1]
        values.append(x & y if op is and_ else x | y if op is or_ else x ^ y)
    return values


def transposed(rows: Sequence[int], width: int) -> list[int]:
    """Transpose a matrix of bits: bit j of entry i of the result is bit i of `rows[j]`."""
    if not (rows and width):
        return [0] * width
    digits = "".join(f"{row:0{width}b}" for row in reversed(rows))
    return [int(digits[place::width], 2) for place in reversed(range(width))]


def truth_columns(width: int) -> tuple[list[int], int]:
    """The input columns and `ones` for all 2**width vectors. Input i is bit i of the row."""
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
        names = (*inputs, *PortView(self.registers, self.memories).inputs)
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
        """Combine any number of literals with `op`, from left to right."""
        result = TRUE if op is Op.AND else FALSE
        for literal in literals:
            result = self.gate(op, result, literal)
        return result

    def choose(self, select: int, if_true: int, if_false: int) -> int:
        """A multiplexer, reduced to one gate or none where the operands allow it."""
        if select <= TRUE or if_true == if_false:
            return if_true if select else if_false
        if if_true == if_false ^ 1:
            return self.xor(select, if_false)
        if if_true in (TRUE, select):
            return self.or_(select, if_false)
        if if_false in (TRUE, select ^ 1):
            return self.or_(select ^ 1, if_true)
        return self.mux(select, if_true, if_false)

    def copy(self, circuit: Circuit, inputs: Iterable[int] | None = None) -> LiteralMap:
        """Copy the gates in. Their inputs are these literals, or else are matched by name."""
        new = [FALSE, *(map(self.inputs.__getitem__, circuit.inputs) if inputs is None else inputs)]
        for op, a, b in circuit.gates:
            new.append(self.gate(op, new[a >> 1] ^ (a & 1), new[b >> 1] ^ (b & 1)))
        return literal_map(new)

    def include(self, circuit: Circuit, inputs: Iterable[int] | None = None) -> list[Output]:
        """Copy `circuit` in as `copy` does, and give its outputs."""
        moved = self.copy(circuit, inputs)
        return [output.mapped(moved) for output in circuit.outputs]

    def next_values(self, literals: Iterable[int]) -> list[Output]:
        """The outputs that give this builder's registers these next values."""
        return [Output(r.next, x) for r, x in zip(self.registers, literals, strict=True)]

    def rebuild(self, original: Circuit, outputs: Iterable[Output]) -> Circuit:
        """Build a Circuit that keeps the name, displays and source details of `original`."""
        built = self.build(original.name, outputs)
        parts = ("inputs", "gates", "outputs", "registers", "memories")
        return replace(original, **{part: getattr(built, part) for part in parts})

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
        needed = cone(self.gates, first, (x for output in outputs for x in output[1:]))
        new = list(range(0, 2 * (first + len(self.gates)), 2))
        gates: list[Gate] = []
        for node, (op, a, b) in enumerate(self.gates, first):
            if node in needed:
                new[node] = 2 * (first + len(gates))
                gates.append(Gate(op, new[a >> 1] | (a & 1), new[b >> 1] | (b & 1)))
        ports = tuple(output.mapped(literal_map(new)) for output in outputs)
        return Circuit(
            name,
            tuple(self.inputs),
            tuple(gates),
            ports,
            dict(positions or {}),
            tuple(warnings),
            registers=self.registers,
            memories=self.memories,
        )


def with_toggles(circuit: Circuit) -> Circuit:
    """The circuit with each register's next value replaced by whether it equals its present one.

    That turns next values into hold signals, and hold signals back into next values.
    """
    if not circuit.registers:
        return circuit
    builder = CircuitBuilder(circuit.input_ports, circuit.registers, circuit.memories)
    outputs = {output.name: output for output in builder.include(circuit)}
    for register in circuit.registers:
        output = outputs[register.next]
        same = builder.xor(output.literal, builder.inputs[register.now]) ^ 1
        outputs[register.next] = output._replace(literal=same)
    return builder.rebuild(circuit, outputs.values())
