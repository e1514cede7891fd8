"""The optimiser for forms that share signals."""
