"""Whether two circuits compute the same outputs: yes, no with a counterexample, or undecided.

Both go into one *miter*, whose outputs are true just where the two differ. A narrow miter is
settled by its truth table. A wide one is *swept*: nodes that agree on random vectors are proved
equal by SAT and merged, inputs first, so that each proof is local and arithmetic stays tractable.
Work is counted in conflicts, never by the clock, so the answer is the same on every machine.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from lifesynth.core.circuit import FALSE, Circuit, Op, Output, run_gates, truth_columns
from lifesynth.formal.sat import Answer, Canonical, SatSolver, Vector, random_columns


@dataclass(frozen=True)
class EquivalenceTuning:
    """Settings that decide how soon an answer comes, or whether one does; never which."""

    conflicts: int = 2_000_000  # of the SAT solvers in all, unless the caller says otherwise
    table_work: int = 2**32  # gates times vectors, up to which a truth table is quicker than SAT
    table_bits: int = 2**29  # held in memory at once
    pair_conflicts: tuple[int, ...] = (300, 10_000)  # for a pair of nodes, in successive sweeps
    refining_work: int = 20_000_000  # gate evaluations that a sweep may spend on refining classes
    neighbours: int = 63  # vectors one flip away from a counterexample, simulated with it
    # CaDiCaL is deaf to signals, so it works in spells of well under a second.
    spell_work: int = 4_000_000  # conflicts times gates
    shortest_spell: int = 50  # conflicts
    longest_spell: int = 2_000


_TUNING = EquivalenceTuning()
CONFLICTS = _TUNING.conflicts


@dataclass(frozen=True)
class Equivalence:
    """The result of comparing two combinational circuits."""

    equal: bool | None  # None if the budget ran out
    counterexample: dict[str, bool] | None = None  # a value for every input, if they differ


def compare(spec: Circuit, candidate: Circuit, conflicts: int = CONFLICTS) -> Equivalence:
    """Compare each output of `spec`, where it matters, with the candidate's of the same name.

    Inputs are matched by name too. `conflicts` bounds the SAT solver's work.
    """
    miter = _miter(spec, candidate)
    answer = decide(miter, conflicts)
    if answer is None or answer is True:
        return Equivalence(answer)
    return Equivalence(False, dict(zip(miter.inputs, answer, strict=True)))


def require_outputs(wanted: Iterable[str], offered: Iterable[str]) -> None:
    if missing := set(wanted) - set(offered):
        raise ValueError(f"the candidate lacks the outputs {sorted(missing)}")


def _miter(spec: Circuit, candidate: Circuit) -> Circuit:
    require_outputs(spec.output_names, candidate.output_names)
    builder = Canonical(dict.fromkeys(spec.inputs + candidate.inputs))
    wanted, built = (builder.include(circuit) for circuit in (spec, candidate))
    literals = {output.name: output.literal for output in built}
    differences = [
        Output(name, builder.and_(builder.xor(literal, literals[name]), dont_care ^ 1))
        for name, literal, dont_care in wanted
    ]
    return builder.build(spec.name, differences)


def _is_zero(miter: Circuit) -> bool:
    return all(output.literal == FALSE for output in miter.outputs)


def decide(miter: Circuit, conflicts: int) -> Answer:
    """Whether every output is always false."""
    if _is_zero(miter):
        return True
    if (len(miter.gates) + 64) << len(miter.inputs) <= _TUNING.table_work:
        for columns, ones in _table_blocks(miter):
            if (vector := _witness(miter, columns, ones)) is not None:
                return vector
        return True
    rng = random.Random(0)
    for allowance in _TUNING.pair_conflicts:
        columns, ones = random_columns(len(miter.inputs), rng)
        if (vector := _witness(miter, columns, ones)) is not None:
            return vector
        sweep = _Sweep(miter.inputs, columns, ones, rng, conflicts // 3, allowance)
        miter = sweep.build(miter.name, sweep.include(miter, list(sweep.inputs.values())))
        conflicts -= sweep.solver.conflicts
        if _is_zero(miter):
            return True
    return _solve(miter, conflicts)


def _solve(miter: Circuit, conflicts: int) -> Answer:
    """Put what sweeping has left to the stronger solver, all outputs at once."""
    builder = Canonical(miter.inputs)
    outputs = builder.include(miter)
    any_differs = builder.fold(Op.OR, (output.literal for output in outputs))
    solver = SatSolver(builder, "cadical153")
    spell = _TUNING.spell_work // (len(builder.gates) + 1)
    spell = min(max(spell, _TUNING.shortest_spell), _TUNING.longest_spell)
    # In the main thread, CaDiCaL would answer Ctrl-C with a long jump, which can deadlock.
    with ThreadPoolExecutor(1) as thread:
        for left in range(conflicts, 0, -spell):
            answer = thread.submit(solver.refute, [any_differs], min(spell, left)).result()
            if answer is not None:
                return answer
    return None


def _table_blocks(miter: Circuit) -> Iterator[tuple[list[int], int]]:
    """The truth table's columns, a block of rows at a time."""
    width = len(miter.inputs)
    low = min(width, 16, (_TUNING.table_bits // (len(miter.gates) + 1)).bit_length())
    columns, ones = truth_columns(low)
    for high in range(1 << (width - low)):
        yield columns + [ones * (high >> i & 1) for i in range(width - low)], ones


def _witness(miter: Circuit, columns: Sequence[int], ones: int) -> Vector | None:
    for values, _ in miter.evaluate(columns, ones):
        if values:
            row = (values & -values).bit_length() - 1
            return [bool(column >> row & 1) for column in columns]
    return None


class _Sweep(Canonical):
    """A builder that answers with an earlier literal wherever it proves a new gate equal to it.

    A node's *signature* is its value on the vectors simulated so far. Signatures only suggest
    pairs: nothing is merged without a proof.
    """

    def __init__(
        self,
        inputs: Sequence[str],
        columns: Sequence[int],
        ones: int,
        rng: random.Random,
        conflicts: int,
        pair_conflicts: int,
    ) -> None:
        super().__init__(inputs)
        self.solver = SatSolver(self)
        self._rng, self._conflicts, self._pair_conflicts = rng, conflicts, pair_conflicts
        self._signatures, self._ones = [0, *columns], ones
        self._merged: dict[int, int] = {}  # node -> the literal that stands for it
        self._refining_work = _TUNING.refining_work
        self._classes = self._classify(len(self._signatures))

    def gate(self, op: Op, a: int, b: int) -> int:
        literal = super().gate(op, a, b)
        node = literal >> 1
        if node == len(self._signatures):
            run_gates(self.gates[-1:], self._signatures, self._ones)
            self._match(node)
        return self._merged.get(node, 2 * node) ^ (literal & 1)

    def _normal(self, node: int) -> tuple[int, int]:
        """A node's signature and literal, in the polarity whose signature has bit 0 clear."""
        signature = self._signatures[node]
        return (signature ^ self._ones, 2 * node + 1) if signature & 1 else (signature, 2 * node)

    def _classify(self, end: int) -> dict[int, int]:
        """The first literal with each signature, among the nodes before `end`."""
        return dict(self._normal(n) for n in reversed(range(end)) if n not in self._merged)

    def _match(self, node: int) -> None:
        while self._refining_work > 0:
            signature, literal = self._normal(node)
            earlier = self._classes.setdefault(signature, literal)
            answer = None if earlier == literal else self._same(literal, earlier)
            if answer is True:
                self._merged[node] = earlier ^ (literal & 1)
            if answer is True or answer is None:
                return
            self._refine(answer)
            self._classes = self._classify(node)

    def _same(self, a: int, b: int) -> Answer:
        allowed = min(self._pair_conflicts, self._conflicts - self.solver.conflicts)
        answer = self.solver.refute([a, b ^ 1], allowed)
        return self.solver.refute([a ^ 1, b], allowed) if answer is True else answer

    def _refine(self, vector: Vector) -> None:
        """Add a vector that tells two nodes apart to all signatures, with some near it."""
        flipped = self._rng.sample(range(len(vector)), min(len(vector), _TUNING.neighbours))
        rows = len(flipped) + 1
        ones = (1 << rows) - 1
        values = [0, *(ones * value for value in vector)]
        for row, index in enumerate(flipped):
            values[index + 1] ^= 1 << row
        run_gates(self.gates, values, ones)
        self._signatures = [s << rows | v for s, v in zip(self._signatures, values, strict=True)]
        self._ones = self._ones << rows | ones
        self._refining_work -= len(values) * (1 + self._ones.bit_length() // 8192)
