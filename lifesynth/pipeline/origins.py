"""Gives the nodes of a netlist and the parts of a layout their origins in the source."""

from lifesynth.core.cells import PortView
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.core.geometry import Glider
from lifesynth.core.layout import Lane, Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.core.provenance import Origin
from lifesynth.formal.origins import node_origins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet, outlets


def netlist_origins(netlist: Netlist, design: Circuit) -> tuple[Origin | None, ...]:
    """The origin of each node. A gun carries no signal, so it takes that of its collision."""
    builder = CircuitBuilder(netlist.inputs)
    literals = netlist.node_literals(builder)
    # Name the pins as a circuit does, so that a read latch stands for the bit that was read.
    pins = PortView(netlist.registers, netlist.memories)
    driven = {name: literals[node] for name, node in netlist.outputs}
    outputs = (Output(x, driven.get(x, FALSE)) for x in (*netlist.output_ports, *pins.outputs))
    logic = Circuit(
        netlist.name,
        (*netlist.input_ports, *pins.inputs),
        tuple(builder.gates),
        tuple(outputs),
        registers=netlist.registers,
        memories=netlist.memories,
    )
    found = node_origins(logic, design)
    origins = [found[literal >> 1] if literal > TRUE else None for literal in literals]
    for index, node in reversed([*enumerate(netlist.nodes)]):
        for operand in node.operands:
            if (user := origins[index]) and not origins[operand]:
                origins[operand] = user._replace(name="")
    return tuple(origins)


def part_origins(layout: Layout, design: Circuit) -> tuple[Origin | None, ...]:
    """The origin of each part, in a layout that was traced from a pattern.

    A part takes that of the first signal to leave it, and an eater that of the last to reach it.
    """
    assert layout.logic
    found = node_origins(layout.logic, design)
    starts = {lane.start._replace(time=0): lane for lane in layout.lanes if lane.length}
    ends = {lane.end._replace(time=0): lane for lane in layout.lanes if lane.length}
    onward = {inlet(p)._replace(time=0): p for p in layout.parts if PARTS[p.kind].inlet}
    known: dict[Glider, Origin | None] = {}

    def carried(lane: Lane | None) -> Origin | None:
        return found[lane.signal >> 1] if lane and lane.signal and lane.signal != TRUE else None

    def downstream(glider: Glider) -> Origin | None:
        """The origin of the first signal that this stream carries, here or further on."""
        passed, origin = [], None
        while (place := glider._replace(time=0)) in starts and not origin and place not in passed:
            passed.append(place)
            origin, glider = known.get(place) or carried(starts[place]), starts[place].end
            if (part := onward.get(glider._replace(time=0))) and PARTS[part.kind].outlets:
                glider = outlets(part)[0]
        known.update(dict.fromkeys(passed, origin))
        return origin

    def origin(placed: Placed) -> Origin | None:
        if leaving := outlets(placed):
            return downstream(leaving[0])
        if not PARTS[placed.kind].inlet:
            return None
        arriving = inlet(placed)
        return carried(ends.get(arriving._replace(time=0))) or downstream(arriving.ahead(1))

    return tuple(map(origin, layout.parts))
