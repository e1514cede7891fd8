"""Turns latches that no clock opens into wires, which is right if they never hold a value.

An incomplete `case` whose missing items are never reached gives such a latch. Whoever calls
`as_wires` must prove that it never holds.
"""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from lifesynth.core.circuit import CircuitBuilder
from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import quote
from lifesynth.frontend.clocking.machine import SourceLogic, Storage, Substitution


def unclocked_latch_error(latch: Storage) -> LifesynthError:
    hint = (
        "Give it a value on every path: add an `else` or a `default`."
        " If it is meant, name its clock with --clock, or give --clock none."
    )
    return LifesynthError(f"{quote(latch.name)} is a latch that no clock opens", latch.at, hint)


def as_wires(
    machine: SourceLogic, latches: Sequence[Storage]
) -> tuple[SourceLogic, dict[int, Storage]]:
    """The design without these latches, and for each a literal that is true if it would hold."""
    by_literal = {bit.now: bit for bit in latches}
    needs = {x: machine.leaves(bit.literals()) & by_literal.keys() for x, bit in by_literal.items()}
    try:
        order = [*TopologicalSorter(needs).static_order()]
    except CycleError as error:
        raise unclocked_latch_error(by_literal[error.args[1][0]]) from None
    builder = CircuitBuilder(machine.logic.inputs)
    new = Substitution(machine.logic.gates, machine.logic.first_gate, builder, {})
    for literal in order:
        new.give(literal, new(by_literal[literal].value))
    holding: dict[int, Storage] = {}
    for bit in latches:
        holding.setdefault(new(bit.active) ^ 1, bit)
    others = tuple(bit for bit in machine.storage if bit.now not in by_literal)
    return machine._replace(storage=others).substituted(builder, new), holding
