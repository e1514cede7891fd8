"""A subtree that has been laid out: the room it takes, and the recipe for its parts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifesynth.core.geometry import Transform
from lifesynth.core.layout import Placed
from lifesynth.place.trees import octagons
from lifesynth.place.trees.joints import Joint, Lanes
from lifesynth.place.trees.octagons import EAST, NORTH, SOUTH, WEST, Octagons, overlap
from lifesynth.place.trees.plan import Tree


class Recipe(NamedTuple):
    """A joint, and what stands at each of its docks, how far back."""

    joint: Joint
    operands: tuple["Recipe", ...]
    runs: tuple[int, ...]

    def parts(self, frame: Transform, tree: Tree) -> list[Placed]:
        """The parts of `tree`, which has this recipe's form, with its ports named."""
        names = {"stopper": iter(tree.ports), "detector": iter([tree.output])}
        parts = []
        pending = [(self, frame)]
        while pending:
            (joint, operands, runs), frame = pending.pop()
            for kind, transform, _ in joint.parts:
                port = next(names[kind]) if kind in names else None
                parts.append(Placed(kind, transform.then(frame), port))
            docked = zip(operands, joint.docks, runs, strict=False)
            pending += reversed([(each, dock.at(run).then(frame)) for each, dock, run in docked])
        return parts


class Shape(NamedTuple):
    """A subtree in the frame of its last joint. None of it blocks its outgoing lanes."""

    recipe: Recipe
    room: Octagons  # the last joint's come first
    hull: Octagons
    settled: int  # about when the first right glider leaves, in generations

    @property
    def lanes(self) -> Lanes:
        return self.recipe.joint.lanes

    @property
    def size(self) -> tuple[int, int]:
        hull = self.hull.tolist()
        return hull[EAST] + hull[WEST] + 1, hull[NORTH] + hull[SOUTH] + 1

    @property
    def box(self) -> int:
        return math.prod(self.size)


def join(joint: Joint, operands: Sequence[Shape] = (), runs: Sequence[int] = ()) -> Shape:
    """Put the operands at the joint's docks. Whether they fit there is for the caller to know."""
    docked = list(zip(joint.docks, operands, runs, strict=False))
    lanes = [dock.lanes_at(run) for dock, _, run in docked]
    rooms = [octagons.moved(shape.room, dock.at(run)) for dock, shape, run in docked]
    room = np.vstack([joint.room, *lanes, *rooms])
    settled = max((shape.settled + dock.delay + 4 * run for dock, shape, run in docked), default=0)
    recipe = Recipe(joint, tuple(shape.recipe for shape in operands), tuple(runs))
    return Shape(recipe, room, room.max(axis=0), settled)


def fits(joint: Joint, operands: Sequence[Shape], runs: Sequence[int]) -> bool:
    """Whether each operand is clear of the joint, its way out, and the other with its lanes."""
    docked = list(zip(joint.docks, operands, runs, strict=True))
    rooms = [octagons.moved(shape.room, dock.at(run)) for dock, shape, run in docked]
    lanes = [dock.lanes_at(run) for dock, _, run in docked]
    for index, room in enumerate(rooms):
        others = [*rooms[:index], *lanes[:index], *lanes[index + 1 :]]
        if overlap(room, np.vstack([joint.reserved, *others])):
            return False
    return True
