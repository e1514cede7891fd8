"""Finds the eaters that no glider can reach, because a collision before them leaves none."""

from collections.abc import Sequence

from lifesynth.core.layout import Placed
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet
from lifesynth.parts.traffic import Convoy, collide, first_survivor
from lifesynth.place.streams import Stream


def needless_eaters(
    parts: Sequence[Placed], streams: Sequence[Stream], period: int, clocked: bool = False
) -> set[Placed]:
    """The eaters that nothing reaches for any input, even while the pattern starts."""
    convoys = _convoys(streams, period, clocked)
    fed = {part for stream in streams for part in (stream.sink, stream.stopper)}
    # The proof would take a lane without an eater for the feed of an idle part in line with it.
    idle = (inlet(p) for p in parts if p not in fed and p.kind != "eater" and PARTS[p.kind].inlet)
    taken = {(glider.heading, glider.lane) for glider in idle}
    needless = {part for part in parts if part.kind == "eater"}
    for stream in streams:
        in_line = (stream.start.heading, stream.start.lane) in taken
        if stream.sink in needless and (in_line or not _is_shot_down(convoys[stream])):
            needless.remove(stream.sink)
    return needless


def _is_shot_down(convoy: Convoy) -> bool:
    """Whether the lane is empty after its last collision, and no sooner.

    If it were empty sooner, the proof would not follow it to later collisions that others need.
    """
    if not convoy.clashes or first_survivor(convoy) is not None:
        return False
    return all(first_survivor(convoy, clash.age) is not None for clash in convoy.clashes[1:])


def _convoys(streams: Sequence[Stream], period: int, clocked: bool) -> dict[Stream, Convoy]:
    convoys: dict[Stream, Convoy] = {}
    for stream in streams:
        varies = bool(PARTS[stream.source.kind].automaton or (clocked and stream.stopper))
        feed = convoys[stream.parent] if stream.parent and not varies else None
        convoys[stream] = Convoy(feed, stream.stopper.port if stream.stopper else None, varies)
    for stream in streams:
        for distance, other, lag in stream.collisions if stream.start.heading.along_u else ():
            theirs = other.start.distance_to(stream.start.lane)
            collide(convoys[stream], distance, convoys[other], theirs, -lag // period)
    return convoys
