"""A run of a pattern as an animated GIF."""

import io
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from lifesynth import progress
from lifesynth.core.displays import lit_pixels
from lifesynth.core.errors import LifesynthError
from lifesynth.core.geometry import Cell
from lifesynth.core.layout import Layout
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import Cells, Pattern, Pins
from lifesynth.core.verdict import Tick
from lifesynth.view.buses import groups
from lifesynth.view.console import Console, legible
from lifesynth.view.drawing import Mark, Text
from lifesynth.view.figure import Figure
from lifesynth.view.fonts import clipped, text_width
from lifesynth.view.raster import layer, stamp
from lifesynth.view.scene import alive, box_of, printable, scene_of
from lifesynth.view.theme import COLOURS, rgb, shade

Evolve = Callable[[Pattern, int], Pattern]

_CONSOLE_LINES, _CONSOLE_COLUMNS = 5, 20
_MOST_FRAMES = 100
_PLAIN_GENERATIONS = 100  # for a pattern without pins
_MOST_FLOWING_TICKS = 20  # with more, a tick has too few frames to show motion
_TICK_MS = 500  # for a frame that stands for a whole tick
_FRAME_MS, _FIRST_MS, _LAST_MS = 80, 700, 2_500
_USUAL_SIDE, _LONGEST_SIDE = 720, 1_300  # of the pattern, in pixels


class Ticking(Protocol):
    """A run of a clocked pattern, as `simulate.ticking.ClockedRun` offers it."""

    generation: int
    inputs: dict[str, bool]

    def advance_to(self, generation: int) -> None: ...
    def set(self, tick: int, inputs: Mapping[str, bool]) -> None: ...
    def read(self, tick: int) -> Tick: ...
    def pattern(self) -> Pattern: ...


class _Moment(NamedTuple):
    generation: int
    cells: Cells
    outputs: Mapping[str, bool]  # as the probes last showed them
    inputs: Mapping[str, bool] | None = None  # only for a clocked pattern
    read_in: int | None = None  # the tick of the outputs
    pictures: Sequence[NDArray[np.bool_]] = ()  # of the screens, as they were read then
    text: str = ""  # on the console


def gif(
    pattern: Pattern,
    pins: Pins | None,
    layout: Layout | None,
    title: str,
    *,
    advance: Evolve,
    generations: int | None = None,
) -> bytes:
    """Animate `pattern` with its inputs as they stand, by default until the outputs are read."""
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
    frames = _frames(figure, _moments(pattern, scene.pins, shown, advance), len(shown))
    return _film([*frames], _FRAME_MS)


def clocked_gif(
    pattern: Pattern,
    pins: Pins,
    layout: Layout | None,
    title: str,
    *,
    run: Ticking,
    inputs: Mapping[int, Mapping[str, bool]],
    generations: int | None = None,
    console: Console | None = None,
) -> bytes:
    """Animate a run of a clocked pattern. `inputs` gives the inputs for each tick.

    It ends as the last tick is read, or after `generations`. If the cells are scaled down or the
    ticks are many, motion could not be followed, so each tick gets just one frame.
    """
    assert pins.clock
    figure = Figure(scene_of(pattern, pins, layout), title, _USUAL_SIDE, _LONGEST_SIDE)
    shown = [pins.clock.begins(tick) + pins.read_at for tick in inputs]
    by_ticks = generations is None and (
        figure.scale < 1 or len(inputs) > _MOST_FLOWING_TICKS or bool(pins.screens or console)
    )
    if not by_ticks:
        first = run.generation
        last = shown[-1] if generations is None else first + generations
        shown = [*range(first, last, _stride(last - first, pins)), last]
    moments = _clocked_moments(run, pins, inputs, shown, pattern.corner, console)
    return _film([*_frames(figure, moments, len(shown))], _TICK_MS if by_ticks else _FRAME_MS)


def _film(frames: list[Image.Image], milliseconds: int) -> bytes:
    first, *rest = frames
    file = io.BytesIO()
    durations = [_FIRST_MS, *[milliseconds] * (len(rest) - 1), _LAST_MS] if rest else _LAST_MS
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()


def _stride(generations: int, pins: Pins | None) -> int:
    """The number of generations between frames.

    To avoid the wagon-wheel effect, a stride takes each glider less than halfway to where the next
    one was. Gliders are 30 generations apart.
    """
    least = max(1, -(-generations // _MOST_FRAMES))
    if pins is None:
        return least
    return next(stride for stride in count(least) if stride % max(30, pins.period) in (4, 6, 8, 12))


def _moments(pattern: Pattern, pins: Pins, shown: list[int], advance: Evolve) -> Iterator[_Moment]:
    """The state at each frame. The run also stops wherever the probes were last due."""
    corner, now, outputs = pattern.corner, 0, dict[str, bool]()
    for generation in shown:
        due = generation - (generation - pins.read_at) % pins.period
        if pins.outputs and due >= now:
            pattern, now = advance(pattern, due - now), due
            cells = pattern.cells - corner
            outputs = {name: alive(cells, probe) for name, probe in pins.outputs.items()}
        pattern, now = advance(pattern, generation - now), generation
        yield _Moment(generation, pattern.cells - corner, outputs)


def _clocked_moments(
    run: Ticking,
    pins: Pins,
    inputs: Mapping[int, Mapping[str, bool]],
    shown: list[int],
    corner: Cell,
    console: Console | None,
) -> Iterator[_Moment]:
    """As `_moments`, but the run also stops to change inputs as a tick begins."""
    clock, outputs, read_in = pins.clock, dict[str, bool](), None
    assert clock
    changes, pictures, text = deque(inputs.items()), list[NDArray[np.bool_]](), ""
    for generation in shown:
        tick = (generation - clock.start - pins.read_at) // clock.tick  # the last to be read
        while changes and changes[0][0] <= tick:
            run.set(*changes.popleft())
        if tick >= 0 and tick != read_in and clock.begins(tick) + pins.read_at >= run.generation:
            outputs, read_in = dict(run.read(tick).outputs), tick
            text += legible(console.character(outputs)) if console else ""
            if pins.screens:
                cells = run.pattern().cells - corner
                pictures = [lit_pixels(x, cells) & (tick >= x.lag) for x in pins.screens]
        if changes and clock.begins(changes[0][0]) < generation:
            run.set(*changes.popleft())
        run.advance_to(generation)
        cells = run.pattern().cells - corner
        yield _Moment(generation, cells, outputs, run.inputs, read_in, pictures, text)


def _frames(figure: Figure, moments: Iterator[_Moment], total: int) -> Iterator[Image.Image]:
    palette = _palette()
    still = figure.drawing([*figure.heading(""), *figure.ground(running=True)])
    ground = layer(still, COLOURS["background"])
    labels, lit = None, None
    with progress.task("Drawing frames", total) as step:
        for moment in moments:
            if labels is None or lit != (moment.outputs, moment.inputs):
                lit = moment.outputs, moment.inputs
                labels = layer(figure.drawing([*figure.ports(*lit)]))
            frame = ground.copy()
            for squares in (*figure.cells(moment.cells), *figure.lamps(moment.cells)):
                stamp(frame, squares)
            caption = layer(figure.drawing([*_caption(figure, moment)])._replace(height=68))
            large = [*figure.screens(moment.pictures), *_console(figure, moment.text)]
            for over in (labels, caption, *([layer(figure.drawing(large))] if large else [])):
                frame.paste(over, mask=over)
            yield frame.quantize(palette=palette, dither=Image.Dither.NONE)
            step(1)


def _console(figure: Figure, text: str) -> Iterator[Mark]:
    """The last lines of the console, in the top-right corner of the plot."""
    for number, line in enumerate(text.splitlines()[-_CONSOLE_LINES:]):
        shown = clipped(line[-_CONSOLE_COLUMNS:], 24, figure.width / 3)
        yield Text(figure.width * 2 / 3 - 24, 116 + 30 * number, shown, 24, COLOURS["output"])


def _caption(figure: Figure, moment: _Moment) -> Iterator[Mark]:
    """Draw the generation, the outputs under it, and the inputs in the room that is left."""
    scene, muted = figure.scene, COLOURS["muted"]
    right, room = figure.width - 24, figure.width - 72.0
    yield Text(right, 28, f"generation {moment.generation:,}", 14, muted, "end")
    note = _values(moment.inputs or scene.inputs, scene.pins) if scene.inputs else scene.facts
    if moment.outputs and moment.generation >= scene.pins.read_at:
        answer = _values(moment.outputs, scene.pins)
        answer = answer if moment.read_in is None else f"tick {moment.read_in:,}: {answer}"
        most = room - (min(text_width(note, 14), room / 2) if scene.inputs else 0)
        size = 18 if text_width(answer, 18) <= most else 14
        answer = clipped(answer, size, most)
        room -= text_width(answer, size)
        yield Text(right, 52, answer, size, COLOURS["output"], "end")
    if scene.inputs or not scene.pins.outputs:
        yield Text(24, 54, clipped(note, 14, room + 1), 14, muted)


def _values(ports: Mapping[str, bool], pins: Pins) -> str:
    """Write ports as numbers, such as `x = 3, y = 2, cin = 0`."""
    numbers = []
    for stem, group in groups(ports, pins.buses):
        for name, bus in [(stem, group)] if stem else [(bit, Bus((bit,))) for bit in group.ports]:
            numbers.append(f"{name} = {bus.value(ports):{'d' if len(bus.ports) <= 64 else '#x'}}")
    return printable(", ".join(numbers), 200)


def _palette() -> Image.Image:
    names = [name for name in COLOURS if name not in ("background", "panel", "rule")]
    steps = 255 // len(names)
    shades = (shade(name, (step + 1) / steps) for name in names for step in range(steps))
    palette = Image.new("P", (1, 1))
    palette.putpalette(b"".join(map(rgb, [COLOURS["background"], *shades])))
    return palette
