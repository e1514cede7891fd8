"""The layout database that all steps share: the packed netlist, and what stands where."""
