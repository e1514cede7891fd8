"""Hold a pattern's screens against its source, whole or damaged.

    python benchmarks/screens.py PATTERN.rle SOURCE [--ticks 32] [--engine golly]
    python benchmarks/screens.py --damage 300 [--seed 0]

The cells run on random inputs, and every pixel is counted in every tick. A lit one must have at
least three times the cells of any dark one. With `--damage`, a stored pattern is spoilt once each
time, and run like that whenever the proof still says `proved`.
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from damage import Damaged
from memory_damage import STORED, Loaded, add_glider, change_a_state, drop_glider

import lifesynth
from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Engine
from lifesynth.core.geometry import Transform
from lifesynth.core.pattern import Pattern, Pins, ScreenPins
from lifesynth.formal.stepping import Stepper
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.pins import pins_path, read_pins
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.projects.opening import open_design
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.verify.judge import judge
from lifesynth.verify.proof.recover import analyse

SAMPLE = STORED / "screens-2" / "sketch.rle"
_DAMAGED_TICKS = 12


def wrong_pixel(pattern: Pattern, pins: Pins, spec: Circuit, engine: Engine, ticks: int) -> str:
    """The first screen that does not show what the source holds, if any."""
    run, source, rng = ClockedRun(engine, pattern, pins), Stepper(spec), random.Random(0)
    held: list[dict[str, list[bool]]] = []  # in each tick, every screen's pixels
    for tick in range(ticks):
        inputs = {name: rng.random() < 0.5 for name in pins.inputs}
        words = {m.name: dict(x) for m, x in zip(spec.memories, source.contents.words, strict=True)}
        outputs = source.tick(inputs)
        held.append({})
        for name, columns, rows, first, ports in (screen.shown for screen in pins.screens):
            places = np.ndindex(rows, columns)
            bits = (words[name].get(first + r, 0) >> columns - 1 - c & 1 for r, c in places)
            held[-1][name] = [*map(bool, [outputs[port] for port in ports] or bits)]
        run.set(tick, inputs)
        run.read(tick)
        cells = run.pattern().cells - pattern.corner
        for screen in (screen for screen in pins.screens if tick >= screen.lag):
            counts, lit = (
                _counts(screen, cells),
                np.array(held[tick - screen.lag][screen.shown.name]),
            )
            if (counts[lit] < max(3 * counts[~lit].max(initial=0), 1)).any() or counts[~lit].any():
                return f"the screen {screen.shown.name} is wrong in tick {tick}"
    return ""


def _counts(screen: ScreenPins, cells: np.ndarray) -> np.ndarray:
    """The live cells of each pixel, from the pins' corner and pitch alone."""
    _, columns, rows, *_ = screen.shown
    x, y = ((cells - (screen.pose.dx, screen.pose.dy)) // screen.pitch).T
    inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
    return np.bincount((y * columns + x)[inside], minlength=rows * columns)


def _with_screen(
    victim: Loaded, rng: random.Random, change: Callable[[ScreenPins], ScreenPins]
) -> Damaged:
    screens = [*victim.pins.screens]
    number = rng.randrange(len(screens))
    screens[number] = change(screens[number])
    return victim.pattern, replace(victim.pins, screens=tuple(screens))


def move_the_corner(victim: Loaded, rng: random.Random) -> Damaged:
    dx, dy = rng.choice([0, 0, 3, -12, 20, 40, -40]), rng.choice([1, -2, 8, 15, 30, -30, 60])
    return _with_screen(victim, rng, lambda screen: screen.moved(Transform(dx=dx, dy=dy)))


def change_the_pitch(victim: Loaded, rng: random.Random) -> Damaged:
    pitch = rng.choice([20, 39, 40, 41]), rng.choice([15, 29, 31, 60])
    return _with_screen(victim, rng, lambda screen: screen._replace(pitch=pitch))


def change_the_lag(victim: Loaded, rng: random.Random) -> Damaged:
    return _with_screen(victim, rng, lambda screen: screen._replace(lag=1 - screen.lag))


def show_something_else(victim: Loaded, rng: random.Random) -> Damaged:
    def change(screen: ScreenPins) -> ScreenPins:
        ports = tuple(rng.sample(screen.shown.ports, len(screen.shown.ports)))
        return screen._replace(shown=screen.shown._replace(first=rng.choice([0, 2]), ports=ports))

    return _with_screen(victim, rng, change)


def read_earlier(victim: Loaded, rng: random.Random) -> Damaged:
    """By whole slots, or by a whole turn of the loops. The screens may be moved to make up."""
    slots = rng.choice([1, 1, 2, victim.loops[0].length])
    pins = replace(victim.pins, read_at=max(victim.pins.read_at - 60 * slots, 0))
    move = Transform(dy=30 * slots * (slots < 3) * rng.randrange(2))
    return victim.pattern, replace(pins, screens=tuple(x.moved(move) for x in pins.screens))


def spoil_a_lamp(victim: Loaded, rng: random.Random) -> Damaged:
    """A launcher or the eater of its ships is moved, or taken away."""
    sites = analyse(victim.pattern, victim.pins).wiring.sites
    site = rng.choice([site for site in sites if site.part.launches or site.takes_ships])
    own = victim.cells & site.transform.cells(site.part.envelope)
    moved = Transform(dx=rng.choice([0, 0, 1]), dy=rng.choice([-30, -2, -1, 2, 30])).cells(own)
    return victim.with_cells(victim.cells - own | (moved if rng.randrange(4) else frozenset()))


def put_a_block_on_it(victim: Loaded, rng: random.Random) -> Damaged:
    screen = rng.choice(victim.pins.screens)
    left, top, width, height = screen.box(0, 0, screen.shown.columns, screen.shown.rows)
    x, y = left + rng.randrange(-8, width + 8), top + rng.randrange(height)
    return victim.with_cells(victim.cells | {(x + i, y + j) for i, j in np.ndindex(2, 2)})


DAMAGES: tuple[Callable[[Loaded, random.Random], Damaged], ...] = (
    *(move_the_corner, change_the_pitch, change_the_lag, show_something_else, read_earlier),
    *(spoil_a_lamp, put_a_block_on_it, add_glider, drop_glider, change_a_state),
)


def campaign(numbers: range) -> Iterator[tuple[str, str, str]]:
    """For each pattern: its damage, the verdict, and what is wrong with one that is proved."""
    victim, engine = Loaded(SAMPLE), lifesynth.plugin("engine", "tiles")
    for number in numbers:
        damage = DAMAGES[number % len(DAMAGES)]
        pattern, pins = damage(victim, random.Random(number))
        verdict = judge(
            pattern, pins, victim.spec, engine=engine, method="prove", vectors=0
        ).verdict
        wrong = verdict == "proved" and wrong_pixel(
            pattern, pins, victim.spec, engine, _DAMAGED_TICKS
        )
        yield damage.__name__.replace("_", " "), verdict, wrong or ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", type=Path, nargs="?", default=SAMPLE)
    parser.add_argument("source", type=Path, nargs="?", default=SAMPLE.with_suffix(".v"))
    parser.add_argument("--ticks", type=int, default=32)
    parser.add_argument("--engine", default="golly")
    parser.add_argument("--damage", type=int, metavar="COUNT")
    parser.add_argument("--seed", type=int, default=0, help="of the first damage")
    given = parser.parse_args()
    if given.damage:
        outcomes = Counter(campaign(range(given.seed, given.seed + given.damage)))
        for (damage, verdict, wrong), count in sorted(outcomes.items()):
            print(f"{count:4} {damage}: {verdict} {wrong}")
        return int(any(wrong for *_, wrong in outcomes))
    pattern, pins = read_pattern(given.pattern), read_pins(pins_path(given.pattern))
    spec = open_design(given.source, Options(), pins).design.circuit
    wrong = wrong_pixel(pattern, pins, spec, lifesynth.plugin("engine", given.engine), given.ticks)
    print(wrong or f"every pixel is right for {given.ticks} ticks")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
