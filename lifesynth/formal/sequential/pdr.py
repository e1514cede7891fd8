"""Property-directed reachability (Bradley's IC3, as Eén, Mishchenko and Brayton arrange it).

Frame k holds *cubes*, sets of states, that cannot be reached within k ticks. States that lead to
a bad output are blocked frame by frame, until the initial state is among them or two frames are the
same. That frame is then an invariant, which a second solver checks.
"""

import heapq
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from typing import Literal, NamedTuple

from lifesynth.core.circuit import Circuit, Op
from lifesynth.formal.sat import Canonical, SatSolver, Vector
from lifesynth.formal.sequential.product import Trace, bad_and_next
from lifesynth.formal.tuning import TUNING

StateCube = frozenset[int]  # 2 * register where it is true, plus 1 where it is false


class _ExhaustedError(Exception):
    """The work allowed is spent."""


class _Obligation(NamedTuple):
    """A cube to block. These inputs take all its states into `then`, or to a bad output."""

    cube: StateCube
    inputs: Vector
    then: "_Obligation | None"

    def trace(self) -> Trace:
        trace, link = [self.inputs], self
        while link.then:
            link = link.then
            trace.append(link.inputs)
        return trace


def _initial(cube: StateCube) -> bool:
    return all(literal & 1 for literal in cube)


class _Transition:
    """A solver that holds one tick of the product."""

    def __init__(self, machine: Circuit) -> None:
        builder = Canonical(machine.inputs)
        bad, nexts = bad_and_next(machine, builder.copy(machine))
        any_bad = builder.fold(Op.OR, bad)
        self.solver = solver = SatSolver(builder)
        self.inputs = [solver.load(builder.inputs[name]) for name in machine.input_ports]
        self.now = [
            solver.load(c.now ^ negated) for c in machine.register_cells for negated in (0, 1)
        ]
        self.next = [solver.load(x ^ negated) for x in nexts for negated in (0, 1)]
        self.bad = solver.load(any_bad)
        self.questions = 0

    def outside(self, cube: StateCube) -> list[int]:
        return [-self.now[literal] for literal in sorted(cube)]

    def into(self, cube: StateCube) -> list[int]:
        return [self.next[literal] for literal in sorted(cube)]


class _Pdr:
    def __init__(self, machine: Circuit, conflicts: int) -> None:
        self._machine, self._conflicts = machine, conflicts
        self._questions = conflicts * TUNING.pdr_work // (len(machine.gates) + 300)
        self._frames: list[list[StateCube]] = [[], []]  # each cube is in its last frame only
        self.invariant: list[StateCube] = []  # once it is found
        self._restart()

    def _restart(self) -> None:
        """Start new solvers, since the clauses of past questions slow the old ones down."""
        self._main, self._lifting = _Transition(self._machine), _Transition(self._machine)
        self._switches = [self._main.solver.fresh() for _ in self._frames]
        for switch, cubes in zip(self._switches, self._frames, strict=True):
            for cube in cubes:
                self._main.solver.add([-switch, *self._main.outside(cube)])

    def _ask(self, tick: _Transition, assumed: Sequence[int], clause: Sequence[int] = ()) -> bool:
        """Whether the assumptions can hold, with a clause that lasts for this question alone."""
        solver, before = tick.solver, tick.solver.conflicts
        tick.questions += 1
        self._questions -= 1
        if clause:
            switch = solver.fresh()
            solver.add([-switch, *clause])
            assumed = [switch, *assumed]
        answer = solver.solve(assumed, self._conflicts)
        self._conflicts -= solver.conflicts - before
        if answer is None or self._questions < 0:
            raise _ExhaustedError
        self._vector, self._core = (solver.vector(), set()) if answer else ((), solver.core())
        if clause:
            solver.add([-switch])
        return answer

    def _frame(self, k: int) -> list[int]:
        return self._switches[k:] if k else self._main.now[1::2]

    def _blocked(self, cube: StateCube, k: int) -> StateCube | None:
        """The part of the cube that shows that frame k - 1 cannot enter it; None if it can."""
        if self._main.questions > TUNING.pdr_questions:
            self._restart()
        main = self._main
        if self._ask(main, self._frame(k - 1) + main.into(cube), main.outside(cube)):
            return None
        needed = frozenset(literal for literal in cube if main.next[literal] in self._core)
        return needed | {min(x for x in cube if not x & 1)} if _initial(needed) else needed

    def _lifted(self, then: _Obligation | None) -> _Obligation:
        """The solution just found, widened to the states in which its inputs do the same."""
        tick = self._lifting
        inputs, state = self._vector[: len(tick.inputs)], self._vector[len(tick.inputs) :]
        cube = [2 * register + (not value) for register, value in enumerate(state)]
        assumed = [x if value else -x for x, value in zip(tick.inputs, inputs, strict=True)]
        target = tick.into(then.cube) if then else [tick.bad]
        if not self._ask(tick, assumed + [tick.now[x] for x in cube], [-x for x in target]):
            cube = [literal for literal in cube if tick.now[literal] in self._core]
        return _Obligation(frozenset(cube), inputs, then)

    def _learn(self, cube: StateCube, k: int) -> None:
        for cubes in self._frames[1 : k + 1]:
            cubes[:] = [other for other in cubes if not cube <= other]
        self._frames[k].append(cube)
        self._main.solver.add([-self._switches[k], *self._main.outside(cube)])

    def _generalise(self, cube: StateCube, k: int) -> int:
        """Widen the cube, learn it in the latest frame that it holds in, and give that frame."""
        for literal in sorted(cube):
            if literal in cube and not _initial(wider := cube - {literal}):
                cube = self._blocked(wider, k) or cube
        while k + 1 < len(self._frames) and (later := self._blocked(cube, k + 1)):
            cube, k = later, k + 1
        self._learn(cube, k)
        return k

    def _block(self, goal: _Obligation) -> _Obligation | None:
        """Block the goal in the last frame, or give a chain to it from the initial state.

        Obligations blocked early are tried again later, so a chain may outgrow the frames.
        """
        order, last = count(0, -1), len(self._frames) - 1
        queue = [(last, next(order), goal)]
        while queue:
            k, _, task = heapq.heappop(queue)
            if _initial(task.cube):
                return task
            known = (
                j for j in range(last, k - 1, -1) if any(c <= task.cube for c in self._frames[j])
            )
            if (held := next(known, None)) is None:
                if (cube := self._blocked(task.cube, k)) is None:
                    heapq.heappush(queue, (k - 1, next(order), self._lifted(task)))
                    heapq.heappush(queue, (k, next(order), task))
                    continue
                held = self._generalise(cube, k)
            if held < last:
                heapq.heappush(queue, (held + 1, next(order), task))
        return None

    def _propagate(self) -> list[StateCube] | None:
        """Open a frame, and move cubes on. Gives the invariant if a frame is left empty."""
        self._frames.append([])
        self._switches.append(self._main.solver.fresh())
        for k in range(1, len(self._frames) - 1):
            for cube in list(self._frames[k]):
                if cube in self._frames[k] and (later := self._blocked(cube, k + 1)):
                    self._learn(later, k + 1)
            if not self._frames[k]:
                return [cube for cubes in self._frames[k:] for cube in cubes]
        return None

    def _certify(self, invariant: list[StateCube]) -> bool:
        """Whether the states outside these cubes are an inductive invariant that is safe."""
        tick = _Transition(self._machine)
        for cube in invariant:
            tick.solver.add(tick.outside(cube))
        self._questions += len(invariant) + 1
        escapes = [[tick.bad], *map(tick.into, invariant)]
        return not any(map(_initial, invariant)) and not any(self._ask(tick, e) for e in escapes)

    def search(self) -> Trace | Literal[True] | None:
        with suppress(_ExhaustedError):
            while True:
                while self._ask(self._main, [self._switches[-1], self._main.bad]):
                    if chain := self._block(self._lifted(None)):
                        return chain.trace()
                if (invariant := self._propagate()) is not None:
                    self.invariant = invariant
                    return self._certify(invariant) or None
        return None


def pdr(machine: Circuit, conflicts: int) -> Trace | Literal[True] | None:
    """A trace that makes a bad output true; True if there is none; None if the work ran out."""
    return _Pdr(machine, conflicts).search()


def unreachable_cubes(machine: Circuit, conflicts: int) -> list[StateCube]:
    """Cubes that are never reached, and cover all states that can make a bad output true.

    The list is empty unless that is proved.
    """
    search = _Pdr(machine, conflicts)
    return search.invariant if search.search() is True else []
