"""Checks a reading of a design against its language's own simulator, and against other readings."""
