"""Life patterns, and their pins."""
