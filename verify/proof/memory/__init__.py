"""Memories: signals that change from slot to slot, and the gliders in the loops."""
