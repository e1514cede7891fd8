"""Where a pattern's pins come from: a named file, its own file, its comments, or its folder."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.formats.life.pin_comments import pins_in_comments
from lifesynth.formats.life.pins import pins_path, read_pins
from lifesynth.formats.messages import listing
from lifesynth.pipeline.pinned.fit import PinFit, best_fit, entry_cells
from lifesynth.pipeline.pinned.landmarks import NOTED_GUNS, Landmarks

_DAMAGE = 1 / 8  # the share of the pins that may miss in a damaged circuit
_DAMAGE_IF_KNOWN = 1 / 3  # the same, once the guns that the pins record have been found


class NoPinsError(LifesynthError):
    """A pattern has no pins of its own, and none were named."""


class TwoPinsError(NoPinsError):
    """More than one pins file fits the pattern."""


class FoundPins(NamedTuple):
    fit: PinFit
    source: Path  # the pattern's own path, if they are from its comments
    note: str = ""  # says which were taken, if the user cannot know


def find_pins(path: Path, named: Path | None, landmarks: Landmarks) -> FoundPins:
    if named:
        return FoundPins(best_fit(read_pins(named), landmarks, str(path)), named)
    if pins_path(path).exists():
        return _beside_unless_stale(path, landmarks)
    if pins := pins_in_comments(landmarks.pattern.comments, str(path)):
        fit = best_fit(pins, landmarks, str(path))
        return FoundPins(fit, path, "the pins are those in its comments")
    fits = _fits_in(path.parent, landmarks)
    if len(fits) > 1:
        cause = f"more than one pins file fits its cells: {listing([file.name for file in fits])}"
        raise TwoPinsError(cause, Position(str(path)), "Choose one with --pins FILE.")
    for source, fit in fits.items():
        return FoundPins(fit, source, f"the pins are those of {source}, which fit its cells")
    raise NoPinsError(
        f"there is no pins file {pins_path(path).name}, so the pattern has no ports",
        Position(str(path)),
        "Its comments hold no pins, and none in its folder fit its cells. "
        "Name the file that `lifesynth flow` wrote with --pins FILE.",
    )


def _beside_unless_stale(path: Path, landmarks: Landmarks) -> FoundPins:
    """Take `STEM.pins.json`, unless it is left over from another pattern of this name.

    Pins that were merely edited still record this pattern's guns, or have its ports.
    """
    source, own = pins_path(path), None
    beside = read_pins(source)
    with suppress(LifesynthError):  # damaged comments say nothing against the file
        pins = pins_in_comments(landmarks.pattern.comments, str(path))
        own = pins and best_fit(pins, landmarks, str(path))
    stale = f"{source} is another pattern's, so the pins are those in its comments"
    try:
        fit = best_fit(beside, landmarks, str(path))
    except LifesynthError:  # they fit several places equally, as a few pins may by chance
        if own and _belongs(own, landmarks):
            return FoundPins(own, path, stale)
        raise
    if own and _cells_and_times(own.pins) == _cells_and_times(fit.pins):
        return FoundPins(fit, source)
    if own and _belongs(own, landmarks):
        has_other_guns = own.pins.guns and fit.pins.guns and own.pins.guns != fit.pins.guns
        ports = {*own.pins.inputs, *own.pins.outputs}
        has_other_ports = ports.isdisjoint([*fit.pins.inputs, *fit.pins.outputs])
        fits_worse = fit.misses > own.misses and (has_other_ports or fit.misses > fit.hits)
        if has_other_guns or fits_worse:
            return FoundPins(own, path, stale)
        note = f"the pins are those of {source}, which differ from those in its comments"
        return FoundPins(fit, source, note)
    if _belongs(fit, landmarks):
        return FoundPins(fit, source)
    misfit, others = f"{source} does not fit its cells", _fits_in(path.parent, landmarks)
    if len(others) == 1:
        other, better = others.popitem()
        return FoundPins(better, other, f"{misfit}, so the pins are those of {other}")
    return FoundPins(fit, source, f"{misfit}, and may be another pattern's")


def _cells_and_times(pins: Pins) -> object:
    clock = pins.clock and (pins.clock.start, pins.clock.tick, pins.clock.lowers)
    return pins.inputs, pins.outputs, pins.read_at, clock


def may_have_pins(path: Path, pattern: Pattern) -> bool:
    """Whether the folder or the comments hold any pins to try. It does not look at the cells."""
    return bool(_pins_files(path.parent) or pins_in_comments(pattern.comments, str(path)))


def _pins_files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.glob("*.pins.json") if file.is_file())


def _fits_in(folder: Path, landmarks: Landmarks) -> dict[Path, PinFit]:
    """The pins files that fit, without those that match only a piece or fit worse than another."""
    fits = {}
    for file in _pins_files(folder):
        with suppress(LifesynthError):  # a damaged file fits nothing
            fit = best_fit(read_pins(file), landmarks, str(file))
            if _belongs(fit, landmarks):
                fits[file] = fit
    widest = {
        file: fit
        for file, fit in fits.items()
        if not any(fit.entries < other.entries for other in fits.values())
    }
    flaws = {file: _flaws(fit, landmarks) for file, fit in widest.items()}
    return {file: fit for file, fit in widest.items() if flaws[file] == min(flaws.values())}


def _flaws(fit: PinFit, landmarks: Landmarks) -> tuple[int, ...]:
    """A sort key of a fit's defects, the most serious first. Lower is better."""
    noted = len(fit.pins.guns)
    other_guns = fit.guns < noted or 0 < noted < min(len(landmarks.guns), NOTED_GUNS)
    return fit.misses > 0, other_guns, -len(fit.entries), not fit.upright


def _belongs(fit: PinFit, landmarks: Landmarks) -> bool:
    """Whether these are the pattern's pins, allowing for its being damaged or run on."""
    pins, misses = fit.pins, fit.misses
    if fit.guns < max(len(pins.guns) - 1, bool(pins.guns)) or not _covers(fit, landmarks):
        return False
    if not (fit.entries or fit.guns) and entry_cells(pins):
        return False  # probes alone say little: in a large pattern, most cells lie on some lane
    if landmarks.pattern.generation or landmarks.has_run(pins.guns, bool(pins.clock)):
        opened = (cells for cells in pins.inputs.values() if fit.entries.isdisjoint(cells))
        misses -= sum(len(set(cells)) for cells in opened)  # the stoppers of true inputs are gone
    allowed = _DAMAGE_IF_KNOWN if fit.guns else _DAMAGE
    return fit.hits > 0 and misses <= allowed * (fit.hits + misses)


def _covers(fit: PinFit, landmarks: Landmarks) -> bool:
    """Whether the pins' circuit can be the whole pattern, and not just look like a piece of it."""
    guns, pins = landmarks.guns, fit.pins
    if len(guns) < min(len(entry_cells(pins)), 2):
        return False
    if 0 < len(pins.guns) < NOTED_GUNS:  # then the pins record every gun outside the registers
        return len(guns) <= len(pins.guns) * (4 if pins.clock else 1) + 1
    if not entry_cells(pins):
        return len(guns) <= len(pins.outputs)
    back = fit.move.inverse()
    beyond = sum(min(back.cell(cell)) < -1 for cell in landmarks.entries)
    return beyond <= _DAMAGE * len(landmarks.entries)
