"""The layout as a labelled still picture."""

import io
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.view.drawing import Drawing
from lifesynth.view.figure import Figure
from lifesynth.view.raster import to_png
from lifesynth.view.scene import Scene, by_module, scene_of
from lifesynth.view.svg import to_svg
from lifesynth.view.theme import COLOURS, shade

_USUAL_SIDE, _LONGEST_SIDE = 1_400, 3_200  # of the pattern, in pixels
_SCREEN_SIDE = 640


def png(
    pattern: Pattern,
    pins: Pins | None,
    layout: Layout | None,
    title: str,
    modules: Sequence[str] = (),
) -> bytes:
    """Draw the layout. With `modules`, one for each part, those give the parts their colours."""
    return to_png(_drawing(scene_of(pattern, pins, layout), title, modules))


def svg(
    pattern: Pattern,
    pins: Pins | None,
    layout: Layout | None,
    title: str,
    modules: Sequence[str] = (),
) -> bytes:
    return to_svg(_drawing(scene_of(pattern, pins, layout), title, modules))


def _drawing(scene: Scene, title: str, modules: Sequence[str]) -> Drawing:
    scene = by_module(scene, modules) if modules else scene
    figure = Figure(scene, title, _USUAL_SIDE, _LONGEST_SIDE)
    marks = [*figure.ground(running=False), *figure.cells(scene.cells), *figure.ports({})]
    return figure.drawing([*figure.heading(scene.facts), *marks])


def screens_png(screens: Sequence[NDArray[np.bool_]]) -> bytes:
    """The pixels of these screens alone, side by side."""
    rows = max(len(lit) for lit in screens)
    side = max(_SCREEN_SIDE // max(max(lit.shape) for lit in screens), 4)
    lefts = [*accumulate((lit.shape[1] + 1 for lit in screens), initial=1)]
    image = Image.new("RGB", (side * lefts[-1], side * (rows + 2)), COLOURS["background"])
    for lit, left in zip(screens, lefts, strict=False):
        for (row, column), is_lit in np.ndenumerate(lit):
            x, y, size = side * (left + column), side * (row + 1), side - max(side // 10, 1)
            image.paste(shade("output", 1 if is_lit else 0.1), (x, y, x + size, y + size))
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()
