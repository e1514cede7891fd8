"""Where each gate of a small traced layout stands: the lanes that meet in it, and their guns."""

from collections import defaultdict
from typing import NamedTuple

from lifesynth.core.circuit import TRUE, Op
from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.layout import Layout
from lifesynth.parts.catalogue import PARTS

MOST_GATES = 64  # inputs and outputs count too

_GatePlace = tuple[Heading, int, int]


class GateSite(NamedTuple):
    """A node of `Layout.logic`, with indices into the layout's lanes and parts."""

    node: int
    lanes: list[int]  # the lanes that carry it or its negation
    feeds: list[int]  # the lanes that lead to those, or to the collisions in which they begin
    parts: list[int]  # the parts at which any of these lanes begin, or at which it is probed


def gate_sites(layout: Layout) -> list[GateSite]:
    """The sites of the inputs and of the gates in use. Empty if there are too many to draw."""
    logic = layout.logic
    if logic is None or logic.memories:
        return []
    needed = logic.cone(output.literal for output in logic.outputs)
    nodes = sorted(needed.union(range(logic.first_gate)) - {0})
    if len(nodes) + len(logic.outputs) > MOST_GATES:
        return []
    streams = _Streams(layout)
    sites = {node: streams.site(node) for node in nodes}
    for node, (op, a, b) in enumerate(logic.gates, logic.first_gate):
        if op is Op.XOR and node in sites:  # no collision makes one: it is a register that flips
            own, flips = sites[a >> 1], sites[b >> 1]
            parts = [i for i in own.parts if PARTS[layout.parts[i].kind].is_register]
            sites[node] = GateSite(node, [], flips.lanes, parts)
    return list(sites.values())


def _spot(glider: Glider) -> _GatePlace:
    return glider.heading, glider.u, glider.v


class _Streams:
    """How the lanes follow one another, through collisions, stoppers and parts."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._outlets: dict[_GatePlace, int] = {}
        self._inlets: dict[int, _GatePlace] = {}
        for index, (kind, transform, _) in enumerate(layout.parts):
            part = PARTS[kind]
            self._outlets |= {_spot(transform.glider(outlet)): index for outlet in part.outlets}
            if part.inlet and not part.is_register:
                self._inlets[index] = _spot(transform.glider(part.inlet))
        self._ending: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, lane in enumerate(layout.lanes):
            self._ending[lane.end.u, lane.end.v].append(index)

    def site(self, node: int) -> GateSite:
        lanes = self._layout.lanes
        own = [i for i, lane in enumerate(lanes) if lane.signal and lane.signal >> 1 == node]
        found = {*own, *(i for j in own for i in self._ending[lanes[j].start.u, lanes[j].start.v])}
        pending, parts = list(found), self._ported(own)
        while pending:
            spot = _spot(lanes[pending.pop()].start)
            spots = [spot]
            if (source := self._outlets.get(spot)) is not None:
                parts.add(source)
                spots += [self._inlets[source]] if source in self._inlets else []
            earlier = {i for s in spots for i in self._ending[s[1:]] if _spot(lanes[i].end) == s}
            if any(lanes[i].signal == TRUE for i in earlier):  # a NOT: follow what it negates too
                earlier.update(self._ending[spot[1:]])
            pending += earlier - found
            found |= earlier
        return GateSite(node, own, sorted(found - set(own)), sorted(parts))

    def _ported(self, own: list[int]) -> set[int]:
        """The stoppers at which these lanes begin, and the detectors at which they end."""
        lanes = [self._layout.lanes[i] for i in own]
        spots = {
            "stopper": {_spot(lane.start) for lane in lanes},
            "detector": {_spot(lane.end) for lane in lanes},
        }
        parts = self._layout.parts
        return {i for i, spot in self._inlets.items() if spot in spots.get(parts[i].kind, ())}
