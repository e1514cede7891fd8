"""Streets, turns, forks and keep-outs."""
