"""What a `.circ` file draws: its components, their ports, and the wires between them."""
