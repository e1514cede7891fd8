"""The ports of a clocked pattern over time: stimuli in, traces out."""
