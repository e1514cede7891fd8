"""Sequential equivalence of circuits whose state is all in registers.

Registers that always agree are found by induction and merged. That settles a circuit against a
resynthesis of itself, however deep its states lie. Next, so are all signals. What is left is
searched: state by state, by random walks, by unrolling and by property-directed reachability.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op, Output
from lifesynth.formal.equivalence import decide
from lifesynth.formal.memory_logic import opened
from lifesynth.formal.sequential.correspondence import inductive, refined, simulate_randomly
from lifesynth.formal.sequential.pdr import pdr, unreachable_cubes
from lifesynth.formal.sequential.product import (
    ZERO,
    Classes,
    Trace,
    bad_logic,
    cone_of_influence,
    flagged,
    input_names,
    merged,
    product,
)
from lifesynth.formal.sequential.signals import reduced
from lifesynth.formal.stepping import run
from lifesynth.formal.ternary import with_unknowns
from lifesynth.formal.tuning import TUNING
from lifesynth.formal.unrolling import unroll

Finding = Trace | Literal[True] | None  # a trace to a bad output; True if there is none


@dataclass(frozen=True)
class ClockedEquivalence:
    """The result of comparing two clocked circuits."""

    equal: bool | None  # None if the budget ran out
    ticks: tuple[dict[str, bool], ...] = ()  # the inputs in each tick, up to the first difference


def compare_registers(
    spec: Circuit,
    candidate: Circuit,
    conflicts: int,
    hints: Iterable[tuple[str, str]] | None,
    may_search: bool = True,
) -> ClockedEquivalence:
    """Compare circuits that have no memories. `compare_clocked` explains the options."""
    pairs = _numbered(spec, candidate, hints)
    settle = _settle if may_search else _by_induction
    if spec.stores_dont_cares:
        # One choice of the stored values is enough to be equal. To differ, all must.
        for follow in [pairs, {}] if pairs else [{}]:
            if settle(product(spec, candidate, follow), pairs, conflicts // 2) is True:
                return ClockedEquivalence(True)
        spec = with_unknowns(spec)
        pairs = _numbered(spec, candidate, hints)
        finding = settle(product(spec, candidate, {}), pairs, conflicts // 2)
        finding = None if finding is True else finding
    else:
        finding = settle(product(spec, candidate, {}), pairs, conflicts)
    if finding is None or finding is True:
        return ClockedEquivalence(finding)
    names = input_names(spec, candidate)
    ticks = [dict(zip(names, vector, strict=True)) for vector in finding]
    runs = zip(run(spec, ticks), run(candidate, ticks), strict=True)
    for tick, (wanted, built) in enumerate(runs):
        if any(value not in (None, built[name]) for name, value in wanted.items()):
            return ClockedEquivalence(False, tuple(ticks[: tick + 1]))
    raise AssertionError("a counterexample shows no difference")


def is_never_true(circuit: Circuit, output: str, conflicts: int, patient: bool = True) -> bool:
    """Whether the output is proved false in every tick, whatever the memories give."""
    machine = cone_of_influence(product(_always_false([output]), opened(circuit), {}))
    finding = pdr(machine, conflicts // 10)
    return (finding or (_settle(machine, {}, conflicts) if patient else None)) is True


def unreachable_around(
    circuit: Circuit, state: Mapping[str, bool], conflicts: int
) -> list[dict[str, bool]]:
    """Values of some registers that never occur together, whatever the memories give.

    They rule out this state, and others like it. There are none if it may be reachable.
    """
    circuit = opened(circuit)
    registers, builder = circuit.registers, CircuitBuilder(circuit.input_ports, circuit.registers)
    moved = builder.copy(circuit)
    nexts = builder.next_values(moved(cell.next) for cell in circuit.register_cells)
    there = (builder.inputs[r.now] ^ (not state[r.name]) for r in registers if r.name in state)
    watched = builder.build(circuit.name, [Output("there", builder.fold(Op.AND, there)), *nexts])
    return [
        {registers[x >> 1].name: registers[x >> 1].initial == x & 1 for x in cube}
        for cube in unreachable_cubes(product(_always_false(["there"]), watched, {}), conflicts)
    ]


def _always_false(outputs: Iterable[str]) -> Circuit:
    return Circuit("false", (), (), tuple(Output(name, FALSE) for name in outputs))


def _numbered(
    spec: Circuit, candidate: Circuit, hints: Iterable[tuple[str, str]] | None
) -> dict[int, int]:
    """The hints, by the registers' places in the product."""
    first = {r.name: i for i, r in enumerate(spec.registers)}
    second = {r.name: i for i, r in enumerate(candidate.registers, len(first))}
    named = ((name, name) for name in first) if hints is None else hints
    return {first[a]: second[b] for a, b in named if a in first and b in second}


def _paired(machine: Circuit, pairs: Mapping[int, int]) -> Classes:
    """A class for each pair, and one with the constant for all other registers."""
    tags = {str(number): first + 1 for first, second in pairs.items() for number in (first, second)}
    values = [tags.get(register.name, 0) for register in machine.registers]
    return refined([ZERO] * len(values), values)


def _settle(machine: Circuit, pairs: Mapping[int, int], conflicts: int) -> Finding:
    finding, machine = _with_registers_merged(machine, pairs, conflicts)
    if finding:
        return finding
    if (smaller := reduced(machine)) is not machine and decide(
        bad_logic(smaller), conflicts // 4
    ) is True:
        return True
    return _search(cone_of_influence(machine), pairs, conflicts)


def _by_induction(machine: Circuit, pairs: Mapping[int, int], conflicts: int) -> Finding:
    return _with_registers_merged(machine, pairs, conflicts)[0]


def _with_registers_merged(
    machine: Circuit, pairs: Mapping[int, int], conflicts: int
) -> tuple[Finding, Circuit]:
    machine = flagged(machine)
    for hinted in [pairs, {}] if pairs else [{}]:
        classes, trace = simulate_randomly(machine, _paired(machine, hinted))
        if trace:
            return trace, machine
        machine = merged(machine, inductive(machine, classes, conflicts))
        if decide(bad_logic(machine), conflicts // 4 if hinted else conflicts) is True:
            return True, machine
    return None, machine


def _search(machine: Circuit, pairs: Mapping[int, int], conflicts: int) -> Finding:
    """Search state by state, and then by unrolling and PDR after speculative reduction.

    That merges the registers that only seem equal, with a bad output for each such guess. A trace
    that refutes a guess splits its class, and is simulated on in case it leads to a real fault.
    """
    from lifesynth.formal.sequential.explicit import list_states, walk

    finding = list_states(machine, conflicts * TUNING.listing_work)
    if finding := finding or walk(machine, conflicts * TUNING.walking_work):
        return finding
    classes, _ = simulate_randomly(machine, [ZERO] * len(machine.registers))
    # A register that has not moved may be a counter's top bit: only a hint speaks for it.
    hinted = _paired(machine, pairs)
    apart = [i if hint == ZERO else hint for i, hint in enumerate(hinted)]
    classes = refined(classes, [apart[i] + 1 if x == ZERO else 0 for i, x in enumerate(classes)])
    unmerged = list(range(len(classes)))
    while True:
        supposed = cone_of_influence(merged(machine, classes, checked=True))
        finding = bmc(supposed, conflicts // 40) or pdr(supposed, conflicts // 2)
        if finding is True or classes == unmerged:
            return finding
        if finding:
            classes, trace = simulate_randomly(machine, classes, finding)
            if trace:
                return trace
        conflicts = conflicts * 7 // 8
        if not finding:
            classes = unmerged


def bmc(machine: Circuit, conflicts: int) -> Trace | None:
    """Bounded model checking: the shortest trace to a bad output, or None if none is found."""
    never = _always_false(machine.output_ports)
    ticks = unroll(never, machine, conflicts, TUNING.unrolled_gates)
    return [[*tick.values()] for tick in ticks] or None
