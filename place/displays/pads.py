"""Which outputs leave the routed layout by a wall, and where."""

from typing import NamedTuple

from lifesynth.core.geometry import Cell
from lifesynth.place.displays.digits import pad_delays, pad_places

NORTH = 0, -1


class Pad(NamedTuple):
    wall: Cell  # the way out
    place: int  # cells from the middle of that wall, eastwards or southwards
    delay: int  # generations that its signal takes after leaving


def pads_of(digits: int) -> dict[str, Pad]:
    """By output. The router ends each in a detector with that name, bearing left of the way out."""
    delays = pad_delays(digits)
    return {name: Pad(NORTH, x, delays[name]) for name, x in pad_places(digits).items()}
