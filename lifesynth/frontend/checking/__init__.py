"""Cross-checks one reading of a design against a simulator, and against other readings."""
