"""Draws a layout with words in its memories, as if each loop had been running for ever.

A loop is a ring of *legs*. Each leg starts at a gun, whose stream the leg before shoots down, and
so holds the inverse of that one. The pins name a cell on the last leg of each loop: its *cut*.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lifesynth.core.geometry import Cell
from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import contact
from lifesynth.parts.render import initial_cells
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.streams import Impact, Stream, trace


class _Leg(NamedTuple):
    """One leg of a loop. Its times are those of its gun's first glider, which is slot 0."""

    streams: list[Stream]  # from the gun on
    inverted_at: int  # the last generation in which it is whole, where the leg before meets it
    ends_at: int  # likewise, where it meets the next leg's gun
    lead: int  # generations by which the slot that it meets there set out later than slot 0


def with_contents(layout: Layout, contents: Mapping[str, Sequence[int]]) -> Pattern:
    """The pattern whose memories hold these words. Words that are not given are 0."""
    assert layout.pins.clock
    streams = trace(layout.parts, SLOT)
    cuts = {cell: s for s in streams if s.parent for cell in s.start.cells(s.start.time)}
    filled: dict[Stream, set[int]] = {}
    for name, memory in layout.pins.clock.memories.items():
        firsts, words = iter(layout.first_words[name]), contents.get(name, ())
        for bit, plane in enumerate(memory.planes()):
            for bank, cut in enumerate(map(cuts.__getitem__, plane)):
                bits = [word >> bit & 1 for word in words[bank :: len(plane)]]
                filled |= _filled(_legs(cut), bits, next(firsts) - cut.start.time)
    busy = {stream.source for stream in filled if stream.parent}
    cells = {cell for stream, slots in filled.items() for cell in _cells(stream, slots)}
    idle = initial_cells(placed for placed in layout.parts if placed not in busy)
    return Pattern(np.concatenate([idle, Pattern.of(cells).cells]))


def _legs(cut: Stream) -> list[_Leg]:
    """The legs of the loop, backwards from the one that holds the cut."""
    inversions: list[tuple[Stream, Impact]] = []
    path = cut.lineage()
    while not inversions or path[0] is not inversions[0][0].lineage()[0]:
        meetings = ((stream, impact) for stream in path for impact in stream.collisions)
        stream, impact = next(pair for pair in meetings if _is_from_gun(pair[1].other))
        inversions.append((stream, impact))
        path = impact.other.lineage()
    legs = []
    for number, (stream, own) in enumerate(inversions):
        onward, (_, last, lead) = inversions[number - 1]  # the inversion that ends this leg
        inverted_at = contact(stream.start, own.other.start.delayed(-own.lag))
        ends_at = contact(onward.start.delayed(lead), last.start)
        legs.append(_Leg(last.lineage(), inverted_at, ends_at, lead))
    return legs


def _is_from_gun(stream: Stream) -> bool:
    return PARTS[stream.lineage()[0].source.kind].is_gun


def _filled(legs: Sequence[_Leg], bits: Sequence[int], first: int) -> dict[Stream, set[int]]:
    """The slots of each stream that hold a glider. Word 0 passes the cut at the lag `first`."""
    length = sum(leg.lead for leg in legs) // SLOT
    filled: dict[Stream, set[int]] = {}
    for number, leg in enumerate(legs):
        first -= leg.lead if number else 0
        slots = set()
        for slot in range(-(leg.ends_at // SLOT), 0):
            word = (slot - first // SLOT) % length
            is_set = word < len(bits) and bits[word]
            if leg.inverted_at + SLOT * slot >= 0 or is_set != number % 2:
                slots.add(slot)
        filled |= dict.fromkeys(leg.streams, slots)
    return filled


def _cells(stream: Stream, slots: set[int]) -> Iterator[Cell]:
    """The live cells of these slots: on the stream's lane, and within the part that it leaves."""
    start = stream.start
    for slot in range(-(stream.end.time // SLOT), -start.time // SLOT + 1):
        if slot in slots:
            yield from start.delayed(SLOT * slot).cells(0)
    if feed := stream.parent:
        inside = range(-start.time // SLOT + 1, -(feed.end.time // SLOT))
        ages = tuple(-feed.end.time - SLOT * slot for slot in inside if slot in slots)
        kind, transform, _ = stream.source
        yield from transform.cells(PARTS[kind].holding(ages, -transform.delay % PARTS[kind].period))
