"""Whether two circuits with memories give the same outputs for ever.

The proof pairs their bit planes, with no variable for a word. It lets a read return anything, so
its failure is no counterexample. One is looked for by unrolling, by simulation with arrays, and at
last, if the memories are small, with flip-flops.
"""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, tee

from lifesynth.core import limits
from lifesynth.core.circuit import Circuit
from lifesynth.core.memories import has_read_loop
from lifesynth.formal.equivalence import require_outputs
from lifesynth.formal.memories.planes import PlanePairs, by_behaviour, by_name, without_planes
from lifesynth.formal.memory_logic import flattened, flip_flops
from lifesynth.formal.sequential.comparison import ClockedEquivalence
from lifesynth.formal.sequential.product import input_names
from lifesynth.formal.stepping import run, run_cautiously
from lifesynth.formal.tuning import TUNING
from lifesynth.formal.unrolling import unroll

InputTicks = tuple[dict[str, bool], ...]
Comparison = Callable[[Circuit, Circuit], ClockedEquivalence]


def compare_arrays(
    spec: Circuit,
    candidate: Circuit,
    conflicts: int,
    by_registers: Comparison,
    may_search: bool = True,
) -> ClockedEquivalence:
    """Compare circuits with memories. `by_registers` compares two that have none."""
    require_outputs(spec.output_ports, candidate.output_ports)
    if has_read_loop(spec) or has_read_loop(candidate):
        return ClockedEquivalence(None)
    both = bool(spec.memories and candidate.memories)  # else only flip-flops can give a proof
    most = limits.MEMORY_BITS
    most = min(most, conflicts // TUNING.flip_flop_conflicts) if both else most
    rom_bits = sum(m.bits for m in spec.memories + candidate.memories if not m.writes)
    small = max(flip_flops(spec), flip_flops(candidate), rom_bits // TUNING.table_bits) <= most
    if both or not small:
        verdict = _as_arrays(spec, candidate, conflicts, by_registers, may_search)
        if verdict.equal is not None or not small:
            return verdict
    return by_registers(flattened(spec), flattened(candidate))


def _as_arrays(
    spec: Circuit, candidate: Circuit, conflicts: int, by_registers: Comparison, may_search: bool
) -> ClockedEquivalence:
    names, rng = input_names(spec, candidate), random.Random(0)
    size = len(spec.gates) + len(candidate.gates) + len(spec.outputs) + len(candidate.outputs)
    patience = min(conflicts * TUNING.array_work // size, TUNING.longest)
    found = _difference(spec, candidate, islice(_revisiting(names, rng), TUNING.random_ticks))
    leads: list[InputTicks] = [()]  # inputs on which a proof failed, from which to simulate on
    stimulus = islice(_revisiting(names, rng), patience // 16)
    for pairs in () if found else _pairings(spec, candidate, stimulus):
        verdict = by_registers(*without_planes(spec, candidate, pairs))
        if verdict.equal:
            return verdict
        leads.append(tuple({name: tick[name] for name in names} for tick in verdict.ticks))
    if not may_search:
        return ClockedEquivalence(None)
    # Every tick of a counterexample is run in cells, so the shortest is worth looking for.
    most_gates = min(TUNING.unrolled_gates, conflicts)
    shortest = unroll(spec, candidate, conflicts // 40, most_gates) if names else None
    if shortest and (shown := _difference(spec, candidate, shortest)):
        found = shown
    elif shortest and not spec.stores_dont_cares:
        raise AssertionError("a counterexample shows no difference")
    for lead in reversed(leads):
        ticks = islice(chain(lead, _revisiting(names, rng, lead)), patience // len(leads))
        found = found or _difference(spec, candidate, ticks)
    return ClockedEquivalence(False if found else None, found)


def _pairings(
    spec: Circuit, candidate: Circuit, stimulus: Iterable[dict[str, bool]]
) -> Iterator[PlanePairs]:
    """The ways to pair the planes: by their names, and then by how they are used."""
    if named := by_name(spec, candidate):
        yield named
    if (seen := by_behaviour(spec, candidate, stimulus)) and seen != named:
        yield seen


def _revisiting(
    names: Sequence[str], rng: random.Random, earlier: InputTicks = ()
) -> Iterator[dict[str, bool]]:
    """Endless random inputs. Half resemble recent ones, so that written words get read."""
    recent = list(earlier[-TUNING.recent_ticks :])
    while True:
        like, odds = (rng.choice(recent), 0.1) if recent and rng.random() < 0.5 else ({}, 0.5)
        tick = {name: like.get(name, False) ^ (rng.random() < odds) for name in names}
        recent = [*recent[1 - TUNING.recent_ticks :], tick]
        yield tick


def _difference(spec: Circuit, candidate: Circuit, ticks: Iterable[dict[str, bool]]) -> InputTicks:
    """The ticks up to the first in which an output differs; none, if none does."""
    given, for_spec, for_candidate = tee(ticks, 3)
    runs, done = (run_cautiously(spec, for_spec), run(candidate, for_candidate)), []
    for inputs, wanted, built in zip(given, *runs, strict=True):
        done.append(inputs)
        if any(None not in (x, built[name]) and x != built[name] for name, x in wanted.items()):
            return tuple(done)
    return ()
