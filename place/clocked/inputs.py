"""Where a stopper must stand, so that it can be destroyed and drawn again as a tick begins.

Ticks begin at multiples of 60 generations, and a stream has whatever phase the router gave it. So
each stopper has room to slide along its lane, until the drawing falls at a clean time. On a p60
stream that is any time between two gliders. A p30 stream has no such gap, but there are two times
at which the drawing takes away the glider in its way, and leaves just the stopper.
"""

from typing import NamedTuple

from lifesynth.core.geometry import Cell
from lifesynth.core.layout import Placed
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet, taking
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.clocked.delays import Spread

# Generations from a drawing until the next glider of a p60 stream is at the inlet, if all is to go
# cleanly. That glider is the first with the new value.
CLEAN = range(-1, 25)
# The same for a p30 stream, each with the cells that are drawn beside the stopper's own. That
# glider is lost whichever way the input changes.
CLEAN_P30: dict[int, tuple[Cell, ...]] = {-13: (), -6: ((-1, 0),)}
WAKE = (1, -2), (2, -2), (3, -1)  # beside the stopper's envelope, cells that are alive meanwhile
PASSAGE = 23  # stations from the inlet to the front of a glider that has left the stopper behind
# In stations, by the stream's spacing. An odd slide puts the stopper on the lane's other side.
_SLIDES = {SLOT: range(0, 20, 2), SLOT // 2: range(15)}


class Switch(NamedTuple):
    stopper: Placed
    lowers: frozenset[Cell]
    # From the given glider to the first that a drawing at generation 0 can affect, and to the first
    # that has the new value. Only gliders a whole number of slots after the given one count.
    lags: Spread


def places(stopper: Placed, spacing: int) -> list[Placed]:
    return [taking(stopper.kind, inlet(stopper).ahead(n), stopper.port) for n in _SLIDES[spacing]]


def in_step(stopper: Placed, arrival: int, spacing: int) -> Switch:
    """Slide a stopper to where it can be drawn. A glider reaches it, unmoved, at `arrival`."""
    clean = dict.fromkeys(CLEAN, ()) if spacing == SLOT else CLEAN_P30
    soonest = min(clean)
    for slide, moved in zip(_SLIDES[spacing], places(stopper, spacing), strict=True):
        due = arrival + 2 * slide
        wait = (due - soonest) % SLOT + soonest
        if (extra := clean.get((due - soonest) % spacing + soonest)) is not None:
            lowers = moved.transform.cells(PARTS[moved.kind].cells.union(extra))
            is_lost = spacing < SLOT and wait in clean
            return Switch(moved, lowers, Spread(wait - due, wait - due + SLOT * is_lost))
    raise AssertionError("the slides cover every phase")
