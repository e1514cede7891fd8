"""Cutting a netlist into clusters of gates, and packing each."""
