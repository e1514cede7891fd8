"""Equivalence of circuits whose memories are kept as arrays."""
