"""A row of digits, set down above the north wall once the pads are routed.

A digit's own coordinates count from its bottom-left corner. Its launchers stand at its six joints,
and their feeds climb on either side of it, nested so that none crosses another.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import ceil
from typing import NamedTuple

from lifesynth.core.cells import DisplayCell
from lifesynth.core.displays import segment_name, segment_names
from lifesynth.core.geometry import Glider, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import SEGMENTS, Extent
from lifesynth.parts.render import initial_cells, inlet, outlets
from lifesynth.place.displays.feeds import joining, zigzag
from lifesynth.place.displays.lamps import EAST, NORTH, SOUTH, WEST, Lamp

_WIDE, _HALF = 280, 290  # between the joints
_PITCH = 580
_LEAST_RUN = 90  # stations from the corner above a pad to the next part
_HEADROOM = 30  # cells from the layout's highest part up to any such corner


class _Segment(NamedTuple):
    lamp: Lamp
    columns: tuple[int, ...]  # at which its feed turns, from the launcher downwards
    pad: int  # about where that leaves the wall. Pads protrude unevenly, and so need 80 cells each


def _right(*columns: int) -> tuple[int, ...]:
    return tuple(_WIDE + x for x in columns)


_DIGIT = {
    "a": _Segment(
        Lamp((35, -2 * _HALF - 2), EAST, SOUTH, _WIDE - 98),
        (-135, -36, -142, -72, -140, -96),
        -100,
    ),
    "b": _Segment(
        Lamp((_WIDE - 2, 25 - 2 * _HALF), SOUTH, EAST, _HALF - 86),
        _right(34, 122, 36, 125, 50, 155, 74, 146),
        400,
    ),
    "c": _Segment(Lamp((_WIDE - 2, -25), NORTH, EAST, _HALF - 90), _right(45), 235),
    "d": _Segment(Lamp((_WIDE - 95, -2), WEST, SOUTH, _WIDE - 156), _right(-56), 150),
    "e": _Segment(Lamp((2, -25), NORTH, WEST, _HALF - 80), (), 60),
    "f": _Segment(Lamp((2, -25 - _HALF), NORTH, WEST, _HALF - 90), (-100, -26, -98, -50), -20),
    "g": _Segment(
        Lamp((_WIDE - 35, -2 - _HALF), WEST, SOUTH, _WIDE - 96), _right(110, 26, 100), 318
    ),
}
_FOOT = 160  # about the cells from the wall up to the digits

LONGEST_FILLING = max(segment.lamp.filling for segment in _DIGIT.values())


def _left(digit: int, digits: int) -> int:
    """The x of a digit's left side, from the middle of the wall. The pads are centred on that."""
    pads = [segment.pad for segment in _DIGIT.values()]
    return (_PITCH * (2 * digit + 1 - digits) - min(pads) - max(pads)) // 2


def half_width(digits: int) -> int:
    """The cells that the row and its feeds take on each side of the middle of the wall."""
    return _PITCH * (digits + 1) // 2


def pad_places(digits: int) -> dict[str, int]:
    """For each segment by name, how many cells its pad is east of the middle of the wall."""
    return {
        segment_name(digit, letter): _left(digit, digits) + segment.pad
        for digit in range(digits)
        for letter, segment in _DIGIT.items()
    }


def pad_delays(digits: int) -> dict[str, int]:
    """For each segment by name, about the generations from its pad to the end of its lamp."""
    return {
        segment_name(digit, letter): 4 * (_FOOT - lamp.start[1]) + lamp.filling
        for digit in range(digits)
        for letter, (lamp, _, _) in _DIGIT.items()
    }


@cache
def _own_parts(letter: str) -> list[Placed]:
    """The parts of one segment, in the order of flight."""
    lamp, columns, _ = _DIGIT[letter]
    launcher, eater = lamp.parts()
    return [*zigzag(launcher, columns), eater]


def with_digits(parts: Sequence[Placed], digits: int) -> list[Placed]:
    """Replace each pad, a detector with a segment's name, by a feed and a lamp.

    The launcher takes that name.
    """
    names = set(segment_names(digits))
    if not names:
        return list(parts)
    pads = {p.port: inlet(p) for p in parts if p.kind == "detector" and p.port in names}
    kept = [p for p in parts if not (p.kind == "detector" and p.port in names)]
    feeds = {
        segment_name(digit, letter): _moved(_own_parts(letter), Transform(dx=_left(digit, digits)))
        for digit in range(digits)
        for letter in SEGMENTS
    }
    top = min(*(pad.point[1] for pad in pads.values()), *initial_cells(kept)[:, 1].tolist())
    rise = max(_rise(pads[name], inlet(feed[0]), top) for name, feed in feeds.items())
    for name, feed in feeds.items():
        entry = Transform(dy=-rise).glider(inlet(feed[0]))
        turn = joining(pads[name], entry)
        late = outlets(turn)[0].at(entry.station).time - entry.time
        *lane, launcher, eater = _moved(feed, Transform(dy=-rise, delay=late))
        kept += [turn, *lane, launcher._replace(port=name), eater]
    return kept


def _rise(pad: Glider, entry: Glider, top: float) -> int:
    """How far a feed must be raised, to meet its pad's lane well above the row `top`.

    Two cells raise the corner by one, and lengthen each of its legs by two stations.
    """
    run = entry.at(pad.lane).distance_to(entry.station)
    return max(_LEAST_RUN - run, ceil(2 * (pad.at(entry.lane).point[1] - top + _HEADROOM)))


def _moved(parts: Iterable[Placed], move: Transform) -> list[Placed]:
    return [placed.moved(move) for placed in parts]


def boxes_of(
    parts: Iterable[Placed], displays: Sequence[DisplayCell]
) -> tuple[Mapping[str, Extent], ...]:
    """The box of each segment, digit by digit, as `Pins.displays` has them."""
    launchers = {placed.port: placed for placed in parts if placed.kind == "launcher"}
    return tuple(
        {s: _DIGIT[s].lamp.box(launchers[x]) for s, x in zip(SEGMENTS, lamps, strict=True)}
        for _, lamps in displays
    )
