"""A pattern file with its pins: where they come from, where they lie, and whether they hold."""
