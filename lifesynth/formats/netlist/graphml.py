"""GraphML, for networkx, yEd and Gephi."""

import io
from dataclasses import dataclass
from typing import ClassVar

from lifesynth.core.netlist import Netlist, edges, vertices
from lifesynth.formats.messages import printable


@dataclass(frozen=True)
class GraphmlExporter:
    """GraphML. Nodes have a kind and a label, edges a role and an operand number."""

    suffixes: ClassVar[tuple[str, ...]] = (".graphml",)
    has_registers: ClassVar[bool] = True
    has_memories: ClassVar[bool] = True

    def export(self, netlist: Netlist) -> bytes:
        import networkx as nx

        graph = nx.MultiDiGraph(name=printable(netlist.name))
        for vertex in vertices(netlist):
            graph.add_node(vertex.id, **vertex.attributes() | {"label": printable(vertex.label)})
        for number, (source, target, role, operand) in enumerate(edges(netlist)):
            graph.add_edge(source, target, f"e{number}", role=role, operand=operand)
        file = io.BytesIO()
        nx.write_graphml_xml(graph, file)  # write_graphml's bytes depend on whether lxml is there
        return file.getvalue()
