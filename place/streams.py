"""Follows each stream of gliders through placed parts, and finds where streams meet.

A stream here has one glider a period. So in a p60 layout, a p30 gun fires two streams.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.layout import Placed
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.collisions import MISS, nearest, vanishing
from lifesynth.parts.render import inlet, outlets


@dataclass(eq=False)
class Stream:
    """A straight run from one part to the next. Distances are in stations from `start`."""

    start: Glider  # for a gun's stream, the first glider fired
    length: int
    source: Placed
    sink: Placed
    stopper: Placed | None
    parent: "Stream | None"  # the stream that feeds `source`, unless that is a register
    collisions: list["Impact"] = field(default_factory=list)  # nearest first
    last_obstacle: int | None = None  # the last stopper or crossing lane, hit or missed

    @property
    def end(self) -> Glider:
        return self.start.ahead(self.length)

    def lineage(self) -> list["Stream"]:
        """The streams whose gliders it carries on, from a gun or a register up to this one."""
        streams = [self]
        while parent := streams[-1].parent:
            streams.append(parent)
        return streams[::-1]


class Impact(NamedTuple):
    """Where a stream collides with `other`."""

    distance: int
    other: Stream
    lag: int  # generations from its first glider to the one that `other`'s first glider meets


class _PlacedInlets:
    """The parts' inlets, in order along each lane."""

    def __init__(self, parts: Sequence[Placed]) -> None:
        self._lanes: dict[tuple[Heading, int], list[tuple[int, Placed]]] = defaultdict(list)
        for placed in parts:
            if PARTS[placed.kind].inlet:
                at = inlet(placed)
                self._lanes[at.heading, at.lane].append((at.station * at.heading.dx, placed))
        for lane in self._lanes.values():
            lane.sort(key=lambda entry: entry[0])

    def ahead(self, glider: Glider) -> Iterator[tuple[int, Placed]]:
        lane = self._lanes[glider.heading, glider.lane]
        here = glider.station * glider.heading.dx
        for index in range(bisect_left(lane, here, key=lambda entry: entry[0]), len(lane)):
            yield lane[index][0] - here, lane[index][1]


def trace(parts: Sequence[Placed], period: int) -> list[Stream]:
    """Every stream, each after its parent. Raises ValueError if a placer broke the layout."""
    inlets = _PlacedInlets(parts)
    streams: list[Stream] = []
    for placed in parts:
        part = PARTS[placed.kind]
        if part.has_own_stream:
            (outlet,) = outlets(placed)
            for time in range((outlet.time - 1) % part.period + 1, period + 1, part.period):
                streams.append(_follow(outlet._replace(time=time), placed, None, inlets))
    for stream in streams:  # grows as it is read
        part = PARTS[stream.sink.kind]
        late = stream.end.time - inlet(stream.sink).time
        if late % part.period:
            raise ValueError(f"{stream.end} reaches a {part.kind} out of phase")
        for outlet in () if part.has_own_stream else outlets(stream.sink):
            streams.append(_follow(outlet.delayed(late), stream.sink, stream, inlets))
    _meet(streams, period)
    return streams


def _follow(start: Glider, source: Placed, parent: Stream | None, inlets: _PlacedInlets) -> Stream:
    stopper = obstacle = None
    for distance, placed in inlets.ahead(start):
        if placed.kind != "stopper":
            return Stream(start, distance, source, placed, stopper, parent, [], obstacle)
        stopper, obstacle = placed, distance + _STOPPER_LENGTH
    raise ValueError(f"{start} never reaches an eater")


_STOPPER_LENGTH = 12  # stations from a stopper's inlet to its far side


def _meet(streams: list[Stream], period: int) -> None:
    across = sorted((s for s in streams if not s.start.heading.along_u), key=lambda s: s.start.lane)
    spans = [sorted((s.start.station, s.end.station)) for s in across]
    lanes = [s.start.lane for s in across]
    low, high = np.array(spans, dtype=np.int64).reshape(-1, 2).T
    for stream in streams:
        if stream.start.heading.along_u:
            first, last = sorted((stream.start.station, stream.end.station))
            v = stream.start.lane
            strip = slice(bisect_left(lanes, first), bisect_right(lanes, last))
            for index in np.flatnonzero((low[strip] <= v) & (v <= high[strip])).tolist():
                _record(stream, across[strip.start + index], period)
    for stream in streams:
        stream.collisions.sort(key=lambda collision: collision[0])


def _record(a: Stream, b: Stream, period: int) -> None:
    to_b, to_a = a.start.distance_to(b.start.lane), b.start.distance_to(a.start.lane)
    gap = b.start.time + 2 * to_a - a.start.time - 2 * to_b  # between the first gliders
    a.last_obstacle = max(a.last_obstacle or 0, to_b)
    b.last_obstacle = max(b.last_obstacle or 0, to_a)
    if MISS <= gap % period <= period - MISS:
        return
    met = nearest(a.start, b.start, period)
    if met not in vanishing(period):
        raise ValueError(f"{a.start} and {b.start} neither vanish nor miss")
    a.collisions.append(Impact(to_b, b, gap - met.delay))
    b.collisions.append(Impact(to_a, a, met.delay - gap))
