"""The tiles engine: HashLife on tiles of 30 cells, compiled with numba. `leap.py` has the
method."""
