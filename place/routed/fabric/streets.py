"""The phase discipline that long lanes are asked to keep: any two that do can cross.

The *streets* are 15 lanes apart, and node (i, j) is where lane u = 15 i meets lane v = 15 j. A
glider needs 30 generations from node to node, and passes (i, j) in generation 30 (i + j) if it
moves along u, and 30 later if it moves along v (modulo 60). So at every node two streets miss each
other by the widest margin that there is.
"""

from lifesynth.jit.kernels import inner
from lifesynth.parts.collisions import MISS
from lifesynth.place.routed.fabric.poses import PERIOD

PITCH = 15
_TOLERANCE = (PERIOD // 2 - MISS) // 2  # generations that each of two streams may be off
LEEWAY = _TOLERANCE // 2  # lanes that it may then be beside its street


@inner
def is_on_street(heading: int, lane: int, zero: int) -> bool:
    """Whether a stream, given as for `on_lane`, is near enough to a street in place and phase."""
    street = (lane + PITCH // 2) // PITCH
    late = (zero - PERIOD // 2 * (street + (heading >> 1) - 1)) % PERIOD - PERIOD // 2
    return abs(late) + 2 * abs(lane - PITCH * street) <= _TOLERANCE
