"""Puts other contents into the loops of a compiled pattern."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from lifesynth.core.geometry import Cell
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.verify.proof.memory.cargo import moment, within
from lifesynth.verify.proof.memory.loops import Leg, Loop
from lifesynth.verify.proof.memory.motions import SLOT
from lifesynth.verify.proof.memory.ports import MemorySignals
from lifesynth.verify.proof.pieces import Piece
from lifesynth.verify.proof.recover import analyse
from lifesynth.verify.proof.wiring import SlotStream


def with_contents(pattern: Pattern, pins: Pins, memories: Mapping[str, Sequence[int]]) -> Pattern:
    """Words that are not given are 0. Raises a LifesynthError if the loops are not understood."""
    assert pins.clock
    signals = analyse(pattern, pins).signals
    assert isinstance(signals, MemorySignals)
    loops = {loop.name: loop for loop in signals.loops}
    left, top = pattern.corner
    cells = {(x - left, y - top) for x, y in pattern.cells.tolist()}
    for name, words in memories.items():
        for bit in range(len(pins.clock.memories[name].loops)):
            loop = loops[f"{name}[{bit}]"]
            for number, leg in enumerate(loop.legs):
                filled = _filled(loop, leg, [word >> bit & 1 for word in words], number % 2 == 0)
                for stream in leg.streams:
                    cells -= set(_cells(stream, signals.loaded.get(stream, set()), clear=True))
                for stream in leg.streams:
                    cells |= set(_cells(stream, filled))
    return replace(pattern, cells=Pattern.of(cells).cells + pattern.corner)


def _filled(loop: Loop, leg: Leg, bits: Sequence[int], is_inverted: bool) -> set[int]:
    """The leg's slots that hold a glider at generation 0, had the loop been running for ever."""
    filled = set()
    for slot in range(-(leg.ends // SLOT), 0):
        own = slot - leg.begins.slot  # the loop's number for it
        word = (own - loop.first) % loop.length
        is_set = word < len(bits) and bool(bits[word])
        if leg.begins.generation + SLOT * own >= 0 or is_set != is_inverted:
            filled.add(slot)
    return filled


def _cells(stream: SlotStream, slots: set[int], clear: bool = False) -> Iterator[Cell]:
    """Of its lane and its source, with these slots filled; to `clear`, of any gliders in that."""
    start, source = stream.start, stream.source
    for slot in range(-((start.time + 2 * stream.length) // SLOT), -start.time // SLOT + 1):
        if slot in slots:
            yield from start.delayed(SLOT * slot).cells(0)
    if stream.parent:
        yield from source.transform.cells(source.part.envelope if clear else _frame(stream, slots))


def _frame(stream: SlotStream, slots: set[int]) -> Piece:
    site = stream.source
    latest, now = moment(site)
    fitting = (
        (sum(taken), sorted(cells))
        for (into, cells), taken in site.behaviour.frames.items()
        if into == now and all(taken[latest - s] == (s in slots) for s in within(stream))
    )
    return frozenset(min(fitting)[1])
