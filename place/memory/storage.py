"""The records of a netlist whose memories have been written out by `expansion.py`."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from lifesynth.core.netlist import Netlist
from lifesynth.place.clocked.clock import SLOT, STAGES, stages_for
from lifesynth.place.memory.floorplan import (
    SQUARE,
    Berth,
    Core,
)


class Role(Enum):
    """The job of a *helper*: a register, line or clock that only the memories need."""

    OPENING = auto()  # its rise begins a burst
    CLOSING = auto()  # its rise ends the burst
    WAVE = auto()  # one bit of the count through the burst
    READ_LATCH = auto()  # a read port's pulse flips it, unless the loop's glider shoots that down
    READ_REGISTER = auto()  # the same for a register of the design, which is reset first
    RESET = auto()  # the clock that does that
    PIXEL = auto()  # the clock whose glider, unless a grid's pixel is dark, lights it
    LINE = auto()  # a delay line, or all those of a slice


class Helper(NamedTuple):
    role: Role
    words: int  # slots in its memory's burst
    bit: int = 0  # of the address, for a wave


class Line(NamedTuple):
    """A delay line of a loop, with the numbers of the pulses that the loop meets round it."""

    name: str
    before: int
    after: int


class Loops(NamedTuple):
    """One memory's loops. Each has its lines in order, and the last of them closes it."""

    words: int  # in each loop
    banks: int
    reads: int  # how many of the pulses, from the first, only read
    pulses: int
    lines: list[list[Line]]  # by bit, and then by bank


class Tap(NamedTuple):
    """The copy of a loop that goes to a column of a screen. It is taken before any write."""

    source: str  # the loop's line after which it is taken
    lines: tuple[str, ...]  # that delay it


class Head(NamedTuple):
    """What is wired to a write head or a slice, in the order of its ports."""

    outlets: tuple[str, ...]  # inputs of the expanded netlist
    inlets: tuple[int, ...]
    ring: str | None = None  # for a slice, the name of the helper that is all its lines


@dataclass
class Expanded:
    """A netlist with its memories written out.

    Most helpers are registers of it. A reset clock is an input, and a slice's ring is inside its
    head. A line, read latch or read register has no clock: the node of its hold stream feeds it.
    """

    netlist: Netlist
    first_node: int  # from here on each slot counts, so no stream may be p30 or slip by a slot
    helpers: dict[str, Helper] = field(default_factory=dict)
    loops: dict[str, Loops] = field(default_factory=dict)  # by memory
    heads: list[Head] = field(default_factory=list)
    taps: dict[str, Tap] = field(default_factory=dict)  # by column
    berths: dict[str, Berth] = field(default_factory=dict)  # by line or ring
    # The nodes whose copies go to all the loops of a memory with several pulses, and that memory.
    trunks: dict[int, str] = field(default_factory=dict)
    core: Core = SQUARE

    def most_stages(self, register: str) -> int:
        """The most divider stages that this register's clock can need."""
        helper = self.helpers.get(register)
        return stages_for(SLOT << helper.bit) if helper and helper.role is Role.WAVE else STAGES[-1]

    def middle_of(self, memory: str) -> Berth | None:
        """The middle of a memory's berths, if they are all on one wall."""
        own = [self.berths[line.name] for loop in self.loops[memory].lines for line in loop]
        walls, places = zip(*own, strict=True)
        return Berth(walls[0], (min(places) + max(places)) / 2) if len({*walls}) == 1 else None

    def with_role(self, *roles: Role) -> list[str]:
        return [name for name, helper in self.helpers.items() if helper.role in roles]
