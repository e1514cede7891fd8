"""Run as a module, this finds the exact tables of the built-in libraries and stores them."""

import numpy as np

from lifesynth.synth.exact.search import search
from lifesynth.synth.exact.tables import FILE, FORMAT
from lifesynth.synth.library.prices import COLLISION, PAPER

if __name__ == "__main__":
    np.savez_compressed(FILE, format=FORMAT, paper=search(PAPER), collision=search(COLLISION))
