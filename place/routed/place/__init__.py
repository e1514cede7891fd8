"""Global placement, and annealing with real routes."""
