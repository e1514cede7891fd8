"""Lanes without an eater. Each must end at a collision that none of its gliders ever passes.

`propose_ends` only guesses where, and no verdict rests on it. `check_ends` is the rule.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count

from lifesynth.parts.traffic import Convoy, collide, first_survivor
from lifesynth.verify.proof.meetings import Annihilation, find_collisions, reacting
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.wiring import SlotStream, Wiring

_OVERHANG = 3  # stations by which a lane's band must outrun its last glider's centre, to cover it
_STRIDE = 32  # stations that a lane grows at once where nothing crosses it


def all_collisions(wiring: Wiring) -> list[Annihilation]:
    """Every collision, once each lane without an eater has been given its length."""
    ended = [stream for stream in wiring.streams if stream.sink]
    unended = [stream for stream in wiring.streams if not stream.sink]
    collisions = find_collisions(ended, ended)
    if unended:
        propose_ends(wiring, collisions)
        collisions += find_collisions(unended, wiring.streams) + find_collisions(ended, unended)
    return collisions


def check_ends(wiring: Wiring, collisions: Sequence[Annihilation]) -> None:
    """Raise UnprovedError unless each lane without an eater is empty after its last collision."""
    if unended := [stream for stream in wiring.streams if not stream.sink]:
        traffic = _Traffic(wiring, collisions)
        for stream in unended:
            empty = traffic.first_departure(stream) is None
            if not empty or traffic.last_age(stream) // 2 + _OVERHANG > stream.length:
                raise _unended(stream)


def propose_ends(wiring: Wiring, others: Sequence[Annihilation]) -> None:
    """Give each lane without an eater the length at which its gliders seem to be shot down."""
    _Growth(wiring, _Traffic(wiring, others)).run()


def _unended(stream: SlotStream) -> UnprovedError:
    return UnprovedError(
        f"the lane from {stream.source} does not end in an eater, "
        "nor at a collision that stops all its gliders"
    )


class _Traffic:
    """The streams as convoys, one for each slot in a cycle."""

    def __init__(self, wiring: Wiring, collisions: Sequence[Annihilation]) -> None:
        self._cycle = wiring.cycle
        self.of: dict[SlotStream, list[Convoy]] = {}
        for stream in wiring.streams:
            if stream.parent:
                self.of[stream] = [Convoy(convoy) for convoy in self.of[stream.parent]]
            else:
                stopper = stream.stopper
                name = stopper.input if stopper else None
                varies = bool(stream.source.part.automaton or (stopper and stopper.drawn))
                slots = range(self._cycle // stream.spacing)
                self.of[stream] = [Convoy(None, name, varies) for _ in slots]
        for collision in collisions:
            self.add(collision)

    def add(self, collision: Annihilation) -> None:
        (a, b), (age_a, age_b) = collision.streams, collision.ages
        for index, convoy in enumerate(self.of[a]):
            after_first = a.start.time + index * a.spacing + age_a - age_b - b.start.time
            shift, within = divmod(after_first, self._cycle)
            if within % b.spacing == 0:
                collide(convoy, age_a, self.of[b][within // b.spacing], age_b, shift)

    def first_departure(self, stream: SlotStream, seen: set[Convoy] | None = None) -> int | None:
        """When the first glider that may pass all the stream's collisions sets out, if any."""
        departures = [
            stream.start.time + index * stream.spacing + slot * self._cycle
            for index, convoy in enumerate(self.of[stream])
            if (slot := first_survivor(convoy, consulted=seen)) is not None
        ]
        return min(departures, default=None)

    def last_age(self, stream: SlotStream) -> int:
        return max((clash.age for convoy in self.of[stream] for clash in convoy.clashes), default=0)


class _Growth:
    """Grows the lanes as their first gliders would, all on one clock.

    Followed to infinity, a lane would seem to collide with others where it never comes. So it stops
    once it seems empty, and goes on only if a later collision takes away what stopped it.
    """

    def __init__(self, wiring: Wiring, traffic: _Traffic) -> None:
        self._traffic = traffic
        self._by_lane = {
            axis: sorted((s for s in wiring.streams if s.start.heading.along_u is axis), key=_lane)
            for axis in (True, False)
        }
        self._lanes = {axis: [*map(_lane, each)] for axis, each in self._by_lane.items()}
        self._stops = {s: self._stops_of(s) for s in wiring.streams if s.sink is None}
        self._departure = {stream: stream.start.time for stream in self._stops}
        self._next = {stream: next(stops) for stream, stops in self._stops.items()}
        self._unchecked: set[SlotStream] = set()  # they have a collision that may stop them
        self._stopped: set[SlotStream] = set()
        self._relying: dict[Convoy, list[SlotStream]] = defaultdict(list)  # stopped because of it
        self._last: dict[SlotStream, int] = defaultdict(int)  # stations to the last collision
        self._met: set[frozenset[SlotStream]] = set()
        self._queue: list[tuple[int, int, SlotStream]] = []
        self._tickets = count()

    def run(self) -> None:
        for stream in self._stops:
            self._schedule(stream)
        while self._queue:
            stream = heappop(self._queue)[2]
            if stream not in self._unchecked or self._goes_on(stream):
                self._advance(stream)
        for stream in self._stops:
            stream.length = max(self._last[stream], self._traffic.last_age(stream) // 2 + _OVERHANG)

    def _schedule(self, stream: SlotStream) -> None:
        arrival = self._departure[stream] + 2 * self._next[stream][0]
        heappush(self._queue, (arrival, next(self._tickets), stream))

    def _goes_on(self, stream: SlotStream) -> bool:
        """Whether a glider may have come this far by now."""
        consulted: set[Convoy] = set()
        departure = self._traffic.first_departure(stream, consulted)
        if departure is None:
            self._stopped.add(stream)
            for convoy in consulted:
                self._relying[convoy].append(stream)
        elif departure > self._departure[stream]:
            self._departure[stream] = departure
            self._schedule(stream)
        else:
            self._unchecked.remove(stream)
        return stream not in self._unchecked

    def _advance(self, stream: SlotStream) -> None:
        stream.length, collision = self._next[stream]
        if collision:
            self._meet(collision)
        if (stop := next(self._stops[stream], None)) is None:
            raise _unended(stream)
        self._next[stream] = stop
        self._schedule(stream)

    def _meet(self, collision: Annihilation) -> None:
        """Record a collision, once the second of its two lanes has grown as far as it."""
        a, b = collision.streams
        distances = a.start.distance_to(_lane(b)), b.start.distance_to(_lane(a))
        if distances[0] > a.length or distances[1] > b.length or frozenset((a, b)) in self._met:
            return
        self._met.add(frozenset((a, b)))
        self._traffic.add(collision)
        for stream, distance in zip((a, b), distances, strict=True):
            self._last[stream] = max(self._last[stream], distance)
            self._unchecked.add(stream)
            for convoy in self._traffic.of[stream]:
                for relying in self._relying.pop(convoy, ()):
                    if relying in self._stopped:
                        self._stopped.remove(relying)
                        self._schedule(relying)

    def _stops_of(self, stream: SlotStream) -> Iterator[tuple[int, Annihilation | None]]:
        """Each collision that the stream may have, by distance, with a stop at each stride."""
        start = stream.start
        axis = not start.heading.along_u
        across, lanes = self._by_lane[axis], self._lanes[axis]
        first = bisect_left(lanes, start.station)
        forwards = start.heading.dx > 0
        reached = 0
        for index in range(first, len(lanes)) if forwards else reversed(range(first)):
            other, distance = across[index], abs(lanes[index] - start.station)
            if distance > reached + _STRIDE:
                reached += _STRIDE
                yield reached, None
            theirs = other.start.distance_to(start.lane)
            if theirs >= 0 and (other.sink is None or theirs <= other.length):
                collision = None
                with suppress(UnprovedError):  # if it really comes here, it is refused later
                    collision = reacting(stream, other)
                if collision:
                    reached = distance
                    yield reached, collision
        yield reached + _STRIDE, None


def _lane(stream: SlotStream) -> int:
    return stream.start.lane
