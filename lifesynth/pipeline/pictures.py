"""Gathers what the views need, and picks the view that a file's ending asks for."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lifesynth import progress
from lifesynth.core import limits
from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.pipeline import registry
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.origins import SourceNames, part_instances
from lifesynth.pipeline.pinned.files import PinnedFile, without_entries
from lifesynth.pipeline.pinned.ticks import running, schedule
from lifesynth.pipeline.traces.stimuli import Drive
from lifesynth.view.console import Console

SUFFIXES = (".html", ".png", ".svg", ".gif", ".lua")
_USUAL_TICKS, _MOST_TICKS = 4, 256  # in a GIF, whose frames are all in memory at once


def view_suffix(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        hint = f"End the name in {', '.join(SUFFIXES)}."
        raise LifesynthError("no view has this ending", Position(str(path)), hint)
    return path.suffix.lower()


@dataclass(frozen=True)
class Exhibit:
    """A pattern to be shown, at generation 0 and perhaps with inputs set. It needs no pins."""

    title: str
    pattern: Pattern
    pins: Pins | None = None
    spec: Circuit | None = None
    by_module: bool = False  # whether parts take the colours of the spec's instances
    console: Console | None = None

    @cached_property
    def layout(self) -> Layout | None:
        """The parts and lanes, traced from the cells, or None if they cannot be recognised."""
        from lifesynth.verify.proof.recover import recover

        if self.pins is None or self.pattern.population > limits.PROOF_POPULATION:
            return None
        try:
            return recover(without_entries(self.pattern, self.pins, self.pins.inputs), self.pins)
        except LifesynthError:
            return None

    @cached_property
    def instances(self) -> tuple[str, ...]:
        """The spec's instance of each part of the layout; empty for the top module."""
        return part_instances(self.layout, self.spec) if self.layout and self.spec else ()

    def _modules(self) -> list[str]:
        if self.by_module and not self.instances:
            cause = "the parts of this pattern cannot be traced, so they have no modules"
            raise LifesynthError(cause, hint="`verify --method prove` says why.")
        top = SourceNames(self.spec).top if self.spec else ""
        return [instance or top for instance in self.instances]

    def page(self) -> str:
        from lifesynth.view.page import page

        with progress.task("Making the page"):
            layout = self.layout if self.pattern.population <= limits.PAGE_POPULATION else None
            modules = self._modules() if layout or self.by_module else []
            return page(
                self.pattern,
                self.pins,
                layout,
                self.spec,
                self.title,
                modules,
                self.by_module,
                self.console,
            )

    def script(self) -> bytes:
        from lifesynth.formats.life.rle import format_rle
        from lifesynth.view.golly.script import script
        from lifesynth.view.scene import scene_of

        scene = scene_of(self.pattern, self.pins, None)
        return script(scene, self.title, format_rle(Pattern(scene.bare)), self.console)

    def encode(self, suffix: str, options: Options, generations: int | None = None) -> bytes:
        """The file for one of `SUFFIXES`. `generations` is the length of a GIF's run.

        A GIF of a clocked pattern is made by `clocked_gif`.
        """
        from lifesynth.view import animation, pictures

        if suffix == ".html":
            return self.page().encode(errors="replace")
        if suffix == ".lua":
            return self.script()
        with progress.task("Drawing"):
            shown = (self.pattern, self.pins, self.layout, self.title)
            if suffix != ".gif":
                draw = pictures.png if suffix == ".png" else pictures.svg
                return draw(*shown, self._modules() if self.by_module else ())
            with registry.using("engine", options) as engine:
                return animation.gif(*shown, advance=engine.advance, generations=generations)


def clocked_gif(
    pinned: PinnedFile,
    options: Options,
    drive: Drive,
    generations: int | None,
    console: Console | None = None,
) -> bytes:
    """Animate the run that `simulate` would make of these ticks, or of so many generations."""
    from lifesynth.view import animation

    rows = schedule(pinned, drive if drive.ticks or drive.file else Drive(_USUAL_TICKS))
    if len(rows.ticks) > _MOST_TICKS:
        cause = f"{len(rows.ticks):,} ticks pass a GIF's limit of {_MOST_TICKS}"
        raise LimitError(cause, hint="Ask for fewer with --ticks.")
    title, pattern, pins = pinned.path.stem, pinned.pattern, pinned.pins
    with progress.task("Drawing"):
        layout = None if pinned.later else Exhibit(title, pattern, pins).layout
        levels = {row.tick: dict(row.inputs) for row in rows}
        with running(pinned, options) as run:
            return animation.clocked_gif(
                pattern,
                pins,
                layout,
                title,
                run=run,
                inputs=levels,
                generations=generations,
                console=console,
            )
