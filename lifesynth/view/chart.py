"""The bar chart of `compare`: guns for each rewrite and library.

Each design has a panel, with its unshared and its shared guns side by side on one scale.
"""

from collections.abc import Iterator, Sequence
from math import ceil, log10, sqrt
from typing import NamedTuple

from lifesynth.core.numbers import count
from lifesynth.view.drawing import Drawing, Mark, Rectangle, Text
from lifesynth.view.fonts import clipped, text_width
from lifesynth.view.raster import to_png
from lifesynth.view.scene import printable
from lifesynth.view.svg import to_svg
from lifesynth.view.theme import COLOURS, shade

_TITLE = "Guns by rewrite and library"
_TINTS = ("glider", "gun", "input", "reflector", "duplicator", "eater")
# In pixels:
_PANEL, _NAMES, _BAR_ROOM, _BAR, _GAP, _INSET, _HEADER, _CAPTION = 880, 110, 250, 16, 8, 24, 80, 62
_HALF = 370  # from the unshared bars to the shared ones
_LOGARITHMIC_FROM = 50  # the ratio of longest to shortest bar at which short ones would vanish


class Bar(NamedTuple):
    design: str
    rewrite: str
    library: str
    unshared: int | None  # guns, or None if the rewrite gave up
    shared: int | None


def svg(bars: Sequence[Bar]) -> bytes:
    return to_svg(_drawing(bars))


def png(bars: Sequence[Bar]) -> bytes:
    return to_png(_drawing(bars))


def _drawing(bars: Sequence[Bar]) -> Drawing:
    designs: dict[str, list[Bar]] = {}
    for bar in bars:
        designs.setdefault(bar.design, []).append(bar)
    libraries = dict.fromkeys(bar.library for bar in bars)
    tints = {library: _TINTS[index % len(_TINTS)] for index, library in enumerate(libraries)}
    columns = max(1, round(sqrt(len(designs) / 2)))
    height = max(map(_panel_height, designs.values()), default=0)
    marks = list(_heading(tints))
    for index, own in enumerate(designs.values()):
        row, column = divmod(index, columns)
        marks += _panel(own, tints, _INSET + column * _PANEL, _HEADER + row * height)
    rows = ceil(len(designs) / columns)
    return Drawing(_TITLE, columns * _PANEL, _HEADER + rows * height, marks)


def _heading(tints: dict[str, str]) -> Iterator[Mark]:
    yield Text(_INSET, 30, _TITLE, 22, COLOURS["text"])
    x: float = _INSET
    for library, tint in tints.items():
        name = printable(library, 24)
        yield Rectangle(x, 55, 10, 10, 2, COLOURS[tint])
        yield Text(x + 15, 60, name, 13, COLOURS["muted"])
        x += text_width(name, 13) + 32


def _panel_height(bars: list[Bar]) -> int:
    return _CAPTION + len(bars) * _BAR + len({bar.rewrite for bar in bars}) * _GAP + _INSET // 2


def _panel(bars: list[Bar], tints: dict[str, str], left: int, top: int) -> Iterator[Mark]:
    halves = {
        "unshared guns (row, packed)": [bar.unshared for bar in bars],
        "shared guns (routed)": [bar.shared for bar in bars],
    }
    counts = [guns for half in halves.values() for guns in half if guns is not None]
    fewest, most = min(counts, default=0), max([1, *counts])
    logarithmic = most > _LOGARITHMIC_FROM * max(1, fewest)
    yield Text(left, top + 16, clipped(printable(bars[0].design, 80), 17, 440), 17, COLOURS["text"])
    if logarithmic:
        right = left + _PANEL - 2 * _INSET
        yield Text(right, top + 16, "logarithmic scale", 12, COLOURS["muted"], "end")
    columns = [left + _NAMES, left + _NAMES + _HALF]
    y = top + _CAPTION
    for x, heading in zip(columns, halves, strict=True):
        yield Text(x, y - _BAR, heading, 13, COLOURS["text"])
    for rewrite in dict.fromkeys(bar.rewrite for bar in bars):
        group = [bar for bar in bars if bar.rewrite == rewrite]
        name = clipped(printable(rewrite, 40), 13, _NAMES - 12)
        yield Text(columns[0] - 10, y + len(group) * _BAR / 2 - 1, name, 13, COLOURS["text"], "end")
        for bar in group:
            tint = tints[bar.library]
            for x, guns in zip(columns, (bar.unshared, bar.shared), strict=True):
                if guns is None:
                    yield Text(x, y + _BAR / 2 - 1, "gave up", 12, shade(tint, 0.7))
                else:
                    share = log10(guns + 1) / log10(most + 1) if logarithmic else guns / most
                    yield from _bar(x, y, share, guns, tint, guns == fewest)
            y += _BAR
        y += _GAP


def _bar(x: int, y: int, share: float, guns: int, tint: str, fewest: bool) -> Iterator[Mark]:
    length = max(1, share * _BAR_ROOM)
    yield Rectangle(x, y, length, _BAR - 2, 2, shade(tint, 1 if fewest else 0.7))
    number = count(guns)
    text, colour = (f"{number} · fewest", "output") if fewest else (number, "muted")
    yield Text(x + length + 7, y + _BAR / 2 - 1, text, 12, COLOURS[colour])
