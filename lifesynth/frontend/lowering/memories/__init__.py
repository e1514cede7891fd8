"""The memories of a flat design: whole, as flip-flops, or as tables."""
