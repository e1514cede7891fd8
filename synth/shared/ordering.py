"""Order the collisions along each lane so that the latest streams have the least way to go."""

from lifesynth.core.netlist import Kind, Netlist, NetlistBuilder, Node
from lifesynth.parts.costs import node_delay

_COLLISIONS = Kind.INHIBIT, Kind.MASK


def latest_last(netlist: Netlist) -> Netlist:
    """Sort each lane's collisions by arrival. They only remove gliders, so any order will do."""
    nodes, builder = netlist.nodes, NetlistBuilder(netlist.inputs)
    ends = {node for _, node in netlist.outputs}  # where a lane is used as a whole
    ends.update(o for kind, operands, _ in nodes for o in operands[kind in _COLLISIONS :])
    new: dict[int, int] = {}
    time: dict[int, float] = {}
    for index, (kind, operands, port) in enumerate(nodes):
        if kind not in _COLLISIONS:
            new[index] = builder.add(Node(kind, tuple(new[o] for o in operands), port))
            time[index] = sum(time[o] for o in operands) + node_delay(kind, netlist.uses[index])
        elif index in ends:
            hits, start = [], index
            while nodes[start].kind in _COLLISIONS:
                hits.append((max(time[o] for o in nodes[start].operands[1:]), start))
                start = nodes[start].operands[0]
            new[index], time[index] = new[start], time[start]
            for arrival, hit in sorted(hits):
                kind, (_, *sides), _ = nodes[hit]
                new[index] = builder.add(Node(kind, (new[index], *(new[o] for o in sides))))
                time[index] = max(time[index], arrival) + node_delay(kind, 1)
    return builder.build(netlist.name, ((name, new[node]) for name, node in netlist.outputs))
