"""A Netlist as labelled vertices and edges, for the formats that graph tools read."""

from collections.abc import Iterator
from typing import NamedTuple

from lifesynth.core.netlist import LANE, Kind, Netlist, operand_roles
from lifesynth.formats.messages import printable

OUTPUT = "output"  # the one kind of vertex that is not a node's Kind


class Vertex(NamedTuple):
    id: str
    kind: str
    label: str


class Edge(NamedTuple):
    source: str
    target: str
    role: str
    operand: int


def vertices(netlist: Netlist) -> Iterator[Vertex]:
    """The inputs, used or not, then the other nodes, then the outputs."""
    for port, name in enumerate(netlist.inputs):
        yield Vertex(f"i{port}", Kind.INPUT.value, printable(name))
    for index, node in enumerate(netlist.nodes):
        if node.kind is not Kind.INPUT:
            yield Vertex(f"n{index}", node.kind.value, node.kind.value)
    for port, (name, _) in enumerate(netlist.outputs):
        yield Vertex(f"o{port}", OUTPUT, printable(name))


def edges(netlist: Netlist) -> Iterator[Edge]:
    ids = [
        f"i{node.port}" if node.kind is Kind.INPUT else f"n{index}"
        for index, node in enumerate(netlist.nodes)
    ]
    for index, (kind, operands, _) in enumerate(netlist.nodes):
        for position, operand in enumerate(operands):
            yield Edge(ids[operand], ids[index], operand_roles(kind)[position], position)
    for port, (_, node) in enumerate(netlist.outputs):
        yield Edge(ids[node], f"o{port}", LANE, 0)
