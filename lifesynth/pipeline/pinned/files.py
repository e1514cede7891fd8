"""A compiled pattern as its file has it: perhaps moved, with inputs set, or run on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.geometry import Transform
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.formats.life.common import frame
from lifesynth.formats.life.pin_comments import is_pin_comment, pin_comments
from lifesynth.formats.life.pins import format_pins
from lifesynth.formats.messages import listing, plural
from lifesynth.pipeline.pinned.fit import PinFit, entry_cells, moved
from lifesynth.pipeline.pinned.landmarks import Landmarks
from lifesynth.pipeline.pinned.sources import NoPinsError, find_pins
from lifesynth.pipeline.settings import set_bits
from lifesynth.simulate.inputs import with_inputs
from lifesynth.view import annotate

_BACK = "Go back to generation 0 (in Golly, Control > Reset), and save it again."


@dataclass(frozen=True)
class PinnedFile:
    path: Path
    pattern: Pattern  # at generation 0, without the entry cells of the inputs that are set
    pins: Pins  # measured from the corner of this file
    source: Path  # the file that the pins came from
    inputs: Mapping[str, bool]  # their values, as the file's cells show them
    later: str  # says how far it has been run; empty at generation 0
    notes: tuple[str, ...]
    raised: frozenset[str] = frozenset()  # inputs that it has run with, so their stoppers are gone

    @classmethod
    def fresh(cls, name: str, pattern: Pattern, pins: Pins) -> "PinnedFile":
        """Wrap a pattern that has just been compiled, and has no file yet."""
        path = Path(f"{name}.rle")
        return cls(path, pattern, pins, path, dict.fromkeys(pins.inputs, False), "", ())

    @property
    def sources(self) -> tuple[Path, ...]:
        """The files that it was read from."""
        return self.path, self.source

    @property
    def at(self) -> Position:
        return Position(str(self.path))

    def check_unrun(self) -> None:
        if self.later:
            needs = "ticks are counted from" if self.pins.clock else "inputs are set at"
            raise LifesynthError(f"{self.later}, but {needs} generation 0", self.at, _BACK)

    def as_compiled(self) -> tuple[Pattern, Pins]:
        """The pattern and its pins. Refuses a file that has been run, or has inputs set."""
        self.check_unrun()
        if true := [name for name, value in self.inputs.items() if value]:
            raise LifesynthError(
                f"its cells hold inputs that are set true: {listing(true)}",
                self.at,
                "Verify the file that `flow` wrote, or clear them with "
                f"`simulate --set NAME=0 {'--generations 0 ' * bool(self.pins.clock)}-o`.",
            )
        return self.pattern, self.pins

    def with_settings(self, settings: Iterable[tuple[str, int]]) -> "PinnedFile":
        """A copy with these inputs set. Those that are not named stay as they are."""
        bits = set_bits(self.pins.inputs, self.pins.buses, settings)
        if bits and not self.pins.clock:
            self.check_unrun()
        return replace(self, inputs={**self.inputs, **bits})

    @property
    def cells(self) -> Pattern:
        """The pattern with its inputs set."""
        return self.pattern if self.later else with_inputs(self.pattern, self.pins, self.inputs)

    def next_reading(self) -> int:
        """How many generations after this file's the probe cells next show the outputs."""
        if not self.pattern.generation:
            self.check_unrun()
        wait = self.pins.read_at - self.pattern.generation
        return wait if wait >= 0 else wait % self.pins.period

    def annotated(self, pattern: Pattern) -> Pattern:
        """Give `pattern`, which is this one at any generation, comments that hold the pins."""
        pins = self.pins_of(pattern)
        true = [name for name, value in self.inputs.items() if value]
        return with_pins(replace(pattern, comments=self.pattern.comments), pins, true)

    def pins_of(self, pattern: Pattern) -> Pins:
        """The pins, measured from the corner of the file that `pattern` would be saved as."""
        (x, y), (left, top, _, _) = self.pattern.corner, frame(pattern)
        return moved(self.pins, Transform(dx=x - left, dy=y - top))


def with_pins(pattern: Pattern, pins: Pins, true: Iterable[str] = ()) -> Pattern:
    """The pattern with comments that give these pins, to people and to lifesynth."""
    own = annotate.others(line for line in pattern.comments if not is_pin_comment(line))
    told = annotate.comments(pins, pattern.box, true)
    return replace(pattern, comments=(*own, *told, *pin_comments(format_pins(pins))))


def pin_up(path: Path, pattern: Pattern, named: Path | None = None) -> PinnedFile:
    """Find the pins of the pattern that was read from `path`, and align them to its cells."""
    if pattern.is_cut_short:
        hint = "Copy it again, or compile it again."
        cause = "the file is cut short, so it is no whole circuit"
        raise LifesynthError(cause, Position(str(path)), hint)
    landmarks = Landmarks(pattern)
    try:
        fit, source, note = find_pins(path, named, landmarks)
    except NoPinsError as error:
        later = _later(landmarks, None)
        cause = f"{error.cause}; and {later}" if later else error.cause
        raise type(error)(cause, error.at, error.hint) from None
    pins, later = fit.pins, _later(landmarks, fit.pins)
    notes = [note, _how_moved(fit)]
    lost_probes, lost_entries = len(pins.outputs) - fit.probes, entry_cells(pins) - fit.entries
    lit = {cell for cell in fit.entries if landmarks.is_alive(cell)}
    true = {name for name, at in pins.inputs.items() if at and lit.issuperset(at)}
    raised = set()
    if later:  # a true input has lost its stoppers
        raised = {name for name, at in pins.inputs.items() if at and fit.entries.isdisjoint(at)}
        clock, now = pins.clock, pattern.generation
        if not clock or clock.begins(clock.next_tick(now)) != now:
            true = set()  # an entry cell only counts as set just as a tick begins
        pattern, true = without_entries(pattern, pins, true), true | raised
    else:
        half = [n for n, at in pins.inputs.items() if n not in true and not lit.isdisjoint(at)]
        if lost_probes and landmarks.searched:
            notes.append(f"no lane passes {plural(lost_probes, 'probe cell')} of {source}")
        if half:
            notes.append(f"only some entry cells of {listing(half)} are alive")
        if lost_entries and landmarks.searched:
            notes.append(
                f"no stopper stands at {plural(len(lost_entries), 'entry cell')} of {source}"
            )
        pattern = without_entries(pattern, pins, true)
        pins = replace(pins, guns=pins.guns or landmarks.gun_phases())
    inputs = {name: name in true for name in pins.inputs}
    said = tuple(f"{path}: {text}" for text in notes if text)
    return PinnedFile(path, pattern, pins, source, inputs, later, said, frozenset(raised))


def _later(landmarks: Landmarks, pins: Pins | None) -> str:
    if generation := landmarks.pattern.generation:
        return f"it was saved at generation {generation}"
    if pins and pins.clock and pins.clock.memories:  # whose lanes are never empty
        has_run = landmarks.guns_lag(pins.guns)
    else:
        has_run = landmarks.has_run(pins.guns, bool(pins.clock)) if pins else landmarks.has_run()
    return "its guns show that it was saved some generations on" if has_run else ""


def without_entries(pattern: Pattern, pins: Pins, inputs: Iterable[str]) -> Pattern:
    """The pattern with the entry cells of these inputs dead."""
    lit = [complex(*cell) for name in inputs for cell in pins.inputs[name]]
    if not lit:
        return pattern
    kept = ~np.isin((pattern.cells - pattern.corner) @ (1, 1j), lit)
    return replace(pattern, cells=pattern.cells[kept])


def _how_moved(fit: PinFit) -> str:
    if not fit.upright:
        return "the circuit has been turned or flipped, and the pins follow it"
    shift = fit.move.dx, fit.move.dy
    return f"the circuit now lies {shift} from the corner, and the pins follow it" * any(shift)
