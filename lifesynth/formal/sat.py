"""SAT solvers, and the encoding of a circuit's gates for them."""

import random
from collections.abc import Iterable, Sequence
from typing import Any, Literal, assert_never

from lifesynth.core.circuit import TRUE, CircuitBuilder, Op, run_gates

_POSSIBILITY_CONFLICTS = 10_000  # for showing that one literal is never true

Vector = Sequence[bool]
Answer = Vector | Literal[True] | None  # a counterexample; True if proved; None if undecided


def new_solver(name: str = "glucose4") -> Any:
    """An empty python-sat solver. Every solver is made here."""
    from pysat.solvers import Solver  # slow to load

    return Solver(name=name)


class Canonical(CircuitBuilder):
    """Writes OR as AND and moves negations out of XOR, so that more equal gates merge."""

    def gate(self, op: Op, a: int, b: int) -> int:
        if op is Op.OR:
            return super().gate(Op.AND, a ^ 1, b ^ 1) ^ 1
        if op is Op.XOR:
            return super().gate(op, a & ~1, b & ~1) ^ ((a ^ b) & 1)
        return super().gate(op, a, b)


def random_columns(width: int, rng: random.Random) -> tuple[list[int], int]:
    """1,024 vectors. A quarter are mostly false and a quarter mostly true, to wake wide gates."""

    def sparse() -> int:
        return rng.getrandbits(256) & rng.getrandbits(256) & rng.getrandbits(256)

    block = (1 << 256) - 1
    columns = [
        rng.getrandbits(512) << 512 | (sparse() ^ block) << 256 | sparse() for _ in range(width)
    ]
    return columns, (1 << 1024) - 1


def gate_clauses(op: Op, z: int, a: int, b: int) -> list[list[int]]:
    """The Tseitin clauses that make the signed variable `z` the gate's value."""
    match op:
        case Op.AND:
            return [[-z, a], [-z, b], [z, -a, -b]]
        case Op.OR:
            return [[z, -a], [z, -b], [-z, a, b]]
        case Op.XOR:
            return [[-z, a, b], [-z, -a, -b], [z, -a, b], [z, a, -b]]
    assert_never(op)


class SatSolver:
    """A SAT solver that learns a growing circuit's gates only as questions reach them."""

    def __init__(self, circuit: CircuitBuilder, name: str = "glucose4") -> None:
        self._gates, self._width = circuit.gates, len(circuit.inputs)
        self._solver = new_solver(name)
        self._variables = {0: 1}  # the SAT variable of each node
        self._solver.add_clause([-1])
        self.conflicts = 0

    def refute(self, literals: Sequence[int], conflicts: int) -> Answer:
        """True if the literals cannot all hold, a vector on which they do, or None."""
        satisfiable = self.solve([self.load(literal) for literal in literals], conflicts)
        if satisfiable:
            return self.vector()
        return None if satisfiable is None else True

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """Whether these signed variables can all hold."""
        if conflicts <= 0:
            return None
        self._solver.conf_budget(conflicts)
        # Told to expect an interrupt, Glucose releases the GIL and leaves Ctrl-C to Python.
        satisfiable = self._solver.solve_limited(assumptions, expect_interrupt=True)
        self.conflicts = self._solver.accum_stats()["conflicts"]
        return None if satisfiable is None else bool(satisfiable)

    def vector(self) -> Vector:
        """The inputs in the solution just found."""
        model = self._solver.get_model()
        variables = (self._variables.get(node, 1) for node in range(1, self._width + 1))
        return [v <= len(model) and model[v - 1] > 0 for v in variables]

    def true_among(self, variables: Iterable[int]) -> set[int]:
        """Those of these signed variables that hold in the solution just found."""
        return {*variables}.intersection(self._solver.get_model())

    def nodes(self) -> list[int]:
        """The inputs and gates that questions have reached so far."""
        return [node for node in self._variables if node > 0]

    def core(self) -> set[int]:
        """The unsatisfiable core: those of the last assumptions that cannot hold together."""
        return set(self._solver.get_core() or ())

    def fresh(self) -> int:
        """A variable that stands for no node."""
        return self._variables.setdefault(-len(self._variables), len(self._variables) + 1)

    def add(self, clause: Sequence[int]) -> None:
        self._solver.add_clause(clause)

    def _signed(self, literal: int) -> int:
        variable = self._variables[literal >> 1]
        return -variable if literal & 1 else variable

    def load(self, literal: int) -> int:
        """Encode the literal's cone, if it is new, and give its signed variable."""
        fresh, stack = [], [literal >> 1]
        while stack:
            node = stack.pop()
            if node not in self._variables:
                self._variables[node] = len(self._variables) + 1
                if node > self._width:
                    gate = self._gates[node - self._width - 1]
                    fresh.append((node, gate))
                    stack += gate.a >> 1, gate.b >> 1
        for node, gate in fresh:
            z, a, b = self._variables[node], self._signed(gate.a), self._signed(gate.b)
            for clause in gate_clauses(gate.op, z, a, b):
                self._solver.add_clause(clause)
        return self._signed(literal)


class Possibility:
    """Tells whether a literal of a growing builder can be true. In doubt, it can."""

    def __init__(self, builder: CircuitBuilder, conflicts: int = _POSSIBILITY_CONFLICTS) -> None:
        self._builder, self._conflicts = builder, conflicts
        self.doubts = 0  # the questions on which the solver gave up
        columns, self._ones = random_columns(len(builder.inputs), random.Random(0))
        self._values = [0, *columns]
        self._solver: SatSolver | None = None

    def __call__(self, literal: int) -> bool:
        if literal <= TRUE:
            return literal == TRUE
        done = len(self._values) - len(self._builder.inputs) - 1
        run_gates(self._builder.gates[done:], self._values, self._ones)
        if self._values[literal >> 1] != self._ones * (literal & 1):
            return True
        self._solver = self._solver or SatSolver(self._builder)
        answer = self._solver.refute([literal], self._conflicts)
        self.doubts += answer is None
        return answer is not True
