"""What two perpendicular gliders do, by their `Meeting`. The tests measure all of it."""

from functools import cache

from lifesynth.core.geometry import Cell, Glider, Heading, Meeting, carrying, meeting
from lifesynth.core.life import halo, step

# Both gliders vanish, soon enough for the next pair of a p30 stream. Pairs 13 to 15 generations
# apart vanish too, but there a glider that finds no partner hits the partner's neighbour.
VANISHING = frozenset(
    Meeting(odd, sign * delay)
    for odd, delays in ((True, (4, 11)), (False, (5, 6, 7, 8)))
    for delay in delays
    for sign in (1, -1)
)
# These collisions vanish too, but so slowly that the gliders of a p30 stream would run into them.
_SLOWLY_VANISHING = frozenset(
    Meeting(False, sign * delay) for delay in (13, 14, 15) for sign in (1, -1)
)

# Gliders this many generations apart, or more, pass each other untouched.
MISS = 19


def nearest(first: Glider, second: Glider, period: int) -> Meeting:
    """The meeting of the two gliders that come closest, when both repeat every `period`."""
    odd, delay = meeting(first, second)
    return Meeting(odd, (delay + period // 2) % period - period // 2)


def vanishing(period: int) -> frozenset[Meeting]:
    """The meetings that leave nothing, in streams of this period."""
    return VANISHING | _SLOWLY_VANISHING if period >= 60 else VANISHING


def hitters(target: Glider, heading: Heading, period: int = 30) -> list[Glider]:
    """The gliders with this heading that cross at the target's place and vanish with it."""
    gliders = (target._replace(heading=heading).delayed(n) for n in range(-MISS, MISS))
    return [glider for glider in gliders if meeting(target, glider) in vanishing(period)]


def zone(first: Glider, second: Glider) -> frozenset[Cell]:
    """The cells that are alive in a vanishing collision, from first contact to the end."""
    origin = Glider(Heading.SE, 0, 0, 0)
    out = carrying(origin, first.at(second.lane))
    back = out.inverse()
    return out.cells(_zone(origin, back.glider(second.at(first.lane))))


@cache
def _zone(first: Glider, second: Glider) -> frozenset[Cell]:
    if meeting(first, second) not in VANISHING | _SLOWLY_VANISHING:
        raise ValueError("these gliders do not vanish")
    generation = -40
    while halo(first.cells(generation)).isdisjoint(halo(second.cells(generation))):
        generation += 1
    cells = seen = first.cells(generation) | second.cells(generation)
    while cells := step(cells):
        seen |= cells
    return seen


def contact(first: Glider, second: Glider) -> int:
    """The last generation in which two gliders that collide are both whole."""
    generation = first.at(second.lane).time - 2 * MISS
    while step(first.cells(generation) | second.cells(generation)) == (
        first.cells(generation + 1) | second.cells(generation + 1)
    ):
        generation += 1
    return generation
