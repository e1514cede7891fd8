"""Screens, set down above the north wall once the pads are routed.

Each column is a lamp whose ships fly north. One slot of its feed makes one pixel, so the picture
scrolls upwards, and stands in its place at `read_at`. A launcher is wider than a column. So the
launchers stand in a V, and the feeds reach them from outside it, nested.
"""

from collections.abc import Iterator, Sequence
from itertools import count

from lifesynth.core.cells import Screen
from lifesynth.core.geometry import Glider, Heading, Transform
from lifesynth.core.layout import Placed
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import initial_cells, inlet, outlets, taking
from lifesynth.place.displays.digits import half_width
from lifesynth.place.displays.feeds import joining
from lifesynth.place.displays.lamps import EAST, NORTH, WEST, Lamp, first_launch
from lifesynth.place.streams import Stream

SLOT = PARTS["launcher"].spacing
ACROSS, DOWN = 40, SLOT // 2  # cells from pixel to pixel. A ship can only just pass a launcher
_PAD_PITCH = 80
_FOOT = 140  # cells from the layout's highest part up to the lowest launcher
_STEP = 56  # and from one launcher up to the next, at the least
_HEADROOM = 30  # from the layout's highest part to any turn, and from a launcher to the picture
_EATER_GAP = 20  # cells from the picture up to the eaters
_OFF_CENTRE = 2  # cells by which a pixel's two ships may be
_SPREAD, _MARGIN = 50, 300  # cells that the feeds take on each side: for a column, and in all


def _middles(screens: Sequence[Screen], digits: int) -> list[int]:
    """The x of each screen's middle, from that of the wall. They stand east of any digits."""
    halves = [_SPREAD * screen.columns + _MARGIN for screen in screens]
    left = half_width(digits) if digits else -sum(halves)
    return [left + 2 * sum(halves[:n]) + half for n, half in enumerate(halves)]


def column_pads(screens: Sequence[Screen], digits: int) -> dict[str, int]:
    """For each column by name, how many cells its pad is east of the middle of the wall."""
    return {
        screen.column(n): middle + _PAD_PITCH * (2 * n + 1 - screen.columns) // 2
        for screen, middle in zip(screens, _middles(screens, digits), strict=True)
        for n in range(screen.columns)
    }


def screens_for(parts: Sequence[Placed], screens: Sequence[Screen], digits: int) -> list[Placed]:
    """What takes the place of the columns' pads, which are detectors with their names.

    A column's launcher and its eater take that name.
    """
    if not screens:
        return []
    names = column_pads(screens, digits)
    pads = {p.port: inlet(p) for p in parts if p.kind == "detector" and p.port in names}
    top, added = int(initial_cells(parts)[:, 1].min()), list[Placed]()
    for screen, middle in zip(screens, _middles(screens, digits), strict=True):
        half, columns = (screen.columns + 1) // 2, {}
        sides = (WEST, range(half)[::-1]), (EAST, range(half, screen.columns))
        lowest = top - _FOOT
        for side, numbers in sides:
            y = lowest
            for n in numbers:
                x = middle + ACROSS * (2 * n + 1 - screen.columns) // 2
                lamps = (Lamp((x - 2 * side[0], at), NORTH, side, 0) for at in count(y, -1))
                feeds = ((lamp, _feed(pads[screen.column(n)], lamp, top)) for lamp in lamps)
                columns[n] = next(each for each in feeds if _is_centred(each[1][-1]))
                y = columns[n][0].start[1] - _STEP
                lowest = y if n == half - 1 else lowest
        highest = min(lamp.start[1] for lamp, _ in columns.values())
        corner = ((highest - _HEADROOM) // DOWN - screen.rows) * DOWN
        for n, (lamp, (*turns, launcher)) in columns.items():
            length = (lamp.start[1] - corner + _EATER_GAP + 1) // 2 * 2
            _, eater = lamp._replace(length=length).parts()
            added += (*turns, *(p._replace(port=screen.column(n)) for p in (launcher, eater)))
    return added


def _feed(pad: Glider, lamp: Lamp, top: int) -> list[Placed]:
    """The turns from a pad to a lamp, and then its launcher, all in step with the pad."""
    launcher, _ = lamp.parts()
    entry, turns = inlet(launcher), []
    if entry.heading is pad.heading:
        rise = max(round(2 * (pad.point[1] - top + _HEADROOM)), 1)
        tried = (taking("bumper", pad.ahead(rise + n)) for n in (0, 1))
        turns.append(next(turn for turn in tried if outlets(turn)[0].heading is Heading.NE))
    turns.append(joining(outlets(turns[0])[0] if turns else pad, entry))
    late = outlets(turns[-1])[0].at(entry.station).time - entry.time
    return [*turns, launcher.moved(Transform(delay=late))]


def _centre(launcher: Placed, launch: int | None = None) -> float:
    """The y, in generation 0, of the middle of the two ships of a slot that is launched then."""
    ship = PARTS["launcher"].launches
    assert ship
    ship = ship.moved(launcher.transform)
    ship = ship.delayed(0 if launch is None else launch - ship.time)
    rows = [y for late in (0, SLOT // 2) for _, y in ship.delayed(late).cells(0)]
    return (min(rows) + max(rows) + 1) / 2


def _is_centred(launcher: Placed) -> bool:
    return abs(_centre(launcher) % DOWN - DOWN / 2) <= _OFF_CENTRE


def corners(parts: Sequence[Placed], screens: Sequence[Screen]) -> Iterator[tuple[int, int]]:
    """The top-left cell of each screen, given the parts with their names."""
    eaters = {placed.port: placed for placed in parts if placed.kind == "ship_eater"}
    port = PARTS["ship_eater"].eats
    assert port
    for screen in screens:
        x, y = port.moved(eaters[screen.column(0)].transform).pose.cell((0, 2))
        yield x - ACROSS // 2, DOWN * round((y + _EATER_GAP) / DOWN)


def flight(feed: Stream, top: int) -> int:
    """The generation in which the first slot of a column's feed is in the row at this y."""
    return SLOT * round((_centre(feed.sink, first_launch(feed)) - top - DOWN / 2) / DOWN)
