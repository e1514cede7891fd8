"""The preloaded gliders, which are under way at generation 0 on lanes and within parts.

Their slots have negative numbers, since a gun's first glider is slot 0 of all that it feeds.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from lifesynth.core.geometry import Cell, Glider, Heading
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.verify.proof.behaviour import behaviour
from lifesynth.verify.proof.pieces import Piece, UnprovedError, cell_of
from lifesynth.verify.proof.recognise import Prefix, idle_pictures, pictures_of, whole_matches
from lifesynth.verify.proof.symbolic import SLOT
from lifesynth.verify.proof.wiring import Site, SlotStream, Wiring

_GLIDER = Glider(Heading.SE, 0, 0, 0)


class Preloaded(NamedTuple):
    parts: list[Placed]
    busy: dict[int, Piece]  # by index in `parts`: the own cells of each that holds a glider
    gliders: list[Glider]


def recognise_loaded(pattern: Pattern, strays: list[Cell] | None = None) -> Preloaded:
    """Recognise the parts and the gliders of a pattern that has preloaded gliders."""
    preloaded = Preloaded([], {}, [])
    for placed, cells in whole_matches(pattern, _pictures(), strays):
        if placed.kind not in PARTS:
            preloaded.gliders.append(placed.transform.glider(_GLIDER))
            continue
        if cells not in PARTS[placed.kind].phases:
            preloaded.busy[len(preloaded.parts)] = cells
        preloaded.parts.append(placed)
    return preloaded


@cache
def _pictures() -> Prefix:
    pictures = idle_pictures(clocked=True)
    for phase in range(2):  # the other two are mirror images of these
        pictures += pictures_of("glider", phase, _GLIDER.cells(phase))
    for kind, part in PARTS.items():
        if part.inlet and part.outlets and not part.automaton:
            for into, cells in behaviour(part, SLOT).frames:
                if cells not in part.phases:
                    pictures += pictures_of(kind, (part.inlet.time + into) % part.period, cells)
    return Prefix(pictures, 0)


def loaded_slots(
    preloaded: Preloaded, wiring: Wiring
) -> tuple[dict[SlotStream, set[int]], list[Site]]:
    """Each stream's slots that hold a glider, on its lane or in its source; and the busy parts."""
    if not all(stream.sink for stream in wiring.streams):
        raise UnprovedError("a lane has no eater, which a pattern with memories needs")
    lanes = defaultdict(list)
    for stream in wiring.streams:
        lanes[stream.start.heading, stream.start.lane].append(stream)
    slots: dict[SlotStream, set[int]] = defaultdict(set)
    for glider in preloaded.gliders:
        for stream in lanes[glider.heading, glider.lane]:
            departure = glider.at(stream.start.station).time
            slot, off = divmod(departure - stream.start.time, SLOT)
            if 0 <= -departure <= 2 * stream.length and not off and stream.spacing == SLOT:
                slots[stream].add(slot)
                break
        else:
            raise UnprovedError(f"the glider at {cell_of(glider)} is in no slot of any lane")
    busy = [wiring.sites[index] for index in preloaded.busy]
    for site, cells in zip(busy, preloaded.busy.values(), strict=True):
        latest, into = moment(site)
        if (taken := site.behaviour.frames.get((into, cells))) is None:
            raise UnprovedError(f"the glider in {site} is out of step")
        for stream in site.streams:
            inside = range(-stream.start.time // SLOT + 1, latest + 1)
            slots[stream].update(slot for slot in inside if taken[latest - slot])
    return slots, busy


def moment(site: Site) -> tuple[int, int]:
    """The last slot to reach the part's inlet before generation 0, and how long before."""
    if not (site.feed and site.feed.spacing == SLOT):
        raise UnprovedError(f"{site} holds a glider, but no p60 lane feeds it")
    latest, into = divmod(-(site.feed.start.time + 2 * site.feed.length) - 1, SLOT)
    return latest, into + 1
