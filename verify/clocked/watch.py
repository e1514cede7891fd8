"""Runs a clocked pattern's cells on a sequence of inputs, beside the specification."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lifesynth import progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.verdict import Trial, Verdict
from lifesynth.formal.stepping import TickInputs, run_cautiously
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.verify.budgets import BUDGETS
from lifesynth.verify.simulation.bench import FIRST_LOOK, Bench
from lifesynth.verify.simulation.checker import TABLE_ROWS

_SPELL = 16  # ticks in which the inputs keep one habit


def random_ticks(names: Sequence[str], count: int, seed: int) -> Iterator[dict[str, bool]]:
    """Random inputs. In every other spell they are mostly steady, so enables and resets can act."""
    rng = random.Random(seed)
    for tick in range(count):
        if tick % _SPELL == 0:
            odds = [rng.choice((0.05, 0.95)) if tick // _SPELL % 2 else 0.5 for _ in names]
        yield {name: rng.random() < chance for name, chance in zip(names, odds, strict=True)}


def watch(
    bench: Bench, spec: Circuit, ticks: Sequence[TickInputs], *, only_last: bool = False
) -> Verdict:
    """Simulate these ticks. The verdict is `failed` at the first wrong output or escape.

    With `only_last`, the ticks before the last are not read, and so pass in long leaps.
    """
    cells, table = _Fenced(bench), list[Trial]()
    with progress.task("Simulating ticks", len(ticks)) as advance:
        # A stored don't-care must not make a right pattern fail.
        wanted = run_cautiously(spec, ticks)
        for tick, (inputs, expected) in enumerate(zip(ticks, wanted, strict=True)):
            cells.begin(tick, inputs)
            advance(1)
            unread = only_last and tick + 1 < len(ticks) and (tick + 1) % BUDGETS.unread_ticks
            if unread and not cells.escaped:
                continue
            trial = Trial(inputs, expected, cells.read(tick, last=tick + 1 == len(ticks)))
            if fault := _wrong_output(trial, tick) or cells.escaped:
                failure = replace(trial, ticks=tuple(ticks[: tick + 1]))
                return Verdict("failed", "simulate", tick + 1, fault, failure, tuple(table))
            if len(table) < TABLE_ROWS and not only_last:
                table.append(trial)
    return Verdict("sampled", "simulate", len(ticks), table=tuple(table))


def _wrong_output(trial: Trial, tick: int) -> str:
    if not (wrong := trial.wrong_outputs()):
        return ""
    seen = trial.seen[wrong[0]]
    return f"output {wrong[0]} is {int(seen)} in tick {tick:,}, and should be {int(not seen)}"


class _Fenced:
    """A run that is searched for escapes at each doubling of its generation, and at its end.

    Once something has escaped it goes no further, since a pattern that burns may grow for ever.
    """

    def __init__(self, bench: Bench) -> None:
        assert bench.pins.clock
        self._pins, self._clock, self._fence = bench.pins, bench.pins.clock, bench.fence()
        self._run = ClockedRun(bench.engine, bench.pattern, bench.pins)
        self._lit = bench.lit
        self._look = FIRST_LOOK
        self.escaped = ""

    def begin(self, tick: int, inputs: TickInputs) -> None:
        if inputs != self._run.inputs and self._reach(self._clock.begins(tick)):
            self._run.set(tick, inputs)

    def read(self, tick: int, *, last: bool) -> dict[str, bool]:
        """The probe cells and the segments; none, if an escape came first."""
        if not self._reach(self._clock.begins(tick) + self._pins.read_at):
            return {}
        seen = dict(self._run.read(tick).outputs)
        if (
            self._pins.displays
            or self._pins.lamps
            or any(x.shown.ports for x in self._pins.screens)
        ):
            seen |= self._lit(self._run.pattern())
        if last or self._run.generation >= self._look:
            self._search()
        return seen

    def _reach(self, generation: int) -> bool:
        """Approach that generation in doublings, and say whether nothing has escaped."""
        while 2 * self._look <= generation and not self.escaped:
            self._run.advance_to(max(self._look, self._run.generation))
            self._search()
        return not self.escaped

    def _search(self) -> None:
        self._look = 2 * max(self._look, self._run.generation)
        if self._run.is_outside(self._fence):
            self.escaped = f"something has escaped by generation {self._run.generation:,}"
