import io
import subprocess
from xml.etree import ElementTree

import networkx as nx
import pytest
from helpers.exporting import EXPORTERS, chain_of_names
from helpers.logic_files import ODD_NAMES

from lifesynth.formats.messages import printable


@pytest.mark.needs("dot")
def test_graphviz_shows_names_as_text():
    source = EXPORTERS[".dot"].export(chain_of_names(ODD_NAMES))
    svg = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True).stdout
    shown = {text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")}
    assert shown >= set(map(printable, ODD_NAMES))


def test_graphml_holds_the_graph_and_the_names():
    netlist = chain_of_names([*ODD_NAMES, "\x01"])
    graph = nx.read_graphml(io.BytesIO(EXPORTERS[".graphml"].export(netlist)))
    inputs = [data["label"] for _, data in graph.nodes.data() if data["kind"] == "input"]
    assert inputs == list(map(printable, netlist.inputs))
    (collision,) = graph.predecessors("o1")
    roles = {source: data["role"] for source, _, data in graph.in_edges(collision, data=True)}
    assert (graph.nodes[collision]["kind"], roles) == ("inhibit", {"i1": "lane", "i0": "inhibit"})
