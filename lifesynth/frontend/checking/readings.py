"""Compares two readings of a design formally, for every input."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op, Output
from lifesynth.formal.clocked import compare_clocked
from lifesynth.formal.equivalence import compare
from lifesynth.formal.memory_logic import opened
from lifesynth.formal.sat import Canonical
from lifesynth.formal.sequential.comparison import is_never_true
from lifesynth.formal.stepping import run, run_cautiously

_CONFLICTS = 50_000


class ReadingDifference(NamedTuple):
    """A run from the start, after which an output is 0 in one reading and 1 in the other."""

    ticks: tuple[Mapping[str, bool], ...]
    output: str
    ours: bool


class Reconciled(NamedTuple):
    circuit: Circuit  # ours, with a value wherever only the other reading has one
    equal: bool | None  # None if the work ran out
    difference: ReadingDifference | None
    shares_dont_cares: bool  # whether the other reading is known to have the same don't-cares


def reconcile(ours: Circuit, theirs: Circuit) -> Reconciled:
    """Compare two readings, after filling each `x` of ours for which theirs has a value.

    An `x` may be a misreading too, and a value suits both.
    """
    has_their_state = {*theirs.inputs} <= {*ours.inputs}
    circuit = _filled(ours, theirs) if has_their_state else ours
    is_alike = {*ours.registers} == {*theirs.registers} and {*ours.memories} == {*theirs.memories}
    verdict = compare(theirs, circuit, _CONFLICTS) if is_alike else None
    ticks: tuple[Mapping[str, bool], ...]
    if verdict and (verdict.equal or not ours.is_clocked):
        equal = verdict.equal
        ticks = () if verdict.counterexample is None else (verdict.counterexample,)
    elif is_alike and _agree_where_reached(circuit, theirs):
        equal, ticks = True, ()
    else:
        clocked = compare_clocked(theirs, circuit, _CONFLICTS)
        equal, ticks = clocked.equal, clocked.ticks
    difference = None
    if ticks:
        *_, (own, other) = zip(run(circuit, ticks), run_cautiously(theirs, ticks), strict=True)
        name = next(name for name, value in other.items() if value not in (None, own[name]))
        difference = ReadingDifference(ticks, name, not other[name])
    return Reconciled(circuit, equal, difference, is_alike)


def _agree_where_reached(ours: Circuit, theirs: Circuit) -> bool:
    """Whether two circuits with the same state differ only in states that ours never reaches."""
    builder = Canonical(opened(ours).input_ports, ours.registers)
    own, other = (builder.include(each) for each in (ours, theirs))
    literals = {output.name: output.literal for output in own}
    differ = (builder.and_(builder.xor(x, literals[name]), free ^ 1) for name, x, free in other)
    bad = Output("differs", builder.fold(Op.OR, differ))
    nexts = builder.next_values(literals[register.next] for register in ours.registers)
    miter = builder.build(ours.name, [bad, *nexts])
    return is_never_true(miter, bad.name, 4 * _CONFLICTS, patient=False)


def _filled(circuit: Circuit, other: Circuit) -> Circuit:
    if not any(output.dont_care for output in circuit.outputs):
        return circuit
    builder = CircuitBuilder(circuit.inputs)
    ours, theirs = (builder.include(each) for each in (circuit, other))
    by_name = {output.name: output for output in theirs}
    outputs = []
    for own in ours:
        _, value, free = by_name.get(own.name, own)
        gains = builder.and_(own.dont_care, free ^ 1)
        literal = builder.mux(gains, value, own.literal)
        outputs.append(Output(own.name, literal, builder.and_(own.dont_care, free)))
    built = builder.build(circuit.name, outputs)
    if compare(_dont_cares(circuit), _dont_cares(built), _CONFLICTS).equal:
        return circuit
    return replace(circuit, gates=built.gates, outputs=built.outputs)


def _dont_cares(circuit: Circuit) -> Circuit:
    outputs = tuple(Output(o.name, o.dont_care) for o in circuit.outputs)
    return Circuit(circuit.name, circuit.inputs, circuit.gates, outputs)


def without_dont_cares(circuit: Circuit, also_at_ports: bool) -> Circuit:
    """The circuit with no don't-care in its state, or none at all, which is always safe."""
    kept = () if also_at_ports else {*circuit.output_ports}
    outputs = (o if o.name in kept else o._replace(dont_care=FALSE) for o in circuit.outputs)
    return replace(circuit, outputs=tuple(outputs))
