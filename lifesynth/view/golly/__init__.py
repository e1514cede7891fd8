"""A script that drives a pattern in Golly. `script.py` joins its Lua sources to the pattern."""
