"""The rows of a VCD stimulus: the values just before each edge of the clock that ends a tick."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import chain, dropwhile, islice
from pathlib import Path

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.pattern import Pins
from lifesynth.formats.messages import listing, plural, quote
from lifesynth.formats.traces.waveform import Sample, Waveform
from lifesynth.formats.traces.writers import WRITER
from lifesynth.frontend.clocking.clocks import CLOCK_LIKE
from lifesynth.pipeline.settings import parse_settings, set_bits
from lifesynth.pipeline.traces.rows import TickRow
from lifesynth.pipeline.traces.scopes import WaveBit, WaveScope, chosen_scopes, name_filter
from lifesynth.view.buses import numbers

_ENDING_LEVELS = {"rising": "1", "falling": "0", "both": "01"}


class WaveformRows:
    """A VCD file's rows. `notes` grows as they are read."""

    def __init__(
        self, path: Path, pins: Pins, expected: bool, scope: str | None, clock: str | None
    ) -> None:
        self._pins, source, self._at = pins, pins.interface, Position(str(path))
        held = {
            kind: [*parse_settings([text for key, text in source.options if key == kind])]
            for kind in ("tie", "reset")
        }
        ports = [*pins.inputs, *pins.outputs]
        names = [*ports, *numbers(ports, pins.buses), source.clock, clock or ""]
        self._file = Waveform(path, name_filter([*names, *(x for x, _ in chain(*held.values()))]))
        own, bench = chosen_scopes(self._file, pins, scope)
        self._scope = own
        self._inputs = own.find(pins.inputs, pins.buses)
        self._outputs = own.find(pins.outputs, pins.buses) if expected else {}
        self._copies = bench.find(self._outputs, pins.buses) if bench else {}
        self._ties, self._resets = (self._held(held[kind]) for kind in ("tie", "reset"))
        self._clock = self._find_clock(clock)
        self._notes: dict[str, str] = {}  # by kind, so that each is given once
        if missing := [name for name in pins.inputs if name not in self._inputs]:
            self._note("inputs", f"{quote(own.name)} lacks the inputs {listing(missing)}")
        if expected and (missing := [name for name in pins.outputs if name not in self._outputs]):
            self._note("outputs", f"{quote(own.name)} lacks the outputs {listing(missing)}")

    @property
    def notes(self) -> list[str]:
        return [*self._notes.values()]

    def __iter__(self) -> Iterator[TickRow]:
        tick = -1
        for tick, (line, time, values) in enumerate(islice(self._samples(), self._start, None)):
            at = Position(self._at.file, line)
            if name := self._active_reset(values):
                cause = f"{quote(name)} resets the design again, but --reset has left it no port"
                hint = f"Stop before it with --ticks {tick}, or compile without --reset."
                raise LifesynthError(cause, at, hint)
            for name, (bit, level) in self._ties.items():
                if bit.level(values) not in ("x", level):
                    self._note("tie", f"in tick {tick}, {quote(name)} differs from its tie", at)
            inputs, outputs, copies = (
                {name: x == "1" for name, bit in side.items() if (x := bit.level(values)) != "x"}
                for side in (self._inputs, self._outputs, self._copies)
            )
            for name in (name for name in self._inputs if name not in inputs):
                self._note("x", f"in tick {tick}, {quote(name)} is unknown, and is taken as 0", at)
            yield TickRow(
                tick, dict.fromkeys(self._inputs, False) | inputs, outputs, at, time, copies
            )
        if tick < 0:
            cause = "it ends within its reset" if self._start else "its clock never ends a tick"
            raise LifesynthError(cause, self._at, "Let the test bench run for longer.")

    def _note(self, kind: str, text: str, at: Position | None = None) -> None:
        self._notes.setdefault(kind, f"{at or self._at}: {text}")

    def _held(self, settings: list[tuple[str, int]]) -> dict[str, tuple[WaveBit, str]]:
        """The bits that a recorded option held, with their levels, as far as they are dumped."""
        scope, bits = self._scope, dict[str, bool]()
        for setting in settings:
            with suppress(LifesynthError):
                bits |= set_bits(scope.bits, scope.buses, [setting])
        return {name: (scope.bits[name], f"{bit:d}") for name, bit in bits.items()}

    def _find_clock(self, asked: str | None) -> WaveBit | None:
        """The clock; or None in a trace of lifesynth's own, which has a tick in each step."""
        if self._file.writer == WRITER and not asked:
            return None
        scope, name = self._scope, asked or self._pins.interface.clock
        found = scope.find([name], {})
        if asked:
            found = found or WaveScope((), self._file.variables).find([asked], {})
        elif not found:
            taken = {*self._pins.inputs, *self._pins.outputs}
            own = (x for x in scope.bits if CLOCK_LIKE.search(x) and not {".", "["} & set(x))
            found = {x: scope.bits[x] for x in own if x not in taken}
        if len(found) == 1 and (clock := found.popitem()[1]).variable.width == 1:
            return clock
        cause = f"{quote(scope.name)} has no clock {quote(name)}"
        if not name:
            cause = f"it is unclear which signal of {quote(scope.name)} is the clock"
        raise LifesynthError(cause, self._at, "Name a signal of one bit with --clock-port.")

    def _samples(self) -> Iterator[Sample]:
        held = (bit for bit, _ in (*self._ties.values(), *self._resets.values()))
        bits = (*self._inputs.values(), *self._outputs.values(), *self._copies.values(), *held)
        codes = {bit.variable.code for bit in bits}
        if (clock := self._clock) is None:
            return self._file.each_step(codes)
        edge = self._pins.interface.edge
        samples = self._file.before_edges(clock.variable.code, _ENDING_LEVELS[edge], codes)
        if edge == "both":  # the clock is 0 in tick 0
            return dropwhile(lambda sample: clock.level(sample.values) != "0", samples)
        return samples

    def _active_reset(self, values: Mapping[str, str]) -> str | None:
        return next((x for x, (bit, on) in self._resets.items() if bit.level(values) == on), None)

    @cached_property
    def _start(self) -> int:
        """The ticks up to the end of the first reset, which a pattern with `--reset` has had."""
        start = 0
        for tick, sample in enumerate(self._samples() if self._resets else ()):
            if self._active_reset(sample.values):
                start = tick + 1
            elif start:
                break
        start += start % 2 * (self._pins.interface.edge == "both")
        if start:
            self._note(
                "reset", f"tick 0 comes after the reset, which ends {plural(start, 'tick')} in"
            )
        return start
