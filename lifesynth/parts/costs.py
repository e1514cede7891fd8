"""The one model of what things cost in a routed pattern, before any is laid out.

The figures are rough averages of real layouts. They steer choices, and are never reported.
"""

from math import log2, sqrt
from typing import assert_never

from lifesynth.core.netlist import DUPLICATOR_GUNS, Kind

# Area, in cells.
PACKED_GUN_AREA = 800  # the least that a gun takes in a packed tree
ROUTED_GUN_AREA = 5_500  # with its share of the wires
_LOOPS_AREA, _PORT_BIT_AREA, _SLOT_AREA = 1_500_000, 150_000, 1_000
_FLIP_FLOP_AREA, _TABLE_BIT_AREA = 90_000, 3_000
SHORTEST_LOOP = 128  # slots; the wires of a loop alone are about so long

WIRE = 1.25  # the area of routing one use of a SHARE, counted in guns
USE = DUPLICATOR_GUNS + WIRE  # guns for each use of a SHARE; the first needs no duplicator
# Generations, roughly, in a routed pattern. A source stands where it is needed, and takes none.
COLLISION_DELAY = 60
MASK_DELAY = 140
DUPLICATOR_DELAY = 140
WIRE_DELAY = 300
SPREAD_DELAY = 150  # to cross the ground of one gun


def share_delay(uses: int) -> float:
    """The delay from a SHARE to any of its uses, through a balanced tree of duplicators."""
    return WIRE_DELAY + DUPLICATOR_DELAY * log2(uses or 1)


def spread(guns: float) -> float:
    """The delay that a pattern has from its mere size, whatever its logic."""
    return SPREAD_DELAY * sqrt(guns + 1)


def node_delay(kind: Kind, uses: int) -> float:
    """The delay from the latest of a node's operands to the node."""
    match kind:
        case Kind.ZERO | Kind.GUN | Kind.INPUT:
            return 0
        case Kind.INHIBIT:
            return COLLISION_DELAY
        case Kind.MASK:
            return MASK_DELAY
        case Kind.SHARE:
            return share_delay(uses)
    assert_never(kind)


def loops_are_smaller(width: int, depth: int, reads: int, writes: int) -> bool:
    """Whether a memory takes less area as loops than as flip-flops or, for a ROM, as logic."""
    slots = max(SHORTEST_LOOP, 1 << (depth - 1).bit_length())
    loops = _LOOPS_AREA + width * (_PORT_BIT_AREA * max(reads, writes) + _SLOT_AREA * slots)
    return loops < width * depth * (_FLIP_FLOP_AREA if writes else _TABLE_BIT_AREA)
