"""Parts with position, orientation and phase, and the lanes between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lifesynth.core.circuit import Circuit
from lifesynth.core.displays import lamp_boxes
from lifesynth.core.geometry import Cell, Glider, Transform
from lifesynth.core.pattern import Pins


class Placed(NamedTuple):
    """A part of the catalogue, moved into place. Its phase is `-transform.delay`."""

    kind: str
    transform: Transform
    port: str | None = None  # the input, output, register or segment that it stands for

    def moved(self, transform: Transform) -> "Placed":
        return Placed(self.kind, self.transform.then(transform), self.port)


class Lane(NamedTuple):
    """A straight run of gliders that carries one function: it ends at a part or a collision."""

    start: Glider
    length: int  # in stations
    signal: int | None = None  # the literal of `Layout.logic` that it carries once settled

    @property
    def end(self) -> Glider:
        return self.start.ahead(self.length)


class Step(NamedTuple):
    """A point on the longest path, and the generation by which the signal has settled there."""

    what: str  # a part's kind or "collision", followed by the port's name if it has one
    x: int
    y: int
    generation: int


@dataclass(frozen=True)
class Layout:
    """A placed design. As in its pins, (0, 0) is the top-left corner of the pattern."""

    name: str
    parts: tuple[Placed, ...]
    lanes: tuple[Lane, ...]
    pins: Pins
    longest_path: tuple[Step, ...] = ()
    logic: Circuit | None = None  # what the lanes carry; known when traced from a pattern
    # For each loop of each memory, a generation in which word 0 passes the loop's pin.
    first_words: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    bystanders: frozenset[Cell] = frozenset()  # still lifes and oscillators, when it was traced

    def __post_init__(self) -> None:
        registers = self.pins.clock.registers if self.pins.clock else ()
        ports = {None, *self.pins.inputs, *self.pins.outputs, *registers, *lamp_boxes(self.pins)}
        if any(part.port not in ports for part in self.parts):
            raise ValueError("a part names a port that the pins lack")
        if any(lane.length < 0 for lane in self.lanes):
            raise ValueError("a lane ends before it starts")
