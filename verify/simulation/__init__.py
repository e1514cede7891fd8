"""Verification by evolving the cells."""
