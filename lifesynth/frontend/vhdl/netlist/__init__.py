"""GHDL's netlist, and its translation into Yosys's cells."""
