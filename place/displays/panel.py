"""The panel: a row for each port, set down beside the west wall once the pads are routed.

From the left, a row has the port's name, its lamp, a fork, and then its switch or its detector.
One of the fork's copies shoots down the stream that would put the lamp out. A row's own
coordinates count from where its ships appear.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from lifesynth.core.geometry import Glider, Heading, Transform, carrying
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import Extent, PanelPort
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import hitters
from lifesynth.parts.render import firing, initial_cells, inlet, outlets, taking
from lifesynth.place.displays.feeds import joining, turning
from lifesynth.place.displays.lamps import SOUTH, WEST, Lamp
from lifesynth.place.displays.lettering import POINTER, legible, lettered

_LAMP = Lamp((0, 0), WEST, SOUTH, 136)
_PITCH = 156  # cells from row to row
_HEADING = 60  # and more above the first input and the first output, for a word that says so
_NAME_END = -_LAMP.length - 24, 0
_MARGIN = 30  # cells from the panel to the layout
_OUTPUT_DELAY = 1500  # about the generations from a pad to the end of its lamp


class _PanelRow(NamedTuple):
    parts: list[Placed]  # the last is the stopper or the detector
    link: Glider  # the first place at which the lane to or from the pad may turn


def _indicator() -> list[Placed]:
    """A row's lamp and what drives it, against the order of flight: the fork is last."""
    launcher, eater = _LAMP.parts()
    dark = inlet(launcher).ahead(-48)
    hitter = hitters(dark, Heading.SW)[0]
    turn = turning(hitter.ahead(-84), Heading.NW)
    onward = PARTS["duplicator"].outlets[1]
    forks = (Placed("duplicator", carrying(onward, inlet(turn).ahead(-n))) for n in (20, 21))
    fork = next(fork for fork in forks if fork.transform.xx)  # it lies flat
    gun = firing("gun60", dark.ahead(-15))
    return [eater, launcher, gun, taking("eater", hitter.ahead(16)), turn, fork]


@cache
def _row(side: str) -> _PanelRow:
    parts = _indicator()
    feed, copy = inlet(parts[-1]), outlets(parts[-1])[0]
    if side == "output":
        return _PanelRow([*parts, taking("detector", copy.ahead(50))], feed.ahead(-50))
    turn = turning(feed.ahead(-34), Heading.SW)
    source = inlet(turn).ahead(-82)
    switch = firing("gun60", source), taking("stopper", source.ahead(28))
    return _PanelRow([*parts, turn, *switch], copy.ahead(100))


def row_places(ports: Sequence[PanelPort]) -> dict[PanelPort, int]:
    """For each port, how many cells its pad is south of the middle of the wall."""
    rows = _rows(ports)
    pads = {port: y + round(sum(_row(port.side).link.point)) for port, y in rows.items()}
    middle = (min(pads.values(), default=0) + max(pads.values(), default=0)) // 2
    return {port: y - middle for port, y in pads.items()}


def row_delay(port: PanelPort) -> int:
    return _OUTPUT_DELAY * (port.side == "output")


def _rows(ports: Sequence[PanelPort]) -> dict[PanelPort, int]:
    return {p: _PITCH * n + _HEADING * (p.side == "output") for n, p in enumerate(ports)}


def with_panel(parts: Sequence[Placed], ports: Sequence[PanelPort]) -> list[Placed]:
    """Replace each pad, a gun or a detector with a port's name, by that port's row."""
    if not ports:
        return list(parts)
    sides = {"gun60": "input", "detector": "output"}
    named = {PanelPort(sides[p.kind], p.port): p for p in parts if p.kind in sides and p.port}
    pads = {port: named[port] for port in ports}
    gone = set(pads.values())
    kept = [placed for placed in parts if placed not in gone]
    lanes = {p: outlets(pad)[0] if p.side == "input" else inlet(pad) for p, pad in pads.items()}
    wall = min([*(lane.point[0] for lane in lanes.values()), *initial_cells(kept)[:, 0].tolist()])
    for port, move in _moves(lanes, wall).items():
        kept += _joined(port, move, lanes[port])
        kept += (block.moved(move) for block in _lettering(port, ports))
    return kept


def _moves(lanes: Mapping[PanelPort, Glider], wall: float) -> dict[PanelPort, Transform]:
    """Where each row goes: clear of the column `wall`, and as low as its link allows."""
    widths = (initial_cells(_row(side).parts)[:, 0].max() for side in ("input", "output"))
    left, rows = int(wall - _MARGIN - max(widths)), _rows([*lanes])
    links = {p: Transform(dx=left, dy=y).glider(_row(p.side).link) for p, y in rows.items()}
    drop = min(lanes[port].lane - link.station for port, link in links.items())
    return {port: Transform(dx=left, dy=y + drop) for port, y in rows.items()}


def _joined(port: PanelPort, move: Transform, pad: Glider) -> Iterator[Placed]:
    """The row, in step with its pad. Its launcher and its last part take their names."""
    row = _row(port.side)
    link = move.glider(row.link)
    first, onward = (link, pad) if port.side == "input" else (pad, link)
    turn = joining(first, onward)
    late = outlets(turn)[0].at(onward.station).time - onward.time
    if port.side == "input":
        turn, late = turn.moved(Transform(delay=-late)), -late
    yield turn
    for placed in row.parts:
        name = {row.parts[-1].kind: port.name, "launcher": port.lamp}.get(placed.kind)
        yield placed.moved(move._replace(delay=late))._replace(port=name)


def _lettering(port: PanelPort, ports: Sequence[PanelPort]) -> Iterator[Placed]:
    yield from lettered(legible(port.name), _NAME_END, size=2)
    if port.side == "input":
        x, y = inlet(_row(port.side).parts[-1]).point
        yield from lettered(POINTER, (round(x) + 8, round(y) - 14))
    if port == next(first for first in ports if first.side == port.side):
        yield from lettered(f"{port.side}s".upper(), (_NAME_END[0], -_HEADING - 10))


def lamps_of(parts: Sequence[Placed], ports: Sequence[PanelPort]) -> dict[PanelPort, Extent]:
    """The box of each port's lamp, as `Pins.lamps` has them."""
    launchers = {placed.port: placed for placed in parts if placed.kind == "launcher"}
    return {port: _LAMP.box(launchers[port.lamp]) for port in ports}
