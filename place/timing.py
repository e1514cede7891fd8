"""When each stream has settled, from the geometry alone.

Lanes start empty, so the first gliders pass collisions that should have stopped them. A stream has
settled at a point once every glider that can still pass there carries its final value.
"""

from collections.abc import Sequence
from math import floor

import networkx as nx

from lifesynth.core.geometry import Glider
from lifesynth.core.layout import Placed, Step
from lifesynth.place.streams import Stream

# The piece of a stream that follows its n-th collision.
Stretch = tuple[Stream, int]


def stretch_graph(streams: Sequence[Stream]) -> "nx.DiGraph[Stretch]":
    """Each stretch, with an edge from those that decide what it carries."""
    graph: nx.DiGraph[Stretch] = nx.DiGraph()
    passed = {(s, other): n for s in streams for n, (_, other, _) in enumerate(s.collisions)}
    for stream in streams:
        graph.add_node((stream, 0))
        if parent := stream.parent:
            graph.add_edge((parent, len(parent.collisions)), (stream, 0), lag=0)
        for n, (_, other, lag) in enumerate(stream.collisions):
            graph.add_edge((stream, n), (stream, n + 1), lag=0)
            graph.add_edge((other, passed[other, stream]), (stream, n + 1), lag=lag)
    return graph


class Timing:
    """The longest paths through the streams.

    A stretch's *lag* is how long after `stream.start` its first settled glider set out.
    """

    def __init__(self, streams: Sequence[Stream]) -> None:
        graph = stretch_graph(streams)
        self._lag: dict[Stretch, int] = {}
        self._cause: dict[Stretch, Stretch] = {}
        for stretch in nx.topological_sort(graph):
            lags = {p: self._lag[p] + edge["lag"] for p, edge in graph.pred[stretch].items()}
            self._lag[stretch] = max(lags.values(), default=0)
            if lags:
                self._cause[stretch] = max(lags, key=lags.__getitem__)

    def settled(self, stream: Stream) -> Glider:
        """The first glider that is right at the stream's end, as it sets out."""
        return stream.start.delayed(self._lag[stream, len(stream.collisions)])

    def path(self, stream: Stream) -> tuple[Step, ...]:
        """The parts and collisions that decide when `stream` settles, from a gun onwards."""
        steps = [_step(_title(stream.sink), self.settled(stream).ahead(stream.length))]
        stretch: Stretch | None = (stream, len(stream.collisions))
        while stretch:
            stream, n = stretch
            glider = stream.start.delayed(self._lag[stretch])
            stretch = self._cause.get(stretch)
            if n == 0:
                steps.append(_step(_title(stream.stopper or stream.source), glider))
            elif stretch and stretch[0] is not stream:
                steps.append(_step("collision", glider.ahead(stream.collisions[n - 1][0])))
        return tuple(reversed(steps))


def _title(placed: Placed) -> str:
    return placed.kind if placed.port is None else f"{placed.kind} {placed.port}"


def _step(what: str, glider: Glider) -> Step:
    x, y = glider.point
    return Step(what, floor(x), floor(y), glider.time)
