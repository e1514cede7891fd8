"""The examples as the views take them: compiled once, with the layout traced from the cells."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lifesynth.core.circuit import Circuit
from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.formats.logic.equations.language import BoolReader
from lifesynth.parts.render import render
from lifesynth.place.packed import Packed
from lifesynth.synth.library.libraries import Collision
from lifesynth.verify.proof.recover import recover

EXAMPLES = Path(__file__).parents[2] / "examples"


class Compiled(NamedTuple):
    pattern: Pattern
    pins: Pins
    layout: Layout
    spec: Circuit


@cache
def compiled(name):
    spec = BoolReader().read(EXAMPLES / f"{name}.bool")
    placed = Packed().place(Collision().map(spec))
    pattern = render(placed)
    return Compiled(pattern, placed.pins, recover(pattern, placed.pins), spec)


def renamed(design, names):
    """The pattern, pins and layout, with other names for all of the ports."""
    pins = replace(
        design.pins,
        inputs={names[name]: cells for name, cells in design.pins.inputs.items()},
        outputs={names[name]: cell for name, cell in design.pins.outputs.items()},
    )
    return design.pattern, pins, recover(design.pattern, pins)
