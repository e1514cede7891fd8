"""Three turns in a row that stand for one.

One turn has one place, and so only a few delays. Three can cut the corner or overshoot it by any
distance, and so give a p60 stream whatever phase it needs next.
"""

from itertools import product
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from lifesynth.jit.structs import Int8, Records, Rows, Struct
from lifesynth.parts.collisions import MISS
from lifesynth.place.routed.fabric.poses import PERIOD

FORMS = 8  # that are kept for each colour and delay
WIDEST_GAP = 48  # stations between two of the turns
_DETOUR = 4  # how much worse a station of overshoot is than one that cuts the corner


class Corner(Struct):
    reflectors: Annotated[Rows[Int8], 3]
    early: Int8  # the first turns so many stations before the corner; past it, if negative
    late: Int8  # and the last so many after


def corners(reflectors: Records, fits: NDArray[np.bool_]) -> Records:
    """The table `[FORMS * (PERIOD * colour + delay) + form]`, with the most compact forms first.

    `fits[a, b, gap]` says whether reflector b can turn so many stations after reflector a does.
    """
    kinds = np.array(list(product(range(len(reflectors)), repeat=3)))
    gaps = np.flatnonzero(fits.any(axis=(0, 1)))
    gaps = np.r_[gaps, -gaps]
    kind, early, late = (axis.ravel() for axis in np.meshgrid(range(len(kinds)), gaps, gaps))
    first, second, third = kinds[kind].T
    colours, delays = reflectors["colour"], reflectors["delay"]
    colour = (colours[first] ^ (late < 0) ^ early) & 1
    overshoot = np.maximum(-early, 0) + np.maximum(-late, 0)
    delay = (delays[first] + delays[second] + delays[third] + 4 * overshoot) % PERIOD
    crosses_itself = (early < 0) & (late < 0)
    works = (
        (colours[second] == (colour ^ (late < 0) ^ (early < 0) ^ early ^ late) & 1)
        & (colours[third] == (colour ^ (early < 0) ^ late) & 1)
        & fits[first, second, np.abs(late)]
        & fits[second, third, np.abs(early)]
        & (~crosses_itself | (np.minimum(delay, PERIOD - delay) >= MISS))
    )
    found = np.flatnonzero(works)
    keys, sizes = (PERIOD * colour + delay)[found], np.abs(early) + np.abs(late)
    order = np.lexsort(((sizes + _DETOUR * overshoot)[found], keys))
    starts = np.searchsorted(keys[order], np.arange(2 * PERIOD))
    ranks = np.arange(FORMS) % np.bincount(keys)[:, None]
    best = found[order[starts[:, None] + ranks]].ravel()
    table = Corner.zeros(len(best))
    table["reflectors"], table["early"], table["late"] = kinds[kind[best]], early[best], late[best]
    return table
