"""What happens where two lanes cross: a miss or a vanishing collision, shown by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import gcd, lcm
from typing import NamedTuple

from lifesynth.core.geometry import Glider, Heading, Transform
from lifesynth.verify.proof.nearness import band, near_pairs
from lifesynth.verify.proof.pieces import (
    NOTHING,
    Piece,
    UnprovedError,
    dying,
    flying,
    independent,
    step,
)
from lifesynth.verify.proof.wiring import SlotStream

# A glider this many generations from a crossing is not near the other lane. Two gliders that pass
# it more than twice as far apart are therefore never near each other.
WINDOW = 20


@dataclass(frozen=True, eq=False)
class Annihilation:
    """A collision: a slot of each stream, at these ages, vanishes if both hold a glider."""

    streams: tuple[SlotStream, SlotStream]
    ages: tuple[int, int]  # the last at which the gliders are whole
    zone: Piece  # every cell that is alive after that, before it is shifted by `at`
    at: Transform

    def __str__(self) -> str:
        return f"the collision at {self.at.dx, self.at.dy}"


class _Reaction(NamedTuple):
    begins: tuple[int, int]  # generations from each glider's passing the crossing
    zone: Piece


class _Clock(NamedTuple):
    """A stream in plain numbers: its first slot would pass station n at `zero + rate * n`."""

    stream: SlotStream
    lane: int
    zero: int
    rate: int

    @classmethod
    def of(cls, stream: SlotStream) -> "_Clock":
        start, rate = stream.start, 2 * stream.start.heading.dx
        return cls(stream, start.lane, start.time - rate * start.station, rate)


def find_collisions(
    first: Sequence[SlotStream], second: Sequence[SlotStream]
) -> list[Annihilation]:
    """The collisions of the `first` streams along u with the `second` streams along v.

    Raises UnprovedError if two of them cross in any way but a vanishing collision or a miss.
    """
    on_u = [_Clock.of(stream) for stream in first if stream.start.heading.along_u]
    on_v = [_Clock.of(stream) for stream in second if not stream.start.heading.along_u]
    bands = ([band(c.stream.start, c.stream.length) for c in axis] for axis in (on_u, on_v))
    collisions = [
        collision
        for index, crossed in near_pairs(*bands)
        for other in crossed
        if (collision := _collision(on_u[index], on_v[other]))
    ]
    for collision in collisions:
        for stream, age in zip(collision.streams, collision.ages, strict=True):
            if not stream.stopper_age < age < 2 * stream.length:
                raise UnprovedError(f"{collision} is not on the open part of {stream}")
    return collisions


def reacting(a: SlotStream, b: SlotStream) -> Annihilation | None:
    """What two perpendicular streams would do if both came to their crossing; None is a miss."""
    on_u, on_v = (a, b) if a.start.heading.along_u else (b, a)
    return _collision(_Clock.of(on_u), _Clock.of(on_v))


def _collision(on_u: _Clock, on_v: _Clock) -> Annihilation | None:
    (a, v, zero_a, rate_a), (b, u, zero_b, rate_b) = on_u, on_v
    ends = a.source, a.sink
    if b.source in ends or (b.sink and b.sink in ends):
        return None  # two lanes of one part: its behaviour covers them
    delay = (zero_b + rate_b * v - zero_a - rate_a * u) % gcd(a.spacing, b.spacing)
    reaction = _crossing(rate_a, rate_b, (u + v) % 2, delay, a.spacing, b.spacing)
    if reaction is None:
        return None
    if isinstance(reaction, str):
        raise UnprovedError(f"{a} and {b} {reaction}")
    at = Transform(dx=(u + v) // 2, dy=(u + v) // 2 - v)  # the crossing at v = 0, u = 0 or 1
    age_a = 2 * a.start.distance_to(u) + reaction.begins[0]
    age_b = 2 * b.start.distance_to(v) + reaction.begins[1]
    return Annihilation((a, b), (age_a, age_b), reaction.zone, at)


@cache
def _crossing(
    rate_a: int, rate_b: int, u: int, delay: int, spacing_a: int, spacing_b: int
) -> _Reaction | str | None:
    """Simulate two streams that cross at (u, 0): along u at time 0, and along v at `delay`.

    Each glider must miss all of the other stream's, which gives None, or all but one, with which
    it vanishes. Anything else gives the reason to refuse the crossing, so that it is cached too.
    """
    first = Glider(Heading.SE if rate_a > 0 else Heading.NW, u, 0, 0)
    second = Glider(Heading.NE if rate_b > 0 else Heading.SW, u, 0, 0)
    period = gcd(spacing_a, spacing_b)
    lags = (k for k in range(-2 * WINDOW, 2 * WINDOW + 1) if (k - delay) % period == 0)
    contacts = [(k, t) for k in lags if (t := _contact(first, second.delayed(k))) is not None]
    if not contacts:
        return None
    (lag, begins), *others = contacts
    second = second.delayed(lag)
    wreck = step(flying(first, begins) | flying(second, begins))
    frames = dying(wreck, lcm(spacing_a, spacing_b) - 1)
    if others or not frames:
        return "neither miss each other nor vanish"
    zone = NOTHING.union(*frames)
    far = 2 * max(abs(x) + abs(y) for x, y in zone) + 3 * WINDOW + len(frames)
    bystanders = [
        glider.delayed(sign * gap)
        for glider, spacing in ((first, spacing_a), (second, spacing_b))
        for gap in range(spacing, far + 1, spacing)
        for sign in (1, -1)
    ]
    for generation, frame in enumerate(frames, begins + 1):
        if not independent([*(flying(glider, generation) for glider in bystanders), frame]):
            return "collide too slowly for their next gliders"
    return _Reaction((begins, begins - lag), zone)


@cache
def _contact(first: Glider, second: Glider) -> int | None:
    """The last generation in which both gliders are whole, or None if they miss."""
    for generation in range(max(0, second.time) - WINDOW, min(0, second.time) + WINDOW + 1):
        if not independent([flying(first, generation), flying(second, generation)]):
            return generation
    return None
