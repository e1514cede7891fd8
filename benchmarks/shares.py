"""What share of a routed design's area, and of its slowest path, each kind of thing takes.

    python benchmarks/shares.py SPEC

A part takes the halo of all that happens in it, and a lane a band of its own. The slowest path is
split into the shortest flights between its gates, forks and ends, and the time beyond those.
"""

import sys
from collections import Counter
from itertools import pairwise

from lifesynth.core.life import halo
from lifesynth.parts.catalogue import PARTS
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.placement import lay_out
from lifesynth.place.routed.fabric.rooms import REFLECTORS
from lifesynth.place.routed.fabric.tables import LANE_WIDTH


def _group(kind: str) -> str:
    part = PARTS[kind]
    if part.automaton:
        return "Registers" if part.is_register else "Clocks' dividers"
    if kind in REFLECTORS:
        return "Reflectors"
    return "Forks" if kind == "duplicator" else "Guns" if part.is_gun else "Eaters"


def main() -> None:
    placement = lay_out(read_design(sys.argv[1], Options()), Options(placer="routed"))
    layout, whole, areas = placement.layout, placement.pattern.area, Counter[str]()
    for kind, count in Counter(placed.kind for placed in layout.parts).items():
        areas[_group(kind)] += count * len(halo(PARTS[kind].envelope))
    areas["Lanes"] = sum(lane.length for lane in layout.lanes) * LANE_WIDTH // 2
    areas["Nothing"] = whole - areas.total()
    stops, times = [x for x in layout.longest_path if x.what not in REFLECTORS], Counter[str]()
    for start, end in pairwise(stops):
        taken = end.generation - start.generation
        flight = min(4 * max(abs(end.x - start.x), abs(end.y - start.y)), taken)
        times["Flight to a fork" if end.what == "duplicator" else "Flight to a gate or an end"] += (
            flight
        )
        times["Detours, turns and parts"] += taken - flight
    for title, shares in ("Area", areas), ("Slowest path", times):
        print(f"\n| {title} | Share |\n|---|--:|")
        for name, amount in shares.most_common():
            print(f"| {name} | {amount / shares.total():.0%} |")


if __name__ == "__main__":
    main()
