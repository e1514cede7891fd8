"""What goes into a clocked run and comes out of it: stimuli, expected outputs and registers."""
