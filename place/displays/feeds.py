"""The lane from a pad to what is beyond the wall. Nothing crosses it, so any phase will do."""

from collections.abc import Iterable
from itertools import count

from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.layout import Placed
from lifesynth.parts.render import firing, inlet, outlets, taking

_TURN = "bumper"  # the reflector that shows least
_PAST_THE_CORNER = 7  # stations from where its lanes meet to its outlet


def zigzag(end: Placed, columns: Iterable[int]) -> list[Placed]:
    """The part `end`, after reflectors that lead up to it by turning at about these x.

    The columns are given from the part downwards, and the parts in the order of flight.
    """
    parts = [end]
    for x in columns:
        glider = inlet(parts[0])
        back = round(2 * abs(glider.point[0] - x)) - _PAST_THE_CORNER
        upwards = Heading.NE if glider.heading.along_u else Heading.NW
        parts.insert(0, turning(glider.ahead(-back), upwards))
    return parts


def turning(glider: Glider, coming: Heading) -> Placed:
    """The reflector that turns a glider with the heading `coming` into this one."""
    turns = (firing(_TURN, glider.ahead(-n)) for n in (0, 1))
    return next(turn for turn in turns if inlet(turn).heading is coming)


def joining(glider: Glider, onward: Glider) -> Placed:
    """The reflector that turns the glider onto the other's lane. Their colours decide its kind."""
    wanted: tuple[Heading, int] = onward.heading, onward.lane
    corner = glider.at(onward.lane)
    turns = (taking(kind, corner.ahead(-n)) for n in count() for kind in (_TURN, "bouncer"))
    return next(t for t in turns if (outlets(t)[0].heading, outlets(t)[0].lane) == wanted)
