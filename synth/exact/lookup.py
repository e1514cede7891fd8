"""Finds the table of fewest-gun forms for a library's prices."""

from functools import cache

import numpy as np

from lifesynth.core.errors import LifesynthError
from lifesynth.synth.exact.tables import FILE, FORMAT, STORED, ExactTable
from lifesynth.synth.library.prices import GatePrices


@cache
def exact_table(prices: GatePrices) -> ExactTable:
    """The table for these prices. If none is stored, a few seconds' search finds it."""
    if prices not in STORED:
        from lifesynth.synth.exact.search import search

        return ExactTable(search(prices))
    with np.load(FILE) as stored:
        if stored["format"] != FORMAT:
            raise LifesynthError(
                f"{FILE} is not of format {FORMAT}",
                hint="Run python -m lifesynth.synth.exact_search to make it again.",
            )
        return ExactTable(stored[STORED[prices]])
