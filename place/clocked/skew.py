"""Clock skew scheduling: the shortest tick at which every set-up and hold time can be met.

Each register has a clock of its own, so it may flip at any time. Times are *events*, and the rules
are bounds on their differences, as in Fishburn's "Clock skew optimization" (1990). They can all be
met unless they make a cycle that gains time, which Bellman and Ford's search finds.
"""

from bisect import bisect_left
from collections.abc import Hashable, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import networkx as nx

ORIGIN = "generation 0"  # the one event whose time is fixed


class Precedence(NamedTuple):
    """A constraint: `later` is at least `generations` plus `ticks` after `earlier`."""

    earlier: Hashable
    later: Hashable
    generations: int
    ticks: int = 0


class Schedule(NamedTuple):
    tick: int
    times: Mapping[Hashable, int]  # each as early as it can be


def shortest(rules: Sequence[Precedence], ticks: Sequence[int]) -> Schedule | None:
    """The schedule for the first of the ascending `ticks` that works, as all later ones must."""
    plan = cache(partial(schedule, rules))
    index = bisect_left(ticks, True, key=lambda tick: plan(tick) is not None)
    return plan(ticks[index]) if index < len(ticks) else None


def schedule(rules: Sequence[Precedence], tick: int) -> Schedule | None:
    leads: dict[tuple[Hashable, Hashable], int] = {}
    for earlier, later, generations, ticks in rules:
        lead = generations + ticks * tick
        leads[earlier, later] = max(lead, leads.get((earlier, later), lead))
    graph: nx.DiGraph[Hashable] = nx.DiGraph()
    graph.add_weighted_edges_from((*events, -lead) for events, lead in leads.items())
    try:
        lengths = nx.single_source_bellman_ford_path_length(graph, ORIGIN)
    except nx.NetworkXUnbounded:
        return None
    return Schedule(tick, {event: -length for event, length in lengths.items()})
