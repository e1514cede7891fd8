"""SAT, simulation of logic, and equivalence: combinational, sequential and with memories."""
