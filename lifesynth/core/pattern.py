"""Live cells, and the pins that link them to the outside."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.cells import Digit, Screen
from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.numbers import Bus
from lifesynth.core.provenance import Interface

Cells = NDArray[np.int64]  # one row (x, y) a cell
Extent = tuple[int, int, int, int]  # left, top, width, height

SEGMENTS = "abcdefg"  # clockwise from the top of a digit, and then its middle

_BLOCK = 2**18  # cells compared at a time, which bounds the scratch arrays


def extent(cells: Cells) -> Extent:
    """The bounding box of at least one cell."""
    (left, right), (top, bottom) = ((int(axis.min()), int(axis.max())) for axis in cells.T)
    return left, top, right - left + 1, bottom - top + 1


def _in_reading_order(cells: Cells) -> bool:
    for start in range(0, len(cells), _BLOCK):
        dx, dy = np.diff(cells[start : start + _BLOCK + 1], axis=0).T
        if not ((dy > 0) | ((dy == 0) & (dx > 0))).all():
            return False
    return True


@dataclass(frozen=True, eq=False)
class Pattern:
    """Live cells on the unbounded plane, kept unique and in reading order.

    `corner` is where the top-left corner of the pattern's file lies; pins are measured from it.
    `generation` is how far the file says that it has been run. Two patterns are equal when their
    cells are.
    """

    cells: Cells
    corner: Cell = (0, 0)
    comments: tuple[str, ...] = ()
    generation: int = 0
    warnings: tuple[str, ...] = ()  # from reading its file
    is_cut_short: bool = False  # whether that file ends before the rows that its header promises

    def __post_init__(self) -> None:
        given = np.asarray(self.cells, dtype=np.int64)
        cells = given if given.shape[1:] == (2,) else given.reshape(-1, 2)
        if _in_reading_order(cells):
            frozen = cells.flags.owndata and not cells.flags.writeable  # so it can be shared
            cells = cells if frozen else cells.copy()
        else:
            cells = cells[np.lexsort((cells[:, 0], cells[:, 1]))]
            cells = cells[np.append(True, np.diff(cells, axis=0).any(axis=1))]
        cells.flags.writeable = False
        object.__setattr__(self, "cells", cells)

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> "Pattern":
        return cls(np.array(list(cells), dtype=np.int64))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and np.array_equal(self.cells, other.cells)

    def __hash__(self) -> int:
        return hash(self.cells.tobytes())

    def to_set(self) -> frozenset[Cell]:
        return frozenset((x, y) for x, y in self.cells.tolist())

    @property
    def population(self) -> int:
        return len(self.cells)

    @property
    def box(self) -> Extent:
        return extent(self.cells) if self.population else (*self.corner, 0, 0)

    @property
    def area(self) -> int:
        """The cells in the bounding box."""
        _, _, width, height = self.box
        return width * height


class GunPhase(NamedTuple):
    """Where a gun stands, and its phase at generation 0."""

    x: int
    y: int
    phase: int


class RegisterProbe(NamedTuple):
    """A cell that is alive `at` generations into each tick in which the register is true."""

    x: int
    y: int
    at: int


class MemoryPins(NamedTuple):
    """Where a memory is. The proof takes this as a hint, and never trusts it."""

    words: int  # the source's depth
    loops: tuple[Cell, ...]  # a cell by which to find the loop of each bit, the lowest first
    # The same for each further bank. Of n banks in all, number k holds words k, k + n, and so on.
    banks: tuple[tuple[Cell, ...], ...] = ()

    def planes(self) -> list[tuple[Cell, ...]]:
        """For each bit, its loop in each bank."""
        return [*zip(self.loops, *self.banks, strict=True)]

    def moved(self, move: Transform) -> "MemoryPins":
        first, *others = (tuple(map(move.cell, bank)) for bank in (self.loops, *self.banks))
        return MemoryPins(self.words, first, tuple(others))


class ScreenPins(NamedTuple):
    """Where a screen's pixels are. At `read_at` of tick n + `lag`, they show tick n."""

    shown: Screen
    pose: Transform  # from its own cells, whose corner is (0, 0), to the pattern's
    pitch: tuple[int, int]
    lag: int

    def box(self, column: int, row: int, columns: int = 1, rows: int = 1) -> Extent:
        """That of so many pixels, from this one on."""
        across, down = self.pitch
        last = across * (column + columns) - 1, down * (row + rows) - 1
        (x0, y0), (x1, y1) = map(self.pose.cell, ((across * column, down * row), last))
        return min(x0, x1), min(y0, y1), abs(x1 - x0) + 1, abs(y1 - y0) + 1

    def moved(self, move: Transform) -> "ScreenPins":
        return self._replace(pose=self.pose.then(move)._replace(delay=0))


class PanelPort(NamedTuple):
    """A port on a panel. It needs its side, as an input and an output may share a name."""

    side: str  # "input" or "output"
    name: str

    @property
    def lamp(self) -> str:
        return f"lamp of {self.side} {self.name}"


@dataclass(frozen=True)
class Clocking:
    """The clock of a pattern. Tick n begins at generation `start + n * tick`."""

    start: int
    tick: int
    lowers: Mapping[str, tuple[Cell, ...]]  # set alive as a tick begins, they make an input false
    registers: Mapping[str, RegisterProbe] = field(default_factory=dict)  # only to be shown
    memories: Mapping[str, MemoryPins] = field(default_factory=dict)

    def begins(self, tick: int) -> int:
        return self.start + tick * self.tick

    def next_tick(self, generation: int) -> int:
        """The first tick that begins at this generation or later."""
        return max(0, -((self.start - generation) // self.tick))


@dataclass(frozen=True)
class Pins:
    """Where a pattern's inputs are set, and where and when its outputs are read.

    An input is true if its entry cells are set alive at generation 0. An output is true if its
    probe cell is alive at generation `read_at`, and every `period` generations after it.
    With a `clock`, entry cells are set as a tick begins, and `read_at` counts from then.
    """

    period: int
    read_at: int
    inputs: Mapping[str, tuple[Cell, ...]]
    outputs: Mapping[str, Cell]
    buses: Mapping[str, Bus] = field(default_factory=dict)  # as the source declares them
    guns: tuple[GunPhase, ...] = ()  # a few, by which to know the pattern again
    clock: Clocking | None = None
    displays: tuple[Mapping[str, Extent], ...] = ()  # the box of each segment, digit by digit
    digits: tuple[Digit, ...] = ()  # what each of those shows
    lamps: Mapping[PanelPort, Extent] = field(default_factory=dict)  # the box of each panel lamp
    interface: Interface = field(default=Interface())  # of the source
    screens: tuple[ScreenPins, ...] = ()

    def __post_init__(self) -> None:
        if self.period < 1 or self.read_at < 0:
            raise ValueError("period must be positive, and read_at must not be negative")
        if clock := self.clock:
            if clock.start < 0 or clock.tick < max(1, self.read_at):
                raise ValueError("start must not be negative, nor tick less than read_at")
            if clock.lowers.keys() != self.inputs.keys():
                raise ValueError("every input needs cells that lower it")
