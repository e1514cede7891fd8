"""Verilog and SystemVerilog."""
