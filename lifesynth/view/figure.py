"""A scene laid out on a sheet: heading, lanes, parts, cells, labels and legend."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil, copysign, floor, log10

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from lifesynth.core.displays import lamp_boxes
from lifesynth.core.geometry import Cell
from lifesynth.core.pattern import Cells, Extent
from lifesynth.view.drawing import Drawing, Line, Mark, Polygon, Rectangle, Squares, Text
from lifesynth.view.fonts import clipped, text_width
from lifesynth.view.labels import Label, Pin, leader_marks, place_labels, tag_marks
from lifesynth.view.scene import Footprint, Point, Scene, Track, printable
from lifesynth.view.theme import COLOURS, PALETTE, shade

# Lengths in units, which are pixels on a small sheet and grow with a large one.
_HEADER, _FOOTER, _MARGIN, _INSET, _NARROWEST = 72, 44, 44, 24, 780
_RULER = 190  # the scale bar's width, with its caption and both insets
_UNITS_ACROSS = 1_400
_LARGEST_CELL = 10  # in pixels
_SCREEN = 0.24  # the share of the width that a screen's picture takes
_DOT = 4  # in pixels: a cell of a lamp, where cells are scaled down


class Figure:
    """A scene scaled and laid out on a sheet.

    The pattern's longer side is about `usual` pixels, with a whole number of them to a cell. Cells
    shrink below a pixel only to keep that side within `longest`.
    """

    def __init__(self, scene: Scene, title: str, usual: int, longest: int) -> None:
        self.scene, self.title = scene, printable(title, 120)
        left, top, width, height = scene.box
        whole = min(_LARGEST_CELL, max(1, round(usual / max(width, height))))
        self.scale = scale = min(whole, longest / max(width, height))  # pixels a cell
        self.unit = unit = max(1.0, max(width, height) * scale / _UNITS_ACROSS)
        self._captions = scene.legend | ({"glider": "lane"} if scene.lanes else {})
        footer = sum(text_width(text, 12) + 30 for text in self._captions.values()) + _RULER
        self.width = ceil(max(_NARROWEST * unit, footer * unit, width * scale + 2 * _MARGIN * unit))
        self.height = ceil(height * scale + (_HEADER + 2 * _MARGIN + _FOOTER) * unit)
        self._origin = (
            round((self.width - width * scale) / 2) - left * scale,
            round((_HEADER + _MARGIN) * unit) - top * scale,
        )
        self._plot = Rectangle(
            4, _HEADER * unit + 4, self.width - 8, self.height - (_HEADER + _FOOTER) * unit - 8
        )
        self._roles = ["glider", *scene.legend]
        self._role_map = self._map_roles()
        self._labels = self._place_labels()

    def drawing(self, marks: list[Mark]) -> Drawing:
        return Drawing(self.title, self.width, self.height, marks)

    def heading(self, note: str) -> Iterator[Mark]:
        """The title, and a line beneath it."""
        unit, room = self.unit, self.width - 2 * _INSET * self.unit
        title, note = clipped(self.title, 22 * unit, room / 2), clipped(note, 14 * unit, room)
        yield Text(_INSET * unit, 28 * unit, title, 22 * unit, COLOURS["text"])
        yield Text(_INSET * unit, 54 * unit, note, 14 * unit, COLOURS["muted"])

    def ground(self, *, running: bool) -> Iterator[Mark]:
        """Everything beneath the cells. Where gliders will run on them, lanes are only hinted."""
        for y in (_HEADER * self.unit, self.height - _FOOTER * self.unit):
            yield Line([(0, y), (self.width, y)], shade("muted", 0.2), self.unit)
        for x, y, width, height in self._lamp_boxes():
            size = width * self.scale, height * self.scale
            yield Rectangle(*self._at(x, y), *size, 0, shade("output", 0.1))
        for part in self.scene.parts:
            # From afar the cells are specks, and the outline has to show the part.
            role, strength = part.shape.role, 0.1 if self.scale >= self.unit else 0.3
            strength = 0.7 if role == "block" else strength
            outline = self._polygon(part, part.shape.outline)
            yield Polygon(outline, shade(role, strength), shade(role, strength + 0.3))
        for lane in self.scene.lanes:
            yield from self._lane(lane, running)
        yield from self._legend()
        yield from self._ruler()

    def cells(self, cells: Cells) -> Iterator[Squares]:
        """The cells within the plot, each in the colour of the part in which it lies."""
        x, y = ((cells + 0.5) * self.scale + self._origin).T
        left, top, width, height = self._plot[:4]
        inside = (x >= left) & (y >= top) & (x < left + width) & (y < top + height)
        cells, roles = cells[inside], self._role_map[y[inside].astype(int), x[inside].astype(int)]
        for index, role in enumerate(self._roles):
            if (own := roles == index).any():
                yield Squares(cells[own], self._origin, self.scale, PALETTE[role])

    def _lamp_boxes(self) -> list[Extent]:
        pins = self.scene.pins
        return [*lamp_boxes(pins).values(), *(x.box(0, 0, *x.shown[1:3]) for x in pins.screens)]

    def screens(self, pictures: Sequence[NDArray[np.bool_]]) -> Iterator[Mark]:
        """These pictures, large, one below another in the plot's top-left corner."""
        left, top = _INSET * self.unit, (_HEADER + _INSET) * self.unit
        for lit in pictures:
            side = max(int(_SCREEN * self.width / len(pictures) / max(lit.shape)), 2)
            size, (rows, columns) = side - (side > 3), lit.shape
            yield Rectangle(
                left - 4, top - 4, side * columns + 7, side * rows + 7, 0, COLOURS["panel"]
            )
            for (row, column), is_lit in np.ndenumerate(lit):
                colour = shade("output", 1 if is_lit else 0.1)
                yield Rectangle(left + side * column, top + side * row, size, size, 0, colour)
            top += side * rows + _INSET * self.unit

    def lamps(self, cells: Cells) -> Iterator[Squares]:
        """The cells in the lamps of digits and of a panel, as dots that are seen at any scale."""
        found = []
        for left, top, width, height in self._lamp_boxes():
            rows = cells[slice(*np.searchsorted(cells[:, 1], [top, top + height]))]
            found.append(rows[(rows[:, 0] >= left) & (rows[:, 0] < left + width)])
        if not found:
            return
        lit = np.concatenate(found)
        if self.scale < 1:
            dot = np.array([*np.ndindex(_DOT, _DOT)]) - _DOT // 2
            pixels = np.floor(lit * self.scale).astype(np.int64)
            lit = (pixels[:, np.newaxis] + dot).reshape(-1, 2)
        yield Squares(lit, self._origin, max(1, self.scale), COLOURS["output"])

    def ports(
        self, outputs: Mapping[str, bool], inputs: Mapping[str, bool] | None = None
    ) -> Iterator[Mark]:
        """The ports' labels, lit where true. The inputs default to those set in the scene."""
        for label in self._labels:
            yield from leader_marks(label)
        for label in self._labels:
            values = (inputs or self.scene.inputs) if label.pin.role == "input" else outputs
            yield from tag_marks(label, values.get(label.pin.name, False))

    def _at(self, x: float, y: float) -> Point:
        return self._origin[0] + x * self.scale, self._origin[1] + y * self.scale

    def _polygon(self, part: Footprint, corners: tuple[Cell, ...]) -> list[Point]:
        return [self._at(part.left + x, part.top + y) for x, y in corners]

    def _map_roles(self) -> NDArray[np.uint8]:
        """For each pixel, an index of `_roles`. Small parts may stand in a large one's outline."""
        image = Image.new("L", (self.width, self.height))
        pen = ImageDraw.Draw(image)
        for part in sorted(self.scene.parts, key=lambda p: -p.shape.box[2] * p.shape.box[3]):
            corners = part.shape.body if self.scale >= 2 else part.shape.outline
            pen.polygon(self._polygon(part, corners), self._roles.index(part.shape.role))
        return np.asarray(image)

    def _place_labels(self) -> list[Label]:
        ports = self.scene.pins
        pins = [
            Pin(name, "output", self._at(x + 0.5, y + 0.5), False)
            for name, (x, y) in ports.outputs.items()
        ] + [
            Pin(name, "input", self._at(x + 0.5, y + 0.5), index > 0)
            for name, cells in ports.inputs.items()
            for index, (x, y) in enumerate(cells if self.scale >= 1 else cells[:1])
        ]
        roomy = len(pins) <= 60 and self.scale >= 3
        size = self.unit * (14 if roomy else 11 if len(pins) <= 400 else 9)
        ring = max(3, 1.3 * self.scale)
        clutter = Image.fromarray(self._role_map).copy()
        pen = ImageDraw.Draw(clutter)
        for start, end, _ in self.scene.lanes:
            pen.line([self._at(*start), self._at(*end)], 1, ceil(3 * self.scale))
        return place_labels(pins, np.asarray(clutter), self._plot, ring, size)

    def _lane(self, lane: Track, running: bool) -> Iterator[Mark]:
        """Draw a lane as a line, with an arrowhead halfway along if there is room."""
        (x1, y1), (x2, y2) = self._at(*lane.start), self._at(*lane.end)
        width = min(1.5, max(0.5, self.scale))
        yield Line([(x1, y1), (x2, y2)], shade("glider", 0.2 if running else 0.4), width)
        barb = min(7, 2 + 2 * self.scale)
        if abs(x2 - x1) > 4 * barb and self.scale >= 0.5 and not running:
            x, y = (x1 + x2) / 2, (y1 + y2) / 2
            head = [(x - copysign(barb, x2 - x1), y), (x, y), (x, y - copysign(barb, y2 - y1))]
            yield Line(head, shade("glider", 0.55), width)

    def _legend(self) -> Iterator[Mark]:
        unit = self.unit
        x, y, size = _INSET * unit, self.height - _FOOTER * unit / 2, 12 * unit
        for role, caption in self._captions.items():
            yield Rectangle(x, y - 5 * unit, 10 * unit, 10 * unit, 2 * unit, PALETTE[role])
            yield Text(x + 15 * unit, y, caption, size, COLOURS["muted"])
            x += text_width(caption, size) + 30 * unit

    def _ruler(self) -> Iterator[Mark]:
        """Draw a scale bar in the footer: a power of ten cells, or five times one."""
        unit, most = self.unit, 70 * self.unit / self.scale
        count = 10 ** floor(log10(most))
        count *= 5 if 5 * count <= most else 1
        right, y = self.width - _INSET * unit, self.height - _FOOTER * unit / 2
        left, colour = right - count * self.scale, COLOURS["muted"]
        ends = [(left, y - 4 * unit), (left, y + 2 * unit), (right, y + 2 * unit)]
        yield Line([*ends, (right, y - 4 * unit)], colour, unit)
        yield Text(left - 8 * unit, y, f"{count:,} cells", 12 * unit, colour, "end")
