"""The test bench in which GHDL's simulator gives the second opinion."""
