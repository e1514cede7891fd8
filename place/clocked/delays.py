"""The shortest and the longest path to each stream's end, from everything that it depends on."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from lifesynth.place.streams import Stream
from lifesynth.place.timing import Stretch, stretch_graph


class Spread(NamedTuple):
    """The least and greatest delay of a change, in generations of lag."""

    least: int
    most: int


Spreads = Mapping[Hashable, Spread]  # by the event that launches the change


def spreads(
    streams: Sequence[Stream], launches: Mapping[Stream, Spreads]
) -> dict[Stretch, Spreads]:
    """The spreads of each stretch. `launches` has those of each stream without a parent."""
    graph = stretch_graph(streams)
    known: dict[Stretch, Spreads] = {}
    for stretch in nx.topological_sort(graph):
        causes = [(known[cause], edge["lag"]) for cause, edge in graph.pred[stretch].items()]
        known[stretch] = _merged(causes) if causes else launches[stretch[0]]
    return known


def _merged(causes: Sequence[tuple[Spreads, int]]) -> Spreads:
    if len(causes) == 1 and not causes[0][1]:
        return causes[0][0]
    merged: dict[Hashable, Spread] = {}
    for cause, lag in causes:
        for event, (least, most) in cause.items():
            other = merged.get(event) or Spread(least + lag, most + lag)
            merged[event] = Spread(min(least + lag, other.least), max(most + lag, other.most))
    return merged
