"""Where a stopper must stand, so that it can be destroyed and drawn again as a tick begins.

Ticks begin at multiples of 60 generations, and a stream has whatever phase the router gave it. So
each stopper has room to slide along its lane, until the drawing falls between two gliders.
"""

from lifesynth.core.layout import Placed
from lifesynth.parts.render import inlet, taking
from lifesynth.place.clocked.clock import SLOT

# Generations from a drawing until the next glider is at the inlet, if all is to go cleanly. That
# glider is the first with the new value.
CLEAN = range(-1, 25)
PASSAGE = 23  # stations from the inlet to the front of a glider that has left the stopper behind
_SLIDES = range(0, 20, 2)  # in stations; an odd one would put the stopper on the lane's other side


def places(stopper: Placed) -> list[Placed]:
    return [taking(stopper.kind, inlet(stopper).ahead(n), stopper.port) for n in _SLIDES]


def in_step(stopper: Placed, arrival: int) -> tuple[Placed, int]:
    """Slide a stopper to where it can be drawn. A glider reaches it, unmoved, at `arrival`.

    Also gives the lag, from that glider, of the first one that a drawing at generation 0 affects.
    """
    for slide, moved in zip(_SLIDES, places(stopper), strict=True):
        due = arrival + 2 * slide
        if (wait := (due - CLEAN.start) % SLOT + CLEAN.start) in CLEAN:
            return moved, wait - due
    raise AssertionError("the slides cover every phase")
