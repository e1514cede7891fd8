"""Where the pins of a circuit show on the outside of its instances."""

from collections.abc import Sequence
from math import floor, isfinite
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import quote
from lifesynth.frontend.logisim.drawing.elements import Element
from lifesynth.frontend.logisim.drawing.geometry import FACINGS, Point, rotated
from lifesynth.frontend.logisim.drawing.project import Component, Drawing, point_of, settings_of

_LETTER = 8  # the width of a character on Logisim-evolution's box
# On the box that it calls "Holy Cross", the widths of the characters from the space to `}`.
_NARROW_LETTERS = (
    "34586a93445834336666666666338885"  # up to `?`
    "b7788768833769887877587967643485"  # up to `_`
    "5665664662252a6666454668665636"
)


class Appearance(NamedTuple):
    """Each pin's offset from the location of an instance that faces the same way."""

    offsets: dict[Component, Point]
    facing: str = "east"

    def turned(self, instance: Component) -> dict[Component, Point]:
        """The offsets on an instance. Only one from a library faces as its anchor by default."""
        facing = instance.choice("facing", self.facing if instance.library else "east", *FACINGS)
        turn = FACINGS[FACINGS.index(facing) - FACINGS.index(self.facing)]
        return {pin: rotated(turn, *offset) for pin, offset in self.offsets.items()}


def appearance_of(drawing: Drawing) -> Appearance:
    settings = settings_of(drawing.element)
    shapes = [shape for each in drawing.element.all("appear") for shape in each.children]
    style = "custom" if shapes else "classic"
    if drawing.project.release.is_evolution:
        if "circuitnamedbox" not in settings:
            style = settings.get("appearance", style)
        elif settings["circuitnamedbox"] == "true" and not shapes:
            style = "logisim_evolution"
    if style == "custom":
        return _custom(drawing, shapes)
    if style == "classic":
        return _classic(drawing.pins)
    pins = sorted(drawing.pins, key=lambda pin: pin.location[::-1])
    sides = [[pin for pin in pins if pin.is_output == output] for output in (False, True)]
    labels = [[pin.settings.get("label", "") for pin in side] for side in sides]
    if style == "evolution":
        text = sum(max(map(_narrow_width, side), default=0) for side in labels)
        return _box(sides, max(100, (text + 34) // 10 * 10), 10)
    if style != "logisim_evolution":
        cause = f"the circuit {quote(drawing.name)} has the unknown appearance {quote(style)}"
        raise LifesynthError(cause, drawing.element.at)
    letters = sum(max(map(len, side), default=0) for side in labels)
    text = max(_LETTER * letters + 35, _LETTER * len(drawing.name) + 15)
    if settings.get("circuitnamedboxfixedsize") == "true":
        text = 25 * _LETTER
    return _box(sides, text // 10 * 10 + 20, 20)


def _narrow_width(label: str) -> int:
    return sum(int(_NARROW_LETTERS[ord(c) - 32], 16) if " " <= c <= "}" else 8 for c in label)


def _box(sides: Sequence[Sequence[Component]], width: int, pitch: int) -> Appearance:
    """Inputs on the left and outputs on the right. The first output is the anchor."""
    columns = zip(sides, (-width if sides[1] else 0, 0), strict=True)
    return Appearance({pin: (x, n * pitch) for side, x in columns for n, pin in enumerate(side)})


def _classic(pins: Sequence[Component]) -> Appearance:
    """A small box, with each pin on the edge that it faces away from."""
    right, top, left, bottom = (
        sorted((pin for pin in pins if pin.facing == facing), key=lambda pin: pin.location[::order])
        for facing, order in (("west", -1), ("south", 1), ("east", -1), ("north", 1))
    )
    across, down = max(len(top), len(bottom)), max(len(left), len(right))

    def length(most: int, others: int) -> int:
        return 30 if most < 3 else 10 * most + 10 * bool(others)

    def along(edge: Sequence[Component], most: int, others: int) -> dict[Component, int]:
        margin = 10 if others or most == 2 else 15 if most < 2 else 5
        return {pin: margin + 10 * ((most - len(edge)) // 2 + n) for n, pin in enumerate(edge)}

    points = {pin: (length(across, down), y) for pin, y in along(right, down, across).items()}
    points |= {pin: (x, 0) for pin, x in along(top, across, down).items()}
    points |= {pin: (0, y) for pin, y in along(left, down, across).items()}
    points |= {pin: (x, length(down, across)) for pin, x in along(bottom, across, down).items()}
    return Appearance(_from_anchor(points, next(iter(points.values()), (0, 0))))


def _from_anchor(points: dict[Component, Point], anchor: Point) -> dict[Component, Point]:
    return {pin: (x - anchor[0], y - anchor[1]) for pin, (x, y) in points.items()}


def _custom(drawing: Drawing, shapes: Sequence[Element]) -> Appearance:
    pins = {pin.location: pin for pin in drawing.pins}
    ports = {point_of(shape, "pin"): shape for shape in shapes if shape.tag == "circ-port"}
    anchors = [shape for shape in shapes if shape.tag in ("circ-anchor", "circ-origin")]
    hint = "Open the circuit's appearance in Logisim, and save it again."
    for pin in drawing.pins:
        if pin.location not in ports or pins[pin.location] is not pin:
            raise pin.error("has no port of its own in the circuit's appearance", hint)
    facing = anchors[-1].attributes.get("facing", "east") if anchors else ""
    if facing not in FACINGS:
        cause = f"the appearance of the circuit {quote(drawing.name)} has no valid anchor"
        raise LifesynthError(cause, drawing.element.at, hint)
    points = {pin: _centre(ports[location]) for location, pin in pins.items()}
    if len(set(points.values())) < len(points):
        cause = f"two ports lie on one point in the appearance of {quote(drawing.name)}"
        raise LifesynthError(cause, drawing.element.at, "Move them apart.")
    return Appearance(_from_anchor(points, _centre(anchors[-1])), facing)


def _centre(shape: Element) -> Point:
    try:
        x, y = (
            float(shape.get(corner)) + float(shape.get(size) or 0) / 2
            for corner, size in (("x", "width"), ("y", "height"))
        )
        if isfinite(x) and isfinite(y):
            return floor(x + 0.5), floor(y + 0.5)
    except ValueError:
        pass
    raise LifesynthError(f"this `{shape.tag}` has no valid place", shape.at)
