"""Reads hardware languages, and lowers them to the logic of one tick."""
