"""The layout as a labelled still picture."""

from collections.abc import Sequence

from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.view.drawing import Drawing
from lifesynth.view.figure import Figure
from lifesynth.view.raster import to_png
from lifesynth.view.scene import Scene, by_module, scene_of
from lifesynth.view.svg import to_svg

_USUAL_SIDE, _LONGEST_SIDE = 1_400, 3_200  # of the pattern, in pixels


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
