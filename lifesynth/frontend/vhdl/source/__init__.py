"""The VHDL itself: its tokens, its units, and what GHDL's analysis says about them."""
