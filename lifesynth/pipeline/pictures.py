"""Gathers what the views need, and picks the view that a file's ending asks for."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from lifesynth.core import limits, progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.pipeline import registry
from lifesynth.pipeline.options import Options

SUFFIXES = (".html", ".png", ".svg", ".gif")


def view_suffix(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        hint = f"End the name in {', '.join(SUFFIXES)}."
        raise LifesynthError("no view has this ending", Position(str(path)), hint)
    return path.suffix.lower()


@dataclass(frozen=True)
class Exhibit:
    """A pattern at generation 0, whose inputs may be set. Any Life pattern can do without pins."""

    title: str
    pattern: Pattern
    pins: Pins | None
    spec: Circuit | None

    @cached_property
    def layout(self) -> Layout | None:
        """The parts and lanes, traced from the cells, or None if they cannot be recognised."""
        from lifesynth.verify.proof.recover import recover

        if self.pins is None or self.pattern.population > limits.PROOF_POPULATION:
            return None
        entries = {cell for cells in self.pins.inputs.values() for cell in cells}
        cells = (self.pattern.cells - self.pattern.corner) @ (1, 1j)
        unset = ~np.isin(cells, [complex(*cell) for cell in entries])
        try:
            return recover(replace(self.pattern, cells=self.pattern.cells[unset]), self.pins)
        except LifesynthError:
            return None

    def page(self) -> str:
        from lifesynth.view.page import page

        with progress.task("Making the page"):
            layout = self.layout if self.pattern.population <= limits.PAGE_POPULATION else None
            return page(self.pattern, self.pins, layout, self.spec, self.title)

    def encode(self, suffix: str, options: Options, generations: int | None = None) -> bytes:
        """The file for one of `SUFFIXES`. `generations` is the length of a GIF's run."""
        from lifesynth.view import animation, pictures

        if suffix == ".html":
            return self.page().encode(errors="replace")
        with progress.task("Drawing"):
            shown = (self.pattern, self.pins, self.layout, self.title)
            if suffix != ".gif":
                return pictures.png(*shown) if suffix == ".png" else pictures.svg(*shown)
            engine = registry.create("engine", options.engine, options)
            with registry.running(engine=options.engine):
                return animation.gif(*shown, advance=engine.advance, generations=generations)
