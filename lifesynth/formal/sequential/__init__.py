"""Clocked circuits over time: running them, reducing them and comparing them."""
