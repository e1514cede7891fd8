"""Delay lines: a lane that zigzags out along a band and back, twice, across its own way.

A line takes any whole number of slots more than the shortest. So the router places the shortest at
the edge of the layout, and it is drawn out once its delay is known. Here the band runs east, from
`INLET` and `OUTLET` at its western end.

A leg of the zigzag takes four slots. So all crossings of two strands have the same phase, and the
turns that join the strands are those, found by search, that make each such phase a miss.
"""

from collections.abc import Iterable

from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.layout import Placed
from lifesynth.parts.render import outlets, taking

Bend = tuple[int, str]  # the stations to fly, and the reflector that is then met

_LEG = 91, "snark"
_LINK = (91, "bumper"), (9, "bumper"), (61, "snark")  # from the first way back to the second out

# From a way out to its way back. Each takes one slot more than the one before, and the next would
# be the first with a leg before and after it.
_U_TURNS: tuple[tuple[Bend, ...], ...] = (
    ((53, "buckaroo"), (12, "buckaroo"), (70, "snark")),
    ((60, "bumper"), (15, "bumper"), (82, "snark")),
    ((83, "buckaroo"), (12, "buckaroo"), (100, "snark")),
    ((25, "snark"), (11, "bumper"), (11, "bumper"), (33, "snark"), (79, "snark")),
    ((63, "snark"), (10, "snark"), (11, "buckaroo"), (49, "buckaroo"), (64, "snark")),
    ((25, "snark"), (31, "bumper"), (11, "snark"), (60, "bumper"), (92, "snark")),
    (_LEG, (12, "snark"), (9, "buckaroo"), (51, "buckaroo"), (94, "snark")),
    (_LEG, (30, "bumper"), (15, "bumper"), (52, "snark"), _LEG),
)
_INNER_U_TURN = _U_TURNS[1]  # fits between the strands of the other two ways

TOP, BOTTOM = -17, 67  # the rows of the band
PLAY = 7  # cells of wall that are left free beside a band
PITCH = BOTTOM - TOP + 1 + PLAY
SLOT_LENGTH = 3.8  # the cells by which a slot lengthens a line
SHORTEST_REACH = 140  # the column at which the shortest line ends
INLET = Glider(Heading.NE, 34, -35, 0)


def line(longer: int = 0, inlet: Glider = INLET) -> list[Placed]:
    """The reflectors in order, for a line that is so many slots longer than the shortest."""
    legs, slots = divmod(longer, len(_U_TURNS))
    first, second = [_LEG] * ((legs + 1) // 2), [_LEG] * (legs // 2)
    outer = *first, *_U_TURNS[slots], *first
    inner = *second, *_INNER_U_TURN, *second
    return reflectors(inlet, [(61, "snark"), _LEG, *outer, *_LINK, *inner])


def reflectors(glider: Glider, bends: Iterable[Bend]) -> list[Placed]:
    parts = []
    for stations, kind in bends:
        parts.append(taking(kind, glider.ahead(stations)))
        (glider,) = outlets(parts[-1])
    return parts


OUTLET = outlets(line()[-1])[0].ahead(24)  # of the shortest line
