"""Heads: rigid blocks through which a loop passes, and in which one pulse does all for a word.

Within a head every path has a known length, so the copies of the pulse are all in time for the same
slot. The places of the parts were found by search.
"""

from typing import NamedTuple

from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.layout import Placed
from lifesynth.parts.render import firing, taking

_SE, _SW, _NE, _NW = Heading.SE, Heading.SW, Heading.NE, Heading.NW


class HeadDesign(NamedTuple):
    parts: tuple[Placed, ...]
    collisions: tuple[tuple[Glider, Glider], ...]  # all but that of the last inlet
    outlets: tuple[Glider, ...]
    inlets: tuple[Glider, ...]  # the last is `unset`, at the very time of `SETTING`


SETTING = Glider(_SW, -18, -55, 168)
_CLEARING = Glider(_SE, 76, 19, 199)
_PULSE, _UNSET = Glider(_SE, 0, 0, 0), SETTING._replace(heading=_SE)
_OLD, _INVERSE, _NEW = (
    Glider(_SW, 76, 19, 194),
    Glider(_SE, -29, -87, 203),
    Glider(_SW, 110, -87, 489),
)

# A fork makes two of the pulse. One clears the slot. The other, unless `unset` shoots it down,
# takes that slot's glider from the gun which inverts the loop. A second gun inverts it again.
WRITING = HeadDesign(
    parts=(
        taking("duplicator", _PULSE),
        taking("bumper", Glider(_SE, 41, -5, 77)),
        taking("buckaroo", Glider(_NE, 48, 13, 136)),
        taking("bumper", Glider(_NW, -11, -33, 101)),
        firing("gun60", _INVERSE),
        firing("gun60", _NEW.ahead(-15)),
        taking("eater", _CLEARING.ahead(9)),
        taking("eater", SETTING.ahead(41)),
        taking("eater", _OLD.ahead(115)),
        taking("eater", _UNSET.ahead(9)),
        taking("eater", _INVERSE.ahead(147)),
    ),
    collisions=((_OLD, _CLEARING), (SETTING, _INVERSE), (_OLD, _INVERSE), (_INVERSE, _NEW)),
    outlets=(_NEW,),
    inlets=(_OLD, _PULSE, _UNSET),
)

_WHOLE_PULSE, _UNREAD = Glider(_SE, -90, -5, -175), Glider(_SW, 81, 122, -7)
_KEEP = Glider(_SW, -28, 0, -67)
_READING, _COPY = Glider(_NE, -48, 148, 322), Glider(_NW, -48, 148, 311)

# The same head after a read: copies of the pulse and the loop meet, and `keep` may stop the pulse.
READING_AND_WRITING = HeadDesign(
    parts=(
        taking("duplicator", _WHOLE_PULSE),
        taking("bumper", Glider(_NW, -101, 28, -74)),
        taking("bumper", Glider(_NE, -108, 64, 21)),
        taking("snark", Glider(_SE, -65, 71, 130)),
        taking("duplicator", _UNREAD),
        taking("buckaroo", Glider(_NE, 48, 142, 112)),
        taking("eater", _COPY.ahead(8)),
        taking("eater", _KEEP.ahead(8)),
        *WRITING.parts,
    ),
    collisions=((_READING, _COPY), (_PULSE, _KEEP), *WRITING.collisions),
    outlets=(_NEW, _READING),
    inlets=(_UNREAD, _WHOLE_PULSE, _KEEP, _UNSET),
)
