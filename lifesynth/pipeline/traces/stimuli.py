"""A stimulus in any format, as the inputs and the expected outputs of each tick of a run."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from lifesynth import progress
from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.pattern import Pins
from lifesynth.formats.messages import errors_at, listing
from lifesynth.formats.traces.waveform import is_waveform
from lifesynth.pipeline.settings import set_bits
from lifesynth.pipeline.traces.rows import TickRow
from lifesynth.pipeline.traces.tables import TableRows
from lifesynth.pipeline.traces.waveforms import WaveformRows

USUAL_TICKS = 16  # where neither a number nor a stimulus is given
_KEPT_ROWS = 2_048  # a stimulus with more is read again during the run, so that memory is bounded

Stimuli = str | os.PathLike[str] | Sequence[Mapping[str, int]] | None


@dataclass(frozen=True)
class Drive:
    """The options that say for how long a pattern runs, and on which inputs."""

    ticks: int | None = None
    stimulus: Stimuli = None
    expect: str | os.PathLike[str] | None = None  # a stimulus whose outputs are compared
    scope: str | None = None  # of a waveform, as is the clock
    clock_port: str | None = None

    def __post_init__(self) -> None:
        if self.ticks is not None and (type(self.ticks) is not int or self.ticks < 1):
            cause = f"the number of ticks must be a whole number from 1 up, not {self.ticks!r}"
            raise LifesynthError(cause)
        if not isinstance(self.expect, str | os.PathLike | None):
            raise LifesynthError("expect must be the path of a CSV or VCD file")
        if self.expect and self.stimulus:
            hint = "The file of --expect is the stimulus too."
            raise LifesynthError("--expect does not go with --stimulus", hint=hint)
        if (self.scope or self.clock_port) and not (self.file and is_waveform(self.file)):
            raise LifesynthError("--scope and --clock-port are for a stimulus that is a VCD")

    @property
    def file(self) -> Path | None:
        given = self.expect or self.stimulus
        return Path(given) if isinstance(given, str | os.PathLike) else None


class Schedule:
    """The ticks of a run from `first` on. A fault in the stimulus is found before any is run."""

    def __init__(self, drive: Drive, pins: Pins, first: int, inputs: Mapping[str, bool]) -> None:
        self._inputs, rows = inputs, _rows(drive, pins)
        stop = first + drive.ticks if drive.ticks else None
        needed = stop if isinstance(rows, WaveformRows) else None  # a dump may be vast
        last, expects, few = None, False, list[TickRow]()
        with progress.task("Reading the stimulus"):
            for row in islice(rows, needed):
                few += [row] * (len(few) <= _KEPT_ROWS)
                last = row.tick
                expects |= bool(row.expected) and first <= last < (stop or last + 1)
        count = drive.ticks or (USUAL_TICKS if last is None else max(last + 1 - first, 1))
        if count > limits.TICKS:
            cause = f"{count:,} ticks pass the limit of {limits.TICKS:,}"
            raise LimitError(cause, hint="Ask for fewer with --ticks.")
        if drive.expect and not expects:
            hint = f"Give values for some of {listing([*pins.outputs])}, or use --stimulus."
            at = Position(str(drive.file))
            raise LifesynthError("it gives no output a value in these ticks", at, hint)
        for note in () if isinstance(rows, list) else rows.notes:
            progress.notice(note)
        self._rows: Iterable[TickRow] = rows if few[_KEPT_ROWS:] else few
        self.ticks = range(first, first + count)

    def __iter__(self) -> Iterator[TickRow]:
        """A row for every tick, with the value of every input."""
        rows, levels, row = iter(self._rows), dict(self._inputs), TickRow(-1, {})
        pending: TickRow | None = None
        for tick in self.ticks:
            while row.tick < tick and (pending := pending or next(rows, None)):
                if pending.tick > tick:
                    break
                levels.update(pending.inputs)
                row, pending = pending, None
            yield (row if row.tick == tick else TickRow(tick, {}))._replace(inputs=levels)


def _rows(drive: Drive, pins: Pins) -> TableRows | WaveformRows | list[TickRow]:
    if drive.file and is_waveform(drive.file):
        return WaveformRows(drive.file, pins, bool(drive.expect), drive.scope, drive.clock_port)
    if drive.file:
        return TableRows(drive.file, pins, bool(drive.expect))
    rows, listed = [], drive.stimulus or ()
    for tick, given in enumerate(listed if isinstance(listed, Iterable) else [listed]):
        if not isinstance(given, Mapping):
            raise LifesynthError("a stimulus is a path, or a list with a dict for each tick")
        with errors_at(Position(f"tick {tick}")):
            rows.append(TickRow(tick, set_bits(pins.inputs, pins.buses, given.items())))
    return rows
