"""GraphML, for networkx, yEd and Gephi."""

import io
from dataclasses import dataclass
from typing import ClassVar

from lifesynth.core.netlist import Netlist
from lifesynth.formats.messages import printable
from lifesynth.formats.netlist.drawing import edges, vertices


@dataclass(frozen=True)
class GraphmlExporter:
    """GraphML. Nodes have a kind and a label, edges a role and an operand number."""

    suffixes: ClassVar[tuple[str, ...]] = (".graphml",)

    def export(self, netlist: Netlist) -> bytes:
        import networkx as nx

        graph = nx.MultiDiGraph(name=printable(netlist.name))
        for name, kind, label in vertices(netlist):
            graph.add_node(name, kind=kind, label=label)
        for number, (source, target, role, operand) in enumerate(edges(netlist)):
            graph.add_edge(source, target, f"e{number}", role=role, operand=operand)
        file = io.BytesIO()
        nx.write_graphml_xml(graph, file)  # write_graphml's bytes depend on whether lxml is there
        return file.getvalue()
