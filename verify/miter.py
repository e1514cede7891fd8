"""Whether a Circuit says just what its source's equations do, however many inputs they have.

This audits `CircuitBuilder`, so unlike `formal.equivalence` it must not use it. A sound circuit has
the structure of its equations, which nearly always settles the matter before the SAT solver.
"""

from functools import reduce
from itertools import pairwise
from typing import assert_never

from lifesynth.core.circuit import FALSE, TRUE, Circuit, Op
from lifesynth.core.equations import Equations
from lifesynth.formal.equivalence import Equivalence
from lifesynth.formal.sat import new_solver

_SPELLS, _SPELL_CONFLICTS = 100, 2_000  # Ctrl-C is noticed between spells of solving


def audit(circuit: Circuit, equations: Equations) -> Equivalence:
    """Check that wherever the equations care, the circuit cares too, and agrees."""
    miter = _AuditMiter(len(equations.inputs))
    inputs = {name: 2 * node for node, name in enumerate(equations.inputs, 1)}
    wanted = equations.interpret(inputs.values(), miter.call)
    nodes = [FALSE, *(inputs[name] for name in circuit.inputs)]

    def moved(literal: int) -> int:
        return nodes[literal >> 1] ^ (literal & 1)

    for op, a, b in circuit.gates:
        nodes.append(miter.gate(op, moved(a), moved(b)))
    built = {name: (moved(literal), moved(free)) for name, literal, free in circuit.outputs}
    faults = []
    for name, (value, free) in zip(equations.outputs, wanted, strict=True):
        astray = miter.call("or", [miter.xor(value, built[name][0]), built[name][1]])
        faults.append(miter.and_(astray, free ^ 1))
    return miter.refute(miter.call("or", faults), inputs)


class _AuditMiter:
    """AND and XOR gates, each kept once. Literals are numbered as in a Circuit."""

    def __init__(self, inputs: int) -> None:
        self._first = inputs + 1
        self._gates: dict[tuple[bool, int, int], int] = {}  # is it an XOR, and its operands

    def and_(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        if a in (FALSE, b ^ 1):
            return FALSE
        return b if a in (TRUE, b) else self._gate(False, a, b)

    def xor(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        if a <= TRUE or a | 1 == b | 1:
            return a ^ b
        return self._gate(True, a & ~1, b & ~1) ^ (a ^ b) & 1

    def _gate(self, is_xor: bool, a: int, b: int) -> int:
        return self._gates.setdefault((is_xor, a, b), 2 * (self._first + len(self._gates)))

    def gate(self, op: Op, a: int, b: int) -> int:
        match op:
            case Op.AND:
                return self.and_(a, b)
            case Op.OR:
                return self.and_(a ^ 1, b ^ 1) ^ 1
            case Op.XOR:
                return self.xor(a, b)
        assert_never(op)

    def call(self, function: str, x: list[int]) -> int:
        match function:
            case "and" | "nand" | "not" | "true":
                return reduce(self.and_, x, TRUE) ^ (function in ("nand", "not"))
            case "or" | "nor" | "false":
                return self.call("and", [each ^ 1 for each in x]) ^ (function != "nor")
            case "xor" | "xnor":
                return reduce(self.xor, x, FALSE) ^ (function == "xnor")
            case "implies":
                return self.and_(x[0], x[1] ^ 1) ^ 1
            case "equivalent":
                return self.call("and", [self.xor(a, b) ^ 1 for a, b in pairwise(x)])
            case "ite":
                return self.call("or", [self.and_(x[0], x[1]), self.and_(x[0] ^ 1, x[2])])
        raise ValueError(f"there is no function {function!r}")

    def refute(self, fault: int, inputs: dict[str, int]) -> Equivalence:
        """Look for inputs that make `fault` true. The result is `equal` if there are none."""
        if fault == FALSE:
            return Equivalence(True)

        def signed(literal: int) -> int:
            return ((literal >> 1) + 1) * (-1 if literal & 1 else 1)

        with new_solver() as solver:
            solver.append_formula([[signed(TRUE)], [signed(fault)]])
            for (is_xor, *operands), literal in self._gates.items():
                z, a, b = map(signed, (literal, *operands))
                if is_xor:
                    solver.append_formula([[-z, a, b], [-z, -a, -b], [z, -a, b], [z, a, -b]])
                else:
                    solver.append_formula([[-z, a], [-z, b], [z, -a, -b]])
            for _ in range(_SPELLS):
                solver.conf_budget(_SPELL_CONFLICTS)
                satisfiable = solver.solve_limited(expect_interrupt=True)
                if satisfiable:
                    true = set(solver.get_model())
                    return Equivalence(False, {n: signed(x) in true for n, x in inputs.items()})
                if satisfiable is not None:
                    return Equivalence(True)
        return Equivalence(None)
