"""Memories as loops of gliders: their logic, their delay lines and their timing."""
