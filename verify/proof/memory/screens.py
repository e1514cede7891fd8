"""What the pixels of a screen hold when it is read.

A column's box must touch one lane of ships and nothing else, and each pixel must hold the ships of
just one slot of that lane's feed. It is then empty if that slot has a glider, and else it is lit.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lifesynth.core.cells import Screen
from lifesynth.core.pattern import Pins, ScreenPins
from lifesynth.verify.proof.clearance import Region
from lifesynth.verify.proof.lamps import beams_in
from lifesynth.verify.proof.memory.ports import MemorySignals
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.symbolic import SLOT, Fired, Single, Stored, SymbolicStream
from lifesynth.verify.proof.wiring import ShipLane, SlotStream


class Pictures(NamedTuple):
    pixels: dict[str, int]  # for each pixel of a grid, the literal that is true if it is lit
    # For each screen of a memory, from the left, the planes whose words its rows show.
    planes: dict[Screen, list[str]]


def read_screens(
    pins: Pins, streams: Sequence[SlotStream], regions: Sequence[Region], signals: MemorySignals
) -> Pictures:
    assert pins.clock
    pictures = Pictures({}, {})
    for screen in pins.screens:
        shown, read = screen.shown, pins.clock.begins(screen.lag) + pins.read_at
        boxes = {shown.column(n): screen.box(n, 0, 1, shown.rows) for n in range(shown.columns)}
        if shown.ports and screen.lag:
            raise UnprovedError(f"the grid {shown.name!r} must show the tick in which it is read")
        for column, (name, _, beam) in enumerate(beams_in(boxes, streams, regions)):
            feed = beam and beam.source.feed
            if not (beam and feed and feed.spacing == SLOT):
                raise UnprovedError(f"no p60 stream lights {name}")
            if not (framed := signals.of[feed, feed.start.time % SLOT][-1].framed):
                raise UnprovedError(f"nothing is known of the stream that lights {name}")
            first = (feed.start.time - framed.frame) // SLOT
            slots = [first + slot for slot in _slots(screen, column, beam, read)]
            if shown.ports:
                for row, slot in enumerate(slots):
                    pixel = shown.pixel(column, row)
                    pictures.pixels[pixel] = _hole(pixel, framed.symbolic, slot, pins.clock.tick)
            else:
                words = [slot - word for word, slot in enumerate(slots, shown.first)]
                plane = _plane(name, framed.symbolic, words, shown, signals)
                pictures.planes.setdefault(shown, []).append(plane)
    return pictures


def _slots(screen: ScreenPins, column: int, beam: ShipLane, generation: int) -> Iterator[int]:
    """Row by row, the slot of the feed whose ships are in that pixel. Its first is 0."""
    first, period, (across, down) = beam.first, beam.source.part.period, screen.pitch
    rows, back = [set[int]() for _ in range(screen.shown.rows)], screen.pose.inverse()
    for age in range((generation - first.time) % period, beam.flight + 1, period):
        for x, y in back.cells(first.cells(first.time + age)):
            if x // across == column and 0 <= y // down < len(rows):
                rows[y // down].add((generation - age - first.time) // SLOT)
    for row, slots in enumerate(rows):
        if len(slots) != 1 or min(slots) < 0:
            raise UnprovedError(f"{screen.shown.pixel(column, row)} holds the ships of no one slot")
        yield slots.pop()


def _hole(name: str, stream: SymbolicStream, slot: int, tick: int) -> int:
    """The literal of the clock's glider that shoots this slot of a gun's stream down."""
    if isinstance(stream, Fired) and not stream.writes and slot >= 0:
        strikes = [(at, x.literal) for at, x in stream.strikes if isinstance(x, Single)]
        # A clock fires in every tick, so it may also be that of another tick.
        found = [(at, literal) for at, literal in strikes if SLOT * (at - slot) % tick == 0]
        if len(strikes) == len(stream.strikes) and [at for at, _ in found] == [slot]:
            return found[0][1]
    raise UnprovedError(f"{name} is not lit by one clock, in the tick in which it is read")


def _plane(
    name: str, stream: SymbolicStream, zeros: Sequence[int], shown: Screen, signals: MemorySignals
) -> str:
    """The plane that a column shows. By each row, word 0 would be in the slot that `zeros` has."""
    zero, tick = zeros[0], signals.timetable.tick // SLOT
    if not isinstance(stream, Stored) or stream.writes or not stream.is_inverted:
        raise UnprovedError(f"{name} is not lit by the words of a loop")
    found = (x.loops[0] for x in signals.planes if [y.closing.cut for y in x.loops] == [stream.cut])
    loop = next(found, None)
    if not loop or shown.first + shown.rows > 1 << loop.address_bits:
        raise UnprovedError(f"no one loop has the words of {name}")
    if set(zeros) != {zero} or (zero - loop.first) % loop.length:
        raise UnprovedError(f"the words of {loop.name!r} are not in their rows of {name}")
    if zero + shown.first < max(stream.first, loop.closing.first):
        raise UnprovedError(f"{name} is read before its guns have started")
    if not all(write.slot - tick < zero <= write.slot for write in loop.closing.writes):
        raise UnprovedError(f"{name} shows {loop.name!r} as it is in another tick")
    return loop.name
