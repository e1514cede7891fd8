"""What every view shows: cells, part outlines, lanes and ports.

Coordinates count from the pattern's corner, as the pins do. Cell (x, y) covers the unit square
whose top-left corner is (x, y).
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lifesynth.core.displays import pixel_boxes
from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.layout import Lane, Layout
from lifesynth.core.pattern import Cells, Extent, Pattern, Pins, extent
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import count_guns
from lifesynth.view.theme import MODULE_COLOURS

Point = tuple[float, float]


_NO_PINS = Pins(period=1, read_at=0, inputs={}, outputs={})
_CAPTION_CHARS = 20
_LEGEND = {
    "input": "input: entry cell",
    "output": "output: probe cell",
    "gun": "gun",
    "reflector": "reflector",
    "duplicator": "duplicator",
    "eater": "eater",
    "register": "register",
    "divider": "clock",
    "block": "lettering",
}


class Silhouette(NamedTuple):
    """A kind of part in one orientation. Its polygons count from the corner of its box."""

    kind: str
    role: str  # the name of its colour
    box: Extent
    outline: tuple[Cell, ...]  # round everything that happens in it
    body: tuple[Cell, ...]  # round the idle part, along cell edges; cells here take its colour


class Footprint(NamedTuple):
    shape: Silhouette
    left: int
    top: int
    port: str | None


class Track(NamedTuple):
    start: Point
    end: Point
    signal: int | None


@dataclass(frozen=True)
class Scene:
    cells: Cells
    pins: Pins  # without ports, for a pattern that has none
    inputs: dict[str, bool]  # as the entry cells stand
    parts: tuple[Footprint, ...]
    lanes: tuple[Track, ...]
    box: Extent
    facts: str
    captions: Mapping[str, str] | None = None  # of the roles, if they are not the kinds of part

    @property
    def bare(self) -> Cells:
        """The cells, without the entry cells of the inputs that are true."""
        true = (at for name, at in self.pins.inputs.items() if self.inputs[name])
        entries = [complex(*cell) for at in true for cell in at]
        kept: Cells = self.cells[~np.isin(self.cells @ (1, 1j), entries)]
        return kept

    @property
    def legend(self) -> dict[str, str]:
        """The roles that occur, each with its caption."""
        if self.captions:
            return dict(self.captions)
        roles = {part.shape.role for part in self.parts}
        roles |= {"input"} if self.pins.inputs else set()
        roles |= {"output"} if self.pins.outputs else set()
        return {role: text for role, text in _LEGEND.items() if role in roles}


def screen_fields(pins: Pins) -> list[dict[str, object]]:
    """The screens, for the scripts of the page and of Golly."""
    return [
        {"name": printable(x.shown.name, 40), "columns": x.shown.columns, "rows": x.shown.rows}
        | {"lag": x.lag, "boxes": pixel_boxes(x)}
        for x in pins.screens
    ]


def scene_of(pattern: Pattern, pins: Pins | None, layout: Layout | None) -> Scene:
    ports = pins or _NO_PINS
    cells = pattern.cells - pattern.corner
    parts = tuple(
        Footprint(shape, move.dx + shape.box[0], move.dy + shape.box[1], port)
        for kind, move, port in (layout.parts if layout else ())
        for shape in [_shape(kind, move.orientation)]
    )
    lanes = tuple(_track(lane) for lane in (layout.lanes if layout else ()) if lane.length)
    inputs = {
        name: bool(entries) and all(alive(cells, entry) for entry in entries)
        for name, entries in ports.inputs.items()
    }
    marks = [*ports.outputs.values(), *(cell for each in ports.inputs.values() for cell in each)]
    box = box_of(np.concatenate([cells, np.array(marks, dtype=np.int64).reshape(-1, 2)]))
    return Scene(cells, ports, inputs, parts, lanes, box, _facts(pattern, pins, layout))


def by_module(scene: Scene, modules: Sequence[str]) -> Scene:
    """The scene with each part in the colour of its module. `modules` names that of each."""
    *roles, rest = MODULE_COLOURS
    ranked = [name for name, _ in Counter(modules).most_common()]
    own = dict(zip(ranked, roles, strict=False))
    captions = {role: _tail(name) for name, role in own.items()}
    captions |= {rest: f"{len(ranked) - len(own):,} more"} if ranked[len(own) :] else {}
    parts = tuple(
        part._replace(shape=part.shape._replace(role=own.get(name, rest)))
        for part, name in zip(scene.parts, modules, strict=True)
    )
    return replace(scene, parts=parts, captions=captions)


def _tail(path: str) -> str:
    """An instance's path, short enough for a legend. Its end says the most."""
    return printable(path[::-1], _CAPTION_CHARS)[::-1]


def alive(cells: Cells, cell: Cell) -> bool:
    """Whether a cell is among these, which are in reading order."""
    x, y = cell
    first, last = np.searchsorted(cells[:, 1], [y, y + 1])
    return bool((cells[first:last, 0] == x).any())


def box_of(cells: Cells) -> Extent:
    return extent(cells) if len(cells) else (0, 0, 1, 1)


def printable(name: str, most: int) -> str:
    """A user's name as one short line that XML can hold."""
    text = "".join(char if char.isprintable() else "?" for char in name)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _facts(pattern: Pattern, pins: Pins | None, layout: Layout | None) -> str:
    _, _, width, height = pattern.box
    facts = [f"{width:,} × {height:,} cells", f"{pattern.population:,} alive"]
    if layout:
        guns = count_guns(layout)
        facts.insert(0, f"{guns:,} gun{'s' * (guns != 1)}")
    if pins and pins.clock:
        facts.append(f"a tick of {pins.clock.tick:,} generations")
    elif pins:
        facts.append(f"answer at generation {pins.read_at:,}")
    return " · ".join(facts)


def _track(lane: Lane) -> Track:
    (x1, y1), (x2, y2) = lane.start.point, lane.end.point
    return Track((x1 + 0.5, y1 + 0.5), (x2 + 0.5, y2 + 0.5), lane.signal)


def _role(kind: str) -> str:
    part = PARTS[kind]
    if part.automaton:
        return "register" if part.is_register else "divider"
    if part.is_gun or part.launches:
        return "gun"
    if not part.outlets:
        return {"stopper": "input", "detector": "output", "block": "block"}.get(kind, "eater")
    return "duplicator" if len(part.outlets) > 1 else "reflector"


@cache
def _shape(kind: str, orientation: Transform) -> Silhouette:
    """A part's silhouette. Its outline is the envelope's box with the corners cut off."""
    cells = np.array(list(orientation.cells(PARTS[kind].envelope)))
    if kind == "block":  # widen it, so that the blocks of a letter join up
        cells = (cells[:, np.newaxis] + [(-1, -1), (-1, 1), (1, -1), (1, 1)]).reshape(-1, 2)
    left, top, width, height = box = box_of(cells)
    x, y = (cells - (left, top)).T
    i, j = width - 1 - x, height - 1 - y
    nw, ne, se, sw = (int(cut.min()) for cut in (x + y, i + y, i + j, x + j))
    outline = (
        *((0, nw), (nw, 0), (width - ne, 0), (width, ne)),
        *((width, height - se), (width - se, height), (sw, height), (0, height - sw)),
    )
    idle = orientation.cells(frozenset[Cell]().union(*PARTS[kind].phases))
    body = _staircase(np.array(list(idle)) - (left, top))
    return Silhouette(kind, _role(kind), box, outline, body)


def _staircase(cells: Cells) -> tuple[Cell, ...]:
    """The polygon that spans each row from its first cell to its last."""
    west: list[Cell] = []
    east: list[Cell] = []
    for y in np.unique(cells[:, 1]).tolist():
        row = cells[cells[:, 1] == y, 0].tolist()
        west += [(min(row), y), (min(row), y + 1)]
        east += [(max(row) + 1, y), (max(row) + 1, y + 1)]
    return (*west, *reversed(east))
