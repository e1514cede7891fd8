"""The one model of what things cost in a routed pattern, before any is laid out.

The figures are rough averages of real layouts. They steer choices, and are never reported.
"""

from math import log2, sqrt
from typing import assert_never

from lifesynth.core.netlist import DUPLICATOR_GUNS, Kind

# Area, in cells.
PACKED_GUN_AREA = 800  # the least that a gun takes in a packed tree
ROUTED_GUN_AREA = 5_500  # with its share of the wires
_SHORT_WIRED_GUNS, _WIRE_GROWTH = 2_000, 0.45  # beyond so many, that grows by this power of them
LINE_SLOT_AREA = 350  # of a delay line
_PORT_AREA, _PORT_BIT_AREA = 600_000, 150_000  # for making a port's pulse, and for each of its bits
_FLIP_FLOP_AREA, _TABLE_BIT_AREA = 90_000, 3_000
# The bits of the address within a bank, by objective. Each bank's heads and wires take about as
# much area as 700 of its slots.
_BANK_BITS = {"area": 12, "guns": 9, "latency": 9}
_LEAST_BANK_BITS = 7  # no routed loop is shorter
_LOOP_AREA = 260_000  # of one more loop's head and wires, among much logic
_CROSSINGS = 1.5  # how often the slowest path crosses the pattern
_TICK_WEIGHT = {"area": 0.0, "guns": 0.5, "latency": 1.0}  # beside the area, as a power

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


def routed_area(guns: int) -> float:
    """The area of a routed design. In a large one, wires take an ever greater share."""
    return float(ROUTED_GUN_AREA * guns * max(guns / _SHORT_WIRED_GUNS, 1) ** _WIRE_GROWTH)


def bank_bits(address_bits: int, width: int, objective: str, logic: float = 0) -> int:
    """How many bits of a memory's address choose its bank.

    A tick is at least two turns of a bank's loops. Beyond eight banks, or 128 loops, their number
    and their length grow alike, or the ways to the banks would take longer than the turns.
    Beside `logic` of some area, more banks add little, and their shorter burst saves in each tick.
    """
    beyond = address_bits - _BANK_BITS[objective]
    free_bits = min(3, 7 - (width - 1).bit_length())
    fewest = max(min(beyond, (beyond + free_bits) // 2), 0)

    def cost(bits: int) -> float:
        area = logic + width * ((_LOOP_AREA << bits) + (LINE_SLOT_AREA << address_bits))
        tick = 4 * _CROSSINGS * sqrt(area) + (60 << address_bits - bits)
        return float(area * tick ** _TICK_WEIGHT[objective])

    most = address_bits - _LEAST_BANK_BITS if logic else 0
    return min(range(fewest, max(most, fewest) + 1), key=cost)


def loops_are_smaller(width: int, depth: int, reads: int, writes: int) -> bool:
    """Whether a memory takes less area as loops than as flip-flops or, for a ROM, as logic."""
    ports, slots = max(reads, writes), 1 << (depth - 1).bit_length()
    loops = (reads + writes) * _PORT_AREA + width * (
        _PORT_BIT_AREA * ports + LINE_SLOT_AREA * slots
    )
    return loops < width * depth * (_FLIP_FLOP_AREA if writes else _TABLE_BIT_AREA)
