"""Three-valued logic, over 0, 1 and `x`: simulated on many vectors at once, or built as gates.

As gates, a *trit* is two literals: its value, and whether it is `x`. Where it is `x` the value may
be anything, so each operator picks the one that takes the fewest gates.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Gate, Op, Output

Trit = tuple[int, int]
Trits = Sequence[Trit]  # lowest first
LOW: Trit = (FALSE, FALSE)
HIGH: Trit = (TRUE, FALSE)
UNKNOWN: Trit = (FALSE, TRUE)


def inverted(a: Trit) -> Trit:
    return a[0] ^ 1, a[1]


def values(word: Trits) -> list[int]:
    return [value for value, _ in word]


class Ternary:
    """The operators on trits, which build their gates in `builder`."""

    def __init__(self, builder: CircuitBuilder) -> None:
        self.builder = builder

    def any_unknown(self, word: Iterable[Trit]) -> int:
        return self.builder.fold(Op.OR, dict.fromkeys(unknown for _, unknown in word if unknown))

    def and_(self, a: Trit, b: Trit) -> Trit:
        return self._decided(Op.AND, a, b)

    def or_(self, a: Trit, b: Trit) -> Trit:
        return self._decided(Op.OR, a, b)

    def _decided(self, op: Op, a: Trit, b: Trit) -> Trit:
        """An AND, which a known 0 decides, or an OR, which a known 1 decides."""
        builder = self.builder
        value = builder.gate(op, a[0], b[0])
        if not (a[1] or b[1]):
            return value, FALSE
        undecided = [builder.or_(v ^ (op is Op.OR), unknown) for v, unknown in (a, b)]
        return value, builder.fold(Op.AND, [builder.or_(a[1], b[1]), *undecided])

    def xor(self, a: Trit, b: Trit) -> Trit:
        return self.builder.xor(a[0], b[0]), (a[1] or b[1]) and self.builder.or_(a[1], b[1])

    def every(self, word: Iterable[Trit]) -> Trit:
        return reduce(self.and_, word, HIGH)

    def some(self, word: Iterable[Trit]) -> Trit:
        return reduce(self.or_, word, LOW)

    def parity(self, word: Trits) -> Trit:
        return self.builder.fold(Op.XOR, values(word)), self.any_unknown(word)

    def identical(self, a: Trit, b: Trit) -> int:
        """Verilog's `===`, to which `x` is a value like the others."""
        builder = self.builder
        same = builder.xor(a[0], b[0]) ^ 1
        if not (a[1] or b[1]):
            return same
        return builder.choose(builder.or_(a[1], b[1]), builder.and_(a[1], b[1]), same)

    def pick(self, select: int, if_true: Trit, if_false: Trit) -> Trit:
        """A multiplexer whose select is a plain literal, and so never `x`."""
        unknown = self.builder.choose(select, if_true[1], if_false[1])
        if TRUE in (if_true[1], if_false[1]):
            return (if_false if if_true[1] == TRUE else if_true)[0], unknown
        return self.builder.choose(select, if_true[0], if_false[0]), unknown

    def mux(self, select: Trit, if_true: Trit, if_false: Trit) -> Trit:
        """Verilog's `?:`. If the select is `x`, it gives what both sides agree on."""
        value, unknown = self.pick(select[0], if_true, if_false)
        if select[1]:
            differ = self.builder.or_(*self.xor(if_true, if_false))
            unknown = self.builder.choose(select[1], differ, unknown)
        return value, unknown

    def spoiled(self, word: Iterable[Trit], where: int) -> list[Trit]:
        """The word, turned to all `x` where that literal is true."""
        return [(value, self.builder.or_(unknown, where)) for value, unknown in word]

    def look_up(self, table: dict[int, Trits], address: Trits, width: int) -> list[Trit]:
        """The word at an address, or `x` if the table has none there."""
        missing = [UNKNOWN] * width
        for select, _ in address:
            halves = {
                row >> 1: (table.get(row | 1, missing), table.get(row & ~1, missing))
                for row in table
            }
            table = {
                row: [self.pick(select, *pair) for pair in zip(*both, strict=True)]
                for row, both in halves.items()
            }
        return self.spoiled(table.get(0, missing), self.any_unknown(address))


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


def with_unknowns(circuit: Circuit) -> Circuit:
    """The circuit, with each output a don't-care wherever a stored don't-care may reach it.

    It must have no memories. Each register gains a twin that marks it as unknown. An output left to
    matter has its value whatever was stored. The converse is not so: `x ^ x` is unknown.
    """
    twins = [Register(f"{register.name} (unknown)") for register in circuit.registers]
    builder = CircuitBuilder(circuit.input_ports, (*circuit.registers, *twins))
    logic, trits = Ternary(builder), [LOW, *((builder.inputs[x], FALSE) for x in circuit.inputs)]
    for cell, twin in zip(circuit.register_cells, twins, strict=True):
        trits[cell.now >> 1] = builder.inputs[cell.register.now], builder.inputs[twin.now]

    def trit(literal: int) -> Trit:
        return inverted(trits[literal >> 1]) if literal & 1 else trits[literal >> 1]

    def free(literal: int, dont_care: int) -> int:
        return builder.fold(Op.OR, (trit(literal)[1], *reversed(trit(dont_care))))

    operators = {Op.AND: logic.and_, Op.OR: logic.or_, Op.XOR: logic.xor}
    for op, a, b in circuit.gates:
        trits.append(operators[op](trit(a), trit(b)))
    ports = [Output(name, trit(x)[0], free(x, dont_care)) for name, x, dont_care in circuit.ports]
    nexts = [trit(cell.next)[0] for cell in circuit.register_cells]
    nexts += (free(cell.next, cell.dont_care) for cell in circuit.register_cells)
    return builder.build(circuit.name, ports + builder.next_values(nexts))
