"""The Verilog plugins, as the entry points name them."""

from lifesynth.formats.logic.verilog.exporter import VerilogExporter
from lifesynth.formats.logic.verilog.reader import VerilogReader

__all__ = ["VerilogExporter", "VerilogReader"]
