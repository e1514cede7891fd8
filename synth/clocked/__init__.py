"""Synthesis of circuits with registers."""
