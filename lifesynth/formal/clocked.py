"""Whether two clocked circuits give the same outputs, for every sequence of inputs, for ever."""

from collections.abc import Iterable
from functools import partial

from lifesynth.core.circuit import Circuit
from lifesynth.formal.equivalence import CONFLICTS
from lifesynth.formal.memories.comparison import compare_arrays
from lifesynth.formal.sequential.comparison import ClockedEquivalence, compare_registers


def compare_clocked(
    spec: Circuit,
    candidate: Circuit,
    conflicts: int = CONFLICTS,
    hints: Iterable[tuple[str, str]] | None = None,
) -> ClockedEquivalence:
    """Compare each output port of `spec`, where it matters, with the candidate's of that name.

    Either may have no registers. `conflicts` scales the work of every step. `hints` pair a
    register of the spec with one of the candidate; by default, those with one name. A wrong hint
    costs time, and never changes the answer.
    """
    by_registers = partial(compare_registers, conflicts=conflicts, hints=hints and [*hints])
    if spec.memories or candidate.memories:
        return compare_arrays(spec, candidate, conflicts, by_registers)
    return by_registers(spec, candidate)


def is_inductively_equal(spec: Circuit, candidate: Circuit) -> bool:
    """Whether matching their registers shows them equal. No counterexample is searched for."""
    by_registers = partial(compare_registers, conflicts=CONFLICTS, hints=None, may_search=False)
    if not (spec.memories or candidate.memories):
        return by_registers(spec, candidate).equal is True
    return compare_arrays(spec, candidate, CONFLICTS, by_registers, may_search=False).equal is True
