"""A panel whose inputs are wired straight to its outputs, so that no router is needed."""

from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.netlist import Kind, Netlist, Node
from lifesynth.core.pattern import PanelPort
from lifesynth.parts.render import firing, outlets, taking
from lifesynth.place.assemble import assemble
from lifesynth.place.displays.feeds import joining
from lifesynth.place.displays.panel import row_places, with_panel


def bare_panel(names, offset=lambda row: (0, 0), assemble=assemble):
    """The nth output is the nth input from the end. `offset` moves a row's pad off its berth."""
    ports = [PanelPort(side, name) for side in ("input", "output") for name in names]
    pads = {}
    for row, (port, y) in enumerate(row_places(ports).items()):
        dx, dy = offset(row)
        heading = Heading.NE if port.side == "input" else Heading.SW
        pads[port] = Glider(heading, dx + y + dy, dx - y - dy, 7 * row)
    parts = []
    for n, (source, sink) in enumerate(zip(ports, reversed(ports[len(names) :]), strict=False)):
        down = Glider(Heading.SE, 0, 150 + 40 * (len(names) - n) - pads[ports[0]].u, 0)
        out = joining(pads[source], down)
        back = joining(outlets(out)[0], pads[sink])
        end = taking("detector", outlets(back)[0].at(pads[sink].station), sink.name)
        parts += [firing("gun60", pads[source])._replace(port=source.name), out, back, end]
    nodes = tuple(Node(Kind.INPUT, port=n) for n in range(len(names)))
    outputs = tuple(zip(names, reversed(range(len(names))), strict=True))
    netlist = Netlist("bare", tuple(names), nodes, outputs, panel=tuple(ports))
    return assemble(netlist, with_panel(parts, ports), 60)
