"""Yosys's own description of a design, as text and as JSON."""
