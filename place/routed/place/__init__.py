"""Global placement."""
