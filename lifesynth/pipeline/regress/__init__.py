"""The regression check of designs against a baseline."""
