"""The board, conflicts, rip-up and the searches for routes."""
