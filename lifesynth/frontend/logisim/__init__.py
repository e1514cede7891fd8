"""Logisim's `.circ` files, read as Logisim 2.7 and Logisim-evolution run them."""
