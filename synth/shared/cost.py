"""What a netlist costs the routed placer, in guns and in time. Quarters are exact in a float."""

from lifesynth.core.netlist import Kind, Netlist
from lifesynth.parts.costs import WIRE, node_delay, spread
from lifesynth.synth.library.prices import P60


def delay(netlist: Netlist) -> float:
    """The estimated delay of the slowest output, in generations."""
    times: list[float] = []
    for (kind, operands, _), uses in zip(netlist.nodes, netlist.uses, strict=True):
        times.append(max((times[o] for o in operands), default=0) + node_delay(kind, uses))
    return max((times[node] for _, node in netlist.outputs), default=0)


def routed_guns(netlist: Netlist) -> int:
    """The netlist's guns, with those that make its shared streams p60."""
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


def cost(netlist: Netlist, wire: float = WIRE) -> float:
    """The figure that sharing minimises, time aside. A `wire` counts as so many guns."""
    return routed_guns(netlist) + wire * wires(netlist)


def timed_cost(netlist: Netlist, timing_weight: float, wire: float = WIRE) -> float:
    """The cost with delay weighed in. At a weight of 0.1, 10% of delay is worth 1% of cost."""
    guns = cost(netlist, wire)
    return float(guns * (delay(netlist) + spread(guns)) ** timing_weight)
