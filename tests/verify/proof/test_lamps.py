"""A digit that is damaged, miswired or read at the wrong time is never proved."""

from dataclasses import replace
from functools import cache

import pytest
from helpers.bare_digits import bare_digits

from lifesynth.core.circuit import TRUE
from lifesynth.core.geometry import Transform
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import Pattern
from lifesynth.parts.render import initial_cells
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recover import analyse

layout = cache(lambda: bare_digits(1))


def segments(parts=None, **changes):
    cells = initial_cells(parts or layout().parts)
    return analyse(Pattern(cells), replace(layout().pins, **changes)).segments


def first(kind):
    return next(placed for placed in layout().parts if placed.kind == kind)


def swapped(old, *new):
    return [placed for placed in layout().parts if placed != old] + [*new]


def with_box(box):
    return ({**layout().pins.displays[0], "a": box},)


@pytest.mark.parametrize("shift", [None, Transform(dy=1), Transform(dx=-1)])
def test_ships_need_their_eater_in_its_very_place(shift):
    eater = first("ship_eater")
    with pytest.raises(UnprovedError, match="do not end in an eater"):
        segments(swapped(eater, *[eater.moved(shift)] if shift else []), displays=())


def test_a_launcher_must_be_in_step_with_its_gliders():
    launcher = first("launcher")
    with pytest.raises(UnprovedError, match="wrong phase"):
        segments(swapped(launcher, launcher.moved(Transform(delay=1))))


@pytest.mark.parametrize("kind", ["eater", "block"])
def test_nothing_may_stand_in_the_way_of_ships(kind):
    x, y, width, _ = layout().pins.displays[0]["a"]
    stray = Placed(kind, Transform(dx=x + width // 2, dy=y + 3))
    with pytest.raises(UnprovedError, match="too near the ships"):
        segments([*layout().parts, stray], displays=())


def test_a_segment_that_ends_early_is_refused():
    eater = first("ship_eater")
    with pytest.raises(UnprovedError, match="box of segment a of digit 1 touches"):
        segments(swapped(eater, eater.moved(Transform(dx=-60))))


def test_a_box_shows_only_what_is_in_it():
    x, y, width, height = layout().pins.displays[0]["a"]
    assert segments(displays=with_box((x, y + 60, width, height)))["segment a of digit 1"] == 0
    with pytest.raises(UnprovedError, match="touches"):
        segments(displays=with_box((x - 90, y, width, height + 90)))
    with pytest.raises(UnprovedError, match="no one signal"):  # the ships only come near it
        segments(displays=with_box((x, y, width, 2)))


def test_a_block_is_no_lamp():
    x, y, width, height = layout().pins.displays[0]["a"]
    parts = [*layout().parts, Placed("block", Transform(dx=x + 9, dy=y + 62))]
    assert segments(parts) == segments()
    with pytest.raises(UnprovedError, match="touches the block"):
        segments(parts, displays=with_box((x, y + 60, width, height)))


def test_every_ship_in_the_box_must_have_settled():
    assert TRUE not in segments().values()
    with pytest.raises(UnprovedError, match="before it has settled"):
        segments(read_at=layout().pins.read_at - 180)


def test_a_launcher_without_a_feed_is_lit_once_its_box_is_full():
    parts = [placed for placed in layout().parts if placed.kind not in ("gun60", "stopper")]
    assert set(segments(parts, inputs={}, read_at=480).values()) == {TRUE}
    with pytest.raises(UnprovedError, match="before its first ships"):
        segments(parts, inputs={}, read_at=240)
