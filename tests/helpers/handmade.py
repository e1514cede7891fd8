"""Patterns put together part by part, without a placer, for the tests of the proof."""

import random
from contextlib import suppress
from dataclasses import dataclass, field, replace

from lifesynth.core.geometry import Glider, Heading, Transform, meeting
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import firing, initial_cells, outlets, taking
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recover import analyse


@dataclass
class Sketch:
    parts: list[Placed] = field(default_factory=list)
    probes: dict = field(default_factory=dict)
    read_at: int = 600
    period: int = 60

    def lane(self, start, length, *, gun="gun", input=None, stopper_at=14, sink="eater"):
        """A source, or none if `gun` is None, and its lane. Gives the outlets of its sink."""
        if gun:
            self.parts.append(firing(gun, start))
        if input:
            self.parts.append(taking("stopper", start.ahead(stopper_at), input))
        self.parts.append(taking(sink, start.ahead(length)))
        return outlets(self.parts[-1])

    def probe(self, name, start, station):
        """Probe the first glider at or beyond `station` stations from `start`, at `read_at`."""
        passing = start.ahead(station)
        age = (self.read_at - passing.time) % self.period
        self.probes[name] = min(passing.cells(passing.time + age))

    @property
    def pattern(self):
        return Pattern(initial_cells(self.parts))

    @property
    def pins(self):
        inputs = {}
        for kind, transform, port in self.parts:
            if kind == "stopper":
                inputs[port] = (*inputs.get(port, ()), transform.cell(PARTS[kind].entry))
        return Pins(self.period, self.read_at, inputs, dict(self.probes))

    def analyse(self):
        return analyse(self.pattern, self.pins)


def crossing(lane, station, heading, delay, run_up):
    """The start of a lane that crosses `lane` at `station`, `delay` generations after it."""
    there = lane.ahead(station)
    return Glider(heading, there.u, there.v, there.time + delay).ahead(-run_up)


def thicket(seed, tries=80):
    """Random lanes, shortened and probed at random. A change stays if the proof accepts it.

    Nothing but the proof's own rules keeps things apart, so they crowd right up to those rules.
    """
    rng = random.Random(seed)
    sketch = Sketch(read_at=rng.randrange(100, 500))
    sketch.lane(Glider(Heading.SE, 0, 0, rng.randrange(30)), 200, input="a")
    for change in (_add_crossing_lane, _shorten_lane, _shorten_lane, _drop_eater, _add_probe):
        streams = sketch.analyse().wiring.streams
        for _ in range(tries):
            trial = replace(sketch, parts=list(sketch.parts), probes=dict(sketch.probes))
            change(trial, rng.choice(streams), rng)
            with suppress(UnprovedError):
                sketch, streams = trial, trial.analyse().wiring.streams
    return sketch


def _add_crossing_lane(sketch, stream, rng):
    heading = rng.choice([h for h in Heading if h.along_u != stream.start.heading.along_u])
    station, run_up = rng.randrange(stream.length), rng.randrange(25, 90)
    odd = meeting(stream.start, crossing(stream.start, station, heading, 0, run_up)).odd
    delay = rng.choice([4, 11] if odd else [5, 6, 7, 8])
    delay = rng.choice([delay, delay, rng.randrange(31)]) * rng.choice([1, -1])
    relays = [kind for kind, part in PARTS.items() if part.inlet and part.outlets]
    onward = sketch.lane(
        crossing(stream.start, station, heading, delay, run_up),
        run_up + rng.randrange(10, 90),
        gun=rng.choice(["gun", "gun60", "gun60"]),
        input=rng.choice([None, "a", "b", "c", "d"]),
        sink=rng.choice(["eater", rng.choice(relays)]),
    )
    for outlet in onward:
        sketch.lane(outlet, rng.randrange(10, 90), gun=None)


def _shorten_lane(sketch, _stream, rng):
    """Slide a gun forwards, or an eater or stopper backwards, keeping it in step."""
    index = rng.randrange(len(sketch.parts))
    placed = sketch.parts[index]
    part = PARTS[placed.kind]
    heading = placed.transform.glider(part.inlet or part.outlets[0]).heading
    n = rng.choice([1, 1, 2, 4, 8, 16]) * (-1 if part.inlet else 1)
    sketch.parts[index] = placed.moved(Transform(dx=n * heading.dx, dy=n * heading.dy, delay=4 * n))


def _drop_eater(sketch, _stream, rng):
    index = rng.randrange(len(sketch.parts))
    if sketch.parts[index].kind == "eater":
        del sketch.parts[index]


def _add_probe(sketch, stream, rng):
    sketch.probe(f"y{len(sketch.probes)}", stream.start, rng.randrange(-30, stream.length))
