"""What a netlist costs the routed placer, in guns and in time. Quarters are exact in a float."""

from math import log2, sqrt
from typing import assert_never

from lifesynth.core.netlist import DUPLICATOR_GUNS, Kind, Netlist
from lifesynth.synth.library.prices import P60

WIRE = 1.25  # no gun: it stands for the area of routing each use of a SHARE
USE = DUPLICATOR_GUNS + WIRE  # of a SHARE; the first needs no duplicator

# Generations, roughly, in a routed pattern. A source stands where it is needed, and takes none.
COLLISION_DELAY = 60
MASK_DELAY = 140
DUPLICATOR_DELAY = 140
WIRE_DELAY = 300
SPREAD_DELAY = 150  # to cross the ground of one gun


def share_delay(uses: int) -> float:
    """From a SHARE to any of its uses, through a balanced tree of duplicators."""
    return WIRE_DELAY + DUPLICATOR_DELAY * log2(uses or 1)


def spread(guns: float) -> float:
    """The delay that a pattern has from its mere size, whatever its logic."""
    return SPREAD_DELAY * sqrt(guns + 1)


def node_delay(kind: Kind, uses: int) -> float:
    """From the last of a node's operands."""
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


def delay(netlist: Netlist) -> float:
    """Of the slowest output."""
    times: list[float] = []
    for (kind, operands, _), uses in zip(netlist.nodes, netlist.uses, strict=True):
        times.append(max((times[o] for o in operands), default=0) + node_delay(kind, uses))
    return max((times[node] for _, node in netlist.outputs), default=0)


def routed_guns(netlist: Netlist) -> int:
    """`Netlist.guns`, and the guns that make the shared streams p60."""
    from_gun: list[bool] = []
    doubled = 0
    for (kind, operands, _), uses in zip(netlist.nodes, netlist.uses, strict=True):
        from_gun.append(kind is not Kind.SHARE and (not operands or from_gun[operands[0]]))
        doubled += kind is Kind.SHARE and uses > 0 and from_gun[operands[0]]
    return netlist.guns + doubled * P60


def wires(netlist: Netlist) -> int:
    """How many streams the router must lay: one for each use of a SHARE."""
    counted = zip(netlist.nodes, netlist.uses, strict=True)
    return sum(uses for node, uses in counted if node.kind is Kind.SHARE)


def cost(netlist: Netlist) -> float:
    """The figure that sharing minimises, time aside."""
    return routed_guns(netlist) + WIRE * wires(netlist)


def timed_cost(netlist: Netlist, haste: float) -> float:
    """At a `haste` of 0.1, a tenth of the delay is worth a hundredth of the cost."""
    guns = cost(netlist)
    return float(guns * (delay(netlist) + spread(guns)) ** haste)
