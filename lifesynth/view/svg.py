"""A drawing as SVG."""

import base64
from collections.abc import Sequence
from html import escape
from itertools import groupby

import numpy as np

from lifesynth.view.drawing import Drawing, Line, Mark, Polygon, Rectangle, Squares, Text
from lifesynth.view.raster import layer, png_bytes
from lifesynth.view.scene import Point
from lifesynth.view.theme import COLOURS

_MOST_CELLS = 1_500_000  # more are embedded as an image: as paths they would pass some 15 MB
_RUNS_IN_PATH = 50_000  # XML parsers limit the length of an attribute


def to_svg(drawing: Drawing) -> bytes:
    title, width, height, marks = drawing
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" role="img"'
        ' style="max-width:100%;height:auto">',
        f"<title>{escape(title)}</title>",
        f'<rect width="{width}" height="{height}" fill="{COLOURS["background"]}"/>',
    ]
    crowded = sum(len(mark.cells) for mark in marks if isinstance(mark, Squares)) > _MOST_CELLS
    for as_image, group in groupby(marks, lambda mark: crowded and isinstance(mark, Squares)):
        alike = list(group)
        lines += [_image(drawing._replace(marks=alike))] if as_image else map(_element, alike)
    return "\n".join([*lines, "</svg>\n"]).encode()


def _image(drawing: Drawing) -> str:
    data = base64.b64encode(png_bytes(layer(drawing))).decode()
    size = f'width="{drawing.width}" height="{drawing.height}"'
    return f'<image {size} href="data:image/png;base64,{data}"/>'


def _element(mark: Mark) -> str:
    match mark:
        case Line(points, colour, width):
            paint = f'fill="none" stroke="{colour}" stroke-width="{width:.3g}"'
            return f'<polyline points="{_points(points)}" {paint}/>'
        case Polygon(points, fill, stroke):
            paint = f'fill="{fill}" stroke="{stroke}" vector-effect="non-scaling-stroke"'
            return f'<polygon points="{_points(points)}" {paint}/>'
        case Rectangle(left, top, width, height, radius, fill, stroke, stroke_width):
            box = f'x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:.1f}"'
            edge = f' stroke="{stroke}" stroke-width="{stroke_width:.3g}"' if stroke else ""
            return f'<rect {box} rx="{radius:.3g}" fill="{fill or "none"}"{edge}/>'
        case Text(x, y, text, size, colour, anchor):
            style = f'font-size="{size:.3g}" fill="{colour}" text-anchor="{anchor}"'
            return f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}" {style}>{escape(text)}</text>'
        case Squares():
            return _cells(mark)


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _cells(squares: Squares) -> str:
    """Draw each run of cells as a stroke one cell wide, in the pattern's own coordinates."""
    cells, (left, top), scale, colour = squares
    starts = np.flatnonzero(np.append(True, (np.diff(cells, axis=0) != (1, 0)).any(axis=1)))
    lengths = np.diff(starts, append=len(cells))
    paths = []
    for first in range(0, len(starts), _RUNS_IN_PATH):
        share = slice(first, first + _RUNS_IN_PATH)
        moves = np.diff(cells[starts[share]], axis=0, prepend=[[0, 0]])
        moves[1:, 0] -= lengths[share][:-1]
        runs = np.column_stack((moves, lengths[share])).tolist()
        paths.append('<path d="' + "".join(f"m{x} {y}h{length}" for x, y, length in runs) + '"/>')
    place = f"translate({left:.3f} {top + scale / 2:.3f}) scale({scale:.8g})"
    return f'<g transform="{place}" stroke="{colour}">{"".join(paths)}</g>'
