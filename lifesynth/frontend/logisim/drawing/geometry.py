"""Points on Logisim's canvas, where y runs downwards, and the ports that lie on them."""

from typing import NamedTuple

Point = tuple[int, int]
FACINGS = ("east", "north", "west", "south")  # each a quarter turn to the left of the last


class Port(NamedTuple):
    offset: Point  # from the component's location
    width: int = 1  # 0 if it takes any


def rotated(facing: str, x: int, y: int) -> Point:
    """Where a point of a component that faces east goes, if the component is turned."""
    return {"east": (x, y), "north": (y, -x), "west": (-x, -y), "south": (-y, x)}[facing]


def mirrored(facing: str, x: int, y: int) -> Point:
    """As `rotated`, for ports that always count from the top or from the left."""
    return rotated(facing, x, y if facing in ("east", "north") else -y)
