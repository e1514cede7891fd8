"""The tiles engine: HashLife on tiles of 30 cells. `leap.py` has the method."""
