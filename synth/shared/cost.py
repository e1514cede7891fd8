"""What a netlist costs the routed placer, in guns. Quarters are exact in a float."""

from lifesynth.core.netlist import DUPLICATOR_GUNS, Kind, Netlist
from lifesynth.synth.library.prices import P60

WIRE = 1.25  # no gun: it stands for the area of routing each use of a SHARE
USE = DUPLICATOR_GUNS + WIRE  # of a SHARE; the first needs no duplicator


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
    """The figure that sharing minimises."""
    return routed_guns(netlist) + WIRE * wires(netlist)
