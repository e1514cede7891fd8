"""Running a clocked pattern: its ticks, its trace, and the check of its outputs."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import replace
from io import TextIOWrapper
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth import progress
from lifesynth.core.displays import lit_pixels
from lifesynth.core.errors import LifesynthError, MismatchError
from lifesynth.core.geometry import Cell
from lifesynth.core.pattern import Clocking, Pattern, Pins
from lifesynth.core.verdict import Tick
from lifesynth.formats.life.patterns import dump_pattern, pattern_suffix
from lifesynth.formats.messages import quote
from lifesynth.formats.traces import writers
from lifesynth.pipeline import registry
from lifesynth.pipeline.files import check_targets, first_stop_deferred, write_files, writing_to
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.pinned.files import PinnedFile
from lifesynth.pipeline.traces.registers import source_registers
from lifesynth.pipeline.traces.rows import Difference, difference
from lifesynth.pipeline.traces.stimuli import Drive, Schedule
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.simulate.tiles import LONG_RUN_MEGABYTES, VAST_POPULATION, VAST_RUN_MEGABYTES
from lifesynth.view.buses import signals


class Recording(NamedTuple):
    """The options that say what is kept of a run."""

    trace: str | Path | None = None
    output: Path | None = None  # for the last cells
    keep: int | None = None  # how many of the last ticks; all by default
    registers: bool = False
    watch: Callable[[Tick], bool] | None = None  # sees each tick, and says whether to end the run
    reads_screens: bool = False  # in the last tick
    picture: Path | None = None  # for those


class Picture(NamedTuple):
    name: str
    tick: int  # that it shows
    lit: NDArray[np.bool_]  # by row and column


class TickRun(NamedTuple):
    kept: list[Tick]
    total: int  # the ticks that were run
    compared: int  # the bits of outputs that had an expected value
    difference: Difference | None  # which ended the run
    pictures: Sequence[Picture] = ()

    def checked(self) -> list[Tick]:
        """The ticks. Raises MismatchError if an output was not as expected."""
        if self.difference:
            raise MismatchError(self.difference.cause, self.difference.row.at)
        return self.kept


def clock_of(pinned: PinnedFile) -> Clocking:
    if pinned.pins.clock is None:
        hint = "Its inputs are set once, at generation 0: give them with --set alone."
        raise LifesynthError("the pattern has no clock, and so no ticks", pinned.at, hint)
    return pinned.pins.clock


def schedule(pinned: PinnedFile, drive: Drive) -> Schedule:
    """The ticks to run, from the first that the file has left."""
    first = clock_of(pinned).next_tick(pinned.pattern.generation)
    return Schedule(drive, pinned.pins, first, pinned.inputs)


def simulate_ticks(
    pinned: PinnedFile,
    options: Options,
    drive: Drive,
    recording: Recording,
    sources: Sequence[Path] = (),
) -> TickRun:
    """Run the ticks, and save the trace and the last cells.

    If the cells are to be saved, Ctrl-C ends the run after the tick in hand, and is raised once
    the files are written.
    """
    clock, (_, output, keep, registers, watch, reads_screens, picture) = clock_of(pinned), recording
    if keep is not None and (type(keep) is not int or keep < 0):
        raise LifesynthError(f"keep must be a whole number from 0 up, not {keep!r}")
    trace = Path(recording.trace) if recording.trace else None
    inputs = [*sources, *pinned.sources, drive.file]
    check_targets([trace, output, picture], inputs)
    if picture and not pinned.pins.screens:
        raise LifesynthError("the pattern has no screen", pinned.at, "Compile it with --display.")
    rows, probes = schedule(pinned, drive), _Probes(pinned, registers)
    kept: deque[Tick] = deque(maxlen=keep)
    files: dict[Path, bytes | IO[bytes]] = {}
    total, compared, wrong = 0, 0, None
    with ExitStack() as stack:
        spool = None  # a file on disk in which the trace grows until it is whole
        if trace:
            stack.enter_context(writing_to(trace))
            scratch = stack.enter_context(TemporaryFile())
            spool = stack.enter_context(TextIOWrapper(scratch, "utf-8", newline=""))
        with (
            running(pinned, options) as run,
            _recorder(spool, trace, pinned, probes.inner) as record,
            progress.task("Simulating ticks", len(rows.ticks)) as advance,
        ):
            stops = stack.enter_context(first_stop_deferred()) if output or picture else ()
            for row in rows:
                run.set(row.tick, row.inputs)
                kept.append(tick := probes.read(run, row.tick))
                record(tick)
                advance(1)
                total, compared = total + 1, compared + len(row.expected)
                is_over = watch and watch(tick)
                if (wrong := difference(row, tick, pinned.pins)) or stops or is_over:
                    break
            pictures = probes.pictures(run, rows.ticks.start + total - 1) if reads_screens else []
            if picture:
                from lifesynth.view.pictures import screens_png

                files[picture] = screens_png([each.lit for each in pictures])
            if output:
                run.advance_to(clock.begins(rows.ticks.start + total))
                last = replace(pinned, inputs=run.inputs).annotated(run.pattern())
                files[output] = dump_pattern(last, pattern_suffix(output))
        if trace and spool:
            spool.seek(0)
            files[trace] = spool.buffer
        write_files(files, inputs)
        if stops:
            progress.notice(
                f"stopped after tick {rows.ticks[total - 1]:,}, and saved {output or picture}"
            )
    return TickRun(list(kept), total, compared, wrong, pictures)


def inner_registers(pins: Pins) -> list[str]:
    """The source's registers that a trace adds: one that is a port is there already."""
    return [x for x in source_registers(pins) if x not in pins.outputs and x not in pins.inputs]


class _Probes:
    """Reads a tick's outputs and, if asked to, its registers, each of which has its own moment."""

    def __init__(self, pinned: PinnedFile, with_registers: bool) -> None:
        self._pins, self._clock = pinned.pins, clock_of(pinned)
        self._corner = pinned.pattern.corner
        self._cells_read: Pattern | None = None
        self._registers = source_registers(pinned.pins) if with_registers else {}
        self.inner = inner_registers(pinned.pins) if with_registers else []
        moments: dict[int, dict[str, Cell]] = {pinned.pins.read_at: {}}
        for name in filter(None, (source.probe for source in self._registers.values())):
            x, y, at = self._clock.registers[name]
            if not 0 <= at <= self._clock.tick:
                raise LifesynthError(f"its pins probe {quote(name)} outside the tick", pinned.at)
            moments.setdefault(at, {})[name] = x, y
        self._moments = sorted(moments.items())
        if with_registers and not self._registers:
            progress.notice(f"{pinned.path}: its pins name no register of the source")

    def pictures(self, run: ClockedRun, last: int) -> list[Picture]:
        """What the screens showed when the outputs were read in this tick, which was the last."""
        if not (screens := self._pins.screens):
            return []
        cells = (self._cells_read or run.pattern()).cells - self._corner
        return [Picture(x.shown.name, last - x.lag, lit_pixels(x, cells)) for x in screens]

    def read(self, run: ClockedRun, number: int) -> Tick:
        seen: dict[str, bool] = {}
        for at, cells in self._moments:
            if at == self._pins.read_at:
                tick = run.read(number)
                if self._pins.screens and at < self._moments[-1][0]:  # the run goes on past them
                    self._cells_read = run.pattern()
            if cells:
                run.advance_to(self._clock.begins(number) + at)
                seen.update(zip(cells, run.alive(cells.values()), strict=True))
        if self._registers:
            tick.registers = {name: each.value(seen) for name, each in self._registers.items()}
        return tick


@contextmanager
def running(pinned: PinnedFile, options: Options) -> Iterator[ClockedRun]:
    if not pinned.pattern.generation:
        pinned.check_unrun()
    if options.engine == "tiles":
        is_vast = pinned.pattern.population > VAST_POPULATION
        megabytes = VAST_RUN_MEGABYTES if is_vast else LONG_RUN_MEGABYTES
        options = replace(options, engine=f"tiles:cache_megabytes={megabytes}")
    with registry.using("engine", options) as engine:
        yield ClockedRun(engine, pinned.pattern, pinned.pins, pinned.raised)


def _recorder(
    file: IO[str] | None, trace: Path | None, pinned: PinnedFile, registers: Sequence[str]
) -> AbstractContextManager[writers.Recorder]:
    pins = pinned.pins
    if not (file and trace):
        return nullcontext(lambda _tick: None)
    if writers.trace_suffix(trace) == ".csv":
        return writers.csv_trace(file, [*pins.inputs], [*pins.outputs], registers)
    sides = (signals(side, pins.buses) for side in (pins.inputs, pins.outputs, registers))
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
