"""Lightweight spaceships. They fly upright, and so can draw the segments of a digit."""

from typing import NamedTuple

from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.life import step

_EASTWARD = frozenset({(0, 0), (3, 0), (4, 1), (0, 2), (4, 2), (1, 3), (2, 3), (3, 3), (4, 3)})
_PHASES = tuple(step(_EASTWARD, phase) for phase in range(4))  # in which it flies two cells


class Ship(NamedTuple):
    """The eastward ship of generation 0, moved by `pose`. It also stands for a port."""

    pose: Transform

    @property
    def time(self) -> int:
        return self.pose.delay

    @property
    def direction(self) -> Cell:
        return self.pose.xx, self.pose.yx

    def moved(self, transform: Transform) -> "Ship":
        return Ship(self.pose.then(transform))

    def delayed(self, generations: int) -> "Ship":
        return self.moved(Transform(delay=generations))

    def cells(self, generation: int) -> frozenset[Cell]:
        periods, phase = divmod(generation - self.time, len(_PHASES))
        return self.pose.cells((x + 2 * periods, y) for x, y in _PHASES[phase])

    def age_at(self, other: "Ship") -> int | None:
        """How many generations this ship takes to reach that port; None if it never does."""
        x, _ = self.pose.inverse().cell(other.pose.cell((0, 0)))
        there = other.cells(other.time)
        return 2 * x if x > 0 and self.cells(self.time + 2 * x) == there else None
