"""What a pins file says of digits, lamps and screens."""

from collections.abc import Container
from itertools import product
from typing import Any, TypeGuard

from lifesynth.core import limits
from lifesynth.core.cells import Digit, Screen
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.geometry import Transform
from lifesynth.core.pattern import (
    SEGMENTS,
    Clocking,
    Extent,
    PanelPort,
    ScreenPins,
)
from lifesynth.formats.life.pin_values import AGAIN, cell_of, entries_of, is_among, shown_json

_UPRIGHT, _PITCHES = (1, 0, 0, 1), range(1, 65)  # of a screen
_TURNS = {
    str([*pose[:4]]): pose
    for a, b in product((1, -1), repeat=2)
    for pose in (Transform(a, 0, 0, b), Transform(0, a, b, 0))
}


def segment_boxes(entry: object, at: Position) -> dict[str, Extent]:
    given = entry if isinstance(entry, dict) else {}
    return {s: _box(given.get(s), f"segment {s} of a display", at) for s in SEGMENTS}


def _box(box: object, owner: str, at: Position) -> Extent:
    if not (isinstance(box, list) and len(box) == 4):
        raise LifesynthError(f"{owner} needs its box, [x, y, width, height]", at, AGAIN)
    corner, size = (cell_of(pair, owner, at) for pair in (box[:2], box[2:]))
    if min(size) < 1:
        raise LifesynthError(f"the box of {owner} is empty", at, AGAIN)
    if size[0] * size[1] > limits.SEGMENT_AREA:
        limit = f"the limit of {limits.SEGMENT_AREA:,} cells"
        raise LimitError(f"the box of {owner} passes {limit}", at)
    return *corner, *size


def lamps_of(document: dict[str, Any], at: Position) -> dict[PanelPort, Extent]:
    lamps: dict[PanelPort, Extent] = {}
    for entry in entries_of(document, "lamps", at, limits.PANEL_PORTS):
        given = entry if isinstance(entry, dict) else {}
        match [(side, given[side]) for side in ("input", "output") if side in given]:
            case [(side, str(name))] if name in document[f"{side}s"]:
                port = PanelPort(side, name)
            case _:
                cause = (
                    f'a lamp names one "input" or "output" of these pins, not {shown_json(entry)}'
                )
                raise LifesynthError(cause, at, AGAIN)
        if port in lamps:
            raise LifesynthError(f"the {port.lamp} is given twice", at, AGAIN)
        lamps[port] = _box(given.get("box"), f"the {port.lamp}", at)
    return lamps


def digit_fields(digit: Digit) -> dict[str, object]:
    return {digit.code: digit.ports} | ({"place": digit.place} if digit.code == "dec" else {})


def digit_of(entry: object, outputs: dict[str, object], at: Position) -> Digit:
    widths = {
        "hex": range(1, 5),
        "dec": range(1, limits.DECIMAL_BITS + 1),
        "segments": [len(SEGMENTS)],
    }
    given = dict(entry) if isinstance(entry, dict) else {}
    place = given.pop("place", None) if "dec" in given else 0
    for code, ports in (
        given.items() if len(given) == 1 and is_among(place, range(limits.DIGITS)) else ()
    ):
        if _are_outputs(ports, outputs) and len(ports) in widths.get(code, ()):
            return Digit(code, tuple(ports), place)
    cause = 'a digit shows up to 4 outputs as "hex", 7 as "segments", or a "place" of "dec"'
    raise LifesynthError(f"{cause}, not {shown_json(entry)}", at, AGAIN)


def _are_outputs(ports: object, outputs: Container[str]) -> TypeGuard[list[str]]:
    return isinstance(ports, list) and all(isinstance(x, str) and x in outputs for x in ports)


def screen_fields(screen: ScreenPins) -> dict[str, object]:
    (name, columns, rows, first, ports), pose = screen.shown, screen.pose
    fields: dict[str, object] = {"name": name, "columns": columns, "rows": rows}
    fields |= {"corner": (pose.dx, pose.dy), "pitch": screen.pitch, "lag": screen.lag}
    fields |= {"ports": ports} if ports else {"first": first}
    return fields | ({"turn": pose[:4]} if pose[:4] != _UPRIGHT else {})


def screens_of(
    document: dict[str, Any], clock: Clocking | None, at: Position
) -> tuple[ScreenPins, ...]:
    entries = entries_of(document, "screens", at, limits.SCREENS)
    if entries and not clock:
        raise LifesynthError("only a clocked pattern has screens", at, AGAIN)
    screens = tuple(_screen(entry, document["outputs"], at) for entry in entries)
    if len({screen.shown.name for screen in screens}) < len(screens):
        raise LifesynthError("two screens have one name", at, AGAIN)
    return screens


def _screen(entry: object, outputs: Container[str], at: Position) -> ScreenPins:
    given = {"first": 0, "ports": [], "turn": [*_UPRIGHT]} | (
        entry if isinstance(entry, dict) else {}
    )
    match given:
        case {"name": str(name), "pitch": [across, down], "turn": [*turn], "ports": ports} if (
            is_among(columns := given.get("columns"), range(1, limits.SCREEN_COLUMNS + 1))
            and is_among(rows := given.get("rows"), range(1, limits.SCREEN_ROWS + 1))
            and is_among(first := given["first"], range(limits.SCREEN_WORDS))
            and is_among(lag := given.get("lag"), range(2))
            and is_among(across, _PITCHES)
            and is_among(down, _PITCHES)
            and (pose := _TURNS.get(str(turn)))
            and _are_outputs(ports, outputs)
            and len(ports) in (0, columns * rows)
        ):
            x, y = cell_of(given.get("corner"), f"the screen {shown_json(name)}", at)
            shown = Screen(name, columns, rows, first, tuple(ports))
            return ScreenPins(shown, pose._replace(dx=x, dy=y), (across, down), lag)
    cause = 'a screen needs a "name", "columns", "rows", "corner", "pitch" and "lag" that fit'
    raise LifesynthError(f"{cause}, not {shown_json(entry)}", at, AGAIN)
