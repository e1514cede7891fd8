"""Every exporter by its suffix, and netlists to try them on."""

from helpers.logic_files import read
from lifesynth.core.netlist import NetlistBuilder
from lifesynth.formats.logic import aiger, blif, eqn
from lifesynth.formats.logic.equations.language import BoolExporter
from lifesynth.formats.logic.verilog import VerilogExporter
from lifesynth.formats.netlist import dot, graphml, netlist_json

EXPORTERS = {
    ".bool": BoolExporter(),
    ".blif": blif.BlifExporter(),
    ".eqn": eqn.EqnExporter(),
    ".aig": aiger.AigerExporter(),
    ".aag": aiger.AagExporter(),
    ".json": netlist_json.JsonExporter(),
    ".v": VerilogExporter(),
    ".dot": dot.DotExporter(),
    ".graphml": graphml.GraphmlExporter(),
}


def round_trip(suffix, netlist):
    return read(suffix, EXPORTERS[suffix].export(netlist))


def chain_of_names(names):
    """A netlist that uses every name as an input, and each with `!` added as an output."""
    builder = NetlistBuilder(names)
    nodes = [
        builder.inhibit(builder.input(i), builder.input(i - 1 if i else 1))
        for i in range(len(names))
    ]
    return builder.build(names[0], zip((f"!{name}" for name in names), nodes, strict=True))
