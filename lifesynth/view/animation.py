"""A run of a pattern as an animated GIF."""

import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from PIL import Image

from lifesynth.core import progress
from lifesynth.core.errors import LifesynthError
from lifesynth.core.layout import Layout
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import Cells, Pattern, Pins
from lifesynth.view.buses import groups
from lifesynth.view.drawing import Mark, Text
from lifesynth.view.figure import Figure
from lifesynth.view.fonts import clipped
from lifesynth.view.raster import layer, stamp
from lifesynth.view.scene import Scene, alive, box_of, printable, scene_of
from lifesynth.view.theme import COLOURS, rgb, shade

Evolve = Callable[[Pattern, int], Pattern]

_MOST_FRAMES = 100
_PLAIN_GENERATIONS = 100  # for a pattern without pins
_TICKS = 4
_FRAME_MS, _FIRST_MS, _LAST_MS = 80, 700, 2_500
_USUAL_SIDE, _LONGEST_SIDE = 720, 1_300  # of the pattern, in pixels
_SHADES = 20  # of each colour, in the palette


class _Moment(NamedTuple):
    generation: int
    cells: Cells
    outputs: dict[str, bool]  # as the probes last showed them


def gif(
    pattern: Pattern,
    pins: Pins | None,
    layout: Layout | None,
    title: str,
    *,
    advance: Evolve,
    generations: int | None = None,
) -> bytes:
    """Run `pattern`, with its entry cells as they stand, by default until the outputs are read.

    A clocked pattern's inputs are held from its first tick on, and it runs for a few ticks.
    """
    if generations is None and pins and pins.clock:
        generations = pins.clock.begins(_TICKS - 1) + pins.read_at
    if generations is None:
        generations = pins.read_at + 2 * pins.period if pins else _PLAIN_GENERATIONS
    if generations < 0:
        raise LifesynthError("the number of generations must not be negative")
    scene = scene_of(pattern, pins, layout)
    if pins is None:  # a compiled pattern stays in its box, but others grow
        end = advance(pattern, generations).cells - pattern.corner
        scene = replace(scene, box=box_of(np.concatenate([scene.cells, end])))
    figure = Figure(scene, title, _USUAL_SIDE, _LONGEST_SIDE)
    shown = [*range(0, generations, _stride(generations, pins)), generations]
    if scene.pins.clock:
        moments = _clocked_moments(scene, shown, advance)
    else:
        moments = _moments(pattern, scene.pins, shown, advance)
    first, *rest = _frames(figure, moments, len(shown))
    file = io.BytesIO()
    durations = [_FIRST_MS, *[_FRAME_MS] * (len(rest) - 1), _LAST_MS] if rest else _LAST_MS
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()


def _stride(generations: int, pins: Pins | None) -> int:
    """Generations between frames.

    Like the spokes of a filmed wheel, gliders 30 generations apart seem to run forwards only if a
    stride takes them less than halfway to where the next one was.
    """
    least = max(1, -(-generations // _MOST_FRAMES))
    if pins is None:
        return least
    return next(stride for stride in count(least) if stride % max(30, pins.period) in (4, 6, 8, 12))


def _moments(pattern: Pattern, pins: Pins, shown: list[int], advance: Evolve) -> Iterator[_Moment]:
    """On the way to each frame, stop where the probes were last due, and read them."""
    corner, now, outputs = pattern.corner, 0, dict[str, bool]()
    for generation in shown:
        due = generation - (generation - pins.read_at) % pins.period
        if pins.outputs and due >= now:
            pattern, now = advance(pattern, due - now), due
            cells = pattern.cells - corner
            outputs = {name: alive(cells, probe) for name, probe in pins.outputs.items()}
        pattern, now = advance(pattern, generation - now), generation
        yield _Moment(generation, pattern.cells - corner, outputs)


def _clocked_moments(scene: Scene, shown: list[int], advance: Evolve) -> Iterator[_Moment]:
    """As `_moments`, and stop also to set the entry cells as the first tick begins."""
    pins, clock, outputs = scene.pins, scene.pins.clock, dict[str, bool]()
    assert clock
    first = clock.start + pins.read_at
    readings = {at - (at - first) % clock.tick for at in shown if at >= first}
    pattern, now = Pattern(scene.bare), 0
    for stop in sorted({*shown, *readings, min(clock.start, shown[-1])}):
        pattern, now = advance(pattern, stop - now), stop
        if stop in readings:
            outputs = {name: alive(pattern.cells, probe) for name, probe in pins.outputs.items()}
        if stop == clock.start:
            pattern = Pattern(np.concatenate([pattern.cells, scene.lit]))
        if stop in shown:
            yield _Moment(stop, pattern.cells, outputs)


def _frames(figure: Figure, moments: Iterator[_Moment], total: int) -> Iterator[Image.Image]:
    scene, palette = figure.scene, _palette()
    note = _values(scene.inputs, scene.pins) if scene.inputs else scene.facts
    if scene.pins.outputs:  # the answer takes the other half of the line
        note = clipped(note, 14, figure.width / 2 - 36)
    still = figure.drawing([*figure.heading(note), *figure.ground(running=True)])
    ground = layer(still, COLOURS["background"])
    labels, lit = None, None
    with progress.task("Drawing frames", total) as step:
        for moment in moments:
            if labels is None or lit != moment.outputs:
                lit = moment.outputs
                labels = layer(figure.drawing([*figure.ports(lit)]))
            frame = ground.copy()
            for squares in figure.cells(moment.cells):
                stamp(frame, squares)
            clock = layer(figure.drawing(_clock(figure, moment))._replace(height=68))
            for over in (labels, clock):
                frame.paste(over, mask=over)
            yield frame.quantize(palette=palette, dither=Image.Dither.NONE)
            step(1)


def _clock(figure: Figure, moment: _Moment) -> list[Mark]:
    """The generation and the answer, at the right of the heading."""
    right, muted = figure.width - 24, COLOURS["muted"]
    marks: list[Mark] = [Text(right, 28, f"generation {moment.generation:,}", 14, muted, "end")]
    if moment.outputs and moment.generation >= figure.scene.pins.read_at:
        answer = clipped(_values(moment.outputs, figure.scene.pins), 18, figure.width / 2 - 36)
        marks.append(Text(right, 52, answer, 18, COLOURS["output"], "end"))
    return marks


def _values(ports: Mapping[str, bool], pins: Pins) -> str:
    """Such as `x = 3, y = 2, cin = 0`."""
    numbers = []
    for stem, group in groups(ports, pins.buses):
        for name, bus in [(stem, group)] if stem else [(bit, Bus((bit,))) for bit in group.ports]:
            numbers.append(f"{name} = {bus.value(ports):{'d' if len(bus.ports) <= 64 else '#x'}}")
    return printable(", ".join(numbers), 200)


def _palette() -> Image.Image:
    names = [name for name in COLOURS if name not in ("background", "panel", "rule")]
    shades = (shade(name, (step + 1) / _SHADES) for name in names for step in range(_SHADES))
    palette = Image.new("P", (1, 1))
    palette.putpalette(b"".join(map(rgb, [COLOURS["background"], *shades])))
    return palette
