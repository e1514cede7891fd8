"""Formulas priced in guns, and their search by decomposition of a truth table."""
