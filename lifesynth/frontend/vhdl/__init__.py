"""VHDL: GHDL synthesises it, lifesynth lowers the netlist, and GHDL's simulator must agree."""
