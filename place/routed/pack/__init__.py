"""From a netlist to units and wires."""
