"""Seven-segment digits above the layout: their lamps, and the lanes that lead to those."""
