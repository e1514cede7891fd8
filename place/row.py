"""The paper's layout: every gun in one row, firing south-east or south-west.

A lane is hit from the side it leans towards, so its inhibitors stand on that side of its gun and
fire the other way. Each is therefore the mirror image of what it would be on its own, and the
direction of every gun follows from how many mirrors lie between it and its output.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import ClassVar, NamedTuple

import networkx as nx

from lifesynth.core import limits
from lifesynth.core.geometry import Transform
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.place.assemble import assemble
from lifesynth.place.trees import joints, octagons
from lifesynth.place.trees.joints import PERIOD, Joint
from lifesynth.place.trees.octagons import EAST, WEST
from lifesynth.place.trees.plan import FormKind, plan, refuse_past
from lifesynth.place.trees.shapes import Shape, fits, join

_UPRIGHT, _MIRRORED = Transform(), Transform(xx=-1)


@dataclass(frozen=True)
class Row:
    """The paper's single row of guns; its area grows with the square of their number."""

    shares: ClassVar[bool] = False

    def place(self, netlist: Netlist) -> Layout:
        refuse_past(limits.ROW_GUNS, "row", netlist)
        graph, trees = plan(netlist, reorder=False)
        gates: dict[int, _RowGate] = {}
        for node in nx.topological_sort(graph):
            kind, operands = graph.nodes[node]["form"]
            gates[node] = _gate(kind, [gates[operand] for operand in operands])
        parts: list[Placed] = []
        left = 0
        for tree in trees:
            gate = gates[tree.form]
            if graph.nodes[tree.form]["form"].kind is not FormKind.NOTHING:
                gate = _attach(joints.detectors(), [gate])
            hull = octagons.moved(gate.shape.hull, gate.stance).tolist()
            frame = gate.stance.then(Transform(dx=left + hull[WEST], dy=-gate.level))
            parts += gate.shape.recipe.parts(frame, tree)
            left += hull[WEST] + hull[EAST] + 1
        return assemble(netlist, parts, PERIOD)


class _RowGate(NamedTuple):
    """A subtree with its guns in a row. Its room is just its hull: nothing reaches into a gate."""

    shape: Shape
    stance: Transform  # the orientation in which its guns lie flat and its outlet heads SE
    level: int  # the y of its guns in that stance


def _gate(kind: FormKind, operands: Sequence[_RowGate]) -> _RowGate:
    if kind is FormKind.CROSS:
        return _attach(joints.crossings(operands[1].shape.lanes), operands)
    if kind is FormKind.PAIR:
        return _attach(joints.pairs(), operands)
    if kind is FormKind.NOTHING:
        return _RowGate(join(joints.detectors()[0]), _UPRIGHT, 0)
    source = joints.sources(switched=kind is FormKind.INPUT)[0]
    gun = source.parts[0].transform
    stance = _UPRIGHT if gun.xx else Transform(0, 1, 1, 0)
    return _RowGate(join(source), stance, gun.then(stance).dy)


def _attach(candidates: Sequence[Joint], operands: Sequence[_RowGate]) -> _RowGate:
    """Join gates side by side, as near as they fit, with their guns level."""
    joint, stance = next((j, s) for j in candidates if (s := _stance(j, operands)))
    shapes = [gate.shape for gate in operands]
    levels = [
        gate.level + dock.transform.then(stance).dy
        for gate, dock in zip(operands, joint.docks, strict=True)
    ]
    for level in count(min(levels), -1):  # each cell of run lifts a gate by one
        runs = [own - level for own in levels]
        if fits(joint, shapes, runs):
            break
    shape = join(joint, shapes, runs)
    return _RowGate(shape._replace(room=shape.hull[None]), stance, level)


def _stance(joint: Joint, operands: Sequence[_RowGate]) -> Transform | None:
    """The stance in which the main operand stands as it is and the other is mirrored, if any."""
    stances = {
        dock.transform.orientation.inverse().then(gate.stance).then(side)
        for dock, gate, side in zip(joint.docks, operands, (_UPRIGHT, _MIRRORED), strict=False)
    }
    stance = stances.pop()
    onward = all(stance.glider(lane).heading is joints.OUTLET.heading for lane in joint.lanes)
    return stance if onward and not stances else None
