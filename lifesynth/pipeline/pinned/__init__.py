"""A pattern file with its pins: finding them, aligning them to the cells, and using them."""
