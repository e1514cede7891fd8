"""The optimiser for forms that share no signal."""
