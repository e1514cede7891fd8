"""A picture as a list of marks, in pixels, that `svg` and `raster` both draw."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from lifesynth.core.pattern import Cells
from lifesynth.view.scene import Point


class Line(NamedTuple):
    points: Sequence[Point]
    colour: str
    width: float


class Polygon(NamedTuple):
    points: Sequence[Point]
    fill: str
    stroke: str


class Rectangle(NamedTuple):
    left: float
    top: float
    width: float
    height: float
    radius: float = 0
    fill: str | None = None
    stroke: str | None = None
    stroke_width: float = 1


class Text(NamedTuple):
    """A line of text. `y` is its vertical middle."""

    x: float
    y: float
    text: str
    size: float
    colour: str
    anchor: Literal["start", "middle", "end"] = "start"


class Squares(NamedTuple):
    """Cells in reading order. Cell (x, y) has its corner at `origin + scale * (x, y)`."""

    cells: Cells
    origin: Point
    scale: float
    colour: str


Mark = Line | Polygon | Rectangle | Text | Squares


class Drawing(NamedTuple):
    title: str
    width: int
    height: int
    marks: Sequence[Mark]
