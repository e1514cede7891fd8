"""Logisim's simulator, run on literals so that it gives the logic of one tick."""
