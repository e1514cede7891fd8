"""A layout's longest path in the source's terms: the report's `critical`."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from lifesynth.core.circuit import TRUE, Circuit
from lifesynth.core.errors import Position
from lifesynth.core.layout import Layout, Step
from lifesynth.formal.origins import node_origins
from lifesynth.pipeline.origins import SourceNames

_NEAR = 6  # cells from a step to the start of the lane that leaves it

_Passed = tuple[str, Position | None, int]  # a signal, its place in the source, and a generation


def critical_path(
    path: Sequence[Step], traced: Layout | None, design: Circuit
) -> list[dict[str, Any]]:
    """The path's ends, and each signal of the source that its lanes carry between them."""
    names = SourceNames(design)

    def end(step: Step) -> list[_Passed]:
        port = step.what.partition(" ")[2]
        return [(*names.place_of(port), step.generation)] if port else []

    if not path:
        return []
    inner = _carried(path, traced, design) if traced and design.provenance.signals else ()
    passed = [next(same) for _, same in groupby([*end(path[0]), *inner], lambda each: each[0])]
    for last in end(path[-1]):
        if passed[1:] and passed[-1][0] == last[0]:
            passed.pop()
        passed.append(last)
    return [
        {"signal": signal, "file": at and at.file, "line": at and at.line, "generation": generation}
        for signal, at, generation in passed
    ]


def _carried(path: Sequence[Step], traced: Layout, design: Circuit) -> Iterator[_Passed]:
    assert traced.logic
    lanes, origins = traced.lanes, node_origins(traced.logic, design)
    starts = np.array([lane.start.point for lane in lanes]).reshape(-1, 2)
    onward = {lane.start._replace(time=0): lane for lane in lanes if lane.length}
    for step, following in pairwise(path):
        near = np.flatnonzero(abs(starts - (step.x, step.y)).max(axis=1) <= _NEAR).tolist()
        dx, dy = following.x - step.x, following.y - step.y
        # Two lanes leave a collision, and the path takes the one towards its next step.
        headings = {lanes[n]: lanes[n].start.heading for n in near}
        lane = max(headings, key=lambda x: headings[x].dx * dx + headings[x].dy * dy, default=None)
        generation = step.generation
        while lane and generation <= following.generation:  # collisions that delay it are steps
            origin = origins[lane.signal >> 1] if lane.signal and lane.signal != TRUE else None
            if origin and origin.name:
                yield origin.name, origin.at, generation
            x, y = lane.end.point
            if max(abs(x - following.x), abs(y - following.y)) <= _NEAR:
                break
            generation += 2 * lane.length
            lane = onward.get(lane.end._replace(time=0))
