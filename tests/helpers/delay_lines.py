"""A clocked pattern that needs no placer: lanes so long that they remember a tick."""

from dataclasses import replace

from helpers.handmade import Sketch
from lifesynth.core.geometry import Glider, Heading, Transform
from lifesynth.core.pattern import Clocking, Pattern
from lifesynth.formats.life.patterns import dump_pattern
from lifesynth.formats.life.pins import format_pins
from lifesynth.parts.catalogue import PARTS
from lifesynth.pipeline.pinned.files import with_pins
from lifesynth.pipeline.pinned.fit import moved
from lifesynth.pipeline.pinned.landmarks import Landmarks

_LANE = Glider(Heading.SE, 0, 0, 12)  # at this phase its stopper can be destroyed and drawn again
SOURCE = """input a[0], a[1]
output now[0], now[1], late
now[0] = a[0]
now[1] = a[1]
late <= a[0]
"""


def delay_lines(start=120, tick=360):
    """The pattern and pins of `SOURCE`."""
    sketch = Sketch(read_at=300)
    for bit in range(2):
        lane = Transform(dx=80 * bit).glider(_LANE)
        sketch.lane(lane, 330, gun="gun60", input=f"a[{bit}]", stopper_at=30)
        sketch.probe(f"now[{bit}]", lane, 50)
    sketch.probe("late", _LANE, 230)
    lowers = {
        part.port: tuple(sorted(part.transform.cells(PARTS["stopper"].cells)))
        for part in sketch.parts
        if part.kind == "stopper"
    }
    left, top, _, _ = sketch.pattern.box
    pins = replace(sketch.pins, clock=Clocking(start, tick, lowers))
    pattern = Pattern(sketch.pattern.cells - (left, top))
    pins = moved(pins, Transform(dx=-left, dy=-top))
    return pattern, replace(pins, guns=Landmarks(pattern).gun_phases())


def saved(folder, pattern, pins):
    """Writes `lines.rle` and its pins, and gives the first."""
    (folder / "lines.pins.json").write_text(format_pins(pins))
    (folder / "lines.rle").write_bytes(dump_pattern(with_pins(pattern, pins), ".rle"))
    return folder / "lines.rle"
