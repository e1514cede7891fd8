"""Running a clocked pattern: its stimulus, its ticks and its trace."""

import os
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import replace
from functools import lru_cache
from io import TextIOWrapper
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from lifesynth import progress
from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.pattern import Clocking, Pattern, Pins
from lifesynth.core.verdict import Tick
from lifesynth.formats.life.patterns import dump_pattern, pattern_suffix
from lifesynth.formats.messages import errors_at, listing, quote, suggestion
from lifesynth.formats.text import read_text
from lifesynth.formats.traces import writers
from lifesynth.formats.traces.stimulus import Stimulus, cell_value
from lifesynth.pipeline import registry
from lifesynth.pipeline.files import check_targets, write_files, writing_to
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.pinned.files import PinnedFile
from lifesynth.pipeline.settings import set_bits
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.simulate.tiles import LONG_RUN_MEGABYTES
from lifesynth.view.buses import numbers, signals

USUAL_TICKS = 16  # where neither a number nor a stimulus is given

Stimuli = str | os.PathLike[str] | Sequence[Mapping[str, int]] | None
InputChange = tuple[int, Mapping[str, bool]]  # a tick, and the inputs that are given for it


def clock_of(pinned: PinnedFile) -> Clocking:
    if pinned.pins.clock is None:
        hint = "Its inputs are set once, at generation 0: give them with --set alone."
        raise LifesynthError("the pattern has no clock, and so no ticks", pinned.at, hint)
    return pinned.pins.clock


class _Changes:
    """A stimulus as the input bits that each tick sets. Columns of outputs are skipped."""

    def __init__(self, stimulus: Stimuli, pins: Pins) -> None:
        self._pins, self.sources = pins, list[Path]()
        self._rows: Stimulus | Sequence[Mapping[str, int]]
        if isinstance(stimulus, str | os.PathLike):
            self.sources.append(Path(stimulus))
            self._rows = Stimulus(read_text(Path(stimulus)), str(stimulus))
            self._columns = self._inputs_among(self._rows.names, self._rows.at)
        else:
            self._rows = list(stimulus or ())
            if not all(isinstance(row, Mapping) for row in self._rows):
                raise LifesynthError("a stimulus is a path, or a list with a dict for each tick")
        self._bits = lru_cache(4096)(self._parse)

    def __iter__(self) -> Iterator[InputChange]:
        pins = self._pins
        if not isinstance(self._rows, Stimulus):
            for tick, given in enumerate(self._rows):
                with errors_at(Position(f"tick {tick}")):
                    bits = set_bits(pins.inputs, pins.buses, given.items())
                yield tick, bits
            return
        for at, tick, cells in self._rows:
            bits = {}
            with errors_at(at):
                for name, cell in zip(self._columns, cells, strict=True):
                    for port, bit in self._bits(name, cell) if cell and name is not None else ():
                        if bits.setdefault(port, bit) != bit:
                            raise LifesynthError(f"{quote(port)} is set to both 0 and 1")
            yield tick, bits

    def _parse(self, name: str, cell: str) -> list[tuple[str, bool]]:
        if not name:
            raise LifesynthError(f"{quote(cell)} stands in a column that has no name")
        setting = name, cell_value(cell, name)
        return [*set_bits(self._pins.inputs, self._pins.buses, [setting]).items()]

    def _inputs_among(self, names: Sequence[str], at: Position) -> list[str | None]:
        """For each column, the input or the vector of them that it names, or None for outputs."""
        inputs, outputs = self._spellings(self._pins.inputs), self._spellings(self._pins.outputs)
        columns: dict[int, str | None] = {}
        for index, name in enumerate(names):
            alike = {other for other in (*inputs, *outputs) if other.casefold() == name.casefold()}
            name = alike.pop() if len(alike) == 1 else name  # spreadsheets add capitals
            if not name or (name in inputs and inputs[name] not in columns.values()):
                columns[index] = inputs.get(name, "")
            elif name in outputs:
                columns[index] = None
            elif name in inputs:
                raise LifesynthError(f"two columns are named {quote(name)}", at)
            else:
                known = f"Its inputs: {listing([*self._pins.inputs]) or 'none'}."
                hint = suggestion(name, [*inputs, *outputs]) or known
                raise LifesynthError(f"the pattern has no port {quote(name)}", at, hint)
        return list(columns.values())

    def _spellings(self, ports: Collection[str]) -> dict[str, str]:
        """Each port and vector, under its own name and under the one that a CSV trace gives it."""
        names = (*numbers(ports, self._pins.buses), *ports)
        return {x: name for name in names for x in (writers.column_name(name).strip(), name)}


def simulate_ticks(
    pinned: PinnedFile,
    options: Options,
    count: int | None,
    stimulus: Stimuli = None,
    trace: str | Path | None = None,
    output: Path | None = None,
    keep: int | None = None,
    sources: Sequence[Path] = (),
) -> tuple[list[Tick], int]:
    """Run from the first tick that the file has left, and save the trace and the last cells.

    Gives the ticks, or only the last `keep` of them, and how many were run.
    """
    clock, changes = clock_of(pinned), _Changes(stimulus, pinned.pins)
    ticks = _span(clock.next_tick(pinned.pattern.generation), count, changes)
    if keep is not None and (type(keep) is not int or keep < 0):
        raise LifesynthError(f"keep must be a whole number from 0 up, not {keep!r}")
    trace = Path(trace) if trace else None
    sources = [*sources, *pinned.sources, *changes.sources]
    check_targets([trace, output], sources)
    kept: deque[Tick] = deque(maxlen=keep)
    files: dict[Path, bytes | IO[bytes]] = {}
    with ExitStack() as stack:
        spool = None  # a file on disk in which the trace grows until it is whole
        if trace:
            stack.enter_context(writing_to(trace))
            scratch = stack.enter_context(TemporaryFile())
            spool = stack.enter_context(TextIOWrapper(scratch, "utf-8", newline=""))
        with (
            running(pinned, options) as run,
            _recorder(spool, trace, pinned) as record,
            progress.task("Simulating ticks", len(ticks)) as advance,
        ):
            for number, inputs in _each_tick(changes, pinned.inputs, ticks):
                run.set(number, inputs)
                kept.append(tick := run.read(number))
                record(tick)
                advance(1)
            if output:
                run.advance_to(clock.begins(ticks.stop))
                last = replace(pinned, inputs=run.inputs).annotated(run.pattern())
                files[output] = dump_pattern(last, pattern_suffix(output))
        if trace and spool:
            spool.seek(0)
            files[trace] = spool.buffer
        write_files(files, sources)
    return list(kept), len(ticks)


def schedule(
    pinned: PinnedFile, count: int | None, stimulus: Stimuli
) -> tuple[range, Iterator[InputChange]]:
    """The ticks that `simulate_ticks` would run, and the value of every input in each."""
    clock, changes = clock_of(pinned), _Changes(stimulus, pinned.pins)
    ticks = _span(clock.next_tick(pinned.pattern.generation), count, changes)
    return ticks, _each_tick(changes, pinned.inputs, ticks)


def _span(first: int, count: int | None, changes: Iterable[InputChange]) -> range:
    """The ticks to run. It reads the whole stimulus, so that a fault shows before a long run."""
    last = max((tick for tick, _ in changes), default=None)
    if count is None:
        count = USUAL_TICKS if last is None else max(last + 1 - first, 1)
    if type(count) is not int or count < 1:
        raise LifesynthError(f"the number of ticks must be a whole number from 1 up, not {count!r}")
    if count > limits.TICKS:
        cause = f"{count:,} ticks pass the limit of {limits.TICKS:,}"
        raise LimitError(cause, hint="Ask for fewer with --ticks.")
    return range(first, first + count)


def _each_tick(
    changes: Iterable[InputChange], inputs: Mapping[str, bool], ticks: range
) -> Iterator[InputChange]:
    rows, levels = iter(changes), dict(inputs)
    row = next(rows, None)
    for tick in ticks:
        while row and row[0] <= tick:
            levels.update(row[1])
            row = next(rows, None)
        yield tick, levels


@contextmanager
def running(pinned: PinnedFile, options: Options) -> Iterator[ClockedRun]:
    if not pinned.pattern.generation:
        pinned.check_unrun()
    if options.engine == "tiles":
        options = replace(options, engine=f"tiles:cache_megabytes={LONG_RUN_MEGABYTES}")
    with registry.using("engine", options) as engine:
        yield ClockedRun(engine, pinned.pattern, pinned.pins, pinned.raised)


def _recorder(
    file: IO[str] | None, trace: Path | None, pinned: PinnedFile
) -> AbstractContextManager[writers.Recorder]:
    pins = pinned.pins
    if not (file and trace):
        return nullcontext(lambda _tick: None)
    if writers.trace_suffix(trace) == ".csv":
        return writers.csv_trace(file, [*pins.inputs], [*pins.outputs])
    sides = signals(pins.inputs, pins.buses), signals(pins.outputs, pins.buses)
    return writers.vcd_trace(file, pinned.path.stem, *sides)


def advanced(pinned: PinnedFile, generations: int, options: Options) -> Pattern:
    """Advance a clocked pattern by so many generations. Its inputs change at its next tick."""
    if generations < 0:
        raise LifesynthError("Life runs only forwards: generations cannot be negative")
    clock, end = clock_of(pinned), pinned.pattern.generation + generations
    tick = clock.next_tick(pinned.pattern.generation)
    with running(pinned, options) as run, progress.task("Simulating"):
        if run.inputs != pinned.inputs and end < clock.begins(tick):
            cause = f"its inputs cannot change before generation {clock.begins(tick):,}"
            raise LifesynthError(cause, pinned.at, "Run it at least that far, or use --ticks.")
        run.set(tick, pinned.inputs)
        run.advance_to(end)
        return run.pattern()
