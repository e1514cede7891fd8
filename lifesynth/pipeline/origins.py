"""Gives the nodes of a netlist and the parts of a layout their origins in the source."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property

from numpy.typing import ArrayLike

from lifesynth.core.cells import PortView
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.core.errors import Position
from lifesynth.core.geometry import Cell, Glider
from lifesynth.core.layout import Lane, Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.core.pattern import Extent, Pattern
from lifesynth.core.provenance import Origin
from lifesynth.formal.origins import node_origins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import inlet, outlets


class SourceNames:
    """The instances of a design's source, and the places of the things that it names."""

    def __init__(self, design: Circuit) -> None:
        self._design, self._signals = design, design.provenance.signals
        self.instances = dict.fromkeys(self._signals.instances if self._signals else ())
        top = design.provenance.interface.module or design.name
        self.top = f"{top} (top)" if top in self.instances else top

    def instance_of(self, name: str) -> str:
        """The deepest instance in the path of a register or a memory; empty for the top module."""
        path = name.removeprefix("~")
        while path and path not in self.instances:
            path = path.rpartition(".")[0]
        return path

    @cached_property
    def _places(self) -> dict[str, Position]:
        places = dict(self._design.positions)
        if self._signals:
            places |= {origin.name: origin.at for _, origin in self._signals.named()}
            places |= self._signals.memories
        return places

    def place_of(self, port: str) -> tuple[str, Position | None]:
        """The source's name and place for a layout's port, register or pin of a memory."""
        for name in port, port.removeprefix("~"):
            if name in self._places:
                return name, self._places[name]
        name = port.removeprefix("~")
        for memory in self._design.memories:
            if name.startswith((f"{memory.name} (", f"{memory.name}_seen")):
                return memory.name, self._places.get(memory.name)
        return name, None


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


def part_instances(layout: Layout, design: Circuit) -> tuple[str, ...]:
    """The instance of each part of a traced layout; empty for the top module.

    A memory's lanes carry no steady signal, so their parts go to the nearest memory. Any other
    part without an origin goes with its nearest neighbour that has one.
    """
    names = SourceNames(design)
    if not names.instances:
        return ("",) * len(layout.parts)
    places = [centre_of(part) for part in layout.parts]
    found = {n: x.instance for n, x in enumerate(part_origins(layout, design)) if x}
    memories = layout.pins.clock.memories if layout.pins.clock else {}
    planes = ((name, plane) for name, memory in memories.items() for plane in memory.planes())
    loops = {cell: names.instance_of(name) for name, plane in planes for cell in plane}
    passing = [n for n, part in enumerate(layout.parts) if PARTS[part.kind].outlets]

    def fill(wanted: Iterable[int], known: Mapping[Cell, str]) -> None:
        if known and (missing := [n for n in wanted if n not in found]):
            instances = [*known.values()]
            near = nearest([*known], [places[n] for n in missing])
            found.update(zip(missing, (instances[n] for n in near), strict=True))

    fill(passing, loops)
    fill(range(len(places)), {places[n]: instance for n, instance in found.items()})
    return tuple(found.get(n, "") for n in range(len(places)))


def centre_of(part: Placed) -> Cell:
    left, top, width, height = _own_box(part.kind)
    return part.transform.cell((left + width // 2, top + height // 2))


@cache
def _own_box(kind: str) -> Extent:
    return Pattern.of(PARTS[kind].cells).box


def nearest(places: Sequence[Cell], points: ArrayLike) -> list[int]:
    """For each point, the index of the nearest place."""
    from scipy.spatial import KDTree  # slow to load

    return [*map(int, KDTree(places).query(points)[1])]
