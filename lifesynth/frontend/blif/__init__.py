"""Reads BLIF, with its hierarchy and its latches."""
