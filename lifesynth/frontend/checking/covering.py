"""Finds vectors that meet goals: by random simulation where that will do, and otherwise by SAT.

This is test pattern generation, as for stuck-at faults. Each solution is cut down to the inputs
that it needs, and filled in at random several times over.
"""

import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op, run_gates, transposed
from lifesynth.core.errors import LifesynthError
from lifesynth.formal.sat import SatSolver, random_columns

Goal = tuple[int, ...]  # literals that must hold together

_CONFLICTS = 1_000  # for one goal
_SOLVER_WORK = 2 * 10**7  # questions times gates, for one list of goals
_QUESTIONS = range(64, 4_096)
_FILL_WORK = 2**23  # fillings of a solution times gates times goals
_FILLINGS = range(3, 33)


class Cover(NamedTuple):
    vectors: list[int]  # bit i is input i
    is_complete: bool  # whether every goal is met, or is proved impossible


def observabilities(builder: CircuitBuilder, sinks: Iterable[int]) -> list[int]:
    """For each node so far, a literal that is true when a sensitised path leads it to a sink."""
    first = len(builder.inputs) + 1
    seen = [FALSE] * (first + len(builder.gates))
    for sink in sinks:
        seen[sink >> 1] = TRUE
    for node in reversed(range(first, len(seen))):
        op, a, b = builder.gates[node - first]
        for own, other in ((a, b), (b, a)) if seen[node] else ():
            passes = TRUE if op is Op.XOR else other ^ (op is Op.OR)
            seen[own >> 1] = builder.or_(seen[own >> 1], builder.and_(seen[node], passes))
    return seen


def literal_columns(builder: CircuitBuilder, vectors: Sequence[int]) -> list[int]:
    """The value of every literal on these vectors, with a bit for each vector."""
    ones, columns = (1 << len(vectors)) - 1, transposed(vectors, len(builder.inputs))
    nodes = run_gates(builder.gates, [0, *columns], ones)
    return [column ^ flip for column in nodes for flip in (0, ones)]


class Coverer:
    """Makes test vectors in which `assumed` is true, and the `fixed` inputs have their values."""

    def __init__(self, builder: CircuitBuilder, assumed: int, fixed: dict[int, bool]) -> None:
        self._builder, self._fixed, self._rng = builder, fixed, random.Random(0)
        self._assumed, self._width = assumed, len(builder.inputs)
        self._found: list[int] = []

    def cover(self, goals: Iterable[Goal]) -> Cover:
        """Vectors for the goals that no earlier vector meets. Earlier goals get the work first."""
        begun = len(self._found)
        left = [goal for goal in dict.fromkeys(goals) if FALSE not in goal]
        left = self._unmet(left, self._found, keep=False)
        columns, ones = random_columns(self._width, self._rng)
        left = self._unmet(left, transposed(columns, ones.bit_length()), keep=True)
        size = len(self._builder.gates) + 1
        questions = clamped(_SOLVER_WORK // size, _QUESTIONS)
        fillings = clamped(_FILL_WORK // (size * len(left) + 1), _FILLINGS)
        solver, is_complete = SatSolver(self._builder), True
        given = [self._assumed, *(2 * place + 3 - bit for place, bit in self._fixed.items())]
        while left and questions > 0:
            solved: list[tuple[Goal, int]] = []
            while left and questions > 0 and len(solved) <= size // 1_000:
                goal, questions = left.pop(0), questions - 1
                answer = solver.refute([*given, *goal], _CONFLICTS)
                is_complete &= answer is not None
                if answer is not None and answer is not True:
                    solved.append((goal, sum(bit << place for place, bit in enumerate(answer))))
            vectors = self._filled(solved, fillings)
            self._found += vectors
            left = self._unmet(left, vectors, keep=False)
        self._audit(solver)
        return Cover(self._found[begun:], is_complete and not left)

    def _unmet(self, goals: list[Goal], vectors: Sequence[int], keep: bool) -> list[Goal]:
        """The goals that no vector meets. With `keep`, two vectors are kept for each other goal."""
        if not (goals and vectors):
            return goals
        vectors = [*map(self._with_fixed, vectors)]
        literals, kept, left = literal_columns(self._builder, vectors), 0, []
        for goal in goals:
            met = literals[self._assumed]
            for literal in goal:
                met &= literals[literal]
            if not met:
                left.append(goal)
            elif keep and (met & kept).bit_count() < 2:
                kept |= met & -met | 1 << met.bit_length() - 1
        self._found += (vector for row, vector in enumerate(vectors) if kept >> row & 1)
        return left

    def _with_fixed(self, vector: int) -> int:
        for place, bit in self._fixed.items():
            vector = vector & ~(1 << place) | bit << place
        return vector

    def _filled(self, solved: Sequence[tuple[Goal, int]], fillings: int) -> list[int]:
        if not solved:
            return []
        literals = literal_columns(self._builder, [vector for _, vector in solved])
        vectors: list[int] = []
        for row, (goal, vector) in enumerate(solved):
            if not all(literals[x] >> row & 1 for x in (self._assumed, *goal)):
                raise _solver_fault()
            needed = self._needed((self._assumed, *goal), literals, row)
            others = (self._rng.getrandbits(self._width) & ~needed for _ in range(fillings))
            vectors += (self._with_fixed(vector & needed | other) for other in others)
        return vectors

    def _needed(self, goal: Goal, literals: Sequence[int], row: int) -> int:
        """A mask of the inputs whose values in that row are enough to meet the goal."""
        first, needed, seen = self._width + 1, 0, {0}
        stack = [literal >> 1 for literal in goal]
        while stack:
            if (node := stack.pop()) in seen:
                continue
            seen.add(node)
            if node < first:
                needed |= 1 << node - 1
                continue
            op, a, b = self._builder.gates[node - first]
            controlling = None if op is Op.XOR else op is Op.OR  # the value that decides alone
            deciding = [x for x in (a, b) if literals[x] >> row & 1 == controlling]
            deciding.sort(key=lambda x: x >> 1 not in seen)
            stack += (x >> 1 for x in deciding[:1] or (a, b))
        return needed

    def _audit(self, solver: SatSolver) -> None:
        """Check that the solver allows what simulation gives: a wrong no would skip goals."""
        vectors = [self._rng.getrandbits(self._width) for _ in range(4)] if solver.nodes() else []
        literals = literal_columns(self._builder, vectors)
        for row in range(len(vectors)):
            seen = [2 * node + (literals[2 * node + 1] >> row & 1) for node in solver.nodes()]
            if solver.refute(seen, _CONFLICTS) is True:
                raise _solver_fault()


def clamped(number: int, allowed: range) -> int:
    return min(max(number, allowed[0]), allowed[-1])


def _solver_fault() -> LifesynthError:
    cause = "lifesynth's SAT solver and its simulator disagree on this design"
    return LifesynthError(cause, hint="This is a fault in lifesynth.")
