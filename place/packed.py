"""Trees in two dimensions: guns fire in all four directions, and outputs share one box.

The search goes in rounds. Each lays out every tree, weighing shapes a little differently, and
arranges the best shapes found so far. More effort only adds rounds, so it never does worse.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from lifesynth import progress
from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError
from lifesynth.core.geometry import Transform
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.parts.render import render
from lifesynth.place.assemble import assemble
from lifesynth.place.trees.beam import Beam
from lifesynth.place.trees.joints import PERIOD
from lifesynth.place.trees.plan import Plan, plan, refuse_past
from lifesynth.place.trees.shapes import Shape
from lifesynth.place.trees.strip import arrange
from lifesynth.place.trees.tuning import PACKER

# The guns are fixed before placement, so that objective is the same as area.
_TIMING_WEIGHTS = {
    "guns": PACKER.timing_weight,
    "area": PACKER.timing_weight,
    "latency": PACKER.latency_timing_weight,
}

_ShapesByForm = dict[int, list[Shape]]  # the shapes found for the form of each tree


@dataclass(frozen=True)
class Packed:
    """Trees packed in two dimensions; the area grows about linearly with the guns."""

    shares: ClassVar[bool] = False

    seed: int = 0
    effort: int = 1
    objective: str = "guns"

    def __post_init__(self) -> None:
        if self.objective not in _TIMING_WEIGHTS:
            hint = f"choose one of: {', '.join(_TIMING_WEIGHTS)}"
            raise LifesynthError(f"unknown objective {self.objective!r}", hint=hint)

    def place(self, netlist: Netlist) -> Layout:
        refuse_past(limits.TREE_GUNS, "packed", netlist)
        forest = plan(netlist, reorder=True)
        layouts = (assemble(netlist, parts, PERIOD) for parts in self._rounds(forest))
        if self.objective == "latency":
            layouts = (_earliest(netlist, layout) for layout in layouts)
            best = min(layouts, key=lambda layout: (layout.pins.read_at, render(layout).area))
        else:
            best = min(layouts, key=lambda layout: (render(layout).area, layout.pins.read_at))
        return assemble(netlist, best.parts, PERIOD, trim=True)

    def _rounds(self, forest: Plan) -> Iterator[list[Placed]]:
        rng = random.Random(self.seed)
        forms = [tree.form for tree in forest.trees]
        usual = PACKER.rounds.at(len(forest.graph) + len(forms) + forest.guns / 8)
        rounds = max(1, usual * self.effort)
        width = PACKER.width.at(math.sqrt(len(forest.graph)))
        trials = PACKER.arrangements.at(forest.guns + 30 * len(forms))
        kept = PACKER.kept.at(len(forms))
        shapes: _ShapesByForm = {form: [] for form in forms}
        with progress.task("Packing", rounds * len(forest.graph)) as advance:
            for done in range(rounds):
                beam = Beam(
                    width=int(width * math.sqrt(1 + done // usual)),
                    variety=rng.uniform(*PACKER.variety_range) if done else PACKER.variety,
                    credit=rng.uniform(*PACKER.credit_range) if done else PACKER.credit,
                    timing_weight=_TIMING_WEIGHTS[self.objective],
                )
                for form, found in beam.finished(forest, advance).items():
                    shapes[form] = sorted(shapes[form] + found, key=self._rank)[:kept]
                offered = _in_time(shapes) if self.objective == "latency" else shapes
                spots = arrange(offered, forms, trials, rng)
                yield [
                    part
                    for tree, (shape, frame) in zip(forest.trees, spots, strict=True)
                    for part in shape.recipe.parts(frame, tree)
                ]

    def _rank(self, shape: Shape) -> tuple[int, int]:
        return shape.settled if self.objective == "latency" else 0, shape.box


def _in_time(shapes: _ShapesByForm) -> _ShapesByForm:
    """The shapes that are no later than the slowest output has to be."""
    deadline = max(min(shape.settled for shape in own) for own in shapes.values())
    return {form: [s for s in own if s.settled <= deadline] for form, own in shapes.items()}


def _earliest(netlist: Netlist, layout: Layout) -> Layout:
    """The same layout, started in the phase in which the guns that matter fire soonest."""
    delays = (Transform(delay=delay) for delay in range(5, PERIOD, 5))
    others = (assemble(netlist, [p.moved(d) for p in layout.parts], PERIOD) for d in delays)
    return min((layout, *others), key=lambda layout: layout.pins.read_at)
